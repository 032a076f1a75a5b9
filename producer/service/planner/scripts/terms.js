// The fields under "Adjust". One that differs from the revision's is a pending change.
import { startingTerms } from "./changes.js";
import { byId, option } from "./dom.js";
import { withChanges } from "./pending.js";
import { clock, day } from "./words.js";

const termFields = byId("adjust").elements;
// A field without a label is remembered, but is no change to the night.
const TERM_LABELS = {
  now: (time) => (time ? `It is ${time}` : "No truck has left"),
  change_cost: (price) => `Price of a changed stop: ${price}`,
  joint: (isJoint) => (isJoint ? "Let depots share orders" : "Plan each depot alone"),
  name: (name) => `Name: ${name}`,
  date: (date) => `Date: ${day(date)}`,
};

const fieldStarts = (night) => ({ ...startingTerms(night), now: clock(night.now) || null });

export function showTerms(pending) {
  for (const [name, start] of Object.entries(fieldStarts(pending.night))) {
    const { value } = pending.find(name) ?? { value: start };
    const field = termFields.namedItem(name);
    // Another program may have given the night a time that the list lacks.
    if (field.options && ![...field.options].some((choice) => choice.value === String(value))) field.append(option(value, `${value} seconds`));
    field[field.type === "checkbox" ? "checked" : "value"] = value ?? "";
  }
  byId("of-depots").hidden = pending.night.depots.length < 2;
}

export function readTerm(pending, field) {
  const { name, type } = field;
  const starts = fieldStarts(pending.night);
  if (!(name in starts) || !field.validity.valid) return;
  const text = field.value.trim() || null;
  const value = type === "checkbox" ? field.checked : typeof starts[name] === "number" ? Number(text) : text;
  const isKept = value === starts[name] || (value === null && name !== "now");
  const change = { kind: name === "now" ? "now" : "term", key: name, value, label: !isKept && TERM_LABELS[name]?.(value) };
  pending.set(isKept ? pending.without(name) : withChanges(pending.changes, change), { isTyping: true });
}
