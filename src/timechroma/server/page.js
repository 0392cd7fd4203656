// Names and titles enter the page only as textContent. The report's HTML is escaped by the server.
import { addCards, restoreCards } from "./cards.js";
import { byId, get, signIn } from "./connection.js";
import { filesOf } from "./dropped.js";
import { clearSongs, listSongs } from "./songs.js";
import { setMaxBytes } from "./uploads.js";

const CHECK_SECONDS = 3;
let names; // These are the server's patterns for media files and for system folders.

// Keep the notices and the library's list current, whatever happens to the server meanwhile.
async function check() {
  // A server that has lost its library still gives these, so the earlier results are shown.
  if (!(names ??= await get("page/names"))) return;
  byId("tools").hidden = false;
  const health = await get("health");
  if (!health) return clearSongs();
  setMaxBytes(health.largest_upload_bytes);
  listSongs();
}

byId("files").onchange = (event) => {
  addCards([...event.target.files]);
  event.target.value = "";
};
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, async (event) => {
    event.preventDefault();
    byId("drop").classList.toggle("over", kind === "dragover");
    if (kind === "drop" && names) addCards(...await filesOf(event.dataTransfer, names));
  });
}
byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  signIn(byId("token").value.trim());
  check();
};
await restoreCards();
for (;;) {
  await check();
  await new Promise((resolve) => setTimeout(resolve, 1000 * CHECK_SECONDS));
}
