// Names and titles enter the page only as textContent. The report's HTML is escaped by the server.
import { byId, get, signIn } from "./connection.js";
import { filesOf } from "./dropped.js";
import { listSongs } from "./songs.js";
import { addAll, restore, setMaxBytes } from "./uploads.js";

const CHECK_SECONDS = 3;
let songCount;

// Keep the notices and the library's list current, whatever happens to the server meanwhile.
async function check() {
  const health = await get("health");
  if (!health) return;
  setMaxBytes(health.largest_upload_bytes);
  if (byId("tools").hidden) {
    byId("tools").hidden = false;
    restore();
  }
  if (songCount !== health.songs) listSongs();
  songCount = health.songs;
}

byId("files").onchange = (event) => {
  addAll([...event.target.files]);
  event.target.value = "";
};
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, async (event) => {
    event.preventDefault();
    byId("drop").classList.toggle("over", kind === "dragover");
    if (kind === "drop" && !byId("tools").hidden) addAll(...await filesOf(event.dataTransfer));
  });
}
byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  signIn(byId("token").value.trim());
  check();
};
for (;;) {
  await check();
  await new Promise((resolve) => setTimeout(resolve, 1000 * CHECK_SECONDS));
}
