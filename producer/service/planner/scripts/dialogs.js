// Asking where an order shall go, or where a vehicle broke down, and telling which rule stands in the way.
import { cargoOf, keyOf, nameOf, vehicleIn } from "./changes.js";
import { byId, option, redraw } from "./dom.js";
import { randomKey } from "./memory.js";
import { withChanges } from "./pending.js";
import { clock, joined, number } from "./words.js";

/** Stays open until the service accepts the changes that `chosen` gives, and then resolves. */
function askUntilAccepted(id, pending, chosen, obstacle = "") {
  const [dialog, refusal] = [byId(id), byId(`${id}-refusal`)];
  const [form, button] = [dialog.querySelector("form"), dialog.querySelector(".primary")];
  const refuse = (cause) => Object.assign(refusal, { hidden: !cause, textContent: cause });
  const asking = new AbortController();
  refuse(obstacle);
  Object.assign(button, { disabled: Boolean(obstacle), ariaBusy: null });
  form.onchange = () => refuse("");
  dialog.onclose = () => dialog.open || asking.abort();
  dialog.showModal();
  return new Promise((resolve) => {
    form.onsubmit = async (event) => {
      event.preventDefault();
      if (button.ariaBusy) return;
      button.ariaBusy = "true";
      try {
        const changes = chosen();
        const draft = await pending.preview(changes);
        if (asking.signal.aborted) return;
        dialog.close();
        resolve(await pending.set(changes, { draft }));
      } catch (error) {
        if (error.code === undefined) throw error;
        refuse(error.message);
      } finally {
        button.ariaBusy = null;
      }
    };
  });
}

/** `stop` has the depot, the order, its quantity, and the vehicle unless it is unserved. Resolves to where it went. */
export async function askWhereTo(pending, stop) {
  const targets = targetsOf(pending, stop);
  const order = stop.depot.orders[stop.order];
  const quantity = stop.vehicle ? stop.quantity : order.demand;
  byId("move-title").textContent = `Move order ${stop.order}`;
  byId("move-about").textContent = joined(`Quantity ${number(quantity)}`, order.windows, stop.vehicle && `now on ${stop.vehicle.label}`);
  redraw(byId("move-to"), targets.map(({ label, room }, index) => option(String(index), `${label} (${room})`)));
  const chosen = () => {
    const { name, label } = targets[byId("move-to").value];
    // A whole order is taken from wherever it is, so the move holds on a newer revision too.
    const off = quantity === order.demand ? null : nameOf(stop.depot, stop.vehicle);
    const key = `move ${off ? randomKey() : JSON.stringify([stop.depot.job, stop.order])}`;
    return withChanges(pending.changes, { kind: "move", key, label: `Move ${stop.order} to ${label}`, move: { order: stop.order, to: name, off } });
  };
  await askUntilAccepted("move", pending, chosen, targets.length ? "" : "No other vehicle was planned with this order.");
  return targets[byId("move-to").value].name;
}

/** The vehicles of the depots that were planned together with the order's. */
function targetsOf(pending, stop) {
  const own = stop.vehicle && keyOf(nameOf(stop.depot, stop.vehicle));
  return pending.shown.depots
    .filter((depot) => depot.job === stop.depot.job)
    .flatMap((depot) =>
      depot.vehicles.map((vehicle) => {
        const least = Math.min(...vehicle.trips.map((trip) => trip.load));
        return {
          name: nameOf(depot, vehicle),
          label: depot.name === stop.depot.name ? vehicle.label : `${vehicle.label} of ${depot.name}`,
          room: vehicle.trips.length ? `room for ${number(vehicle.capacity - least)}` : `not in use, holds ${number(vehicle.capacity)}`,
        };
      }),
    )
    .filter(({ name }) => keyOf(name) !== own && !pending.entry("withdraw", name));
}

/** The stops are those of the driver's sheet, without the changes that wait. */
export function askWhereItBrokeDown(pending, name, label) {
  const { trips } = vehicleIn(pending.night, name);
  const { now } = pending.shown;
  const hasLeft = ({ start }) => now !== null && start !== null && start < now;
  const trip = trips.findLast(hasLeft) ?? trips.findLast(({ trip }) => pending.entry("lock", { ...name, trip })) ?? trips[0];
  const places = ["before its first stop", ...trip.stops.map(({ order }, index) => `after stop ${index + 1}, ${order}`)];
  const likely = trip.stops.filter(hasLeft).length;
  byId("breakdown-title").textContent = `${label} broke down`;
  byId("breakdown-about").textContent = joined(
    `It is on trip ${trip.trip}`,
    now === null ? "Give the time now under “Adjust” too, so that no other vehicle is sent in the past." : `the time is ${clock(now)}`,
  );
  const times = [null, ...trip.stops.map(({ start }) => start)].map((start) => (start === null ? "" : ` (${clock(start)})`));
  redraw(byId("breakdown-after"), places.map((place, done) => option(done, place + times[done], likely)));
  return askUntilAccepted("breakdown", pending, () => {
    const stopsDone = Number(byId("breakdown-after").value);
    const change = { kind: "withdraw", key: `withdraw ${keyOf(name)}`, label: `${label} broke down ${places[stopsDone]}`, name, isOn: true };
    return withChanges(pending.changes, { ...change, stopsDone, trip: trip.trip, cargo: cargoOf(trip) });
  });
}

for (const button of document.querySelectorAll("dialog [data-closes]")) button.addEventListener("click", () => button.closest("dialog").close());
