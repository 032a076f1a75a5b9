// The planner's changes as plain data, and the form that they make for one revision.
//
// A change is a difference, such as "lock this trip", so it can be sent to a newer revision than it was made on.
// It has a `kind`, a `key` that it shares with any change that it takes the place of, and a `label`.
import { distinctlyNamed } from "./files.js";
import { mergedMappings } from "./mapping.js";

export const nameOf = (depot, { vehicle, unit }) => ({ depot: depot.name, vehicle, unit });
export const keyOf = ({ depot, vehicle, unit, trip }) => JSON.stringify([depot, vehicle, unit, trip]);
export const orderKey = ({ order, depot }) => JSON.stringify([order, depot]);
export const mendKey = ({ table, source, row, column }) => JSON.stringify([table, source, row, column]);

/** Trips are numbered anew by each plan, so a change knows its trip by what that carries. */
export const cargoOf = (trip) => JSON.stringify(trip?.stops.map(({ order, quantity }) => [order, quantity]) ?? []);

export function vehicleIn(night, { depot, vehicle, unit }) {
  return night.depots.find(({ name }) => name === depot)?.vehicles.find((other) => other.vehicle === vehicle && other.unit === unit);
}

export const tripIn = (night, name) => vehicleIn(night, name)?.trips.find(({ trip }) => trip === name.trip);

export const cancellation = ({ order, depot }) => ({ kind: "cancel", key: `cancel ${orderKey({ order, depot })}`, label: `Cancel ${order}`, order, depot });
export const undoing = ({ order, depot }, label) => ({ kind: "undo", key: `undo ${orderKey({ order, depot })}`, label, order, depot });

/** Why a change has no effect on this revision, or "". What breaks a rule is for the service to say. */
export function whyLapsed(change, night) {
  const holds = (list) => list.some((other) => orderKey(other) === orderKey(change));
  switch (change.kind) {
    case "lock": {
      const trip = tripIn(night, change.name);
      if (!trip) return "that trip is gone";
      return cargoOf(trip) === change.cargo ? "" : "that trip has other stops now";
    }
    case "withdraw": {
      const isWithdrawn = night.withdraw.some((name) => keyOf(name) === keyOf(change.name));
      if (change.stopsDone === undefined) return isWithdrawn === change.isOn ? "that is done already" : "";
      return cargoOf(tripIn(night, { ...change.name, trip: change.trip })) === change.cargo ? "" : "that trip has other stops now";
    }
    case "cancel":
      return holds(night.cancelled) ? "that is done already" : "";
    case "undo":
      return [night.cancelled, night.late_orders, night.pins].some(holds) ? "" : "that is done already";
    case "unmend":
      return night.mends.some((mend) => mendKey(mend) === mendKey(change.mend) && mend.value === change.mend.value) ? "" : "that mend is gone";
    default:
      return "";
  }
}

/** A withdrawn vehicle would still drive its locked trips. These are the ones that a withdrawal unlocks. */
export function unlockedBy(change, night) {
  if (change.kind !== "withdraw" || !change.isOn) return [];
  const trips = vehicleIn(night, change.name)?.trips ?? [];
  return trips.filter(({ trip, locked, has_left: hasLeft }) => locked && !hasLeft && trip > (change.trip ?? 0)).map(({ trip }) => trip);
}

/** The revision's locks and withdrawals with the changes made, each a map by key. */
export function wholeLists(night, changes) {
  const lists = { lock: new Map(), withdraw: new Map() };
  const put = (kind, name, more) => lists[kind].set(keyOf(name), { ...name, ...more });
  for (const name of night.lock) put("lock", name);
  for (const name of night.withdraw) put("withdraw", name);
  for (const change of changes.filter(({ kind }) => kind in lists)) {
    for (const trip of unlockedBy(change, night)) lists.lock.delete(keyOf({ ...change.name, trip }));
    if (change.isOn) put(change.kind, change.name, change.kind === "withdraw" && { stops_done: change.stopsDone ?? null });
    else lists[change.kind].delete(keyOf(change.name));
  }
  return lists;
}

/** What the fields under "Adjust" hold until the planner changes them. */
export function startingTerms(night) {
  return {
    change_cost: night.change_cost || night.suggested_change_cost,
    only_changed: true,
    time_limit: night.options?.time_limit ?? 10,
    joint: Boolean(night.options?.joint),
    name: night.name,
    date: night.date,
  };
}

/** The `files` and `data` of a preview or a re-plan. `origins` has the change behind each field that a fault may name. */
export function formOf(night, changes) {
  const origins = new Map();
  const ofKind = (kind) => changes.filter((change) => change.kind === kind);
  const listed = (field, kinds, entryOf) =>
    [kinds].flat().flatMap(ofKind).map((change, index) => {
      origins.set(`${field}[${index}]`, change);
      return entryOf(change);
    });
  const orderOf = ({ order, depot }) => ({ order, depot });
  const given = Object.fromEntries(ofKind("term").map(({ key, value }) => [key, value]));
  const { change_cost, only_changed, time_limit } = { ...startingTerms(night), ...given };
  const asked = {
    moves: listed("changes.moves", "move", ({ move }) => move),
    cancel: listed("changes.cancel", "cancel", orderOf),
    undo: listed("changes.undo", "undo", orderOf),
    change_cost,
    // With nothing changed, planning again is a request to search on.
    only_changed: only_changed && changes.some(({ label }) => label),
  };
  // A list that is left out stays as the night has it.
  const before = wholeLists(night, []);
  for (const [kind, wanted] of Object.entries(wholeLists(night, changes))) {
    if (JSON.stringify([...wanted]) === JSON.stringify([...before[kind]])) continue;
    asked[kind] = [...wanted.values()];
    const keys = [...wanted.keys()];
    for (const change of ofKind(kind)) origins.set(`changes.${kind}[${keys.indexOf(keyOf(change.name))}]`, change);
  }
  for (const change of ofKind("now")) {
    Object.assign(asked, { now: change.value, rewind: Boolean(change.rewind) });
    origins.set("changes.now", change);
  }
  const filesOf = (kind) => ofKind(kind).flatMap(({ files }) => files);
  const answers = ofKind("answer").map(({ answer }) => answer);
  return {
    files: { files: filesOf("files"), late_orders: distinctlyNamed(filesOf("late_orders")) },
    data: {
      changes: asked,
      options: Object.assign({ time_limit, joint: given.joint, name: given.name, date: given.date }, ...answers.map(({ options }) => options)),
      edits: listed("edits", ["unmend", "mend"], ({ kind, mend }) => ({ ...mend, undo: kind === "unmend" })),
      ...(answers.length > 0 && { columns: mergedMappings(night.columns, ...answers.map(({ columns }) => columns)) }),
    },
    origins,
  };
}
