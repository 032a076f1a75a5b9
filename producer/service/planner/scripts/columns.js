// How each column was understood, and the means to change that.
import { byId, element, grid, onChosen, option, redraw } from "./dom.js";
import { fieldChoices, fieldName, UNPLANNED } from "./fields.js";
import { mapColumn, rememberedMapping } from "./mapping.js";
import { counted, joined, sentence } from "./words.js";

export const TABLE_KINDS = ["orders", "vehicles", "depots"];

/** `onChange` follows whenever a column or a source has been chosen. */
export function drawColumns(upload, onChange) {
  const { tables, refusals, sources, unread } = upload.preview;
  const isLacking = refusals.length > 0 && sources.length > 0;
  const cards = ["orders", "customers", "vehicles", "depots"].map((kind) => {
    const own = tables.filter(({ table }) => table === kind);
    const isOffered = TABLE_KINDS.includes(kind) ? isLacking : tables.length > 0 && (unread.length > 0 || (isLacking && sources.length > tables.length));
    return (own.length || !isOffered ? own : [null]).map((table, index) =>
      element(
        "section.card",
        { "aria-label": own.length > 1 ? `${sentence(kind)} in ${table.source}` : sentence(kind) },
        element("h2", {}, sentence(kind), element("small", {}, table && joined(table.source, counted(table.rows, "row"))), index === 0 && sourceChoice(upload, kind, onChange)),
        table && grid(["Your column", "For example", "Read as"], table.columns.map((column) => columnRow(upload, table, column, onChange))),
      ),
    );
  });
  redraw(byId("columns"), cards);
}

function sourceChoice(upload, kind, onChange) {
  const chosen = upload.sources[kind] ?? rememberedMapping().files?.[kind];
  const choices = [option("", "automatic", chosen), upload.preview.sources.map((name) => option(name, name, chosen))];
  const select = element("select", { "data-key": kind, "aria-label": `Read ${kind} from` }, choices);
  onChosen(select, (source) => {
    upload.chooseSource(kind, source);
    onChange();
  });
  return element("label", {}, "Read from", select);
}

function columnRow(upload, table, column, onChange) {
  const choices = [...new Set([column.field, ...fieldChoices(table)])].filter((field) => !UNPLANNED.includes(field));
  const named = (fields) => fields.map((field) => option(field, fieldName(table.table, field), column.field));
  const byName = (one, other) => one.textContent.localeCompare(other.textContent);
  const isOwn = column.by === "mapping";
  const select = element(
    UNPLANNED.includes(column.field) ? "select.unused" : "select",
    { "aria-label": `Read ${column.header} as`, "data-key": `${table.table} ${table.source} ${column.number}` },
    isOwn && option("", "Go by the header again"),
    element("optgroup", { label: "Not planned with" }, named(UNPLANNED)),
    element("optgroup", { label: "Planned with" }, named(choices).sort(byName)),
  );
  onChosen(select, (field) => {
    const released = mapColumn(table, column.header, field);
    upload.dropAnswers(({ answer }) => released.some((header) => Object.hasOwn(answer.columns[table.table] ?? {}, header)));
    onChange();
  });
  const isAsked = upload.preview.questions.some((question) => question.table === table.table && question.header === column.header);
  const doubt = isAsked ? "See the question above" : sentence(column.warning);
  return element(
    "tr",
    {},
    element("td.name", {}, column.header),
    element("td.samples", {}, joined(...column.samples)),
    element("td", {}, select, isOwn && element("small", {}, "remembered"), doubt && element("div.doubt", {}, doubt)),
  );
}
