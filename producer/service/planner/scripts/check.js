// The screen on which the tables are checked before anything is planned.
import { isSameQuestion, layoutsOf, noteLayouts } from "./answers.js";
import { drawColumns, TABLE_KINDS } from "./columns.js";
import { askInDialog, byId, chip, element, fill, lines, redraw } from "./dom.js";
import { keep, randomKey } from "./memory.js";
import { drawMissing, onMissingGiven } from "./missing.js";
import { drawProblems, focusCell } from "./problems.js";
import { questionList } from "./questions.js";
import { addToUpload } from "./replacing.js";
import { doing, goToNight, showScreen } from "./screens.js";
import { onSettingsChanged } from "./settings.js";
import { rowKey, tableAt, Upload } from "./upload.js";
import { counted, joined, mendText, named, sentence, sum } from "./words.js";

let upload = new Upload();
let latestCheck = 0;
let adding = Promise.resolve();

/** Whether the tables of this address are still there. If so, they are checked again and shown. */
export async function reopenTables(key) {
  latestCheck += 1;
  if (!key || key !== upload.key) upload = await Upload.reopened(key);
  if (upload.files.length) checkTables();
  return upload.files.length > 0;
}

/** Files that come while others are being read wait for their turn. */
export function addTables(files) {
  const add = async () => {
    await addToUpload(upload, files);
    if (!upload.key) {
      upload.key = randomKey();
      history.pushState(null, "", `?tables=${upload.key}`);
    }
    await checkTables();
  };
  adding = adding.then(() => doing("Reading the tables…", add)).catch(reportError);
  return adding;
}

function removeTable(file) {
  upload.setFiles(upload.files.filter((other) => other !== file));
  if (upload.files.length) return checkTables();
  upload.save();
  history.replaceState(null, "", location.pathname);
  dispatchEvent(new PopStateEvent("popstate"));
}

function checkTables() {
  const turn = ++latestCheck;
  const isWanted = () => turn === latestCheck;
  byId("plan").disabled = true;
  return doing("Reading the tables…", async () => {
    await upload.save();
    await upload.read(isWanted);
    if (!isWanted()) return;
    drawCheck(upload.preview);
    showScreen("check");
  });
}

function changeUpload(change) {
  change(upload);
  return checkTables();
}

async function editCells(change) {
  await changeUpload(change);
  if (document.activeElement === document.body) (byId("problems").querySelector("[aria-invalid=true], input") ?? byId("plan")).focus();
}

function drawCheck(preview) {
  redraw(byId("files"), upload.files.map((file) => chip(file.name, "Remove", () => removeTable(file))));
  byId("check").classList.toggle("refused", preview.refusals.length > 0);
  byId("night-name").value = upload.name;
  if (document.activeElement !== byId("night-date")) byId("night-date").value = upload.partsFor(preview).options.date ?? upload.date ?? preview.date ?? "";
  fill(byId("read-back"), preview.read_back.length, element("h2", {}, "What the tables say"), element("ul", {}, preview.read_back.map((text) => element("li", {}, text))));
  const warnings = preview.warnings.filter((warning) => !preview.questions.some(({ text }) => text === warning));
  drawVerdict(preview, warnings);
  drawPlanBar(preview);
  drawMissing(upload);
  drawQuestions(preview);
  drawProblems(upload, (edits) => editCells(() => upload.mend(edits)));
  drawEdits(preview);
  drawColumns(upload, checkTables);
  fill(byId("check-warnings"), warnings.length, element("h2", {}, "Worth a look"), lines(warnings));
  fill(byId("check-notes"), preview.notes.length, element("summary", {}, "How the tables were read"), lines(preview.notes));
}

const readyDepots = ({ depots }) => depots.filter((depot) => depot.orders !== null);
const readyOrders = (preview) => sum(readyDepots(preview).map((depot) => depot.orders));

function drawVerdict(preview, warnings) {
  const { sources, tables, refusals, missing, depots, problem_count: problems, questions, unread, mayPass } = preview;
  const tell = (mood, gist, ...rest) => redraw(byId("verdict"), element(`p.notice.${mood}`, {}, element("b", {}, gist), rest));
  const held = depots.length - readyDepots(preview).length;
  if (missing.length && !missing.includes("orders")) {
    tell("warn", `There is no table of ${missing.join(" or ")}.`, " Fill in below what is needed, add a file, or say under “Read from” where the table is.");
  } else if (refusals.length) {
    const again = mayPass && [" ", element("button.small", { click: checkTables }, "Try again")];
    const remedy = sources.length > 0 && tables.length < TABLE_KINDS.length && "\nAdd what is missing, or say under “Read from” where each table is.";
    tell("bad", "This cannot be planned yet.\n", refusals.join("\n"), remedy, again);
  } else if (problems) {
    const harm = held ? `${counted(held, "depot")} of ${depots.length} cannot be planned yet.` : "Some rows would be left out.";
    tell("warn", harm, " Mend the rows below, or mend the file and drop it here again.");
  } else if (questions.length) {
    tell("warn", `The tables leave ${counted(questions.length, "question")} open.`, " The plan depends on what you answer.");
  } else if (unread.length) {
    tell("warn", `Not read: ${named(unread)}.`, " Remove what is out of date, or say below where each table is.");
  } else if (!readyOrders(preview)) {
    tell("bad", "These tables hold nothing to plan.");
  } else {
    tell("good", "Ready to plan.", warnings.length ? " See below what is worth a look." : " See below that each column means what you intend.");
  }
}

function drawPlanBar(preview) {
  const { depots, problem_count: problems, questions } = preview;
  const [ready, orders] = [readyDepots(preview).length, readyOrders(preview)];
  const left = [problems && `${counted(problems, "problem")} left`, questions.length && `${counted(questions.length, "question")} open`];
  byId("plan-summary").textContent = orders ? joined(`${counted(orders, "order")} at ${counted(ready, "depot")}`, ...left) : "Nothing to plan yet";
  byId("plan").textContent = !problems || !orders ? "Plan the night" : ready < depots.length ? `Plan without ${counted(depots.length - ready, "depot")}` : "Plan without these rows";
  byId("plan").disabled = !orders;
}

function drawQuestions({ questions }) {
  const isOpen = (given) => questions.some((question) => isSameQuestion(question, given.question));
  const asked = [...questions.map((question) => ({ question })), ...upload.answersInUse.filter((given) => !isOpen(given))];
  const action = (text, click) => element("p", {}, element("button.small", { type: "button", click }, text));
  const remedyOf = (given) => {
    const { question, answer } = given;
    if (answer) return action("Take the answer back", () => changeUpload(() => upload.dropAnswers((other) => other === given)));
    return question.cells.length > 0 && action(`Mend row ${question.row}`, () => focusCell(question));
  };
  byId("questions").classList.toggle("caution", questions.length > 0);
  fill(byId("questions"), asked.length, questionList(asked, (question, answer) => changeUpload(() => upload.answer(question, answer)), remedyOf));
}

/** A row's mends are undone together, as one of them alone may leave its cells out of step. */
function drawEdits(preview) {
  const rows = new Map();
  for (const edit of upload.edits.filter((other) => tableAt(preview, other))) rows.set(rowKey(edit), [...(rows.get(rowKey(edit)) ?? []), edit]);
  const chips = [...rows].map(([key, edits]) => {
    const hasSeveral = preview.tables.filter(({ table }) => table === edits[0].table).length > 1;
    const value = joined(...edits.map((edit) => edit.value));
    const text = mendText({ ...edits.at(-1), source: hasSeveral && edits[0].source, value });
    return chip(text, "Undo", () => editCells(() => (upload.edits = upload.edits.filter((edit) => rowKey(edit) !== key))), key);
  });
  const caveat = element("small", {}, "for this night only; your files stay as they are");
  fill(byId("edits"), chips.length, element("h2", {}, "Mended here", caveat), element("ul.chips", {}, chips));
}

async function plansUnanswered(questions) {
  const assumption = ({ text, answers }) => {
    const assumed = answers.find((answer) => answer.is_assumed);
    return element("li", {}, text, assumed && element("b", {}, `\nAssumed: ${assumed.text}.`));
  };
  byId("unanswered-title").textContent = sentence(`${counted(questions.length, "question")} ${questions.length > 1 ? "are" : "is"} still open`);
  redraw(byId("assumptions"), questions.map(assumption));
  if ((await askInDialog("unanswered")) === "plan") return true;
  byId("questions").querySelector(".open input")?.focus();
  return false;
}

byId("plan").addEventListener("click", async () => {
  const { questions, tables } = upload.preview;
  if (questions.length && !(await plansUnanswered(questions))) return;
  byId("plan").disabled = true;
  await doing("Sending the night…", async () => {
    const night = await upload.plan();
    noteLayouts(night.id, layoutsOf(tables));
    await keep(upload.key, null);
    goToNight(night.id);
  });
  byId("plan").disabled = false;
});

byId("night-name").addEventListener("input", ({ target }) => {
  upload.name = target.value;
  upload.save();
});
// The date chooses the rows, where the orders have several.
byId("night-date").addEventListener("input", ({ target }) => {
  if (!target.validity.valid) return;
  upload.date = target.value;
  upload.dropAnswers(({ answer }) => answer.options.date);
  checkTables();
});
// The first click of a double click redraws the screen, so the second would hit something else.
byId("check").addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !event.target.closest("button, .question label")) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
onMissingGiven(changeUpload);
onSettingsChanged(checkTables);
