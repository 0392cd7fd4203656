// This module shows the report's table in a file's card.
import { element } from "./connection.js";

const STYLE = `
  details:not([open]) { display: none; }
  details { scroll-margin: 4rem; border-top: 1px solid #ccc; }
  summary { cursor: pointer; padding: 0.5rem 0; font-weight: 600; overflow-wrap: anywhere; }
  :focus-visible { outline: 3px solid #0072b2; outline-offset: 2px; }
  td.listen { white-space: nowrap; }
  .listen small { white-space: normal; }
  .listen button { font: inherit; color: #005b8f; background: #fff; padding: 0.4rem 0.6rem; margin-right: 0.3rem;
    border: 1px solid #0072b2; border-radius: 6px; cursor: pointer; }
  .listen button::before { content: "▶\\FE0E" / ""; display: inline-block; width: 1.2em; text-align: left; }
  .listen button[aria-pressed=true] { color: #fff; background: #005b8f; }
  .listen button[aria-pressed=true]::before { content: "■" / ""; }`;
let playing;

function playButton(label) {
  const [audio, soundName] = [label.querySelector("audio"), label.textContent.trim()];
  const song = label.closest("tr").querySelector("a").textContent;
  const button = element("button", soundName, { ariaLabel: `Hear the ${soundName.toLowerCase()}: ${song}`, ariaPressed: "false" });
  audio.onplay = audio.onpause = () => button.ariaPressed = String(!audio.paused);
  button.onclick = () => {
    if (!audio.paused) return audio.pause();
    playing?.pause();
    (playing = audio).currentTime = 0;
    // Another player may stop this one before it has begun.
    audio.play().catch(error => { if (error.name !== "AbortError") throw error; });
  };
  audio.hidden = true;
  audio.controls = false;
  label.replaceWith(button, audio);
}

// Show a report inside `holder`, and return the number of its plays.
export function showReport(holder, html) {
  const report = new DOMParser().parseFromString(html, "text/html");
  const root = holder.attachShadow({ mode: "open" });
  root.append(element("style", report.querySelector("style").textContent + STYLE));
  root.append(...report.querySelectorAll(".file > :not(h2, .result)"));
  for (const match of report.querySelectorAll(".match")) {
    const details = element("details", "", { id: match.id });
    const [heading, ...rest] = match.children;
    details.append(element("summary", heading.textContent), ...rest);
    root.append(details);
  }
  root.querySelectorAll(".listen label").forEach(playButton);
  for (const link of root.querySelectorAll(".play a")) {
    const details = root.getElementById(link.getAttribute("href").slice(1));
    link.onclick = (event) => {
      event.preventDefault();
      for (const section of root.querySelectorAll("details")) section.open = section === details;
      details.firstChild.focus({ preventScroll: true });
      details.scrollIntoView();
    };
    details.firstChild.onclick = () => link.focus();
  }
  return root.querySelectorAll(".play").length;
}
