// The changes that wait to be planned with, and planning again.
import { postForm } from "./api.js";
import { byId, chip, element, option, redraw } from "./dom.js";
import { noteNight } from "./memory.js";
import { doing, goToNight } from "./screens.js";
import { runningCost, signed } from "./summary.js";
import { clock, money } from "./words.js";

const termsForm = byId("adjust");
const VERBS = { lock: ["Unlock", "Lock"], withdraw: ["Bring back", "Withdraw"] };

export function resetTerms(night) {
  const { now, change_cost: price, joint, time_limit: time } = termsForm.elements;
  const seconds = String(night.options?.time_limit ?? 10);
  // Another program may have given the night a time that the list lacks.
  if (![...time.options].some(({ value }) => value === seconds)) time.append(option(seconds, `${seconds} seconds`));
  [now.value, price.value, joint.checked, time.value] = [clock(night.now), night.change_cost, night.options?.joint, seconds];
  byId("of-depots").hidden = night.depots.length < 2;
}

export function chosenTerms() {
  const { now, change_cost, only_changed } = termsForm.elements;
  return { now: now.value || null, change_cost: Number(change_cost.value), only_changed: only_changed.checked };
}

/** `onChange` follows when one of them is undone. */
export function drawPending(adjustments, onChange) {
  const undoable = (text, undo) =>
    chip(text, "Undo", () =>
      doing("Undoing…", async () => {
        await undo();
        onChange();
        byId("replan").focus({ preventScroll: true });
      }),
    );
  const { night, shown, moves, files } = adjustments;
  const { now, change_cost: price, joint } = termsForm.elements;
  const chips = [
    ...Object.entries(VERBS).flatMap(([kind, verbs]) =>
      adjustments.differences(kind).map(({ name, label, isAdded }) => undoable(`${verbs[+isAdded]} ${label}`, () => adjustments.toggle(kind, name))),
    ),
    ...moves.map((entry) => undoable(entry.label, () => adjustments.setMoves(moves.filter((other) => other !== entry), chosenTerms()))),
    ...Object.entries({ late_orders: "Late orders", files: "New table" }).flatMap(([part, title]) =>
      files[part].map((file) => undoable(`${title}: ${file.name}`, () => (files[part] = files[part].filter((other) => other !== file)))),
    ),
    now.value !== clock(night.now) && undoable(now.value ? `It is ${now.value}` : "No truck has left", () => (now.value = clock(night.now))),
    Number(price.value) !== night.change_cost && undoable(`Price of a changed stop: ${Number(price.value)}`, () => (price.value = night.change_cost)),
    joint.checked !== Boolean(night.options?.joint) &&
      undoable(joint.checked ? "Let depots share orders" : "Plan each depot alone", () => (joint.checked = !joint.checked)),
  ].filter(Boolean);
  const extra = signed(runningCost(shown.totals) - runningCost(night.totals), money) || money(0);
  const hint = !chips.length ? "Nothing has been changed. Planning again searches on from these routes." : moves.length > 0 && `The moves alone cost ${extra}. The map follows once you plan again.`;
  redraw(byId("pending-changes"), chips, hint && element("li", {}, element("small", {}, hint)));
  byId("replan").classList.toggle("primary", chips.length > 0);
}

export const hasPending = () => byId("pending-changes").querySelector(".chip") !== null;

export async function planAgain(adjustments) {
  const { night, files } = adjustments;
  const terms = chosenTerms();
  terms.only_changed &&= hasPending();
  const options = { joint: termsForm.elements.joint.checked, time_limit: Number(termsForm.elements.time_limit.value) };
  byId("replan").disabled = true;
  await doing("Sending the changes…", async () => {
    const next = await postForm(`v1/nights/${night.id}/replan`, files, { changes: { ...adjustments.changes(), ...terms }, options });
    noteNight(next.id, `${night.files.join(", ")}, planned again`);
    goToNight(next.id);
  });
  byId("replan").disabled = false;
}
