// Following a night while it is planned.
import { get, postJson } from "./api.js";
import { byId, element, redraw, tile } from "./dom.js";
import { doing, showScreen } from "./screens.js";
import { counted, money, number, sum } from "./words.js";

const POLL_MS = 500;
// The totals cost the service more than the states do, so it rests this many times as long as they took.
const REST_FACTOR = 5;
const JOB_STATES = {
  queued: ["Waiting", "queued"],
  running: ["Improving", "running"],
  done: ["Done", "complete"],
  cancelled: ["Stopped", "partial"],
  failed: ["Failed", "failed"],
};

/** Resolves when every job has ended, or when `signal` says that the planner has gone elsewhere. */
export async function followNight(id, signal, accepted) {
  let batch = accepted ?? await get(`v1/batches/${id}`);
  Object.assign(byId("stop"), { disabled: false, textContent: "Stop and keep the best", onclick: () => stopNight(id) });
  let [outage, totals, totalsDue] = ["", null, 0];
  const askForTotals = async () => {
    const began = performance.now();
    totalsDue = Infinity;
    totals = (await get(`v1/nights/${id}`).catch(() => null))?.totals ?? totals; // the poll tells of an outage
    totalsDue = began + (performance.now() - began) * REST_FACTOR;
  };
  while (!batch.finished && !signal.aborted) {
    if (performance.now() >= totalsDue && batch.jobs.some(({ cost }) => cost !== null)) askForTotals();
    drawProgress(batch.jobs, totals, outage);
    showScreen("progress");
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    try {
      [batch, outage] = [await get(`v1/batches/${id}`), ""];
    } catch (error) {
      if (error.code === "not_found") throw error;
      outage = "The service does not answer at the moment. The night is safe, and this page keeps trying.";
    }
  }
}

function stopNight(id) {
  return doing("Stopping…", async () => {
    await postJson(`v1/batches/${id}/stop`);
    Object.assign(byId("stop"), { disabled: true, textContent: "Finishing…" });
  });
}

function drawProgress(jobs, totals, outage) {
  const hasEnded = (job) => !["queued", "running"].includes(job.state);
  byId("overall").max = jobs.length;
  byId("overall").value = sum(jobs.map((job) => (hasEnded(job) ? 1 : Math.min(job.seconds / job.options.time_limit, 0.97))));
  const part = totals?.unplanned_orders ? `${counted(totals.unplanned_orders, "order")} without a plan yet` : "";
  redraw(
    byId("so-far"),
    tile("Best cost so far", totals ? money(totals.running_cost) : "–", part),
    tile("Finished", `${jobs.filter(hasEnded).length} of ${jobs.length}`),
    tile("Orders short so far", totals ? number(totals.short_orders) : "–"),
  );
  const idle = jobs.some((job) => job.unattended)
    ? "No worker is ready yet. After a first start that takes about a minute; if it lasts, ask whoever runs splitroute to start one."
    : "";
  byId("hindrance").hidden = !(outage || idle);
  if (byId("hindrance").textContent !== (outage || idle)) byId("hindrance").textContent = outage || idle;
  redraw(byId("jobs"), jobs.map(jobRow));
}

function jobRow(job) {
  const [state, mood] = JOB_STATES[job.state];
  return element(
    "tr",
    {},
    element("td.name", {}, job.name),
    element("td.num", {}, number(job.customers)),
    element("td", {}, element(`span.badge.${mood}`, {}, job.state === "running" && job.cost === null ? "First plan" : state)),
    element("td.num", {}, job.cost === null ? "–" : money(job.cost)),
  );
}
