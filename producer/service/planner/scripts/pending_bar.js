// The bar with the changes that wait, and what stands in their way: a newer revision, or a rule.
import { unlockedBy, whyLapsed } from "./changes.js";
import { byId, chip, element, fill, redraw } from "./dom.js";
import { isWaiting, withChanges } from "./pending.js";
import { goToNight } from "./screens.js";
import { showTerms } from "./terms.js";
import { clock, counted, money, remarkText, signed } from "./words.js";

const DAY_MINUTES = 24 * 60;
// The other notes say how the tables were read.
const NOTES_OF_LAPSES = ["pin_lapsed", "mend_lapsed", "mended_row_gone", "late_rows_lapsed", "withdrawn_not_in_fleet"];

export function drawPending(pending) {
  const { night, shown, listed } = pending;
  // While orders wait for a vehicle, the draft's cost lacks theirs.
  const isWhole = !shown.depots.some(({ unserved }) => unserved.some(isWaiting));
  const extra = isWhole && signed(shown.totals.running_cost - night.totals.running_cost, money);
  const hint = listed.length
    ? extra && `So far the cost changes by ${extra}. The map follows once you plan again.`
    : "Nothing has been changed. Planning again searches on from these routes.";
  redraw(byId("pending-changes"), listed.map((change) => changeChip(pending, change)), hint && element("li", {}, element("small", {}, hint)));
  byId("replan").classList.toggle("primary", listed.length > 0 && night.newest === night.id);
  drawObstacles(pending);
  drawNewer(pending);
}

function changeChip(pending, change) {
  const { night, shown, refusal } = pending;
  const unlocked = unlockedBy(change, night);
  const isPastMidnight = change.kind === "now" && shown !== night && shown.now >= DAY_MINUTES && clock(shown.now) !== change.value;
  const text = [
    change.label,
    unlocked.length > 0 && `, and unlock its ${unlocked.length > 1 ? "trips" : "trip"}`,
    isPastMidnight && `, which is ${clock(shown.now)} on this night`,
    change.rewind && ", with the clock turned back",
  ];
  const undo = () => {
    pending.set(pending.without(change.key));
    showTerms(pending);
    byId("replan").focus({ preventScroll: true });
  };
  const made = chip(text.filter(Boolean).join(""), "Undo", undo, change.key);
  made.classList.toggle("lapsed", Boolean(whyLapsed(change, night)));
  made.classList.toggle("blamed", Boolean(refusal?.blamed.has(change)));
  return made;
}

/** The draft's remarks that the plan lacks. */
export function newRemarks(draft, night) {
  const known = new Set(night.remarks.map((remark) => JSON.stringify(remark)));
  const matters = ({ kind, code }) => kind !== "note" || NOTES_OF_LAPSES.includes(code);
  return draft.remarks.filter((remark) => matters(remark) && !known.has(JSON.stringify(remark)));
}

function drawObstacles(pending) {
  const { night, shown, refusal, listed } = pending;
  const line = (mood, ...content) => element(`li.${mood}`, {}, content);
  const action = (text, click) => [" ", element("button.small", { click, "data-key": text }, text)];
  const refused = [...(refusal?.blamed ?? [])].map(([change, cause]) => {
    const rewind = () => {
      byId("replan").focus({ preventScroll: true });
      pending.set(withChanges(pending.changes, { ...change, rewind: true }));
    };
    const runsBack = change.kind === "now" && !change.rewind && night.now !== null;
    const remedy = runsBack && [`it was ${clock(night.now)} already, and trips that have left would be planned anew.`, action("Turn the clock back", rewind)];
    return line("bad", element("b", {}, `${change.label}: `), remedy || cause);
  });
  const obstacles = [
    ...refused,
    refusal && !refused.length && line("bad", refusal.message, refusal.mayPass && action("Try again", () => pending.redraft())),
    ...listed.map((change) => {
      const cause = whyLapsed(change, night);
      return cause && line("warn", element("b", {}, `${change.label}: `), `this no longer applies, as ${cause}.`);
    }),
    ...newRemarks(shown, night).map((remark) => line("warn", remarkText(remark))),
  ].filter(Boolean);
  fill(byId("obstacles"), obstacles.length, obstacles);
}

function drawNewer(pending) {
  const { night, listed, unanswered } = pending;
  const newest = `revision ${night.newest_revision}`;
  const carry = async () => {
    await pending.carryTo(night.newest);
    goToNight(night.newest);
  };
  const offer = unanswered
    ? ["Your last “Plan again” got no answer, so it may be your own. Choose “Plan again” to find out; nothing is planned twice."]
    : listed.length > 0 && [
        `Your ${counted(listed.length, "change")} can go there, and what was changed meanwhile stays. `,
        element("button.primary", { click: carry, "data-key": "carry" }, `Apply my changes to ${newest}`),
      ];
  const link = element(offer ? "a.button" : "a.button.primary", { href: `?night=${night.newest}`, "data-key": "newest" }, `Open ${newest}`);
  const [advice, button] = offer || [`This is revision ${night.revision}.`];
  fill(byId("newer"), night.newest !== night.id, element("span", {}, element("b", {}, "There is a newer revision of this night. "), advice), button, link);
}
