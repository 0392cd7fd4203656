// This module shows a card for each file, from its upload to its result.
import { authorization, byId, formatTime, element, get } from "./connection.js";
import { showReport, withResultStore } from "./results.js";

const unsaved = new Set(); // A reload would lose these cards.
let maxBytes = Infinity;
let uploadQueue = Promise.resolve();

export function setMaxBytes(bytes) {
  maxBytes = bytes;
  byId("limit").textContent = `Each may have up to ${bytes / 1e6} MB. The server deletes it after its search.`;
}

// Upload a file, and resolve with the server's last line. It uses XMLHttpRequest, because fetch
// cannot tell how much of an upload has gone out.
function send(file, request, card) {
  return new Promise((resolve) => {
    const lastLine = () => {
      try {
        return JSON.parse(request.responseText.trimEnd().split("\n").pop());
      } catch {
        return {}; // This is half a line, or a proxy's own page.
      }
    };
    request.upload.onprogress = (event) => card.showState("Uploading…", event.loaded / event.total);
    request.upload.onload = () => card.showState("Waiting for the search…");
    request.onprogress = () => {
      const { seconds } = lastLine();
      if (seconds) card.showState(`Searching… ${formatTime(seconds)} of sound so far`);
    };
    request.onloadend = () => {
      if (request.status === 401) return resolve({ error: "the server needs its token" });
      const answer = { ...lastLine(), wait: request.getResponseHeader("Retry-After") };
      resolve(answer.report ? answer : { error: "the file could not be sent, or the server has stopped", ...answer });
    };
    request.open("POST", `page/find?${new URLSearchParams({ name: file.name })}`);
    request.setRequestHeader("Authorization", authorization());
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.send(file);
  });
}

const button = (label, onclick) => element("button", label, { onclick });

function download(label, text, name) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  return element("a", label, { href, download: name });
}

class Card {
  constructor(name) {
    this.name = name;
    this.node = byId("upload").content.firstElementChild.cloneNode(true);
    this.part("h2").textContent = name;
  }

  part(selector) {
    return this.node.querySelector(selector);
  }

  showState(text, share) {
    Object.assign(this.part(".state"), { textContent: text, className: "state" });
    this.part("progress").hidden = false;
    if (share === undefined) this.part("progress").removeAttribute("value");
    else this.part("progress").value = share;
  }

  offer(...actions) {
    const hadFocus = this.part(".actions").contains(document.activeElement);
    this.part(".actions").replaceChildren(...actions);
    if (hadFocus) actions[0].focus({ preventScroll: true });
  }

  end(text, isProblem, ...actions) {
    this.showState(text);
    this.part(".state").classList.toggle("problem", isProblem);
    this.part("progress").hidden = true;
    this.offer(...actions, button("Remove", () => this.remove()));
  }

  remove() {
    this.node.remove();
    unsaved.delete(this);
    if (this.id) withResultStore((store) => store.delete(this.id));
  }

  search(file) {
    const again = button("Try again", () => this.search(file));
    if (file.size > maxBytes) return this.end(`Not searched: it is larger than ${maxBytes / 1e6} MB.`, true, again);
    const request = new XMLHttpRequest();
    let isCancelled = false;
    unsaved.add(this);
    this.showState("Waiting for its turn…", 0);
    this.offer(button("Cancel", () => {
      isCancelled = true;
      request.abort();
      unsaved.delete(this);
      this.end("Cancelled.", false, again);
    }));
    uploadQueue = uploadQueue.then(async () => {
      let answer;
      while (!isCancelled && (answer = await send(file, request, this)).wait) {
        this.showState("The server is busy. Trying again soon…");
        await new Promise((resolve) => setTimeout(resolve, 1000 * answer.wait));
      }
      if (isCancelled) return;
      if (answer.report) return this.saveAndShow(answer);
      unsaved.delete(this);
      const cause = answer.error.replace(`${file.name}: `, "");
      this.end(`${answer.is_unreadable ? "Unreadable" : "Not searched"}: ${cause}.`, true, again);
      get("health"); // This brings up the notice, if the server is the cause.
    });
  }

  async saveAndShow(answer) {
    try {
      this.id = await withResultStore((store) => store.add({ name: this.name, answer }));
      unsaved.delete(this);
    } catch {
      // The card stays among the unsaved, so a reload warns.
    }
    this.show(answer);
  }

  show(answer) {
    const stem = this.name.replace(/\.[^.]*$/, "");
    const report = download("Download the report", answer.report, `${stem} report.html`);
    const count = showReport(this.part(".result"), answer.report);
    const where = answer.is_whole ? "this file" : "the part of this file that could be read";
    if (!count) return this.end(`Nothing found: none of the library's songs is in ${where}.`, false, report);
    this.end(`${count} ${count === 1 ? "play" : "plays"} found in ${where}. A song's name opens its details.`, false, report,
      download("Download the tracklist", answer.tracklist, `${stem} tracklist.txt`),
      download("Download the CSV", answer.csv, `${stem}.csv`));
  }
}

export function addAll(files, note = "") {
  const batch = element("div", "");
  if (note) batch.append(element("p", note, { role: "status" }));
  byId("uploads").prepend(batch);
  for (const file of files) {
    const card = new Card(file.name);
    batch.append(card.node);
    card.search(file);
  }
  (batch.querySelector("article") ?? batch.firstChild)?.scrollIntoView({ block: "nearest" });
}

export async function restore() {
  for (const { id, name, answer } of (await withResultStore((store) => store.getAll()).catch(() => [])).reverse()) {
    const card = Object.assign(new Card(name), { id });
    byId("uploads").append(card.node);
    card.show(answer);
  }
}

addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());
