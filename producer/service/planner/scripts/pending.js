// The changes that wait on one revision. The browser keeps them until they are planned.
import { postForm } from "./api.js";
import { formOf, keyOf, wholeLists, whyLapsed } from "./changes.js";
import { keep, kept, randomKey } from "./memory.js";

const TYPING_MS = 400;

/** Whether an unserved order of a draft only waits for the search. */
export const isWaiting = ({ code }) => code === "waiting";

export const withChanges = (changes, ...added) => [...changes.filter(({ key }) => !added.some((change) => change.key === key)), ...added];

export class Pending {
  /** `night` is the revision as it was planned, and `shown` has the changes in it. `onChange` follows whenever either differs. */
  constructor(night, saved, onChange) {
    Object.assign(this, { night, shown: night, onChange, refusal: null, turn: 0 });
    this.typed = new Map(); // by a mend's key, what is typed for its cell
    this.take(saved?.changes ?? []);
    this.unanswered = saved?.unanswered ?? null; // the key of a re-plan that may have arrived
  }

  take(changes) {
    this.changes = changes;
    this.lists = wholeLists(this.night, this.applying(changes));
  }

  applying(changes = this.changes) {
    return changes.filter((change) => !whyLapsed(change, this.night));
  }

  /** Those that the planner sees as changes. The search time, for one, is only remembered. */
  get listed() {
    return this.changes.filter(({ label }) => label);
  }

  find(key) {
    return this.changes.find((change) => change.key === key);
  }

  without(...keys) {
    return this.changes.filter(({ key }) => !keys.includes(key));
  }

  /** `kind` is "lock" for a trip's name, or "withdraw" for a vehicle's. */
  entry(kind, name) {
    return this.lists[kind].get(keyOf(name));
  }

  save() {
    return keep(this.night.id, this.changes.length || this.unanswered ? { changes: this.changes, unanswered: this.unanswered } : null);
  }

  /** Takes over what another tab of this browser has changed or planned since. */
  async catchUp() {
    const { turn } = this;
    const { changes = [], unanswered = null } = (await kept(this.night.id)) ?? {};
    if (turn !== this.turn || JSON.stringify(changes) === JSON.stringify(this.changes)) return false;
    this.take(changes);
    Object.assign(this, { unanswered, refusal: null });
    this.onChange();
    this.redraft();
    return true;
  }

  /** An error's `blamed` has, for each change at fault, the service's cause. */
  async send(route, changes, headers) {
    const { files, data, origins } = formOf(this.night, this.applying(changes));
    // A preview stores nothing, so it may be of an older revision. Its answer names the newest.
    data.changes.expect_newest = route === "replan";
    try {
      return await postForm(`v1/nights/${this.night.id}/${route}`, files, data, headers);
    } catch (error) {
      const known = (error.faults ?? []).map(({ field, cause }) => [origins.get(field.replace(/\]\..*/, "]")), cause]);
      throw Object.assign(error, { blamed: new Map(known.filter(([change]) => change)) });
    }
  }

  /** The night with these changes made. It throws if the service refuses them. */
  preview(changes) {
    return this.send("preview", changes);
  }

  /** Takes the changes at once. Unless their `draft` is given, that or the service's refusal follows. */
  async set(changes, { draft, isTyping } = {}) {
    const turn = ++this.turn;
    this.take(changes);
    Object.assign(this, { shown: draft ?? this.shown, refusal: null, unanswered: null });
    await this.save();
    this.onChange();
    if (isTyping) await new Promise((resolve) => setTimeout(resolve, TYPING_MS));
    if (!draft && turn === this.turn) await this.redraft();
  }

  async redraft() {
    const turn = ++this.turn;
    let [shown, refusal] = [this.night, null];
    try {
      if (this.applying().some(({ kind }) => !["lock", "term"].includes(kind))) shown = await this.preview(this.changes);
    } catch (error) {
      if (error.code === undefined) throw error;
      refusal = error;
    }
    if (turn !== this.turn || (shown === this.shown && refusal === this.refusal)) return;
    Object.assign(this, { shown, refusal });
    this.onChange();
  }

  /** The id of the new revision. A request whose answer was lost is repeated under its key, and so is planned once. */
  async plan() {
    this.turn += 1;
    this.unanswered ??= randomKey();
    await this.save();
    try {
      const batch = await this.send("replan", this.changes, { "Idempotency-Key": this.unanswered });
      this.take([]);
      this.unanswered = null;
      return batch;
    } catch (error) {
      if (!error.mayPass) this.unanswered = null;
      throw error;
    } finally {
      this.save(); // nothing waits for the disk: the key that is stored already makes a repeat harmless
    }
  }

  /** Hands the changes to another revision. Turning the clock back was meant for this one only. */
  async carryTo(id) {
    const carried = this.changes.map((change) => ({ ...change, rewind: false }));
    await keep(id, { changes: withChanges((await kept(id))?.changes ?? [], ...carried) });
    this.take([]);
    await this.save();
  }
}
