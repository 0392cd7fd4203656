// This module asks the server, and shows a notice that says why if it cannot be asked.
const TIMEOUT_SECONDS = 20;
let isTyped = false; // This says whether the token was typed in, and so may have a slip.

// The token leaves the address at once, so that no bookmark or screenshot has it.
let token = new URLSearchParams(location.search).get("token") ?? sessionStorage.getItem("token") ?? "";
sessionStorage.setItem("token", token);
history.replaceState(null, "", location.pathname);

export const byId = (id) => document.getElementById(id);

export function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

export function formatTime(time) {
  const seconds = Math.round(time);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const twoDigits = (number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(seconds % 60)}`;
}

export function signIn(typed) {
  isTyped = true;
  sessionStorage.setItem("token", token = typed.replace(/^http.*[?]token=/, ""));
}

// A token is plain ASCII. Any other is wrong, and could not even be sent.
export function authorization() {
  return `Bearer ${/^[!-~]*$/.test(token) ? token : ""}`;
}

function showProblem(text) {
  const notice = byId("problem");
  if (notice.textContent !== text) Object.assign(notice, { textContent: text, hidden: !text });
}

// Fetch JSON from the server. The promise resolves with null if it refuses or does not answer.
export async function get(path) {
  try {
    const signal = AbortSignal.timeout(1000 * TIMEOUT_SECONDS);
    const response = await fetch(path, { headers: { Authorization: authorization() }, signal });
    const answer = await response.json();
    const isLocked = response.status === 401;
    byId("sign-in").hidden = !isLocked;
    if (response.ok) isTyped = false;
    if (isLocked) showProblem(isTyped ? "That is not the token." : "");
    else showProblem(response.ok ? "" : `The server cannot search: ${answer.error}.`);
    return response.ok ? answer : null;
  } catch {
    showProblem("The server does not answer.");
    return null;
  }
}
