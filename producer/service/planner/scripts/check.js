// The screen on which the tables are checked before anything is planned.
import { postForm } from "./api.js";
import { drawColumns, TABLE_KINDS } from "./columns.js";
import { byId, chip, element, fill, lines, redraw } from "./dom.js";
import { withFiles } from "./files.js";
import { mappingFor, rememberedMapping } from "./mapping.js";
import { noteNight } from "./memory.js";
import { drawProblems } from "./problems.js";
import { doing, goToNight, showScreen } from "./screens.js";
import { chosenOptions, onSettingsChanged } from "./settings.js";
import { counted, forPage, joined, sentence, sum } from "./words.js";

const upload = { files: [], edits: [], preview: null };
let latestCheck = 0;

export const hasTables = () => upload.files.length > 0;
export const hasEdits = () => upload.edits.length > 0;

/** A new export takes the place of the table that it is named for, as "orders (1).csv" does of "orders.csv". */
export function addTables(files) {
  return doing("Reading the tables…", async () => {
    const { preview } = upload;
    const fileOf = (kind) => {
      const source = preview?.tables.find((it) => it.table === kind)?.source;
      return upload.files.find(({ name }) => source === name || source?.startsWith(`${name}, sheet`))?.name ?? preview?.named[kind];
    };
    const alone = hasTables() && (await postForm("v1/night-previews", { files }, { columns: rememberedMapping() }));
    const isWhole = alone && alone.tables.length === TABLE_KINDS.length;
    const holdsOthers = (name, kind) => TABLE_KINDS.some((other) => other !== kind && fileOf(other) === name);
    const outdated = TABLE_KINDS.filter((kind) => isWhole || (alone?.named?.[kind] && !holdsOthers(fileOf(kind), kind))).map(fileOf);
    const kept = upload.files.filter(({ name }) => !outdated.includes(name));
    const next = withFiles(kept, files);
    // A row's number may mean another row in another file.
    const stays = (name) => next.some((file) => file.name === name && upload.files.includes(file));
    upload.edits = next.length > upload.files.length ? [] : upload.edits.filter((edit) => stays(fileOf(edit.table)));
    upload.files = next;
    await checkTables();
  });
}

function removeTable(file) {
  upload.files = upload.files.filter((other) => other !== file);
  upload.edits = [];
  if (hasTables()) return checkTables();
  latestCheck += 1;
  showScreen("start");
}

const sendTables = (path, columns) => postForm(path, { files: upload.files }, { options: chosenOptions(), columns, edits: upload.edits });

function checkTables() {
  const turn = ++latestCheck;
  byId("plan").disabled = true;
  return doing("Reading the tables…", async () => {
    let preview = { sources: [], named: {}, tables: [], refusals: [], problems: [], problem_count: 0, depots: [], warnings: [], notes: [] };
    try {
      preview = await sendTables("v1/night-previews", rememberedMapping());
      const fitting = mappingFor(preview);
      if (JSON.stringify(fitting) !== JSON.stringify(rememberedMapping())) preview = await sendTables("v1/night-previews", fitting);
    } catch (error) {
      if (error.code === undefined) throw error;
      preview.refusals = [error.message];
      preview.mayPass = ["unreachable", "unavailable"].includes(error.code);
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
  drawVerdict(preview);
  drawProblems(preview, (edits) => editCells([...upload.edits, ...edits]));
  drawEdits();
  drawColumns(preview, checkTables, () => editCells([]));
  const warnings = preview.warnings.filter((text) => !/: row \d+ was (left out|mended) by hand/.test(text));
  fill(byId("check-warnings"), warnings.length, element("h2", {}, "Worth a look"), lines(warnings.map(forPage)));
  fill(byId("check-notes"), preview.notes.length, element("summary", {}, "How the tables were read"), lines(preview.notes.map(forPage)));
}

function drawVerdict({ refusals, depots, problem_count: problems, warnings, mayPass }) {
  const ready = depots.filter((depot) => depot.orders !== null);
  const orders = counted(sum(ready.map((depot) => depot.orders)), "order");
  const notice = (mood, ...content) => element(`p.notice.${mood}`, {}, content);
  const held = depots.length - ready.length;
  const harm = held ? `${counted(held, "depot")} of ${depots.length} cannot be planned yet.` : "Some rows would be left out.";
  const unread = warnings.find((text) => text.startsWith("files that were not read"));
  if (refusals.length) {
    const again = mayPass && [" ", element("button.small", { click: checkTables }, "Try again")];
    redraw(byId("verdict"), notice("bad", element("b", {}, "This cannot be planned yet.\n"), refusals.map(forPage).join("\n"), again));
  } else if (problems) {
    redraw(byId("verdict"), notice("warn", element("b", {}, harm), " Mend the rows below, or mend the file and drop it here again."));
  } else if (unread) {
    redraw(byId("verdict"), notice("warn", element("b", {}, sentence(unread)), ". Remove what is out of date, or say below where each table is."));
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
  const chips = upload.edits.map((edit) => {
    const text = `Row ${edit.row} of ${edit.table}: ${edit.column ? edit.value || "emptied" : "left out"}`;
    return chip(text, "Undo", () => editCells(upload.edits.filter((other) => other !== edit)));
  });
  const caveat = element("small", {}, "for this night only; your files stay as they are");
  fill(byId("edits"), chips.length, element("h2", {}, "Mended here", caveat), element("ul.chips", {}, chips));
}

byId("plan").addEventListener("click", async () => {
  byId("plan").disabled = true;
  await doing("Sending the night…", async () => {
    const night = await sendTables("v1/nights", mappingFor(upload.preview));
    noteNight(night.id, upload.files.map((file) => file.name).join(", "));
    goToNight(night.id);
  });
  byId("plan").disabled = false;
});

onSettingsChanged(checkTables);
