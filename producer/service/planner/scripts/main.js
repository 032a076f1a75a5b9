// Shows what the address asks for: a night, or else the tables to plan.
import { get } from "./api.js";
import { addTables, hasEdits, hasTables } from "./check.js";
import { byId } from "./dom.js";
import { onFilesChosen, onFilesDropped } from "./files.js";
import { forgetNight } from "./memory.js";
import { addToNight, showNight } from "./night.js";
import { hasPending } from "./pending.js";
import { followNight } from "./progress.js";
import { doing, showScreen, tellTrouble } from "./screens.js";
import { showStart } from "./start.js";

let visit = new AbortController();

async function route() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const id = new URLSearchParams(location.search).get("night");
  tellTrouble("");
  if (!id) return hasTables() ? showScreen("check") : showStart();
  try {
    await followNight(encodeURIComponent(id), signal);
    if (!signal.aborted) await doing("Opening the night…", () => showNight(id, signal).catch((error) => showMissing(id, error)));
  } catch (error) {
    if (!signal.aborted) showMissing(id, error);
  }
}

function showMissing(id, error) {
  if (error.code === undefined) throw error;
  const isGone = ["not_found", "no_such_route"].includes(error.code);
  if (isGone) forgetNight(id);
  byId("missing-cause").textContent = isGone ? "There is no night at this address. It may have expired, or the link is cut short." : error.message;
  showScreen("missing");
}

onFilesChosen("choose-files", addTables);
onFilesDropped((files) => {
  if (!byId("night").hidden) addToNight("late_orders", files);
  else if (!byId("start").hidden || !byId("check").hidden) addTables(files);
});
// What has not been planned with lives only in this page, so the browser asks before leaving it.
addEventListener("beforeunload", (event) => {
  if ((!byId("night").hidden && hasPending()) || (!byId("check").hidden && hasEdits())) event.preventDefault();
});
addEventListener("popstate", route);
route();
// If the service has a token, this asks for it before any work is done.
get("v1/jobs?limit=1").catch((error) => tellTrouble(error.message));
