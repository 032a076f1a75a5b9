// Bad rows with their causes, each of which can be mended in place or left out.
import { byId, element, fill } from "./dom.js";
import { counted, joined, sentence } from "./words.js";

/** `onEdits` is given the cells to change. */
export function drawProblems(preview, onEdits) {
  const rows = new Map();
  preview.problems.forEach((problem, index) => {
    const key = problem.row ? `${problem.table} ${problem.row}` : index;
    rows.set(key, [...(rows.get(key) ?? []), problem]);
  });
  const unlisted = preview.problem_count - preview.problems.length;
  fill(
    byId("problems"),
    rows.size,
    element("h2", {}, `${counted(preview.problem_count, "problem")} to mend`),
    [...rows.values()].map((problems) => (problems[0].row ? badRow(preview, problems, onEdits) : otherProblem(problems[0]))),
    unlisted > 0 && element("p", {}, `${counted(unlisted, "more problem")} will be listed as these are mended.`),
  );
}

function otherProblem({ source, cause }) {
  return element("div.problem", {}, element("p", {}, element("b", {}, source)), element("p.cause", {}, sentence(cause)));
}

function badRow(preview, problems, onEdits) {
  const [{ table, row, cells, source }] = problems;
  const { columns } = preview.tables.find((it) => it.table === table);
  const inputs = columns.map(({ number: at }) => {
    const isBlamed = problems.some((problem) => problem.column === at);
    return element("input", { value: cells[at - 1] ?? "", "aria-invalid": String(isBlamed), "data-key": `${table} ${row} ${at}` });
  });
  const submit = (event) => {
    event.preventDefault();
    const changed = columns.filter((_, index) => inputs[index].value !== inputs[index].defaultValue);
    onEdits(changed.map((column) => ({ table, row, column: column.number, value: inputs[columns.indexOf(column)].value })));
  };
  const causes = problems.map(({ column, cause }) => {
    const header = columns.find((it) => it.number === column)?.header;
    return header ? `${header}: ${cause}` : sentence(cause);
  });
  const depots = [...new Set(problems.map(({ depot }) => depot))];
  const harm = depots[0] === null ? "belongs to no depot" : `holds up ${depots.length > 1 ? counted(depots.length, "depot") : depots[0]}`;
  return element(
    "form.problem",
    { submit, "aria-label": `Row ${row} of ${table}` },
    element("p", {}, element("b", {}, `Row ${row} of ${table} `), element("small", {}, joined(source, harm))),
    [...new Set(causes)].map((cause) => element("p.cause", {}, cause)),
    element("div.cells", {}, columns.map((column, index) => element("label", {}, column.header, inputs[index]))),
    element(
      "p.actions",
      {},
      element("button.small.primary", {}, "Use these values"),
      element("button.small", { type: "button", click: () => onEdits([{ table, row }]) }, "Leave the row out"),
    ),
  );
}
