"""These tests use the page in a real browser."""

import base64
import json
import re
import shutil

import numpy as np
import pytest
from helpers import attacked, command, ffmpeg, stretch, write
from playwright.sync_api import expect, sync_playwright

from timechroma import AudioError, Library, load_audio
from timechroma.audio.rates import RATE

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
MARKUP = "<img src=x onerror=alert(1)>"
LONG = "Donaudampfschifffahrt" * 4
# This lists the parts of the cards that stick out of them, or out of their table's cell.
OVERFLOWING = """() => [...document.querySelectorAll("article")].flatMap(card =>
    [card, ...card.querySelector(".result").shadowRoot?.querySelectorAll("td, th, dd, dt") ?? []]
).filter(node => node.scrollWidth > node.clientWidth + 1).map(node => node.textContent)"""
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files)
        dataTransfer.items.add(new File([Uint8Array.from(atob(text), c => c.charCodeAt(0))], name));
    const event = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.getElementById("drop").dispatchEvent(event);
}"""
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not BROWSER, reason="needs chromium")]
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert not errors


@pytest.fixture(scope="module")
def server(serving, library_path):
    with serving(library_path) as client:
        yield client


@pytest.fixture(scope="module")
def label(serving, tmp_path_factory):
    """Serve a song, its edit of the same title, and a song whose file is gone."""
    folder = tmp_path_factory.mktemp("label")
    write(folder / "album.wav", stretch(0, 0, 30))
    write(folder / "edit.wav", np.r_[stretch(0, 0, 10), stretch(0, 20, 30)])
    write(folder / "gone.wav", stretch(1, 0, 10))
    (folder / "sheet.csv").write_text(
        f"path,title,album\nalbum.wav,Song,Debut\nedit.wav,Song,Radio Edit\ngone.wav,{LONG},{LONG}"
    )
    with Library(folder / "library", create=True) as library:
        library.add(folder)
        library.tag(folder / "sheet.csv")
    (folder / "gone.wav").unlink()
    with serving(folder / "library") as client:
        client.folder = folder
        yield client


@pytest.fixture
def wav(tmp_path):
    return lambda *parts: write(tmp_path / "part.wav", np.concatenate(parts)).read_bytes()


def drop(page, files):
    expect(page.locator("#drop")).to_be_visible()
    page.evaluate(
        DROP, [[name, base64.b64encode(content).decode()] for name, content in files.items()]
    )


def drop_from_disk(page, path):
    expect(page.locator("#drop")).to_be_visible()
    session = page.context.new_cdp_session(page)
    dragged = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 99, "y": 150, "data": dragged})


def downloaded(page, card, document):
    with page.expect_download() as download:
        card.get_by_role("link", name=f"Download the {document}").press("Enter")
    return download.value.path().read_text()


def sign_in(page, token):
    page.get_by_label("token").fill(token)
    page.keyboard.press("Enter")


def test_drop_a_mix_see_its_songs_play_one_and_download_its_tracklist(
    page, serving, writable_library, tmp_path, wav
):
    (tmp_path / "sheet.csv").write_text(f"path,title,isrc\n2.wav,{MARKUP},GBABC2600001")
    command("tag", writable_library, tmp_path / "sheet.csv")
    mix = wav(stretch(0, 5, 15), attacked(stretch(2, 20, 32), "speed_1.2"))
    files = {f"{MARKUP}.wav": mix, "broken.mp3": b"words", "other.wav": wav(stretch(5, 0, 5))}
    with serving(writable_library, "--token", "secret") as client:
        requested_urls = []
        page.on("request", lambda request: requested_urls.append(request.url))
        page.goto(client.address)
        sign_in(page, "secret")
        page.get_by_label("Search by title").fill("onerror")
        expect(page.locator("#songs li")).to_have_count(1)
        drop(page, files)
        matched, broken, other = (page.locator("article").nth(number) for number in range(3))
        expect(other).to_contain_text("Nothing found")
        expect(broken).to_contain_text("Unreadable")
        first, second = matched.locator("tr.play").all()
        *times, tempo, pitch, score = second.locator("td div:not(.lane)").all_inner_texts()
        assert times == ["0:10 to 0:20", "0:20 to 0:32"] and float(score) > 0.5
        assert float(tempo.removesuffix("% faster")) == pytest.approx(20, abs=0.5)
        assert float(pitch.removesuffix(" semitones higher")) == pytest.approx(3.16, abs=0.1)
        expect(second).to_contain_text("GBABC2600001")
        first.get_by_role("button", name="Hear the file").press("Enter")
        second.get_by_role("button", name="Hear the original").press("Enter")
        expect(second.locator("audio").last).not_to_have_js_property("currentTime", 0)
        expect(first.locator("audio").first).to_have_js_property("paused", True)
        second.get_by_role("link", name=f"2. {MARKUP}").press("Enter")
        expect(matched.locator("details[open]")).to_contain_text("faster")
        expect(matched.locator("details[open] summary")).to_be_in_viewport()
        assert downloaded(page, matched, "tracklist") == f"0:00 0\n0:10 {MARKUP}\n"
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert not page.locator("img[src=x]").count()
        assert all(
            url.startswith((str(client.base_url), "data:", "blob:")) for url in requested_urls
        )
        assert not list(client.uploads.glob("timechroma-upload-*"))


def test_a_cut_file_two_changes_and_an_odd_name_are_told_as_they_are(page, server, wav):
    name = '12" "Привет" %22.wav'
    pieces = attacked(stretch(1, 2, 14), "tempo_1.2"), attacked(stretch(1, 14, 22), "tempo_0.85")
    cut = wav(stretch(5, 0, 10))[: 44 + 2 * 5 * RATE]
    page.goto(server.address)
    drop(page, {name: wav(*pieces), "cut.wav": cut})
    changed, short = page.locator("article").first, page.locator("article").last
    expect(short).to_contain_text("the part of this file that could be read")
    expect(short.locator(".warning")).to_contain_text("using the 5.0 s that decode")
    assert "using the 5.0 s that decode" in downloaded(page, short, "report")
    expect(changed.locator("[data-label=Tempo] div")).to_contain_text(["% faster", "% slower"])
    report = downloaded(page, changed, "report")
    assert "% faster</b>" in report and "% slower</b>" in report
    assert name.replace('"', "&#34;") in report
    assert name.replace('"', '""') in downloaded(page, changed, "CSV")


def test_results_outlast_a_reload_and_a_running_search_warns(page, server, wav):
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.type), dialog.accept()))
    page.goto(server.address)
    page.get_by_role("heading", level=1).click()  # Only a page that was used may warn.
    drop(page, {"done.wav": wav(stretch(0, 5, 10))})
    expect(page.locator("tr.play")).to_have_count(1)
    page.reload()
    expect(page.locator("tr.play")).to_contain_text("0:05 to 0:10")
    assert dialogs == []
    page.get_by_role("button", name="Remove").click()
    page.route("**/page/find?*", lambda route: None)  # The request is never answered.
    drop(page, {"running.wav": b"..."})
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.reload()
    expect(page.locator("#songs li")).to_have_count(4)
    assert dialogs == ["beforeunload"] and "token" not in page.url
    expect(page.locator("article > h2")).to_have_text(["running.wav"])


def test_a_server_that_stops_and_comes_back_with_a_token(page, serving, library_path, wav):
    notice = page.locator("#problem")
    with serving(library_path) as client:
        page.goto(client.address)
        expect(page.locator("#songs li")).to_have_count(4)
    drop(page, {"a.wav": wav(stretch(0, 5, 10))})
    expect(page.locator("article")).to_contain_text("Not searched")
    page.mouse.wheel(0, 5000)
    expect(notice).to_have_text("The server does not answer.")
    expect(notice).to_be_in_viewport()
    with serving(library_path, "--port", client.base_url.port, "--token", "secret"):
        expect(page.get_by_label("token")).to_be_in_viewport()
        expect(notice).to_be_hidden()
        for wrong in ("пароль", "secretä"):
            with page.expect_response("**/health") as answer:
                sign_in(page, wrong)
            assert answer.value.status == 401
            expect(notice).to_have_text("That is not the token.")
        sign_in(page, "secret")
        expect(notice).to_be_hidden()
        page.get_by_role("button", name="Try again").click()
        expect(page.locator("tr.play")).to_have_count(1)


def test_a_dropped_folder_is_searched_whatever_its_name(page, server, tmp_path):
    write(tmp_path / "...mixes/...And Justice for All/a.wav", stretch(0, 5, 9))
    write(tmp_path / "...mixes/more/.38 Special.wav", stretch(1, 5, 9))
    for name in ("cover.jpg", "._a.wav", ".DS_Store", ".Trashes/old.wav"):
        write(tmp_path / "...mixes" / name, stretch(0, 0, 1))
    page.goto(server.address)
    drop_from_disk(page, tmp_path / "...mixes")
    expect(page.locator("tr.play")).to_have_count(2)
    expect(page.locator("article > h2")).to_have_text(["a.wav", ".38 Special.wav"])
    expect(page.locator("#uploads")).to_contain_text("2 to search, 4 skipped")


def test_the_list_follows_the_library_when_songs_are_removed(page, serving, tmp_path):
    with Library(tmp_path / "library", create=True) as library:
        library.add(*(write(tmp_path / f"{n}.wav", stretch(0, n, n + 1)) for n in range(27)))
        with serving(tmp_path / "library") as client:
            page.goto(client.address)
            page.get_by_role("button", name="Next").click()
            expect(page.locator("#count")).to_have_text("Songs 26 to 27 of 27")
            for number in range(3):
                library.remove(tmp_path / f"{number}.wav")
            expect(page.locator("#count")).to_have_text("Songs 1 to 24 of 24")


def test_a_reload_keeps_every_card_in_its_place_and_says_what_became_of_it(page, server, tmp_path):
    clip = write(tmp_path / "running.wav", stretch(0, 5, 9))
    page.on("dialog", lambda dialog: dialog.accept())
    page.route("**/page/find?name=running.wav", lambda route: None, times=1)  # It gets no answer.
    page.goto(server.address)
    drop(page, {"done.wav": clip.read_bytes(), "failed.mp3": b""})
    drop(page, {"running.wav": b"...", "waiting.wav": b"...", "cancelled.wav": b"..."})
    cards, states = page.locator("article"), page.locator("article .state")
    cards.nth(2).get_by_role("button", name="Cancel").click()
    expect(states).to_contain_text(["Uploading", "Waiting", "Cancelled", "1 play", "Unreadable"])
    names = [f"{name}.wav" for name in ("running", "waiting", "cancelled", "done")]
    interrupted = "Interrupted: it was still being searched", "Interrupted: it was still waiting"
    for _ in range(2):
        page.reload()
        expect(page.locator("article > h2")).to_have_text([*names, "failed.mp3"])
        expect(states).to_contain_text(
            [*interrupted, "Cancelled", "1 play", "Unreadable: the file is empty"]
        )
    with page.expect_file_chooser() as chooser:
        cards.first.get_by_role("button", name="Choose the file again").click()
    chooser.value.set_files(clip)
    expect(states.first).to_contain_text("1 play")


def test_a_request_that_ends_as_the_reload_begins_is_no_failure(page, server):
    """Firefox ends a page's requests before it leaves the page."""
    page.on("dialog", lambda dialog: dialog.accept())
    page.route("**/page/find?*", lambda route: route.abort())
    page.clock.install(time=0)
    page.goto(server.address)
    expect(page.locator("#songs li")).to_have_count(4)
    page.clock.pause_at(3600)
    with page.expect_event("requestfailed", lambda request: "find" in request.url):
        drop(page, {"a.wav": b"..."})
    page.reload()
    expect(page.locator(".state")).to_contain_text("Interrupted")


def test_a_play_with_a_cut_and_a_jump_back_gives_each_part(page, server, wav):
    parts = (18, 24), (32, 38), (22, 28)
    page.goto(server.address)
    drop(page, {"edit.wav": wav(*(stretch(2, *part) for part in parts))})
    spans = [f"0:{start} to 0:{end}" for start, end in parts]
    expect(page.locator("tr.play [data-label='In the song'] div")).to_have_text(spans)
    report = downloaded(page, page.locator("article"), "report")
    assert re.findall("the original's (.*?),", report) == spans


def test_a_double_click_removes_one_card_and_the_focus_stays_near(page, server):
    page.goto(server.address)
    drop(page, dict.fromkeys(["a.wav", "b.wav", "c.wav", "d.wav"], b""))
    remove = page.get_by_role("button", name="Remove")
    expect(remove).to_have_count(4)
    remove.first.dblclick()
    assert page.locator("article > h2").all_inner_texts() == ["b.wav", "c.wav", "d.wav"]
    expect(page.locator("article").first).to_be_focused()
    remove.last.press("Enter")
    page.keyboard.press("Enter")
    assert page.locator("article > h2").all_inner_texts() == ["b.wav", "c.wav"]
    expect(page.locator("article").last).to_be_focused()


def test_a_picture_gets_the_decoders_message_and_a_deleted_file_is_called_so(
    page, server, tmp_path
):
    ffmpeg("-f", "lavfi", "-i", "color=s=16x16", "-frames:v", 1, cover := tmp_path / "cover.jpg")
    with pytest.raises(AudioError) as refusal:
        load_audio(cover)
    page.goto(server.address)
    drop_from_disk(page, cover)
    cause = str(refusal.value).removeprefix(f"{cover}: ")
    expect(page.locator(".state")).to_have_text(f"Unreadable: {cause}.")
    cover.unlink()
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".state")).to_contain_text("the file was moved, changed or deleted")


def test_the_page_follows_a_library_that_is_tagged_emptied_and_deleted(
    page, serving, writable_library, music, tmp_path, wav
):
    (tmp_path / "sheet.csv").write_text("path,title,isrc\n2.wav,New Title,GBABC2600001")
    with serving(writable_library) as client:
        page.goto(client.address)
        expect(page.locator("#songs li")).to_have_count(4)
        with Library(writable_library) as library:
            library.tag(tmp_path / "sheet.csv")
            expect(page.locator("#songs li").nth(2)).to_contain_text("New Title")
            page.get_by_label("Search by title").fill("GB-ABC-26-00001")
            expect(page.locator("#songs li")).to_have_text([re.compile("New Title")])
            library.remove(music)
        drop(page, {"a.wav": wav(stretch(0, 5, 9))})
        expect(page.locator(".state")).to_contain_text("Not searched: the library is empty")
        shutil.rmtree(writable_library)
        page.get_by_role("button", name="Try again").click()
        expect(page.locator(".state")).to_contain_text("Not searched: the library is missing")
        page.reload()
        expect(page.locator("#problem")).to_contain_text("the library is missing")
        expect(page.locator("article")).to_be_visible()
        assert client.post("/find", content=wav(stretch(0, 5, 9))).status_code == 500


def test_an_mp3_that_is_damaged_in_the_middle_has_true_times_or_says_so(page, server, tmp_path):
    mix = write(tmp_path / "mix.wav", np.r_[stretch(0, 0, 20), stretch(2, 10, 20)])
    ffmpeg("-i", mix, "-b:a", "64k", tmp_path / "mix.mp3")
    content = bytearray((tmp_path / "mix.mp3").read_bytes())
    content[8000 * 6 : 8000 * 16] = bytes(8000 * 10)
    page.goto(server.address)
    drop(page, {"mix.mp3": content})
    times = page.locator("tr.play", has_text="2.wav").locator(".times").inner_text()
    warnings = "".join(page.locator("article .warning").all_inner_texts())
    assert "0:20 to 0:30" in times or "times may be off" in warnings


def test_the_tracklist_of_an_edit_or_of_a_cut_file_names_the_version(page, label, wav):
    cut = wav(stretch(0, 0, 40), stretch(5, 0, 20))[: 44 + 2 * 8 * RATE]
    page.goto(label.address)
    drop(page, {"a.wav": (label.folder / "edit.wav").read_bytes(), "cut.wav": cut})
    edit, short = page.locator("article").first, page.locator("article").last
    assert downloaded(page, edit, "tracklist") == "0:00 Song [Radio Edit]\n"
    assert downloaded(page, short, "tracklist") == "0:00 Song [Radio Edit, or Debut]\n"


def test_the_page_says_that_it_makes_the_report_and_why_an_original_is_silent(page, label, wav):
    page.goto(label.address)
    drop(page, {"a.wav": wav(stretch(1, 2, 8))})
    expect(page.locator("td.listen")).to_contain_text("cannot be heard, because its file is gone")
    page.locator("tr.play a").click()
    expect(page.locator("details[open] .warning")).to_contain_text("gone.wav: No such file")
    assert str(label.folder) not in downloaded(page, page.locator("article"), "report")
    expect(page.locator(".download")).to_contain_text("a report.html")
    page.evaluate("""() => {
        window.shown = [];
        new MutationObserver(changes => changes.forEach(
            change => change.addedNodes.forEach(node => shown.push(node.textContent))
        )).observe(document.getElementById("cards"), {childList: true, subtree: true});
    }""")
    line = json.dumps({"seconds": 6, "plays_drawn": 2})
    page.route("**/page/find?*", lambda route: route.fulfill(body=line))
    drop(page, {"b.wav": b"..."})
    expect(page.locator(".state").first).to_contain_text("Not searched")
    assert "Making the report… play 2" in page.evaluate("shown")


def test_nothing_overlaps_or_scrolls_sideways_at_any_width(page, label, wav):
    mix = wav(stretch(1, 2, 8), attacked(stretch(0, 0, 9), "speed_1.2"))
    page.goto(label.address)
    drop(page, {f"{LONG}.wav": mix, f"{LONG}.mp3": b""})
    page.locator("tr.play a").first.click()
    report = page.context.browser.new_page()
    report.set_content(downloaded(page, page.locator("article").first, "report"))
    for width in (320, 600, 850, 1060, 1400):
        for document in (page, report):
            document.set_viewport_size({"width": width, "height": 740})
            assert document.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(OVERFLOWING) == []
    report.close()
