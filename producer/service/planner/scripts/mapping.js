// The planner's own word on columns and sources, remembered for the next night by the headers.
import { bareField, UNPLANNED } from "./fields.js";
import { recall, remember } from "./memory.js";

/** By table and header. Its `files` are the names of sources, as earlier releases remembered them. */
export const rememberedMapping = () => recall("columns", {});

/** Stands for a table's headers, in whatever order. */
export const layoutOf = (headers) => JSON.stringify(headers.toSorted());
export const tableLayout = (table) => layoutOf(table.columns.map(({ header }) => header));

const without = (entries, isDropped) => Object.fromEntries(Object.entries(entries ?? {}).filter(([name, value]) => !isDropped(name, value)));

/** Where two have a line for one header, the later holds. */
export function mergedMappings(...mappings) {
  const merged = {};
  for (const [section, entries] of mappings.flatMap(Object.entries)) {
    merged[section] = typeof entries === "string" ? entries : { ...merged[section], ...entries };
  }
  return merged;
}

/** Only what concerns these tables: the service warns of a mapping that fits no column. */
export function mappingFor(tables) {
  const mapping = { ...rememberedMapping() };
  for (const kind of new Set(tables.map(({ table }) => table))) {
    const headers = tables.filter(({ table }) => table === kind).flatMap(({ columns }) => columns.map(({ header }) => header));
    if (mapping[kind]) mapping[kind] = without(mapping[kind], (header) => !headers.includes(header));
  }
  return mapping;
}

/** An empty `field` leaves it to the header again. Gives the header, and any other that has let go of the field. */
export function mapColumn(table, header, field) {
  const rivals = table.columns.filter((column) => !UNPLANNED.includes(field) && bareField(column.field) === bareField(field));
  const released = [header, ...rivals.map((column) => column.header)];
  const mapping = rememberedMapping();
  const others = without(mapping[table.table], (name) => released.includes(name));
  remember("columns", { ...mapping, [table.table]: field ? { ...others, [header]: field } : others });
  return released;
}

const rememberedSources = () => recall("sources", {});

export function forgetSource(kind, source) {
  const mapping = rememberedMapping();
  remember("columns", { ...mapping, files: without(mapping.files, (other, name) => other === kind || name === source) });
  remember("sources", without(rememberedSources(), (other) => other === kind));
}

/** `chosen` has a source's name by table. The next night's may have another name, but has the same headers. */
export function rememberSources(chosen, tables) {
  const found = Object.entries(chosen).flatMap(([kind, name]) => {
    const table = tables.find((other) => other.table === kind);
    return table?.columns.length ? [[kind, { name, layout: tableLayout(table) }]] : [];
  });
  remember("sources", { ...rememberedSources(), ...Object.fromEntries(found) });
}

/** The remembered sources of those tables that are not read from one with their headers. */
export function soughtSources(tables) {
  const isFound = (kind, { layout }) => tables.some((table) => table.table === kind && tableLayout(table) === layout);
  return Object.entries(without(rememberedSources(), isFound));
}

/** The one source that has the remembered headers or, of several, the remembered name. */
export function sourceLike({ name, layout }, headers) {
  const alike = Object.keys(headers).filter((source) => layoutOf(headers[source]) === layout);
  return alike.length === 1 ? alike[0] : alike.find((source) => source === name);
}
