import { priceText } from "../reading/decimal.js";
import { roundOf } from "./mechanisms/registry.js";
import { demand } from "./refusal.js";

export const isDue = (board, bidder) => board.phase !== "closed" && roundOf(board).isDue(board, bidder);

// The bid in its counted form, or a refusal.
export function countedBid(board, bidder, bid) {
  demand(board.phase !== "closed", "auction-closed", "The auction had closed.");
  demand(board.eligibility.has(bidder), "unknown-bidder", "The bidder is not in the auction.");
  return roundOf(board).countedBid(board, bidder, bid);
}

export function bidDocument({ tranches, exitPrice, offers }) {
  if (offers) return { offers: offers.map((offer) => ({ ...offer, price: priceText(offer.price) })) };
  return exitPrice === null ? { tranches } : { tranches, exit_price: priceText(exitPrice) };
}
