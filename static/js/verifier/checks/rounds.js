// Check 9: the log tells a story that the site could have produced.

import { same } from "../reading/json.js";
import { CONTROLS } from "./controls.js";
import { Plan } from "./plan.js";

const ONLY_AFTER = new Map([
  ["round.scheduled", ["auction.started", "round.published"]],
  ["auction.closed", ["round.published"]],
]);
const FOLLOWED_BY = new Map([
  ["auction.started", ["round.scheduled"]],
  ["extension.deemed", ["round.extended"]],
  ["round.let_close", ["round.ended", "round.held"]],
  ["round.decided", ["discretion.ended", "round.published"]],
  ["discretion.ended", ["round.published"]],
  ["round.published", ["round.scheduled", "auction.closed"]],
]);
const OF_NO_ROUND = ["auction.started", "auction.closed", "auction.cancelled"];
const OF_ANY_ROUND = ["bid.late", "bid.missed", "round.previewed"];
const SENT = ["website", "api", "phone", "fax", "email"];
const AUTOMATIC = ["robot", "standing"];

const hasEnded = (round) => round.stage === "ended" || round.stage === "published";

// Every round that was laid, with its `bids` and the one that `counts` for each bidder.
export function walkRounds(log) {
  const walk = new Walk(log.started.data);
  for (const entry of log.entries) walk.read(entry);
  return walk.rounds;
}

class Walk {
  rounds = [];
  plan = new Plan();
  previous = null;
  // Whether nothing but automatic bids has come since the round opened.
  isOpening = false;
  standing = new Set();
  confirmations = new Set();
  // Products whose targets can no longer be lowered.
  settled = new Set();

  constructor(start) {
    this.names = start.object("names");
    this.isFirstRelease = !start.has("kind");
  }

  read(entry) {
    const { action, data } = entry;
    this.plan.note(entry);
    if (action === "standing_bid.left") this.standing.add(data.text("bidder"));
    if (action === "standing_bid.withdrawn") this.standing.delete(data.text("bidder"));
    if (!entry.isBidding) return;

    const follows = (ONLY_AFTER.get(action)?.includes(this.previous) ?? true) &&
      (FOLLOWED_BY.get(this.previous)?.includes(action) ?? true);
    entry.check(follows, "sequence", `cannot come straight after “${this.previous}”`);
    entry.check(
      !data.has("bidder") || this.names.has(data.get("bidder")),
      "sequence",
      "names an unknown bidder",
    );
    const round = OF_NO_ROUND.includes(action) ? null : this.roundOf(entry);

    if (CONTROLS.has(action)) this.control(entry, round);
    else if (action === "round.scheduled") this.schedule(entry, round);
    else if (action === "bid.confirmed") this.bid(entry, round);
    else if (action === "bid.late" || action === "bid.missed") checkUncounted(entry, round);
    else if (action === "round.previewed") {
      entry.check(hasEnded(round), "sequence", "shows the manager a round that had not ended");
      if (data.flag("closes")) round.wasShownClosing = true;
    } else if (action === "auction.cancelled" && data.has("closing_previews")) {
      const shown = this.rounds.filter((each) => each.wasShownClosing).map((each) => each.number);
      entry.check(
        same(data.get("closing_previews"), shown),
        "sequence",
        "misstates what the manager had seen",
      );
    }
    const isAutomatic = action === "bid.confirmed" && AUTOMATIC.includes(data.get("channel"));
    this.isOpening = action === "round.opened" || (this.isOpening && isAutomatic);
    this.previous = action;
  }

  roundOf(entry) {
    const number = entry.data.whole("round");
    if (entry.action === "round.scheduled") {
      this.rounds.push({
        number: this.rounds.length + 1,
        stage: "scheduled",
        pausedAt: null,
        barred: new Set(),
        bids: [],
        counts: new Map(),
      });
    }
    const round = OF_ANY_ROUND.includes(entry.action) ? this.rounds[number - 1] : this.rounds.at(-1);
    entry.check(round?.number === number, "sequence", `is about round ${number} out of turn`);
    return round;
  }

  schedule(entry, round) {
    Object.assign(round, windowOf(entry));
    checkWindow(entry, round);
    this.plan.checkSchedule(entry, round);
  }

  control(entry, round) {
    const { action, data } = entry;
    const { stages, whilePaused, allowed, moves, timely, effect } = CONTROLS.get(action);
    const { previous, settled, isFirstRelease } = this;
    const step = { entry, round, previous, settled, isFirstRelease };
    const its = `round ${round.number}`;
    entry.check(whilePaused || round.pausedAt === null, "sequence", `comes while ${its} was paused`);
    entry.check(stages.includes(round.stage), "sequence", `comes while ${its} was ${round.stage}`);
    entry.check(!allowed || allowed(step), "sequence", `does not follow from what had happened in ${its}`);
    if (moves) step.to = windowOf(entry);
    entry.check(!timely || timely(step), "window", `does not fit the opening and closing times of ${its}`);
    Object.assign(round, effect?.(step), step.to);
    if (moves) checkWindow(entry, round);
    if (action === "bidder.barred") round.barred.add(data.text("bidder"));
    if (action === "bidder.readmitted") round.barred.delete(data.text("bidder"));
    if (action === "discretion.ended") {
      for (const product of data.list("products")) {
        entry.check(typeof product === "string", "bundle", "names a product by something other than text");
        settled.add(product);
      }
    }
  }

  bid(entry, round) {
    const { data, arrival, at } = entry;
    const [bidder, channel, confirmation] = ["bidder", "channel", "confirmation"].map((key) =>
      data.text(key)
    );
    const recorded = data.time("confirmed_at");
    const wasOpen = ["open", "held"].includes(round.stage) && round.opens <= arrival &&
      arrival < round.closes && (round.pausedAt === null || arrival < round.pausedAt);
    entry.check(wasOpen, "window", `counts a bid that came when round ${round.number} was not open`);
    if (AUTOMATIC.includes(channel)) {
      const isAtOpening = arrival === round.opens && recorded === round.opens && at === round.openedAt;
      const isFirst = this.isOpening && !round.counts.has(bidder);
      entry.check(
        isAtOpening && isFirst,
        "window",
        "is an automatic bid that was not placed as its round opened",
      );
    } else {
      entry.check(
        SENT.includes(channel),
        "window",
        "came by a channel that the auction system does not have",
      );
      entry.check(arrival <= recorded && recorded === at, "window", "has times that disagree");
    }
    entry.check(!round.barred.has(bidder), "sequence", "is from a bidder that was barred");
    entry.check(
      channel !== "standing" || this.standing.has(bidder),
      "sequence",
      "is a standing bid that nobody left",
    );
    entry.check(!this.confirmations.has(confirmation), "sequence", "repeats a confirmation number");
    this.confirmations.add(confirmation);
    const bid = { entry, bidder, confirmation, arrival, recordedLate: recorded - round.closes };
    round.bids.push(bid);
    if (arrival >= (round.counts.get(bidder)?.arrival ?? arrival)) round.counts.set(bidder, bid);
  }
}

const windowOf = ({ data }) => ({ opens: data.time("opens_at"), closes: data.time("closes_at") });

function checkWindow(entry, round) {
  entry.check(round.opens < round.closes, "window", "closes a round before it opens");
  const accepting = round.stage === "open" && round.pausedAt === null;
  entry.check(
    entry.data.flag("accepting") === accepting,
    "window",
    "misstates whether bids were being taken",
  );
}

function checkUncounted(entry, round) {
  const { data, arrival, at } = entry;
  const need = (holds, fault) => entry.check(holds, "window", fault);
  const counts = round.counts.get(data.text("bidder"))?.confirmation ?? null;
  need(arrival <= at, "was logged before it arrived");
  const wasLate = (data.get("step") === "review" ? at : arrival) >= round.closes ||
    (!data.has("arrived_at") && hasEnded(round));
  if (entry.action === "bid.late") need(wasLate, "calls a bid late that came in time");
  else need(!wasLate && hasEnded(round), "calls a bid missed that was late, or could still be taken");
  need(!data.has("deadline") || data.time("deadline") === round.closes, "misstates the round's deadline");
  need(
    !data.has("counts_instead") || data.get("counts_instead") === counts,
    "misstates which bid counts instead",
  );
}
