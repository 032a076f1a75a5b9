// Answers to the service's questions. Each is `{ question, answer, layouts }`, and holds for tables with those headers.
import { tableLayout } from "./mapping.js";
import { recall, remember } from "./memory.js";

const MOST_REMEMBERED = 200;
// These are about one night's depots, or name one of its sheets.
const CODES_OF_ONE_NIGHT = ["stranded_orders", "hidden_sheet_in_doubt"];

/** Questions about several cells of one column have the same, as one answer ends them all. A far order's answer is its own. */
export const questionKey = ({ table, header, code, answers }) => JSON.stringify([table, header, code, ...(code === "far_order" ? [answers[0].columns] : [])]);
export const isSameQuestion = (one, other) => questionKey(one) === questionKey(other);
export const isSameAnswer = (one, other) => JSON.stringify([one.columns, one.options]) === JSON.stringify([other.columns, other.options]);

export const layoutsOf = (tables) => tables.map((table) => ({ table: table.table, source: table.source, layout: tableLayout(table) }));

/** It is tied to the table that was asked about, and to those that the answer maps. */
export function answered(question, answer, layouts) {
  const kinds = new Set([question.table || "orders", ...Object.keys(answer.columns)]);
  const own = (kind) => layouts.find(({ table, source }) => table === kind && source === question.source) ?? layouts.find(({ table }) => table === kind);
  return { question, answer, layouts: [...kinds].map(own).filter(Boolean).map(({ table, layout }) => ({ table, layout })) };
}

export const fitsTables = (given, layouts) => given.layouts.every(({ table, layout }) => layouts.some((other) => other.table === table && other.layout === layout));

/** An option, such as the date, is never carried to another night. */
export const isLasting = ({ question, answer }) => !Object.keys(answer.options).length && !CODES_OF_ONE_NIGHT.includes(question.code);

export const rememberedAnswers = () => recall("answers", []);

export function forgetAnswer({ question, layouts }) {
  const isOther = (other) => !isSameQuestion(other.question, question) || JSON.stringify(other.layouts) !== JSON.stringify(layouts);
  remember("answers", rememberedAnswers().filter(isOther));
}

export function rememberAnswer(given) {
  forgetAnswer(given);
  if (!isLasting(given)) return;
  const question = { ...given.question, row: null, cells: [] };
  remember("answers", [...rememberedAnswers(), { ...given, question }].slice(-MOST_REMEMBERED));
}

/** A planned night does not tell its headers. They are kept for the last one, so that later answers last too. */
export const noteLayouts = (id, layouts) => remember("layouts", { id, layouts });

export function rememberLaterAnswers(id, nextId, changes) {
  const noted = recall("layouts", {});
  if (noted.id !== id || changes.some(({ kind }) => kind === "files")) return;
  for (const { question, answer } of changes.filter(({ kind }) => kind === "answer")) rememberAnswer(answered(question, answer, noted.layouts));
  noteLayouts(nextId, noted.layouts);
}
