// What the page asks for in place of a table of depots or vehicles. The last night's is offered again.
import { byId } from "./dom.js";
import { recall, remember } from "./memory.js";
import { tableAt } from "./upload.js";

const [depotForm, fleetForm] = [byId("ask-depot"), byId("ask-fleet")];

export function drawMissing({ preview, depot, fleet }) {
  const show = (form, isShown, values) => {
    if (form.hidden) for (const [name, value] of Object.entries(values)) if (form.elements[name]) form.elements[name].value = value;
    form.hidden = !isShown;
  };
  const isPlaceUsed = depot && !tableAt(preview, { table: "depots" });
  show(depotForm, preview.missing.includes("depots") || isPlaceUsed, { place: depot || recall("depot", "") });
  show(fleetForm, preview.missing.includes("vehicles") || fleet, fleet ?? recall("fleet", { count: "", capacity: "" }));
}

/** `change` is given a function that changes the upload. */
export function onMissingGiven(change) {
  depotForm.addEventListener("submit", (event) => {
    event.preventDefault();
    const depot = depotForm.elements.place.value.trim();
    remember("depot", depot);
    change((upload) => (upload.depot = depot));
  });
  fleetForm.addEventListener("submit", (event) => {
    event.preventDefault();
    const [count, capacity] = ["count", "capacity"].map((name) => fleetForm.elements[name].valueAsNumber);
    remember("fleet", { count, capacity });
    change((upload) => upload.setFleet({ count, capacity }));
  });
}
