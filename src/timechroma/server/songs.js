// This module shows the list of the library's songs.
import { byId, formatTime, element, get } from "./connection.js";

const SONGS_PER_PAGE = 25;
let offset = 0;
let latestRequest = 0;
let shown; // The list is drawn again only when it differs from this, so that a selection stays.

// Show no list while the server cannot say what the library holds.
export function clearSongs() {
  shown = undefined;
  byId("count").textContent = "The list is not available.";
  byId("songs").replaceChildren();
  byId("paging").hidden = true;
}

export async function listSongs(first = offset) {
  const search = byId("search").value;
  const request = ++latestRequest;
  offset = first;
  const page = await get(`songs?${new URLSearchParams({ offset: first, limit: SONGS_PER_PAGE, search })}`);
  if (!page || request !== latestRequest) return;
  if (first && first >= page.total) {
    // Songs were removed meanwhile, and this page is gone.
    return listSongs(Math.max(Math.ceil(page.total / SONGS_PER_PAGE) - 1, 0) * SONGS_PER_PAGE);
  }
  const current = JSON.stringify([search, page]);
  if (current === shown) return;
  shown = current;
  const last = offset + page.songs.length;
  const emptyText = search ? "No song fits this search." : "The library is empty.";
  byId("count").textContent = page.total ? `Songs ${offset + 1} to ${last} of ${page.total}` : emptyText;
  byId("songs").replaceChildren(...page.songs.map((song) => {
    const name = [song.artist, song.title || song.song.split("/").pop()].filter(Boolean).join(" – ");
    const item = element("li", `${name} (${formatTime(song.seconds)})`);
    item.append(element("small", [song.album, song.isrc, song.song].filter(Boolean).join(" · ")));
    return item;
  }));
  byId("paging").hidden = page.total <= SONGS_PER_PAGE;
  byId("earlier").disabled = !offset;
  byId("later").disabled = last >= page.total;
}

byId("search").oninput = () => listSongs(0);
byId("earlier").onclick = () => listSongs(Math.max(offset - SONGS_PER_PAGE, 0));
byId("later").onclick = () => listSongs(offset + SONGS_PER_PAGE);
