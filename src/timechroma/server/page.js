// Names and titles enter the page only as textContent. The report's HTML is escaped by the server.
const SONGS_A_PAGE = 25;
const byId = (id) => document.getElementById(id);
let token = sessionStorage.getItem("token") ?? "";
let largest = Infinity;
let offset = 0;
let listings = 0;
let turn = Promise.resolve();

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function clock(time) {
  const seconds = Math.round(time);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

function complain(text) {
  Object.assign(byId("problem"), { textContent: text, hidden: !text });
}

async function get(path) {
  try {
    const response = await fetch(path, { headers: { Authorization: `Bearer ${token}` } });
    const answer = await response.json();
    const isLocked = response.status === 401;
    byId("sign-in").hidden = !isLocked;
    complain(isLocked ? token && "That is not the token." : answer.error ?? "");
    return response.ok ? answer : null;
  } catch {
    complain("The server does not answer.");
    return null;
  }
}

async function begin() {
  const health = await get("health");
  byId("tools").hidden = !health;
  if (!health) return;
  largest = health.largest_upload_bytes;
  byId("limit").textContent = `Each may have up to ${largest / 1e6} MB, and is deleted after its search.`;
  await listSongs(0);
}

async function listSongs(first) {
  const search = byId("search").value;
  const listing = ++listings;
  const page = await get(`songs?${new URLSearchParams({ offset: first, limit: SONGS_A_PAGE, search })}`);
  if (!page || listing !== listings) return;
  offset = first;
  const last = offset + page.songs.length;
  const none = search ? "No song fits this search." : "The library is empty.";
  byId("count").textContent = page.total ? `Songs ${offset + 1} to ${last} of ${page.total}` : none;
  byId("songs").replaceChildren(...page.songs.map((song) => {
    const name = [song.artist, song.title || song.song.split("/").pop()].filter(Boolean).join(" – ");
    const item = element("li", `${name} (${clock(song.seconds)})`);
    item.append(element("small", [song.album, song.isrc, song.song].filter(Boolean).join(" · ")));
    return item;
  }));
  byId("paging").hidden = page.total <= SONGS_A_PAGE;
  byId("earlier").disabled = !offset;
  byId("later").disabled = last >= page.total;
}

// Resolves with the server's last line. fetch cannot tell how much of an upload has gone out.
function send(file, request, tell) {
  return new Promise((resolve) => {
    const lastLine = () => JSON.parse(request.responseText.trimEnd().split("\n").pop());
    request.upload.onprogress = (event) => tell("Uploading…", event.loaded / event.total);
    request.upload.onload = () => tell("Waiting for the search…");
    request.onprogress = () => {
      const { seconds } = request.responseText.endsWith("\n") ? lastLine() : {};
      if (seconds) tell(`Searching… ${clock(seconds)} of sound so far`);
    };
    request.onload = () => resolve({ ...lastLine(), wait: request.getResponseHeader("Retry-After") });
    request.onerror = () => resolve({ error: "the file could not be sent, or the server has stopped" });
    request.onabort = () => resolve({});
    request.open("POST", "page/find");
    request.setRequestHeader("Authorization", `Bearer ${token}`);
    const form = new FormData();
    form.append("file", file);
    request.send(form);
  });
}

function showReport(holder, html) {
  const report = new DOMParser().parseFromString(html, "text/html");
  const root = holder.attachShadow({ mode: "open" });
  const style = element("style", `${report.querySelector("style").textContent} summary { cursor: pointer; padding: 0.5rem 0; font-weight: 600; overflow-wrap: anywhere; }
    table { margin-top: 1rem; } :is(th, td):nth-child(-n + 2) { display: none; }`);
  root.append(style, ...report.querySelectorAll(".summary > :not(p)"));
  const matches = [...report.querySelectorAll(".match")];
  for (const match of matches) {
    const details = element("details", "", { id: match.id, open: matches.length === 1 });
    const heading = match.querySelector("h2");
    heading.remove();
    details.append(element("summary", heading.textContent), ...match.children);
    root.append(details);
  }
  for (const link of root.querySelectorAll("a")) {
    link.onclick = (event) => {
      event.preventDefault();
      const details = root.getElementById(link.getAttribute("href").slice(1));
      details.open = true;
      details.firstChild.focus();
    };
  }
  return matches.length;
}

function download(label, text, name) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  return element("a", label, { href, download: name });
}

function add(file, batch) {
  const card = byId("upload").content.firstElementChild.cloneNode(true);
  const [state, bar, actions] = [".state", "progress", ".actions"].map((part) => card.querySelector(part));
  const request = new XMLHttpRequest();
  let isOver = false;
  const tell = (text, share) => {
    state.textContent = text;
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
  };
  const end = (text, isProblem = false, ...links) => {
    isOver = true;
    tell(text);
    state.classList.toggle("problem", isProblem);
    bar.remove();
    actions.replaceChildren(...links);
  };
  card.querySelector("h2").textContent = file.name;
  card.querySelector(".cancel").onclick = () => {
    end("Cancelled.");
    request.abort();
  };
  batch.append(card);
  if (file.size > largest) return end(`Not searched: it is larger than ${largest / 1e6} MB.`, true);
  tell("Waiting for its turn…", 0);
  turn = turn.then(async () => {
    let answer;
    while (!isOver && (answer = await send(file, request, tell)).wait) {
      tell("The server is busy. Trying again soon…");
      await new Promise((resolve) => setTimeout(resolve, 1000 * answer.wait));
    }
    if (isOver) return;
    if (answer.error) return end(`${answer.is_unreadable ? "Unreadable" : "Not searched"}: ${answer.error.replace(`${file.name}: `, "")}.`, true);
    const stem = file.name.replace(/\.[^.]*$/, "");
    const report = download("Download the report", answer.report, `${stem} report.html`);
    if (!answer.rows) return end("Nothing found: none of the library's songs is in this file.", false, report);
    const count = showReport(card.querySelector(".result"), answer.report);
    end(`${count} ${count === 1 ? "match" : "matches"} found. Open one to hear it beside the original.`, false, report,
      download("Download the tracklist", answer.tracklist, `${stem} tracklist.txt`),
      download("Download the CSV", answer.csv, `${stem}.csv`));
  });
}

function addAll(files) {
  const batch = element("div", "");
  byId("uploads").prepend(batch);
  for (const file of files) add(file, batch);
}

byId("files").onchange = (event) => {
  addAll([...event.target.files]);
  event.target.value = "";
};
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    event.preventDefault();
    byId("drop").classList.toggle("over", kind === "dragover");
    if (kind === "drop" && !byId("tools").hidden) addAll([...event.dataTransfer.files]);
  });
}
byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", token = byId("token").value.replace(/[^!-~]/g, ""));
  begin();
};
byId("search").oninput = () => listSongs(0);
byId("earlier").onclick = () => listSongs(offset - SONGS_A_PAGE);
byId("later").onclick = () => listSongs(offset + SONGS_A_PAGE);
begin();
