"""These tests use the page in a real browser."""

import base64
import shutil

import numpy as np
import pytest
from helpers import attacked, command, stretch, write
from playwright.sync_api import expect, sync_playwright

from timechroma import Library
from timechroma.audio.rates import RATE

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
MARKUP = "<img src=x onerror=alert(1)>"
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files)
        dataTransfer.items.add(new File([Uint8Array.from(atob(text), c => c.charCodeAt(0))], name));
    const event = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.getElementById("drop").dispatchEvent(event);
}"""
pytestmark = pytest.mark.skipif(not BROWSER, reason="needs chromium")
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


@pytest.fixture
def wav(tmp_path):
    return lambda *parts: write(tmp_path / "part.wav", np.concatenate(parts)).read_bytes()


def drop(page, files):
    expect(page.locator("#drop")).to_be_visible()
    page.evaluate(
        DROP, [[name, base64.b64encode(content).decode()] for name, content in files.items()]
    )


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
        page.goto(str(client.base_url))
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
    page.goto(str(server.base_url))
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
    page.goto(str(server.base_url))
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
    assert dialogs == ["beforeunload"] and not page.locator("article").count()


def test_a_server_that_stops_and_comes_back_with_a_token(page, serving, library_path, wav):
    notice = page.locator("#problem")
    with serving(library_path) as client:
        page.goto(str(client.base_url))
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


def test_a_dropped_folder_is_searched(page, server, tmp_path):
    write(tmp_path / "mixes/a.wav", stretch(0, 5, 9))
    write(tmp_path / "mixes/more/b.wav", stretch(1, 5, 9))
    (tmp_path / "mixes/cover.jpg").write_bytes(b"picture")
    page.goto(str(server.base_url))
    expect(page.locator("#drop")).to_be_visible()
    session = page.context.new_cdp_session(page)
    dragged = {"items": [], "files": [str(tmp_path / "mixes")], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 99, "y": 150, "data": dragged})
    expect(page.locator("tr.play")).to_have_count(2)
    expect(page.locator("article > h2")).to_have_text(["a.wav", "b.wav"])
    expect(page.locator("#uploads")).to_contain_text("2 to search, 1 skipped")


def test_the_list_follows_the_library_when_songs_are_removed(page, serving, tmp_path):
    with Library(tmp_path / "library", create=True) as library:
        library.add(*(write(tmp_path / f"{n}.wav", stretch(0, n, n + 1)) for n in range(27)))
        with serving(tmp_path / "library") as client:
            page.goto(str(client.base_url))
            page.get_by_role("button", name="Next").click()
            expect(page.locator("#count")).to_have_text("Songs 26 to 27 of 27")
            for number in range(3):
                library.remove(tmp_path / f"{number}.wav")
            expect(page.locator("#count")).to_have_text("Songs 1 to 24 of 24")
