// What earlier revisions have changed, and lasts until it is undone: cancellations, late orders, pins and mends.
import { mendKey, orderKey, undoing } from "./changes.js";
import { byId, element, redraw } from "./dom.js";
import { withChanges } from "./pending.js";
import { mendText, number } from "./words.js";

export function drawInForce(pending) {
  const rows = [...orderRows(pending.night), ...pending.night.mends.map(mendRow)].map(({ text, change }) => {
    const isUndone = Boolean(pending.find(change.key));
    const click = () => pending.set(isUndone ? pending.without(change.key) : withChanges(pending.changes, change));
    const attributes = { click, "aria-pressed": String(isUndone), "aria-label": `Undo ${text}`, "data-key": change.key };
    return element(isUndone ? "li.undone" : "li", {}, element("bdi", {}, text), element("button.small", attributes, "Undo"));
  });
  byId("in-force").hidden = !rows.length;
  redraw(byId("in-force").querySelector("ul"), rows);
}

/** One row for each order, since the service takes back all of an order's changes together. */
function orderRows({ late_orders: late, pins, cancelled, depots }) {
  const facts = [
    ...late.map((entry) => [entry, "late order"]),
    ...pins.map((pin) => [pin, pin.quantity == null ? `pinned to ${pin.label}` : `${number(pin.quantity)} pinned to ${pin.label}`]),
    ...cancelled.map((entry) => [entry, "cancelled"]),
  ];
  const orders = new Map();
  for (const [entry, fact] of facts) orders.set(orderKey(entry), [...(orders.get(orderKey(entry)) ?? [entry]), fact]);
  return [...orders.values()].map(([entry, ...held]) => ({
    text: `${entry.order}${entry.depot && depots.length > 1 ? ` (${entry.depot})` : ""}: ${held.join(", ")}`,
    change: undoing(entry, `Take back ${entry.order}: ${held.join(", ")}`),
  }));
}

function mendRow(mend) {
  const text = mendText(mend);
  return { text, change: { kind: "unmend", key: `unmend ${mendKey(mend)}`, label: `Take back: ${text}`, mend } };
}
