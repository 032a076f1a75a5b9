// How each column was understood, and the means to change that.
import { byId, element, grid, option, redraw } from "./dom.js";
import { fieldChoices, fieldName, UNPLANNED } from "./fields.js";
import { mapColumn, mapSource, rememberedMapping } from "./mapping.js";
import { counted, joined, sentence } from "./words.js";

export const TABLE_KINDS = ["orders", "vehicles", "depots"];

export function drawColumns(preview, onColumn, onSource) {
  const cards = TABLE_KINDS.map((kind) => {
    const table = preview.tables.find((it) => it.table === kind);
    if (!table && !(preview.refusals.length && preview.sources.length)) return null;
    const about = table ? joined(table.source, counted(table.rows, "row")) : "";
    const rows = table?.columns.map((column) => columnRow(table, column, onColumn));
    return element(
      "section.card",
      { "aria-label": sentence(kind) },
      element("h2", {}, sentence(kind), element("small", {}, about), sourceChoice(kind, preview.sources, onSource)),
      table && grid(["Your column", "For example", "Read as"], rows),
    );
  });
  redraw(byId("columns"), cards);
}

function sourceChoice(kind, sources, onSource) {
  const chosen = rememberedMapping().files?.[kind];
  const change = ({ target }) => {
    mapSource(kind, target.value);
    onSource();
  };
  const choices = [option("", "automatic", chosen), sources.map((name) => option(name, name, chosen))];
  const select = element("select", { change, "data-key": kind, "aria-label": `Read ${kind} from` }, choices);
  return element("label", {}, "Read from", select);
}

function columnRow(table, column, onColumn) {
  const choices = [...new Set([column.field, ...fieldChoices(table)])].filter((field) => !UNPLANNED.includes(field));
  const named = (fields) => fields.map((field) => option(field, fieldName(table.table, field), column.field));
  const byName = (one, other) => one.textContent.localeCompare(other.textContent);
  const isOwn = column.by === "mapping";
  const select = element(
    UNPLANNED.includes(column.field) ? "select.unused" : "select",
    {
      "aria-label": `Read ${column.header} as`,
      "data-key": `${table.table} ${column.number}`,
      change: ({ target }) => {
        mapColumn(table, column.header, target.value);
        onColumn();
      },
    },
    isOwn && option("", "Go by the header again"),
    element("optgroup", { label: "Not planned with" }, named(UNPLANNED)),
    element("optgroup", { label: "Planned with" }, named(choices).sort(byName)),
  );
  const doubt = column.warning && element("div.doubt", {}, sentence(column.warning));
  return element(
    "tr",
    {},
    element("td.name", {}, column.header),
    element("td.samples", {}, joined(...column.samples)),
    element("td", {}, select, isOwn && element("small", {}, "remembered"), doubt),
  );
}
