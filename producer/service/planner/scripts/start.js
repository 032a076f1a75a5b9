// The first screen: the example, the template, and the service's nights.
import { download, get, request } from "./api.js";
import { addTables } from "./check.js";
import { byId, element } from "./dom.js";
import { doing, showScreen, tellTrouble } from "./screens.js";
import { verdictBadges } from "./summary.js";
import { counted, day, joined, money, nightName } from "./words.js";

const NIGHTS_AT_ONCE = 10;

export function showStart() {
  showScreen("start");
  return listNights();
}

/** With `after`, the next ones are added to the list. */
async function listNights(after) {
  const [list, more] = [byId("nights").querySelector("ul"), byId("more-nights")];
  more.disabled = true;
  try {
    const { nights, next } = await get(`v1/nights?${new URLSearchParams({ limit: NIGHTS_AT_ONCE, ...(after && { after }) })}`);
    const rows = nights.map(nightRow);
    list[after ? "append" : "replaceChildren"](...rows);
    if (after) rows[0]?.querySelector("a").focus();
    byId("nights").hidden = !list.children.length;
    Object.assign(more, { hidden: !next, onclick: () => listNights(next) });
  } catch (error) {
    if (error.code === undefined) throw error;
    tellTrouble(error.message);
  }
  more.disabled = false;
}

function nightRow(night) {
  const { id, date, revision, state, verdict, totals } = night;
  const isPlanned = state !== "planning";
  const about = joined(day(date), `revision ${revision}`, isPlanned && counted(totals.orders, "order"), isPlanned && `cost ${money(totals.running_cost)}`);
  const title = element("span", {}, element("a", { href: `?night=${encodeURIComponent(id)}` }, nightName(night)), element("small", {}, about));
  return element("li", {}, title, isPlanned ? verdictBadges(verdict) : element("span.badge.running", {}, "Being planned"));
}

byId("try-example").addEventListener("click", () =>
  doing("Fetching the example…", async () => {
    await addTables([new File([await (await request("plan/example.xlsx")).blob()], "example.xlsx")]);
  }),
);
byId("get-template").addEventListener("click", () => doing("Fetching the template…", () => download("plan/template.xlsx", "template.xlsx")));
