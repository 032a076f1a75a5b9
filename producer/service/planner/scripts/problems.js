// Bad rows with their causes, and rows that a question is about. Each can be mended in place or left out.
import { byId, element, fill, option } from "./dom.js";
import { isSameCell, rowKey, tableAt } from "./upload.js";
import { counted, joined, sentence } from "./words.js";

const cellKey = (cell) => `${rowKey(cell)} ${cell.column}`;

export const focusCell = (cell) => byId("problems").querySelector(`[data-key="${CSS.escape(cellKey(cell))}"]`)?.focus();

/** `onEdits` is given the cells to change. */
export function drawProblems(upload, onEdits) {
  const { preview } = upload;
  const rows = new Map();
  const add = (key, entry) => rows.set(key, [...(rows.get(key) ?? []), entry]);
  const isMendable = (place) => place.row && place.cells.length > 0 && tableAt(preview, place);
  preview.problems.forEach((problem, index) => add(isMendable(problem) ? rowKey(problem) : index, problem));
  for (const question of preview.questions.filter(isMendable)) add(rowKey(question), { ...question, isQuestion: true });
  const unlisted = preview.problem_count - preview.problems.length;
  byId("problems").className = preview.problem_count ? "card alert" : "card caution";
  fill(
    byId("problems"),
    rows.size,
    element("h2", {}, preview.problem_count ? `${counted(preview.problem_count, "problem")} to mend` : "Or mend the cells in question"),
    [...rows.values()].map((problems) => (isMendable(problems[0]) ? badRow(upload, problems, onEdits) : otherProblem(problems[0]))),
    unlisted > 0 && element("p", {}, `${counted(unlisted, "more problem")} will be listed as these are mended.`),
  );
}

function otherProblem({ source, cause }) {
  return element("div.problem", {}, element("p", {}, element("b", {}, source)), element("p.cause", {}, sentence(cause)));
}

function badRow(upload, problems, onEdits) {
  const [{ table, source, row, cells }] = problems;
  const { columns } = tableAt(upload.preview, problems[0]);
  const headerOf = (column) => columns.find(({ number }) => number === column)?.header;
  const width = columns.at(-1)?.number ?? 0;
  const isUnsplit = problems.some(({ column }) => !column);
  const isTooLong = isUnsplit && cells.length > width;
  const numbers = isTooLong ? cells.map((_, index) => index + 1) : columns.map(({ number }) => number);
  const cellAt = (column, value) => ({ table, source, row, column, value });
  const inputs = numbers.map((column) => {
    const isBlamed = column > width || problems.some((problem) => problem.column === column);
    const input = element("input", { value: cells[column - 1] ?? "", "aria-invalid": String(isBlamed), "data-key": cellKey(cellAt(column)) });
    input.value = upload.typed.find((cell) => isSameCell(cell, cellAt(column)))?.value ?? input.value;
    return input;
  });
  const changed = () => inputs.flatMap((input, index) => (input.value === input.defaultValue ? [] : [cellAt(numbers[index], input.value)]));
  const noteTyping = () => {
    upload.typed = upload.typed.filter((cell) => rowKey(cell) !== rowKey(problems[0]));
    upload.write("typed", changed());
  };
  const submit = (event) => {
    event.preventDefault();
    // A row with a stray quotation mark may be right as it is shown. Any mend says so.
    onEdits(changed().length || !isUnsplit || isTooLong ? changed() : [cellAt(numbers[0], inputs[0].value)]);
  };
  const faults = problems.filter(({ isQuestion }) => !isQuestion);
  const causes = problems.map(({ column, cause }) => (headerOf(column) ? `${headerOf(column)}: ${cause}` : sentence(cause)));
  const depots = [...new Set(faults.map(({ depot }) => depot))];
  const harm = depots[0] === null ? "belongs to no depot" : `holds up ${depots.length > 1 ? counted(depots.length, "depot") : depots[0]}`;
  const labels = numbers.map((column, index) => element("label", {}, headerOf(column) ?? (column > width ? "One too many" : `Column ${column}`), inputs[index]));
  return element(
    "form.problem",
    { submit, input: noteTyping, "aria-label": `Row ${row} of ${table}` },
    element("p", {}, element("b", {}, `Row ${row} of ${table} `), element("small", {}, joined(source, faults.length > 0 && harm))),
    [...new Set(causes)].map((cause) => element("p.cause", {}, cause)),
    element("div.cells", {}, labels),
    isTooLong && joiner(inputs, noteTyping),
    element(
      "p.actions",
      {},
      element("button.small.primary", {}, "Use these values"),
      element("button.small", { type: "button", click: () => onEdits([{ table, source, row }]) }, "Leave the row out"),
    ),
  );
}

/** Puts two cells together that a stray comma has parted, and moves the rest up. */
function joiner(inputs, onJoined) {
  const select = element("select");
  const offer = () => {
    const pairs = inputs.slice(1).map((input, index) => option(index, `“${inputs[index].value}” and “${input.value}”`));
    select.replaceChildren(...pairs);
  };
  const join = () => {
    const at = Number(select.value);
    const values = inputs.map(({ value }) => value);
    const isNumber = /\d$/.test(values[at]) && /^\d/.test(values[at + 1]);
    values.splice(at, 2, [values[at], values[at + 1]].filter(Boolean).join(isNumber ? "," : ", "));
    inputs.forEach((input, index) => (input.value = values[index] ?? ""));
    offer();
    onJoined();
  };
  offer();
  return element("div.joiner", {}, element("label", {}, "Cells that belong together", select), element("button.small", { type: "button", click: join }, "Join them"));
}
