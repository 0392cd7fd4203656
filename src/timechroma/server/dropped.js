// This module lists the files of a drop, with those in its folders.

// These match covers, booklets and playlists. The server judges all other files by their content.
const NON_AUDIO_TYPE = /^(image|text)\/|pdf|mpegurl|scpls|cue/;
const NON_AUDIO_NAME = /^\.|\.(cue|db|ini|log|lrc|nfo)$/i;

async function* filesUnder(folder) {
  const reader = folder.createReader();
  const entries = [];
  // A folder gives its entries in parts, and then an empty one.
  for (let part; (part = await new Promise((...ends) => reader.readEntries(...ends))).length;) {
    entries.push(...part);
  }
  for (const entry of entries.sort((a, b) => a.name.localeCompare(b.name, [], { numeric: true }))) {
    if (entry.isDirectory && !entry.name.startsWith(".")) yield* filesUnder(entry);
    else if (entry.isFile) yield new Promise((...ends) => entry.file(...ends));
  }
}

// Resolve with the dropped files, and with a note on what was left out.
export async function filesOf(transfer) {
  // The items can be read only while the event lasts.
  const items = [...transfer.items].map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const [files, notes] = [[], []];
  for (const [entry, file] of items) {
    if (!entry?.isDirectory) {
      if (file) files.push(file);
      continue;
    }
    const before = files.length;
    let skipped = 0;
    try {
      for await (const folderFile of filesUnder(entry)) {
        if (NON_AUDIO_TYPE.test(folderFile.type) || NON_AUDIO_NAME.test(folderFile.name)) skipped++;
        else files.push(folderFile);
      }
    } catch (error) {
      notes.push(`The folder ${entry.name} could not be read to its end: ${error.message}`);
    }
    const taken = files.length - before;
    notes.push(`${entry.name}: ${taken} to search${skipped ? `, ${skipped} skipped as no audio` : ""}.`);
  }
  return [files, notes.join(" ")];
}
