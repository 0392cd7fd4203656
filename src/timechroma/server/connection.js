// Asking the server, and the notices that say why it cannot be asked.
const PATIENCE_SECONDS = 20;
let token = sessionStorage.getItem("token") ?? "";

export const byId = (id) => document.getElementById(id);

export function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

export function clock(time) {
  const seconds = Math.round(time);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}

export function signIn(typed) {
  sessionStorage.setItem("token", token = typed);
}

// A token is plain ASCII. Any other is wrong, and could not even be sent.
export function authorization() {
  return `Bearer ${/^[!-~]*$/.test(token) ? token : ""}`;
}

function complain(text) {
  const notice = byId("problem");
  if (notice.textContent !== text) Object.assign(notice, { textContent: text, hidden: !text });
}

// Resolves with null if the server refuses or does not answer.
export async function get(path) {
  try {
    const signal = AbortSignal.timeout(1000 * PATIENCE_SECONDS);
    const response = await fetch(path, { headers: { Authorization: authorization() }, signal });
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
