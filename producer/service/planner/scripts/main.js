// Shows what the address asks for: a night, tables that are being checked, or else the first screen.
import { addTables, reopenTables } from "./check.js";
import { byId } from "./dom.js";
import { onFilesChosen, onFilesDropped } from "./files.js";
import { addToNight, showNight } from "./night.js";
import { followNight } from "./progress.js";
import { doing, showScreen, tellTrouble } from "./screens.js";
import { showStart } from "./start.js";

let visit = new AbortController();

async function route(event) {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const address = new URLSearchParams(location.search);
  const id = address.get("night");
  tellTrouble("");
  if (!id) return (await reopenTables(address.get("tables"))) || showStart();
  try {
    await followNight(encodeURIComponent(id), signal, event?.state);
    if (!signal.aborted) await doing("Opening the night…", () => showNight(id, signal).catch(showMissing));
  } catch (error) {
    if (!signal.aborted) showMissing(error);
  }
}

function showMissing(error) {
  if (error.code === undefined) throw error;
  const isGone = ["not_found", "no_such_route"].includes(error.code);
  byId("missing-cause").textContent = isGone ? "There is no night at this address. It may have expired, or the link is cut short." : error.message;
  showScreen("missing");
}

onFilesChosen("choose-files", addTables);
onFilesDropped((files) => {
  if (!byId("night").hidden) addToNight(files);
  else if (!byId("start").hidden || !byId("check").hidden) addTables(files);
});
addEventListener("popstate", route);
route();
