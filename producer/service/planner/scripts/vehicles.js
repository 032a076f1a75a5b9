// The list beside the map: one depot's vehicles with their trips and stops, or the orders that a search finds.
import { cancellation, cargoOf, keyOf, nameOf, tripIn, vehicleIn, wholeLists } from "./changes.js";
import { askWhereItBrokeDown, askWhereTo } from "./dialogs.js";
import { byId, element, redraw } from "./dom.js";
import { showOnMap } from "./map_frame.js";
import { isWaiting, withChanges } from "./pending.js";
import { clock, counted, joined, number, sum } from "./words.js";

const MOST_FOUND = 50;
const MOST_SHORT = 200;

export class VehicleList {
  /** `onWanted` is given a vehicle or an order to bring into view. */
  constructor(pending, onWanted, depotName) {
    Object.assign(this, { pending, onWanted, depotName, opened: new Set(), picked: null, query: "" });
    this.mayAdjust = pending.night.options !== null;
  }

  get depots() {
    return this.pending.shown.depots.filter(({ vehicles, unserved }) => vehicles.length || unserved.length);
  }

  get depot() {
    return this.depots.find(({ name }) => name === this.depotName) ?? this.depots[0];
  }

  /** Open the vehicle of something that was chosen elsewhere, and scroll to it. */
  reveal({ depot, vehicle, unit, order }) {
    this.depotName = depot;
    // The map shows the plan, so an order may have been moved since.
    const carries = ({ trips }) => trips.some((trip) => trip.stops.some((stop) => stop.order === order));
    const named = this.depot.vehicles.find((other) => other.vehicle === vehicle && other.unit === unit);
    const carrier = order === undefined || (named && carries(named)) ? named : this.depot.vehicles.find(carries);
    Object.assign(this, { picked: order, query: "", opened: new Set(carrier ? [keyOf(nameOf(this.depot, carrier))] : []) });
    this.draw();
    const list = byId("vehicles");
    const row = list.querySelector(".vehicle .picked") ?? list.querySelector(".picked, [aria-expanded=true]");
    list.scrollTop = row ? row.offsetTop - list.clientHeight / 3 : 0;
    return row;
  }

  draw() {
    const [{ depot }, list] = [this, byId("vehicles")];
    const buttons = () => [...list.querySelectorAll("button:enabled")];
    const focused = buttons().indexOf(document.activeElement);
    redraw(list, this.query ? this.found() : this.listing(depot));
    // The focused control may be gone, as a cancelled stop is. A second Enter must then change nothing.
    if (focused < 0 || list.contains(document.activeElement)) return;
    const harmless = buttons().slice(0, focused + 1).findLast((button) => !button.matches(".small"));
    (harmless ?? byId("find")).focus({ preventScroll: true });
  }

  found() {
    const query = this.query.toLowerCase();
    const matches = this.pending.shown.depots.flatMap((depot) =>
      Object.entries(depot.orders)
        .filter(([id, { info }]) => [id, ...Object.values(info)].some((text) => text.toLowerCase().includes(query)))
        .map(([order]) => ({ depot, order })),
    );
    const rows = matches.slice(0, MOST_FOUND).map(({ depot, order }) => {
      const click = () => {
        this.onWanted({ depot: depot.name, order });
        showOnMap({ depot: depot.name, order });
      };
      return element("li.stop", {}, element("button.stop-name", { click }, this.orderText(depot, order)), element("small", {}, depot.name));
    });
    const rest = matches.length ? `${counted(matches.length - MOST_FOUND, "more order")}; type more to narrow them down.` : "No order matches.";
    return [element("ul.stops", {}, rows), (matches.length > MOST_FOUND || !matches.length) && element("p.empty", {}, rest)];
  }

  /** Orders that wait come last, or a withdrawal would push other buttons under the pointer. */
  listing(depot) {
    const section = (kind, title, entries) => {
      const listed = entries.filter((entry, index) => index < MOST_SHORT || entry.customer === this.picked);
      const rows = listed.map(({ customer, quantity, reason }) =>
        this.stop({ depot, order: customer, quantity }, { reason: kind === "short" && reason, isFree: true }),
      );
      const heading = `${title}: ${counted(entries.length, "order")}${listed.length < entries.length ? `, the first ${MOST_SHORT} here` : ""}`;
      return rows.length > 0 && element(`div.vehicle.${kind}`, {}, element("h3", {}, heading), element("ul.stops", {}, rows));
    };
    return [
      section("short", "Not served", depot.unserved.filter((entry) => !isWaiting(entry))),
      depot.vehicles.map((vehicle) => this.vehicle(depot, vehicle)),
      section("waiting", "To be planned", depot.unserved.filter(isWaiting)),
    ];
  }

  vehicle(depot, vehicle) {
    const name = nameOf(depot, vehicle);
    const key = keyOf(name);
    const [isOpen, withdrawal] = [this.opened.has(key), this.pending.entry("withdraw", name)];
    const isBroken = withdrawal?.stops_done != null;
    const { trips } = vehicle;
    const locks = trips.filter(({ trip, has_left }) => has_left || this.pending.entry("lock", { ...name, trip })).length;
    const about = trips.length
      ? joined(
          trips.length > 1 && counted(trips.length, "trip"),
          counted(sum(trips.map((trip) => trip.stops.length)), "stop"),
          this.distance(sum(trips.map((trip) => trip.distance))),
          trips[0].start !== null && `${clock(trips[0].start)}–${clock(trips.at(-1).end)}`,
          locks && (locks === trips.length ? "locked" : "partly locked"),
        )
      : "not in use";
    const state = isBroken ? `broke down after ${counted(withdrawal.stops_done, "stop")}` : withdrawal && trips.length > 0 && "begins no further trip";
    const click = () => {
      if (!this.opened.delete(key)) this.opened.add(key);
      showOnMap(isOpen ? { depot: depot.name } : name);
      this.draw();
    };
    const title = [element("b.swatch", {}, element("bdi", {}, vehicle.label)), element("small", {}, joined(about, state))];
    const opener = element("button.vehicle-name", { click, "aria-expanded": String(isOpen), "data-key": key }, title);
    const withdraw = this.toggle(withdrawal ? "Withdrawn" : "Withdraw", withdrawal, {
      kind: "withdraw",
      name,
      label: `${withdrawal ? "Bring back" : "Withdraw"} ${this.atDepot(vehicle.label, depot)}`,
    });
    const breakDown = { click: () => askWhereItBrokeDown(this.pending, name, this.atDepot(vehicle.label, depot)), "data-key": `break ${key}` };
    const mayBreak = this.mayAdjust && !isBroken && trips.length > 0 && vehicleIn(this.pending.night, name)?.trips.length > 0;
    return element(
      `div.vehicle.c${vehicle.colour}${withdrawal ? ".withdrawn" : ""}`,
      { role: "group", "aria-label": vehicle.label },
      element("div.vehicle-head", {}, trips.length ? opener : element("span.vehicle-name", {}, title), mayBreak && element("button.small", breakDown, "Broke down"), withdraw),
      isOpen && trips.map((trip) => this.trip(depot, vehicle, trip)),
    );
  }

  trip(depot, vehicle, trip) {
    const name = { ...nameOf(depot, vehicle), trip: trip.trip };
    const isLocked = Boolean(this.pending.entry("lock", name));
    const label = this.atDepot(vehicle.trips.length > 1 ? `${vehicle.label}, trip ${trip.trip}` : vehicle.label, depot);
    const planned = tripIn(this.pending.night, name);
    const change = { kind: "lock", name, label: `${isLocked ? "Unlock" : "Lock"} ${label}`, cargo: cargoOf(planned) };
    // A lock keeps a trip as it was planned, which is not what the list shows after a move.
    const isBarred = !isLocked && (!planned || (vehicle.rearranged && this.pending.changes.some(({ move }) => move)));
    const fixed = (vehicle.stops_done !== null && "Driven") || (trip.has_left && "Has left");
    const lock = fixed ? element("span.tag", {}, fixed) : this.toggle(isLocked ? "Locked" : "Lock", isLocked, change, isBarred);
    const about = joined(`load ${number(trip.load)} of ${number(vehicle.capacity)}`, this.distance(trip.distance));
    const stops = trip.stops.map((stop) => this.stop({ depot, vehicle, ...stop }, { trip: trip.trip, isFree: !isLocked && !fixed }));
    return [element("div.trip-head", {}, element("span", {}, element("b", {}, `Trip ${trip.trip} `), about), lock), element("ol.stops", {}, stops)];
  }

  stop(stop, { trip, reason, isFree }) {
    const { depot, vehicle, order, quantity } = stop;
    const name = vehicle ? { ...nameOf(depot, vehicle), trip } : { depot: depot.name };
    const key = `${keyOf(name)} ${order}`;
    const { demand, is_pickup: isPickup, depot: home } = depot.orders[order];
    const share = joined(isPickup && "collect", quantity !== demand && `of ${number(demand)}`, stop.pinned && "pinned");
    const moveStop = async () => this.onWanted({ ...(await askWhereTo(this.pending, stop)), order });
    const move = { click: moveStop, "aria-label": `Move ${order}`, "data-key": `move ${key}` };
    const cancelled = cancellation({ order, depot: home });
    const movesOrder = (change) => change.move?.order === order && change.move.to.depot === depot.name;
    const cancelStop = () => this.pending.set(withChanges(this.pending.changes.filter((change) => !movesOrder(change)), cancelled));
    const cancel = { click: cancelStop, "aria-label": `Cancel ${order}`, "data-key": `cancel ${key}` };
    return element(
      `li.stop${order === this.picked ? ".picked" : ""}${this.pending.find(cancelled.key) ? ".struck" : ""}`,
      {},
      stop.start != null && element("time", {}, clock(stop.start)),
      element("button.stop-name", { click: () => showOnMap({ ...name, order }), "data-key": key }, this.orderText(depot, order, reason)),
      element("span.quantity", {}, number(quantity), element("small", {}, share)),
      this.mayAdjust && [isFree && element("button.small", move, "Move"), element("button.small", cancel, "Cancel")],
    );
  }

  orderText(depot, order, reason) {
    const { info, windows } = depot.orders[order];
    const about = joined(...Object.values(info).slice(0, 3));
    const times = windows && windows.split(", ").map((window, index) => [(index > 0 || about) && " · ", element("span.window", {}, window)]);
    const details = [(about || times) && [about, times], reason];
    return [element("bdi", {}, order), details.map((text) => text && element("small", {}, text))];
  }

  atDepot(label, depot) {
    return this.pending.night.depots.length > 1 ? `${label} (${depot.name})` : label;
  }

  /** A button that locks or withdraws, and takes that back when it is pressed again. */
  toggle(text, isOn, what, isBarred) {
    const { pending } = this;
    const change = { ...what, key: `${what.kind} ${keyOf(what.name)}`, isOn: !isOn };
    const click = () => {
      const locksVehicle = (other) => other.kind === "lock" && keyOf({ ...other.name, trip: null }) === keyOf(change.name);
      const others = pending.without(change.key).filter((other) => !(change.isOn && locksVehicle(other)));
      const isAsBefore = Boolean(wholeLists(pending.night, pending.applying(others))[change.kind].get(keyOf(change.name))) === change.isOn;
      pending.set(isAsBefore ? others : [...others, change]);
    };
    const barred = isBarred && { disabled: true, title: "A move may have changed this trip. Plan again first, or undo the move." };
    return this.mayAdjust && element("button.small", { click, "aria-pressed": String(Boolean(isOn)), "data-key": change.key, ...barred }, text);
  }

  distance(length) {
    const unit = this.pending.night.distance_unit;
    return unit ? `${number(length, 1)} ${unit}` : `distance ${number(length, 1)}`;
  }
}
