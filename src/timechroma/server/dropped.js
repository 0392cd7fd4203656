// This module lists the files of a drop, with those in its folders.

// These match covers, booklets and playlists. The server judges all other files by their content.
const NON_AUDIO_TYPE = /^(image|text)\/|pdf|mpegurl|scpls|cue/;
const NON_AUDIO_NAME = /^\.(DS_Store|directory|nomedia)$|\.(cue|db|ini|log|lrc|nfo)$/i;

const matches = (pattern, name) => new RegExp(`^(${pattern})$`, "is").test(name);

function mayBeAudio({ name, type }, names) {
  if (name.startsWith("._")) return false; // macOS keeps another file's attributes in these.
  return matches(names.media, name) || !(NON_AUDIO_TYPE.test(type) || NON_AUDIO_NAME.test(name));
}

async function entriesOf(folder) {
  const reader = folder.createReader();
  const entries = [];
  // A folder gives its entries in parts, and then an empty one.
  for (let part; (part = await new Promise((...ends) => reader.readEntries(...ends))).length;) {
    entries.push(...part);
  }
  return entries.sort((a, b) => a.name.localeCompare(b.name, [], { numeric: true }));
}

// Add a file, or all that lies under a folder, to the listing's `files`, `skipped` or `unreadable`.
async function visit(entry, names, listing) {
  try {
    if (entry.isFile) {
      const file = await new Promise((...ends) => entry.file(...ends));
      if (mayBeAudio(file, names)) listing.files.push(file);
      else listing.skipped++;
      return;
    }
    for (const child of await entriesOf(entry)) {
      if (child.isDirectory && matches(names.system_folder, child.name)) listing.skipped++;
      else await visit(child, names, listing);
    }
  } catch {
    listing.unreadable.push(entry.name);
  }
}

// Resolve with the dropped files, and with a note on what was left out. `names` has the server's
// patterns for media files and for system folders.
export async function filesOf(transfer, names) {
  // The items can be read only while the event lasts.
  const items = [...transfer.items].map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const [files, notes] = [[], []];
  for (const [entry, file] of items) {
    if (!entry?.isDirectory) {
      if (file) files.push(file);
      continue;
    }
    const listing = { files: [], skipped: 0, unreadable: [] };
    await visit(entry, names, listing);
    files.push(...listing.files);
    const skipped = listing.skipped ? `, ${listing.skipped} skipped as no audio` : "";
    notes.push(`${entry.name}: ${listing.files.length} to search${skipped}.`);
    if (listing.unreadable.length) notes.push(`The browser could not read ${listing.unreadable.join(", ")}.`);
  }
  return [files, notes.join(" ")];
}
