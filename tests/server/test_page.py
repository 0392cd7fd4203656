"""The page, in a real browser."""

import base64
import shutil

import numpy as np
import pytest
from helpers import attacked, command, stretch, write
from playwright.sync_api import expect, sync_playwright

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
MARKUP = "<img src=x onerror=alert(1)>"
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files)
        dataTransfer.items.add(new File([Uint8Array.from(atob(text), c => c.charCodeAt(0))], name));
    const event = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.getElementById("drop").dispatchEvent(event);
}"""


@pytest.mark.skipif(not BROWSER, reason="needs chromium")
def test_drop_a_mix_see_its_songs_play_one_and_download_its_tracklist(
    serving, own_library, tmp_path
):
    (tmp_path / "sheet.csv").write_text(f"path,title\n2.wav,{MARKUP}")
    command("tag", own_library, tmp_path / "sheet.csv")
    mix = np.concatenate([stretch(0, 5, 15), attacked(stretch(2, 20, 32), "tempo_1.2")])
    files = {f"{MARKUP}.wav": write(tmp_path / "mix.wav", mix).read_bytes(), "broken.mp3": b"words"}
    files["other.wav"] = write(tmp_path / "other.wav", stretch(5, 0, 5)).read_bytes()
    expect.set_options(timeout=90_000)
    with serving(own_library, "--token", "secret") as client, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page, asked, errors = browser.new_page(viewport={"width": 360, "height": 740}), [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(str(client.base_url))
        page.get_by_label("token").fill("secret")
        page.keyboard.press("Enter")
        page.get_by_label("Search by title").fill("onerror")
        expect(page.locator("#songs li")).to_have_count(1)
        page.evaluate(DROP, [[name, base64.b64encode(own).decode()] for name, own in files.items()])
        found, broken, other = (page.locator("article").nth(number) for number in range(3))
        expect(other).to_contain_text("Nothing found")
        expect(broken).to_contain_text("Unreadable")
        found.get_by_role("link", name=f"2. {MARKUP}").press("Enter")
        expect(found.locator("details[open]")).to_contain_text("faster")
        player = found.locator("details[open] audio").last
        player.evaluate("audio => audio.play()")
        expect(player).not_to_have_js_property("currentTime", 0)
        with page.expect_download() as download:
            found.get_by_role("link", name="Download the tracklist").press("Enter")
        assert download.value.path().read_text() == f"0:00 0\n0:10 {MARKUP}\n"
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert not errors and not page.locator("img[src=x]").count()
        assert all(url.startswith((str(client.base_url), "data:", "blob:")) for url in asked)
        assert not list(client.uploads.glob("timechroma-upload-*"))
