// A clock in which each withdrawal names an exit price, and one price clears for all.

import { held, onlyLot, stackOf } from "../board.js";
import { clockAuction, clockRound, countedTranches, demandExitPrice } from "./clock.js";
import { keptTranches, stackBids } from "./one-product.js";

export const exitPrice = {
  ...clockAuction(1),
  rounds: { clock: { ...clockRound, countedBid, defaultBid, end } },
};

function countedBid(board, bidder, bid) {
  const lot = onlyLot(board);
  const tranches = countedTranches(board, bidder, bid);
  const named = bid.exitPrice?.centsHalfUp ?? null;
  const withdraws = tranches.get(lot.id) < held(lot, bidder);
  demandExitPrice(withdraws ? named > lot.price && named <= lot.higherPrice : named === null);
  return { tranches, exitPrice: named };
}

function defaultBid(board, bidder) {
  return { ...clockRound.defaultBid(board, bidder), exitPrice: onlyLot(board).higherPrice };
}

async function end(round) {
  const shortfall = stackBids(round);
  if (shortfall < 0) return;
  const { after } = round;
  const lot = onlyLot(after);
  const kept = await keptTranches(round, shortfall);
  const price = kept.at(-1)?.price ?? lot.price;
  after.phase = "closed";
  after.wins = [...stackOf(lot), ...kept].map((win) => ({ ...win, price }));
}
