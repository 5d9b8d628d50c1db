// The end of a round under `sealed-bid` and `exit-price`.

import { order } from "../reading/decimal.js";
import { add, excess, held, onlyLot, singly, stackOf } from "./board.js";
import { lowerTargets } from "./decisions.js";

export async function endClockRound({ before, after, bids, defaulted, newTargets, draw }) {
  lowerTargets(after, newTargets);
  const lot = onlyLot(after);
  lot.low = new Map();
  after.dropped = new Map();
  for (const [bidder, bid] of bids) {
    const tranches = bid.tranches.get(lot.id);
    add(lot.low, bidder, tranches);
    add(after.dropped, bidder, Math.max(held(onlyLot(before), bidder) - tranches, 0));
    after.eligibility.set(bidder, Math.min(tranches, lot.target));
  }
  const shortfall = -excess(lot);
  if (shortfall < 0) return;
  if (after.mechanism === "sealed-bid" && shortfall && after.dropped.size > 1) {
    after.phase = "sealed";
    return;
  }

  after.phase = "closed";
  const withdrawn = [...after.dropped].flatMap(([bidder, count]) =>
    singly(lot.id, bidder, count, { price: bids.get(bidder).exitPrice ?? lot.higherPrice, tranches: 1 })
  );
  const kept = (await draw("tie", withdrawn))
    .sort((a, b) => order(a.price, b.price) || defaulted.has(a.bidder) - defaulted.has(b.bidder))
    .slice(0, shortfall);
  after.wins = [...stackOf(lot), ...kept];
  if (after.mechanism === "exit-price") {
    const price = kept.at(-1)?.price ?? lot.price;
    after.wins = after.wins.map((win) => ({ ...win, price }));
  }
}

export async function endSealedRound({ after, bids, newTargets, draw }) {
  lowerTargets(after, newTargets);
  const lot = onlyLot(after);
  const offered = [...bids].flatMap(([bidder, { offers }]) =>
    offers.flatMap(({ tranches, price }) => Array(tranches).fill(price))
      .map((price, place) => ({ product: lot.id, bidder, n: place + 1, price, tranches: 1 }))
  );
  const cheapest = (await draw("tie", offered)).sort((a, b) => order(a.price, b.price));
  after.phase = "closed";
  after.wins = [...stackOf(lot), ...cheapest.slice(0, -excess(lot))];
}
