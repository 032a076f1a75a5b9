// Which screen is shown, what is being waited for, and what went wrong.
import { byId } from "./dom.js";

export function showScreen(name) {
  const screen = byId(name);
  const heading = screen.querySelector("h1");
  document.title = `${heading.textContent} · splitroute`;
  if (!screen.hidden) return;
  for (const other of document.querySelectorAll(".screen")) other.hidden = other !== screen;
  for (const step of byId("steps").children) step.ariaCurrent = step.dataset.step === name ? "step" : null;
  heading.focus({ preventScroll: true });
  scrollTo(0, 0);
}

export function tellTrouble(message) {
  byId("trouble").hidden = !message;
  byId("trouble-text").textContent = message;
}

let awaited = 0;

/** Say what is going on until `work` ends, and what went wrong if it fails. */
export async function doing(activity, work) {
  tellTrouble("");
  awaited += 1;
  byId("busy").textContent = activity;
  try {
    await work();
  } catch (error) {
    if (error.code === undefined) throw error;
    tellTrouble(error.message);
  } finally {
    if (--awaited === 0) byId("busy").textContent = "";
  }
}

export function flash(news) {
  byId("busy").textContent = news;
  setTimeout(() => awaited || (byId("busy").textContent = ""), 2000);
}

/** Go to a night's own address. `accepted` is its batch, if the service has just answered with that. */
export function goToNight(id, accepted = null) {
  history.pushState(null, "", `?night=${id}`);
  dispatchEvent(new PopStateEvent("popstate", { state: accepted }));
}

byId("dismiss").addEventListener("click", () => tellTrouble(""));
