// A planned night in figures and words: its verdict, its totals, the sheets to print again, its depots and its warnings.
import { byId, element, fill, grid, lines, redraw, tile } from "./dom.js";
import { counted, day, joined, money, nightName, number, remarkText, signed } from "./words.js";

export function depotLinks(night, { name }) {
  const report = night.depots.find((depot) => depot.name === name)?.report;
  const link = (ending, text) => {
    const attributes = { href: `v1/batches/${night.id}/${report}${ending}`, target: "_blank", rel: "opener" };
    return element("a.button.small", attributes, text);
  };
  return report && [link("", "Report"), link("#print", "Print driver sheets")];
}

export const verdictBadges = ({ labels }) => labels.map(({ text, tone }) => element(`span.badge.${tone}`, {}, text));

export function drawSummary(night) {
  const unasked = night.remarks.filter((remark) => !(remark.is_question && night.options));
  const remarks = (kind) => unasked.filter((remark) => remark.kind === kind).map(remarkText);
  const [errors, warnings, notes] = ["error", "warning", "note"].map(remarks);
  const toWarnings = () => byId("night-warnings").querySelector("ul").focus();
  redraw(byId("night-title"), element("bdi", {}, nightName(night)), " ", element("small", {}, joined(day(night.date), `revision ${night.revision}`)));
  redraw(
    byId("badges"),
    verdictBadges(night.verdict),
    warnings.length > 0 && element("button.quiet.badge.partial", { click: toWarnings }, counted(warnings.length, "warning")),
  );
  byId("dispatch").ariaPressed = String(night.dispatched);
  drawTotals(night);
  drawChanges(night);
  drawDepots(night);
  fill(byId("errors"), errors.length, element("h2", {}, "Not planned"), lines(errors));
  fill(byId("night-warnings"), warnings.length, element("h2", {}, "Warnings"), lines(warnings));
  fill(byId("night-notes"), notes.length, element("summary", {}, "Notes"), lines(notes));
}

function drawTotals({ totals, earlier, distance_unit: unit }) {
  const compared = (figure, format) => {
    if (!earlier) return [];
    const difference = totals[figure] - earlier.totals[figure];
    const text = signed(difference, format);
    return text ? [`${text} against the earlier plan`, difference > 0 ? "worse" : "better"] : ["as in the earlier plan"];
  };
  const remarked = (made, remark) => {
    if (remark) made.append(element("dd.note", {}, remark));
    return made;
  };
  const { demand, collected, unserved } = totals;
  const rest = joined(`of ${number(demand)} ordered`, collected && `${number(collected)} collected`, unserved && `${number(unserved)} not served`);
  redraw(
    byId("totals"),
    remarked(tile("Cost", money(totals.running_cost), ...compared("running_cost", money)), totals.penalty && `Penalties, not paid: ${money(totals.penalty)}`),
    tile("Distance", `${number(totals.distance, 1)} ${unit}`, ...compared("distance", (value) => number(value, 1))),
    tile("Vehicles", number(totals.vehicles), ...compared("vehicles", number)),
    remarked(
      tile("Orders short", `${number(totals.short_orders)} of ${number(totals.orders)}`, ...compared("short_orders", number)),
      totals.unplanned_orders && `${counted(totals.unplanned_orders, "order")} without a plan`,
    ),
    tile("Delivered", number(totals.delivered), rest),
  );
}

function drawChanges({ earlier, depots, compared_with: base, taken_back: takenBack, dispatched }) {
  const changes = [...depots.flatMap(({ name, changes }) => changes.map((change) => ({ ...change, depot: name }))), ...takenBack];
  const rows = changes.map(({ depot, vehicle, sheet, details }) =>
    element(
      "tr",
      {},
      element("td.name", {}, vehicle, (depots.length > 1 || takenBack.length > 0) && element("small", {}, ` ${depot}`)),
      element("td", {}, element(sheet === "take back" ? "span.badge.failed" : "span.badge.partial", {}, sheet)),
      element("td.prose", {}, details.join("; ")),
    ),
  );
  const against = base?.dispatched ? `the sheets of revision ${base.revision}, which were handed out` : `revision ${base?.revision}`;
  fill(
    byId("changes"),
    base,
    element("h2", {}, "Driver sheets", earlier && element("a", { href: `?night=${earlier.id}` }, "Open the earlier plan")),
    element("p", {}, rows.length ? `What differs from ${against}.` : `No sheet differs from ${against}.`, dispatched && " This revision’s sheets are handed out."),
    rows.length > 0 && element("div.scroll", { tabindex: 0 }, grid(["Vehicle", "Driver’s sheet", "Change"], rows)),
  );
}

function drawDepots(night) {
  const rows = night.depots.map((depot) => {
    const { running_cost: cost, vehicles, short_orders: short } = depot.totals;
    const figures = depot.report ? [number(depot.order_count), number(short), number(vehicles), money(cost)] : ["", "", "", ""];
    return element(
      "tr",
      {},
      element("td.name", {}, depot.name),
      element("td", {}, element(`span.badge.${depot.state}`, {}, depot.state)),
      figures.map((figure) => element("td.num", {}, figure)),
      element("td", {}, depotLinks(night, depot)),
    );
  });
  const headers = ["Depot", "Status", "#Orders", "#Short", "#Vehicles", "#Cost", ""];
  fill(byId("depots"), rows.length > 1, element("h2", {}, "Depots"), element("div.scroll", {}, grid(headers, rows)));
}
