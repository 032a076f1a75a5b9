// Files that come to a planned night. Each may be late orders or new tables, so the planner sees both readings first.
import { orderKey, undoing } from "./changes.js";
import { byId, element, grid, redraw } from "./dom.js";
import { fieldName } from "./fields.js";
import { randomKey } from "./memory.js";
import { withChanges } from "./pending.js";
import { newRemarks } from "./pending_bar.js";
import { doing } from "./screens.js";
import { counted, joined, named, number, remarkText, sentence } from "./words.js";

const DIFFERENCE_KINDS = { added: ["adds", "complete"], changed: ["changes", "partial"], cancelled: ["cancels", "failed"] };
const TABLE_NOUNS = { orders: "Order", vehicles: "Vehicle", depots: "Depot" };
// The list of differences says the same.
const REPEATING_CODES = ["late_rows_change", "orders_gone"];
let comparing = Promise.resolve();

/** Files that come while the planner is asked about others wait for their turn. */
export function compareFiles(pending, files) {
  const address = location.href;
  const compare = async () => {
    const { changes } = pending;
    let readings;
    await doing("Comparing with the night…", async () => {
      readings = await Promise.all([asLateOrders(pending, files), asTables(pending, files, changes)]);
    });
    if (location.href !== address) return;
    // The planner may have changed something else meanwhile, which these readings lack.
    await (pending.changes === changes ? askWhichReading(pending, files, readings) : compare());
  };
  comparing = comparing.then(compare).catch(reportError);
}

/** A reading has the pending `changes` with the files among them, and their `draft` or else the `refusal`. */
async function readingOf(pending, changes) {
  try {
    return { changes, draft: await pending.preview(changes) };
  } catch (error) {
    if (error.code === undefined) throw error;
    return { changes, refusal: error.message };
  }
}

const fileNames = (files) => files.map(({ name }) => name).join(", ");

function asLateOrders(pending, files) {
  return readingOf(pending, [...pending.changes, { kind: "late_orders", key: randomKey(), label: `Late orders: ${fileNames(files)}`, files }]);
}

/** Waiting files give way if these replace the same tables. Which those are is known once these have been read alone. */
async function asTables(pending, files, changes) {
  const change = { kind: "files", key: randomKey(), label: `New tables: ${fileNames(files)}`, files };
  const alone = await readingOf(pending, [...changes.filter(({ kind }) => kind !== "files"), change]);
  change.tables = alone.draft?.replaced ?? [];
  const isOutdated = (other) => fileNames(other.files) === fileNames(files) || other.tables.every((table) => change.tables.includes(table));
  const stays = (other) => other.kind !== "files" || !isOutdated(other);
  const together = [...changes.filter(stays), change];
  return { ...(together.length > alone.changes.length ? await readingOf(pending, together) : alone), tables: change.tables };
}

/** A file that would cancel half of the orders is hardly their new table. */
function isLikelyTables({ shown }, { draft, tables }) {
  if (!draft) return false;
  const cancelled = draft.difference_counts.cancelled - (shown.difference_counts?.cancelled ?? 0);
  return tables.some((table) => table !== "orders") || cancelled < shown.totals.orders / 2;
}

function withoutLateOrders(pending) {
  const cancelled = new Set(pending.night.cancelled.map(orderKey));
  const late = pending.night.late_orders.filter((entry) => !cancelled.has(orderKey(entry)));
  const others = pending.changes.filter(({ kind }) => kind !== "late_orders");
  return withChanges(others, ...late.map((entry) => undoing(entry, `Take back ${entry.order}: late order`)));
}

function askWhichReading(pending, files, readings) {
  const dialog = byId("compare");
  const [form, agree] = [dialog.querySelector("form"), dialog.querySelector(".primary")];
  const { draft, tables } = readings[1];
  const staying = tables.includes("orders") ? (draft?.late_orders ?? []) : [];
  let chosen = Number(isLikelyTables(pending, readings[1]));
  let dropsLate = false;

  const dropLate = async ({ target }) => {
    dropsLate = target.checked;
    const asked = (readings[1] = { tables, isAwaited: true });
    draw();
    const answer = await asTables(pending, files, dropsLate ? withoutLateOrders(pending) : pending.changes);
    if (readings[1] !== asked || form.onsubmit !== submit) return;
    readings[1] = answer;
    draw();
  };
  const lateChoice = () =>
    element(
      "div.notice.warn",
      {},
      `${dropsLate ? "These late orders go" : "These late orders stay"}: ${named(staying.map(({ order }) => order))}.`,
      element("label.tick", {}, element("input", { type: "checkbox", checked: dropsLate, change: dropLate, "data-key": "drop" }), "Drop the late orders too"),
    );
  const draw = () => {
    const titles = ["As late orders", tables.length ? `In place of the ${named(tables)}` : "In place of the tables"];
    const cards = readings.map((reading, index) => {
      const change = () => {
        chosen = index;
        draw();
      };
      const radio = element("input", { type: "radio", name: "reading", checked: index === chosen, change, "data-key": `reading ${index}` });
      const content = [element("label.tick", {}, radio, element("b", {}, titles[index])), describeReading(pending, reading)];
      return element("section.reading", { "aria-label": titles[index] }, content, index === 1 && staying.length > 0 && lateChoice());
    });
    redraw(byId("readings"), cards);
    agree.disabled = !readings[chosen].draft;
    agree.textContent = ["Add as late orders", "Replace"][chosen];
  };
  const submit = (event) => {
    event.preventDefault();
    pending.set(readings[chosen].changes, { draft: readings[chosen].draft });
    dialog.close();
  };

  byId("compare-title").textContent = `What is ${fileNames(files)}?`;
  form.onsubmit = submit;
  draw();
  dialog.showModal();
  form.querySelector("[type=radio]:checked").focus();
  return new Promise((resolve) => (dialog.onclose = resolve));
}

function describeReading({ shown }, { draft, refusal, isAwaited }) {
  if (isAwaited) return element("p", {}, "Comparing…");
  if (!draft) return element("p.notice.bad", {}, element("b", {}, "It cannot be read so.\n"), refusal);
  const { differences, difference_counts: counts } = draft;
  const waiting = new Set((shown.differences ?? []).map((difference) => JSON.stringify(difference)));
  const waits = (difference) => waiting.has(JSON.stringify(difference));
  const summary = Object.entries(DIFFERENCE_KINDS).map(([kind, [verb]]) => `${verb} ${number(counts[kind])}`);
  const rows = differences.toSorted((one, other) => waits(one) - waits(other)).map((difference) => differenceRow(difference, waits(difference)));
  const unlisted = counts.added + counts.changed + counts.cancelled - rows.length;
  return [
    element("p", {}, rows.length ? sentence(summary.join(", ")) : "Changes no order, vehicle or depot", waiting.size > 0 && ", with your other changes", "."),
    rows.length > 0 && element("div.scroll", { tabindex: 0 }, grid([], rows)),
    unlisted > 0 && element("small", {}, `${counted(unlisted, "more difference")} not listed.`),
    newRemarks(draft, shown)
      .filter(({ code }) => !REPEATING_CODES.includes(code))
      .map((remark) => element("p.doubt", {}, remarkText(remark))),
  ];
}

function differenceRow({ table, kind, depot, id, details }, isWaiting) {
  const detail = ({ field, before, after }) => element("div", {}, `${fieldName(table, field)}: ${before || "empty"} → ${after || "empty"}`);
  return element(
    "tr",
    {},
    element("td.num", {}, element(`span.badge.${DIFFERENCE_KINDS[kind][1]}`, {}, kind)),
    element(
      "td.name",
      {},
      element("bdi", {}, `${TABLE_NOUNS[table]} ${id} `),
      element("small", {}, joined(table !== "depots" && depot, isWaiting && "waits already"), details.map(detail)),
    ),
  );
}
