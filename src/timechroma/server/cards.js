// This module shows a card for each file. All that a card says follows from its `state`, which
// only `update` changes, and which the browser stores.
//
//   waiting → running → done, failed or cancelled; the last two can go back to waiting.
//
// A state has an `id`, the file's `name` and a `phase`. A running one has a `text` and a `share`,
// and one that is done or has failed has the `answer`. A reload ends what is waiting or running,
// and the browser then no longer hands out the file, so it must be chosen again.
import { byId, element } from "./connection.js";
import { showReport } from "./results.js";
import { withStore } from "./storage.js";
import { search } from "./uploads.js";

const cards = new Set();
let lastId = 0; // Cards stand in the order of falling ids.

const button = (label, onclick) => element("button", label, { onclick });

class Card {
  node = byId("upload").content.firstElementChild.cloneNode(true);
  isStored = true;
  file; // This is missing after a reload.
  controller; // This stops the search that is waiting or running.

  constructor(state) {
    this.state = state;
    cards.add(this);
  }

  part(selector) {
    return this.node.querySelector(selector);
  }

  get isBusy() {
    return Boolean(this.file) && ["waiting", "running"].includes(this.state.phase);
  }

  async update(phase, details = {}) {
    const isNewPhase = phase !== this.state.phase || phase === "waiting";
    const state = this.state = { id: this.state.id, name: this.file.name, phase, ...details };
    this.render(isNewPhase);
    if (!isNewPhase) return;
    this.isStored = false;
    // If the browser has no room, the card stays as it is, and a reload warns.
    await withStore((store) => store.put(state)).then(() => this.isStored = true, () => {});
  }

  async search(file) {
    const { signal } = this.controller = new AbortController();
    const update = (...change) => signal.aborted || this.update(...change);
    this.file = file;
    update("waiting");
    const answer = await search(file, signal, (text, share) => update("running", { text, share }));
    update(answer.report ? "done" : "failed", { answer });
  }

  cancel() {
    this.controller.abort();
    this.update("cancelled");
  }

  chooseAgain() {
    const input = element("input", "", { type: "file", onchange: () => this.search(input.files[0]) });
    input.click();
  }

  remove() {
    // The focus goes to a card and not to its button, so that a held key removes no more.
    const neighbour = this.node.nextElementSibling ?? this.node.previousElementSibling ?? byId("files");
    this.node.remove();
    neighbour.focus();
    cards.delete(this);
    withStore((store) => store.delete(this.state.id)).catch(() => {});
  }

  // Show the state. Within one phase only the progress changes, so the buttons stay in place.
  render(isNewPhase = true) {
    const { name, phase, share, answer } = this.state;
    if (phase === "done") this.plays ??= showReport(this.part(".result"), answer.report);
    this.part("h2").textContent = name;
    this.part(".state").textContent = this.message();
    this.part(".state").classList.toggle("problem", !this.isBusy && !["done", "cancelled"].includes(phase));
    this.part("progress").hidden = !this.isBusy;
    if (phase === "running" && !Number.isFinite(share)) this.part("progress").removeAttribute("value");
    else this.part("progress").value = share ?? 0;
    if (!isNewPhase || (this.isBusy && phase === "running")) return;
    const hadFocus = this.part(".actions").contains(document.activeElement);
    this.part(".actions").replaceChildren(...this.actions());
    if (hadFocus) this.part(".actions").firstChild.focus({ preventScroll: true });
  }

  message() {
    const { name, phase, text, answer } = this.state;
    switch (phase) {
      case "waiting":
        return this.isBusy ? "Waiting for its turn…" : "Interrupted: it was still waiting for its turn when the page was reloaded or closed.";
      case "running":
        return this.isBusy ? text : "Interrupted: it was still being searched when the page was reloaded or closed.";
      case "cancelled":
        return "Cancelled.";
      case "failed":
        return `${answer.is_unreadable ? "Unreadable" : "Not searched"}: ${answer.error.replace(`${name}: `, "")}.`;
    }
    const where = answer.is_whole ? "this file" : "the part of this file that could be read";
    if (!this.plays) return `Nothing found: none of the library's songs is in ${where}.`;
    return `${this.plays} ${this.plays === 1 ? "play" : "plays"} found in ${where}. A song's name opens its details.`;
  }

  actions() {
    const { phase, answer } = this.state;
    if (this.isBusy) return [button("Cancel", () => this.cancel())];
    const remove = button("Remove", () => this.remove());
    if (phase === "done") {
      const report = this.download("report", answer.report, " report.html");
      if (!this.plays) return [report, remove];
      return [report, this.download("tracklist", answer.tracklist, " tracklist.txt"), this.download("CSV", answer.csv, ".csv"), remove];
    }
    if (this.file && !answer?.is_gone) return [button("Try again", () => this.search(this.file)), remove];
    return [button("Choose the file again", () => this.chooseAgain()), remove];
  }

  download(label, text, ending) {
    const download = this.state.name.replace(/(.)\.[^.]*$/, "$1") + ending;
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    const onclick = () => { this.part(".download").textContent = `Your browser is saving the ${label} as “${download}”.`; };
    return element("a", `Download the ${label}`, { href, download, onclick });
  }
}

// Put a drop's files at the top, in their order, and search them.
export function addCards(files, note = "") {
  byId("note").textContent = note;
  lastId = Math.max(lastId, 1000 * Date.now()) + files.length;
  const added = files.map((file, number) => new Card({ id: lastId - number, name: file.name }));
  byId("cards").prepend(...added.map((card) => card.node));
  added.forEach((card, number) => card.search(files[number]));
  (added[0]?.node ?? byId("note")).scrollIntoView({ block: "nearest" });
}

export async function restoreCards() {
  for (const state of await withStore((store) => store.getAll()).catch(() => [])) {
    const card = new Card({ phase: "done", ...state });
    lastId = state.id;
    byId("cards").prepend(card.node);
    card.render();
  }
}

// A card's button gives way to another, or to the next card. The rest of a double click is ignored,
// because it would land on whatever has come to lie there.
let beganOnButton = false;
for (const kind of ["mousedown", "click"]) {
  addEventListener(kind, (event) => {
    if (event.detail <= 1) {
      beganOnButton = event.target.matches?.(".actions button");
    } else if (beganOnButton) {
      event.preventDefault();
      event.stopPropagation();
    }
  }, { capture: true });
}

addEventListener("beforeunload", (event) => {
  if ([...cards].some((card) => card.isBusy || !card.isStored)) event.preventDefault();
});
