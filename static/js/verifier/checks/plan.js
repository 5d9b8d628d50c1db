// The planned lengths of rounds and gaps, as far as the log has told them.

import { check, SECOND } from "./failure.js";

const TERMS = ["early_rounds", "early_round_seconds", "round_seconds", "early_gap_seconds", "gap_seconds"];

export class Plan {
  known = new Map([["early_rounds", 2n]]);
  wasShortened = false;

  note(entry) {
    const { action, data } = entry;
    if (action === "plan.shortened") this.wasShortened = true;
    if (action === "plan.changed") {
      for (const term of TERMS.filter((each) => data.has(each))) {
        check(/^\d{1,15}$/.test(data.text(term)), "bundle", `${data.where} has no usable “${term}”.`);
        this.known.set(term, BigInt(data.text(term)));
      }
    }
    if (action === "auction.started" && data.has("plan")) {
      for (const term of TERMS) {
        const value = BigInt(data.fields("plan").whole(term));
        entry.check(
          value === (this.known.get(term) ?? value),
          "window",
          "has a plan other than the one logged",
        );
        this.known.set(term, value);
      }
    }
  }

  checkSchedule(entry, { number, opens, closes }) {
    const termOf = (round, name) => (round <= this.known.get("early_rounds") ? `early_${name}` : name);
    const [term, length] = [termOf(number, "round_seconds"), closes - opens];
    if (!this.known.has(term) && !this.wasShortened) this.known.set(term, length / SECOND);
    const planned = (this.known.get(term) ?? 0n) * SECOND;
    const isAsPlanned = this.wasShortened ? length >= planned : length === planned;
    entry.check(isAsPlanned, "window", `gives round ${number} a length other than the planned one`);
    const gap = (number > 1 && this.known.get(termOf(number - 1, "gap_seconds"))) || 0n;
    entry.check(opens >= entry.at + gap * SECOND, "window", `opens round ${number} sooner than planned`);
  }
}
