// The files of a drop, with those in its folders.

// Covers, booklets and playlists. Of all other files, the server decides by their content.
const NO_SOUND = /^(image|text)\/|pdf|mpegurl|scpls|cue/;
const NO_SOUND_NAME = /^\.|\.(cue|db|ini|log|lrc|nfo)$/i;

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

// Resolves with the files, and with a remark on what was left out.
export async function filesOf(transfer) {
  // The items can be read only while the event lasts.
  const items = [...transfer.items].map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const [files, remarks] = [[], []];
  for (const [entry, file] of items) {
    if (!entry?.isDirectory) {
      if (file) files.push(file);
      continue;
    }
    const before = files.length;
    let skipped = 0;
    try {
      for await (const found of filesUnder(entry)) {
        if (NO_SOUND.test(found.type) || NO_SOUND_NAME.test(found.name)) skipped++;
        else files.push(found);
      }
    } catch (error) {
      remarks.push(`The folder ${entry.name} could not be read to its end: ${error.message}`);
    }
    const taken = files.length - before;
    remarks.push(`${entry.name}: ${taken} to search${skipped ? `, ${skipped} skipped as no audio` : ""}.`);
  }
  return [files, remarks.join(" ")];
}
