// Files that are chosen or dropped.
import { byId } from "./dom.js";
import { tellTrouble } from "./screens.js";

/** A browser refuses to send a file that was saved again after it was chosen, so each is copied at once. */
async function copies(files) {
  try {
    return await Promise.all([...files].map(async (file) => new File([await file.arrayBuffer()], file.name)));
  } catch {
    tellTrouble("That could not be read. If it is a folder, open it and choose the files in it.");
    return [];
  }
}

async function handOver(files, take) {
  const read = await copies(files);
  if (read.length) take(read);
}

export function onFilesChosen(inputId, take) {
  const input = byId(inputId);
  for (const button of document.querySelectorAll(`[data-opens="${inputId}"]`)) {
    button.addEventListener("click", () => input.click());
  }
  input.addEventListener("change", () => {
    const files = [...input.files];
    input.value = ""; // so that the same file can be chosen again once it is mended
    handOver(files, take);
  });
}

/** Anywhere on the page, since a drop beside the target would make the browser leave it. */
export function onFilesDropped(take) {
  const mark = (isOver) => document.body.classList.toggle("dragging", isOver);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    mark(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || mark(false));
  addEventListener("drop", (event) => {
    mark(false);
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    handOver(event.dataTransfer.files, take);
  });
}

/** A file takes the place of one with its name. */
export function withFiles(files, further) {
  const names = further.map((file) => file.name.toLowerCase());
  return [...files.filter((file) => !names.includes(file.name.toLowerCase())), ...further];
}

/** A form takes each name once, so a second "late.csv" goes as "late (2).csv". */
export function distinctlyNamed(files) {
  const taken = new Set();
  return files.map((file) => {
    let { name } = file;
    for (let copy = 2; taken.has(name.toLowerCase()); copy += 1) name = file.name.replace(/(\.[^.]*)?$/, ` (${copy})$1`);
    taken.add(name.toLowerCase());
    return new File([file], name);
  });
}
