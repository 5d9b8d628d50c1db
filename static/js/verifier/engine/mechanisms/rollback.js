// The end of a round under `rollback`. `draw(purpose, tranches)` puts tranches in the order of their tickets.

import { sum } from "../../reading/decimal.js";
import { add, excess, held, rowsOf, singly } from "../board.js";
import { lowerTargets } from "../decisions.js";
import { clockAuction, clockRound } from "./clock.js";

export const rollback = { ...clockAuction(200), rounds: { clock: { ...clockRound, end: endRound } } };

async function endRound({ before, after, bids, newTargets, closing, draw }) {
  const lots = [...after.lots.values()];
  for (const lot of lots) {
    lot.low = new Map();
    for (const [bidder, bid] of bids) {
      add(lot.low, bidder, bid.tranches.get(lot.id) - (lot.high.get(bidder) ?? 0));
    }
  }
  if (lots.some((lot) => excess(lot) < 0)) await rollBack(after, await labelled(before, bids, draw), draw);
  lowerTargets(after, newTargets);
  const displaced = await displace(lots, draw);

  const wanted = sum(lots.map((lot) => lot.target));
  for (const bidder of after.eligibility.keys()) {
    const standing = sum(lots.map((lot) => held(lot, bidder)));
    const eligibility = Math.min(standing + (displaced.get(bidder) ?? 0), wanted);
    after.eligibility.set(bidder, eligibility);
    after.free.set(bidder, Math.max(eligibility - standing, 0));
  }

  const isQuiet = lots.every((lot) => excess(lot) <= 0);
  after.quietRounds = isQuiet ? before.quietRounds + 1 : 0;
  const free = sum(after.free.values());
  const hasWaited = closing && after.quietRounds >= closing.quietRounds;
  if (isQuiet && (!free || (hasWaited && closing.freePercent.compare(100 * free, wanted) >= 0))) {
    after.phase = "closed";
    after.wins = lots.flatMap((lot) =>
      rowsOf(lot, [...lot.low, ...lot.high], lot.high.size ? lot.higherPrice : lot.price)
    );
  }
}

// Every dropped tranche. A switch has `movedTo`, and an eligibility reduction does not.
async function labelled(before, bids, draw) {
  const labels = [...bids].map(async ([bidder, bid]) => {
    const changed = (sign) =>
      [...before.lots.values()].flatMap((lot) =>
        singly(lot.id, bidder, Math.max(sign * (bid.tranches.get(lot.id) - held(lot, bidder)), 0))
      );
    const dropped = await draw("drop", changed(-1));
    const added = dropped.length ? await draw("add", changed(1)) : [];
    const reductions = Math.max(dropped.length - added.length, 0);
    return dropped.map((tranche, place) => ({ ...tranche, movedTo: added[place - reductions]?.product }));
  });
  return (await Promise.all(labels)).flat();
}

async function rollBack(board, dropped, draw) {
  const drawn = await draw("rollback", dropped);
  const inTurn = [...drawn.filter((each) => !each.movedTo), ...drawn.filter((each) => each.movedTo)];
  // Each queue is reversed, so that the next in turn comes off its end.
  const queues = new Map([...board.lots.keys()].map((product) => [product, []]));
  for (const tranche of inTurn.reverse()) queues.get(tranche.product).push(tranche);
  const toVisit = [...board.lots.keys()];
  while (toVisit.length) {
    const lot = board.lots.get(toVisit.pop());
    const queue = queues.get(lot.id);
    for (let short = -excess(lot); short > 0 && queue.length; short--) {
      const { bidder, movedTo } = queue.pop();
      add(lot.high, bidder, 1);
      if (!movedTo) continue;
      add(board.lots.get(movedTo).low, bidder, -1);
      toVisit.push(movedTo);
    }
  }
}

async function displace(lots, draw) {
  const displaced = new Map();
  for (const lot of lots.filter((each) => excess(each) > 0)) {
    const dearer = [...lot.high].flatMap(([bidder, count]) => singly(lot.id, bidder, count));
    for (const { bidder } of (await draw("displace", dearer)).slice(0, excess(lot))) {
      add(lot.high, bidder, -1);
      add(displaced, bidder, 1);
    }
  }
  return displaced;
}
