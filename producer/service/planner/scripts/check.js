// The screen on which the tables are checked before anything is planned.
import { postForm } from "./api.js";
import { drawColumns, TABLE_KINDS } from "./columns.js";
import { byId, chip, element, fill, lines, redraw } from "./dom.js";
import { withFiles } from "./files.js";
import { mappingFor, rememberedMapping } from "./mapping.js";
import { keep, kept, randomKey } from "./memory.js";
import { drawProblems } from "./problems.js";
import { doing, goToNight, showScreen } from "./screens.js";
import { chosenOptions, onSettingsChanged } from "./settings.js";
import { counted, joined, mendText, named, sum } from "./words.js";

// `name` and `date` are as typed, and a date of null follows the tables. The browser keeps it all under `key`.
const newUpload = () => ({ key: null, files: [], edits: [], name: "", date: null, preview: null });
let upload = newUpload();
let latestCheck = 0;

const hasTables = () => upload.files.length > 0;
const keepUpload = () => keep(upload.key, hasTables() ? { ...upload, preview: null } : null);

/** Whether the tables of this address are still there. If so, they are checked again and shown. */
export async function reopenTables(key) {
  latestCheck += 1;
  if (key !== upload.key) upload = (key && (await kept(key))) || newUpload();
  if (hasTables()) checkTables();
  return hasTables();
}

/** A new export takes the place of the table that it is named for, as "orders (1).csv" does of "orders.csv". */
export function addTables(files) {
  return doing("Reading the tables…", async () => {
    const { preview } = upload;
    // A table that is no file of its own is a sheet of the one workbook.
    const fileOf = (kind) => {
      const source = preview?.tables.find(({ table }) => table === kind)?.source;
      const own = upload.files.find(({ name }) => name === source)?.name ?? preview?.named[kind];
      return own ?? (source && upload.files.find(({ name }) => /\.xls.?$/i.test(name) && !preview.unread.includes(name))?.name);
    };
    const alone = hasTables() && (await postForm("v1/night-previews", { files }, { columns: rememberedMapping() }));
    const isWhole = alone && alone.tables.length === TABLE_KINDS.length;
    const holdsOthers = (name, kind) => TABLE_KINDS.some((other) => other !== kind && fileOf(other) === name);
    const outdated = TABLE_KINDS.filter((kind) => isWhole || (alone?.named?.[kind] && !holdsOthers(fileOf(kind), kind))).map(fileOf);
    const next = withFiles(upload.files.filter(({ name }) => !outdated.includes(name)), files);
    // A row's number may mean another row in another file.
    const stays = (name) => next.some((file) => file.name === name && upload.files.includes(file));
    upload.edits = next.length > upload.files.length ? [] : upload.edits.filter((edit) => stays(fileOf(edit.table)));
    upload.files = next;
    if (!upload.key) {
      upload.key = randomKey();
      history.pushState(null, "", `?tables=${upload.key}`);
    }
    await checkTables();
  });
}

function removeTable(file) {
  upload.files = upload.files.filter((other) => other !== file);
  upload.edits = [];
  if (hasTables()) return checkTables();
  keepUpload();
  history.replaceState(null, "", location.pathname);
  dispatchEvent(new PopStateEvent("popstate"));
}

function sendTables(path, columns, naming) {
  return postForm(path, { files: upload.files }, { options: { ...chosenOptions(), ...naming }, columns, edits: upload.edits });
}

function checkTables() {
  const turn = ++latestCheck;
  byId("plan").disabled = true;
  return doing("Reading the tables…", async () => {
    let preview = { sources: [], named: {}, tables: [], refusals: [], problems: [], problem_count: 0, depots: [], unread: [], warnings: [], notes: [] };
    await keepUpload();
    try {
      preview = await sendTables("v1/night-previews", rememberedMapping());
      const fitting = mappingFor(preview);
      if (JSON.stringify(fitting) !== JSON.stringify(rememberedMapping())) preview = await sendTables("v1/night-previews", fitting);
    } catch (error) {
      if (error.code === undefined) throw error;
      preview.refusals = [error.message];
      preview.mayPass = error.mayPass;
    }
    if (turn !== latestCheck) return;
    upload.preview = preview;
    drawCheck(preview);
    showScreen("check");
  });
}

async function editCells(edits) {
  upload.edits = edits;
  await checkTables();
  if (document.activeElement === document.body) (byId("problems").querySelector("[aria-invalid=true], input") ?? byId("plan")).focus();
}

function drawCheck(preview) {
  redraw(byId("files"), upload.files.map((file) => chip(file.name, "Remove", () => removeTable(file))));
  byId("check").classList.toggle("refused", preview.refusals.length > 0);
  byId("night-name").value = upload.name;
  byId("night-date").value = upload.date ?? preview.date ?? "";
  drawVerdict(preview);
  drawProblems(preview, (edits) => editCells([...upload.edits, ...edits]));
  drawEdits();
  drawColumns(preview, checkTables, () => editCells([]));
  const { warnings, notes } = preview;
  fill(byId("check-warnings"), warnings.length, element("h2", {}, "Worth a look"), lines(warnings));
  fill(byId("check-notes"), notes.length, element("summary", {}, "How the tables were read"), lines(notes));
}

function drawVerdict({ sources, tables, refusals, depots, problem_count: problems, unread, mayPass }) {
  const ready = depots.filter((depot) => depot.orders !== null);
  const orders = counted(sum(ready.map((depot) => depot.orders)), "order");
  const notice = (mood, ...content) => element(`p.notice.${mood}`, {}, content);
  const held = depots.length - ready.length;
  const harm = held ? `${counted(held, "depot")} of ${depots.length} cannot be planned yet.` : "Some rows would be left out.";
  if (refusals.length) {
    const again = mayPass && [" ", element("button.small", { click: checkTables }, "Try again")];
    const remedy = sources.length > 0 && tables.length < TABLE_KINDS.length && "\nAdd what is missing, or say under “Read from” where each table is.";
    redraw(byId("verdict"), notice("bad", element("b", {}, "This cannot be planned yet.\n"), refusals.join("\n"), remedy, again));
  } else if (problems) {
    redraw(byId("verdict"), notice("warn", element("b", {}, harm), " Mend the rows below, or mend the file and drop it here again."));
  } else if (unread.length) {
    redraw(byId("verdict"), notice("warn", element("b", {}, `Not read: ${named(unread)}.`), " Remove what is out of date, or say below where each table is."));
  } else if (!ready.length) {
    redraw(byId("verdict"), notice("bad", element("b", {}, "These tables hold nothing to plan.")));
  } else {
    redraw(byId("verdict"), notice("good", element("b", {}, "Ready to plan."), " Every row could be read. See below that each column means what you intend."));
  }
  byId("plan-summary").textContent = ready.length ? joined(`${orders} at ${counted(ready.length, "depot")}`, problems && `${counted(problems, "problem")} left`) : "Nothing to plan yet";
  byId("plan").textContent = !problems || !ready.length ? "Plan the night" : held ? `Plan without ${counted(held, "depot")}` : "Plan without these rows";
  byId("plan").disabled = !ready.length;
}

function drawEdits() {
  const chips = upload.edits.map((edit) => chip(mendText(edit), "Undo", () => editCells(upload.edits.filter((other) => other !== edit))));
  const caveat = element("small", {}, "for this night only; your files stay as they are");
  fill(byId("edits"), chips.length, element("h2", {}, "Mended here", caveat), element("ul.chips", {}, chips));
}

byId("plan").addEventListener("click", async () => {
  byId("plan").disabled = true;
  await doing("Sending the night…", async () => {
    const naming = { name: upload.name.trim() || undefined, date: upload.date || undefined };
    const night = await sendTables("v1/nights", mappingFor(upload.preview), naming);
    await keep(upload.key, null);
    goToNight(night.id);
  });
  byId("plan").disabled = false;
});

for (const part of ["name", "date"]) {
  byId(`night-${part}`).addEventListener("input", ({ target }) => {
    upload[part] = target.value;
    keepUpload();
  });
}
onSettingsChanged(checkTables);
