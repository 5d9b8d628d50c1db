// A clock, and then one sealed round if several bidders' drops leave the product short.

import { order, sum } from "../../reading/decimal.js";
import { excess, onlyLot, stackOf } from "../board.js";
import { demand } from "../refusal.js";
import { checkQuantities, quantity } from "../shape.js";
import { clockAuction, clockRound } from "./clock.js";
import { keptTranches, stackBids } from "./one-product.js";

export const sealedBid = {
  ...clockAuction(1),
  rounds: {
    clock: { ...clockRound, end: endClockRound },
    sealed: {
      hasClock: false,
      isDue: (board, bidder) => board.dropped.get(bidder) > 0,
      countedBid: countedOffers,
      defaultBid: (board, bidder) => ({
        offers: [{ tranches: board.dropped.get(bidder), price: onlyLot(board).higherPrice }],
      }),
      end: endSealedRound,
    },
  },
};

async function endClockRound(round) {
  const shortfall = stackBids(round);
  if (shortfall < 0) return;
  const { after } = round;
  if (shortfall && after.dropped.size > 1) {
    after.phase = "sealed";
    return;
  }
  after.phase = "closed";
  after.wins = [...stackOf(onlyLot(after)), ...(await keptTranches(round, shortfall))];
}

function countedOffers(board, bidder, bid) {
  demand(board.dropped.has(bidder), "not-in-sealed-round", "The bidder had no part in the sealed round.");
  const given = (bid.offers ?? []).map((each) => ({
    tranches: quantity(each.tranches),
    price: each.price.centsUp,
  }));
  checkQuantities(given.map((offer) => offer.tranches));
  const offers = given.filter((offer) => offer.tranches).sort((a, b) => order(a.price, b.price));
  demand(
    sum(offers.map((offer) => offer.tranches)) === board.dropped.get(bidder),
    "wrong-offer-count",
    "The offers do not total the tranches dropped.",
  );
  demand(
    offers.every(({ price }) => price >= 1n && price <= onlyLot(board).higherPrice),
    "bad-offer-price",
    "An offer's price is out of range.",
  );
  return { offers };
}

async function endSealedRound({ after, bids, newTargets, draw }) {
  demand(!newTargets.size, "bad-target", "A target cannot be lowered in the sealed round.");
  const lot = onlyLot(after);
  const offered = [...bids].flatMap(([bidder, { offers }]) =>
    offers.flatMap(({ tranches, price }) => Array(tranches).fill(price))
      .map((price, place) => ({ product: lot.id, bidder, n: place + 1, price, tranches: 1 }))
  );
  const cheapest = (await draw("tie", offered)).sort((a, b) => order(a.price, b.price));
  after.phase = "closed";
  after.wins = [...stackOf(lot), ...cheapest.slice(0, -excess(lot))];
}
