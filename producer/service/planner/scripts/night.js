// The screen of a planned night, which ties its summary, its map, its list and its pending changes together.
import { rememberLaterAnswers } from "./answers.js";
import { download, get, postJson } from "./api.js";
import { compareFiles } from "./comparison.js";
import { byId, option, redraw } from "./dom.js";
import { onFilesChosen } from "./files.js";
import { drawInForce } from "./in_force.js";
import { loadMap, onMapPick, showOnMap } from "./map_frame.js";
import { kept } from "./memory.js";
import { drawNightQuestions } from "./night_questions.js";
import { isWaiting, Pending } from "./pending.js";
import { drawPending } from "./pending_bar.js";
import { doing, flash, goToNight, showScreen, tellTrouble } from "./screens.js";
import { depotLinks, drawSummary } from "./summary.js";
import { readTerm, showTerms } from "./terms.js";
import { VehicleList } from "./vehicles.js";
import { joined } from "./words.js";

let current = null; // the pending changes and the list of the night that is shown

export async function showNight(id, signal) {
  const mapLoaded = loadMap(id, signal).catch((error) => error);
  const [night, saved] = await Promise.all([get(`v1/nights/${id}`), kept(id)]);
  if (signal.aborted) return;
  const pending = new Pending(night, saved, () => current.pending === pending && drawAdjustable());
  current = { pending, list: new VehicleList(pending, drawAdjustable, current?.list.depot?.name) };
  for (const dialog of document.querySelectorAll("dialog[open]:not(#unlock)")) dialog.close();
  byId("adjust").hidden = byId("pending").hidden = byId("dispatch").hidden = !night.options;
  byId("night-report").href = `v1/batches/${id}/report`;
  byId("find").value = "";
  showTerms(pending);
  drawSummary(night);
  drawAdjustable();
  byId("night").hidden = true; // so that another revision is shown from its top, like any new screen
  showScreen("night");
  const [mapError] = await Promise.all([mapLoaded, pending.redraft()]);
  if (mapError && !signal.aborted) tellTrouble(`The map could not be drawn. ${mapError.message}`);
}

/** `wanted` is a vehicle or an order to bring into view. */
function drawAdjustable(wanted, { focus = true } = {}) {
  const { pending, list } = current;
  noteNewest(pending.night, pending.shown);
  drawPending(pending);
  drawInForce(pending);
  drawNightQuestions(pending);
  byId("board").hidden = !list.depot;
  if (!list.depot) return;
  if (wanted) {
    const row = list.reveal(wanted);
    byId("find").value = "";
    if (focus) row?.querySelector("button")?.focus({ preventScroll: true });
  } else list.draw();
  const choices = list.depots.map(({ name, unserved }) => {
    const waiting = unserved.filter(isWaiting).length;
    const left = joined(unserved.length > waiting && `${unserved.length - waiting} short`, waiting && `${waiting} to plan`);
    return option(name, left ? `${name} (${left})` : name, list.depot.name);
  });
  redraw(byId("depot"), choices);
  byId("depot").hidden = choices.length < 2;
  redraw(byId("depot-links"), depotLinks(pending.night, list.depot));
}

function noteNewest(night, { newest, newest_revision }) {
  if (newest_revision > night.newest_revision) Object.assign(night, { newest, newest_revision });
}

/** Takes over what may have become of this revision since it was opened. */
function refreshNight(pending, view) {
  Object.assign(pending.night, view);
  if (current.pending !== pending) return;
  drawSummary(pending.night);
  drawPending(pending);
}

let isLooking = false;

async function lookForNewer() {
  if (isLooking || document.hidden || byId("night").hidden) return;
  const { pending } = current;
  isLooking = true;
  if (await pending.catchUp()) showTerms(pending);
  const view = await get(`v1/nights/${pending.night.id}`).catch(() => null); // the next request tells of an outage
  isLooking = false;
  if (view && (view.newest !== pending.night.newest || view.dispatched !== pending.night.dispatched)) refreshNight(pending, view);
}

async function planAgain() {
  const { pending } = current;
  byId("night").inert = true; // a change that is made meanwhile would not be planned with
  await doing("Sending the changes…", async () => {
    try {
      const { changes } = pending;
      const batch = await pending.plan();
      rememberLaterAnswers(pending.night.id, batch.id, changes);
      goToNight(batch.id, batch);
    } catch (error) {
      if (error.code === "outdated") refreshNight(pending, await get(`v1/nights/${pending.night.id}`));
      else if (error.blamed?.size) drawPending(Object.assign(pending, { refusal: error }));
      else throw error;
    }
  });
  byId("night").inert = false;
  (byId("newer").querySelector(".primary") ?? byId("replan")).focus({ preventScroll: true });
}

export function addToNight(files) {
  if (current.pending.night.options) compareFiles(current.pending, files);
}

async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    flash("The link is copied");
  } catch {
    prompt("Copy this link:", location.href); // browsers keep the clipboard from pages without HTTPS
  }
}

onMapPick((picked) => drawAdjustable(picked, { focus: false }));
onFilesChosen("late-orders", addToNight);
onFilesChosen("new-tables", addToNight);
addEventListener("focus", lookForNewer);
document.addEventListener("visibilitychange", lookForNewer);
byId("depot").addEventListener("change", ({ target }) => {
  Object.assign(current.list, { depotName: target.value, query: "" });
  byId("find").value = "";
  drawAdjustable();
  showOnMap({ depot: target.value });
});
byId("find").addEventListener("input", ({ target }) => {
  current.list.query = target.value.trim();
  current.list.draw();
});
byId("adjust").addEventListener("input", ({ target }) => readTerm(current.pending, target));
byId("adjust").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!byId("night").inert) planAgain();
});
byId("dispatch").addEventListener("click", () => {
  const { pending } = current;
  if (!pending.night.dispatched) doing("Noting that…", async () => refreshNight(pending, await postJson(`v1/nights/${pending.night.id}/dispatch`)));
});
byId("copy-link").addEventListener("click", copyLink);
byId("get-workbook").addEventListener("click", () =>
  doing("Writing the workbook…", () => download(`v1/batches/${current.pending.night.id}/workbook`, "plan.xlsx")),
);
