// The clock that the mechanisms for one product share.

import { order } from "../../reading/decimal.js";
import { add, excess, held, onlyLot, singly } from "../board.js";
import { lowerTargets } from "../decisions.js";

// Returns the shortfall, which is below zero while the product is over-subscribed.
export function stackBids({ before, after, bids, newTargets }) {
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
  return -excess(lot);
}

// The dropped tranches that fill the shortfall, cheapest first.
export async function keptTranches({ after, bids, defaulted, draw }, shortfall) {
  const lot = onlyLot(after);
  const withdrawn = [...after.dropped].flatMap(([bidder, count]) =>
    singly(lot.id, bidder, count, { price: bids.get(bidder).exitPrice ?? lot.higherPrice, tranches: 1 })
  );
  return (await draw("tie", withdrawn))
    .sort((a, b) => order(a.price, b.price) || defaulted.has(a.bidder) - defaulted.has(b.bidder))
    .slice(0, shortfall);
}
