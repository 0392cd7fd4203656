// A card for each file, from its upload to its result.
import { authorization, byId, clock, element, get } from "./connection.js";
import { showReport, withKept } from "./results.js";

const unsaved = new Set(); // the cards that a reload would lose
let largest = Infinity;
let turn = Promise.resolve();

export function setLargest(bytes) {
  largest = bytes;
  byId("limit").textContent = `Each may have up to ${bytes / 1e6} MB. The server deletes it after its search.`;
}

// Resolves with the server's last line. fetch cannot tell how much of an upload has gone out.
function send(file, request, card) {
  return new Promise((resolve) => {
    const lastLine = () => {
      try {
        return JSON.parse(request.responseText.trimEnd().split("\n").pop());
      } catch {
        return {}; // half a line, or a proxy's own page
      }
    };
    request.upload.onprogress = (event) => card.tell("Uploading…", event.loaded / event.total);
    request.upload.onload = () => card.tell("Waiting for the search…");
    request.onprogress = () => {
      const { seconds } = lastLine();
      if (seconds) card.tell(`Searching… ${clock(seconds)} of sound so far`);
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

  tell(text, share) {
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
    this.tell(text);
    this.part(".state").classList.toggle("problem", isProblem);
    this.part("progress").hidden = true;
    this.offer(...actions, button("Remove", () => this.remove()));
  }

  remove() {
    this.node.remove();
    unsaved.delete(this);
    if (this.id) withKept((kept) => kept.delete(this.id));
  }

  search(file) {
    const again = button("Try again", () => this.search(file));
    if (file.size > largest) return this.end(`Not searched: it is larger than ${largest / 1e6} MB.`, true, again);
    const request = new XMLHttpRequest();
    let isCancelled = false;
    unsaved.add(this);
    this.tell("Waiting for its turn…", 0);
    this.offer(button("Cancel", () => {
      isCancelled = true;
      request.abort();
      unsaved.delete(this);
      this.end("Cancelled.", false, again);
    }));
    turn = turn.then(async () => {
      let answer;
      while (!isCancelled && (answer = await send(file, request, this)).wait) {
        this.tell("The server is busy. Trying again soon…");
        await new Promise((resolve) => setTimeout(resolve, 1000 * answer.wait));
      }
      if (isCancelled) return;
      if (answer.report) return this.keep(answer);
      unsaved.delete(this);
      const cause = answer.error.replace(`${file.name}: `, "");
      this.end(`${answer.is_unreadable ? "Unreadable" : "Not searched"}: ${cause}.`, true, again);
      get("health"); // which brings up the notice, if the server is the cause
    });
  }

  async keep(answer) {
    try {
      this.id = await withKept((kept) => kept.add({ name: this.name, answer }));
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

export function addAll(files, remark = "") {
  const batch = element("div", "");
  if (remark) batch.append(element("p", remark, { role: "status" }));
  byId("uploads").prepend(batch);
  for (const file of files) {
    const card = new Card(file.name);
    batch.append(card.node);
    card.search(file);
  }
  (batch.querySelector("article") ?? batch.firstChild)?.scrollIntoView({ block: "nearest" });
}

export async function restore() {
  for (const { id, name, answer } of (await withKept((kept) => kept.getAll()).catch(() => [])).reverse()) {
    const card = Object.assign(new Card(name), { id });
    byId("uploads").append(card.node);
    card.show(answer);
  }
}

addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());
