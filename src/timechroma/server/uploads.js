// This module sends files to the server, one after another, and says how each search is going.
import { authorization, byId, formatTime, get } from "./connection.js";

const RELOAD_SECONDS = 2; // A page that is reloaded has gone after this long.
let maxBytes = Infinity;
let queue = Promise.resolve();

export function setMaxBytes(bytes) {
  maxBytes = bytes;
  byId("limit").textContent = `Each may have up to ${bytes / 1e6} MB. The server deletes it after its search.`;
}

// Search a file once its turn has come. The promise resolves with the server's result, or with an
// `error`. `onProgress` is called with a text, and with the share that is done if that is known.
export function search(file, signal, onProgress) {
  if (file.size > maxBytes) return Promise.resolve({ error: `it is larger than ${maxBytes / 1e6} MB` });
  return queue = queue.then(async () => {
    while (!signal.aborted) {
      if (!await isReadable(file)) break;
      const answer = await send(file, signal, onProgress);
      if (answer.error) get("health"); // This brings up the notice, if the server is the cause.
      if (!answer.wait) return answer;
      onProgress("The server is busy. Trying again soon…");
      await new Promise((resolve) => setTimeout(resolve, 1000 * answer.wait));
    }
    return { error: "the file was moved, changed or deleted after you chose it", is_gone: true };
  });
}

// A browser refuses to read a file that is no longer the one that was chosen.
async function isReadable(file) {
  try {
    await (file.size ? file.slice(0, 1) : file).arrayBuffer();
    return true;
  } catch {
    return false;
  }
}

// Upload a file, and resolve with the server's last line. It uses XMLHttpRequest, because fetch
// cannot tell how much of an upload has gone out.
function send(file, signal, onProgress) {
  return new Promise((resolve) => {
    if (signal.aborted) return resolve({});
    const request = new XMLHttpRequest();
    const lastLine = () => {
      try {
        return JSON.parse(request.responseText.trimEnd().split("\n").pop());
      } catch {
        return {}; // This is half a line, or a proxy's own page.
      }
    };
    signal.onabort = () => request.abort();
    request.upload.onprogress = (event) => onProgress("Uploading…", event.loaded / event.total);
    request.upload.onload = () => onProgress("Searching…");
    request.onprogress = () => {
      const { seconds, plays_drawn: plays } = lastLine();
      if (plays) onProgress(`Making the report… play ${plays}`);
      else if (seconds) onProgress(`Searching… ${formatTime(seconds)} of sound so far`);
    };
    request.onloadend = () => {
      if (request.status === 401) return resolve({ error: "the server needs its token" });
      const answer = { ...lastLine(), wait: request.getResponseHeader("Retry-After") };
      if (answer.report || answer.error) return resolve(answer);
      // Firefox ends a request as soon as a reload begins, which is no failure of the search.
      const error = "the file could not be sent, or the server has stopped";
      setTimeout(resolve, signal.aborted ? 0 : 1000 * RELOAD_SECONDS, { error });
    };
    request.open("POST", `page/find?${new URLSearchParams({ name: file.name })}`);
    request.setRequestHeader("Authorization", authorization());
    request.setRequestHeader("Content-Type", "application/octet-stream");
    onProgress("Uploading…", 0);
    request.send(file);
  });
}
