// What the clock and the manager may do to a round: the table under "The rounds" in docs/reference/verification.md.
//
// A row has the `stages` that it may come in, and whether it may come `whilePaused`. `allowed` is any further
// condition of sequence, and `timely` that of times. `moves` marks an entry that states the round's window.
// Each is given the round as it stood, the `entry`, and the window that the entry states as `to`.

const unmoved = ({ round, to }) => to.opens === round.opens && to.closes === round.closes;
const sameLength = ({ round, to }) => to.closes - to.opens === round.closes - round.opens;
const due = ({ round, entry }) => entry.at >= round.closes - 1000n;
const arrivedInTime = ({ round, entry }) => entry.arrival <= entry.at && entry.arrival < round.closes;
const notExtended = ({ round }) => !round.isExtended;
const LIVE = ["scheduled", "open", "held", "ended"];

const atDeadline = (stage) => ({
  stages: ["open", "held"],
  allowed: ({ round, previous }) =>
    round.stage !== "held" || ["round.let_close", "round.retimed"].includes(previous),
  moves: true,
  timely: (step) => due(step) && unmoved(step),
  effect: () => ({ stage }),
});

export const CONTROLS = new Map(Object.entries({
  "round.opened": {
    stages: ["scheduled"],
    moves: true,
    timely: (step) =>
      (unmoved(step) && step.entry.at >= step.round.opens) ||
      (step.isFirstRelease && sameLength(step) && step.to.opens === step.entry.at),
    effect: ({ entry }) => ({ stage: "open", openedAt: entry.at }),
  },
  "auction.paused": {
    stages: ["scheduled", "open"],
    moves: true,
    timely: (step) => unmoved(step) && arrivedInTime(step),
    effect: ({ entry }) => ({ pausedAt: entry.arrival }),
  },
  "auction.resumed": {
    stages: ["scheduled", "open"],
    whilePaused: true,
    allowed: ({ round }) => round.pausedAt !== null,
    moves: true,
    timely: ({ round, entry, to }) =>
      round.stage === "open"
        ? to.opens === round.opens && to.closes - round.closes === entry.at - round.pausedAt
        : sameLength({ round, to }) && to.opens >= round.opens,
    effect: () => ({ pausedAt: null }),
  },
  "round.retimed": {
    stages: ["scheduled", "open", "held"],
    whilePaused: true,
    moves: true,
    timely: ({ round, entry, to }) =>
      (to.opens === round.opens || (round.stage === "scheduled" && to.opens >= entry.at)) &&
      (to.closes === round.closes || to.closes > entry.at),
  },
  "extension.asked": {
    stages: ["open", "held"],
    whilePaused: true,
    allowed: notExtended,
    timely: arrivedInTime,
    effect: () => ({ isExtensionDue: true }),
  },
  "extension.deemed": { stages: ["open"], allowed: notExtended, effect: () => ({ isExtensionDue: true }) },
  "round.extended": {
    stages: ["open"],
    allowed: (step) => notExtended(step) && step.round.isExtensionDue,
    moves: true,
    timely: (step) => due(step) && step.to.opens === step.round.opens && step.to.closes > step.round.closes,
    effect: () => ({ isExtended: true }),
  },
  "round.held": atDeadline("held"),
  "round.reopened": {
    stages: ["held"],
    moves: true,
    timely: ({ round, entry, to }) => to.opens === round.opens && to.closes > entry.at,
    effect: () => ({ stage: "open" }),
  },
  "round.let_close": { stages: ["held"] },
  "round.ended": atDeadline("ended"),
  "round.decided": {
    stages: ["ended"],
    allowed: ({ entry: { data }, settled }) =>
      !data.has("new_targets") ||
      ![...data.object("new_targets").keys()].some((product) => settled.has(product)),
    effect: ({ entry }) => ({ decided: entry }),
  },
  "discretion.ended": { stages: ["ended"] },
  "round.published": { stages: ["ended"], effect: ({ entry }) => ({ stage: "published", published: entry }) },
  "bidder.barred": { stages: LIVE, whilePaused: true },
  "bidder.readmitted": { stages: LIVE, whilePaused: true },
}));
