// What every clock shares: its record, its first board and a bid of tranches.

import { sum } from "../../reading/decimal.js";
import { quoted } from "../../reading/json.js";
import { firstBoard, held } from "../board.js";
import { demand } from "../refusal.js";
import { checkQuantities, quantity } from "../shape.js";
import { readClockSetup } from "./clock-record.js";

export const clockAuction = (mostProducts) => ({
  format: "tickdown-record/1",
  setupKeys: ["decrements", "closing"],
  readSetup: (document) => readClockSetup(document, mostProducts),
  start: (record) => firstBoard(record, "clock"),
});

export const clockRound = {
  hasClock: true,
  isDue: (board, bidder) => board.eligibility.get(bidder) > 0,
  countedBid(board, bidder, bid) {
    const tranches = countedTranches(board, bidder, bid);
    demandExitPrice(bid.exitPrice === null);
    return { tranches, exitPrice: null };
  },
  defaultBid(board, bidder) {
    const tranches = new Map([...board.lots].map(([id, lot]) => [id, lot.ticked ? 0 : held(lot, bidder)]));
    return { tranches, exitPrice: null };
  },
};

export function demandExitPrice(isRight) {
  demand(isRight, "bad-exit-price", "An exit price is missing, out of range, or given without a withdrawal.");
}

export function countedTranches(board, bidder, bid) {
  demand(!bid.offers, "malformed", "Offers were made in a clock round.");
  for (const product of bid.tranches.keys()) {
    demand(board.lots.has(product), "unknown-product", `There is no product ${quoted(product)}.`);
  }
  checkQuantities([...bid.tranches.values()].map(quantity));
  const lots = [...board.lots.values()];
  const tranches = new Map(lots.map(({ id }) => [id, quantity(bid.tranches.get(id) ?? 0)]));
  const total = sum(tranches.values());
  demand(total <= board.eligibility.get(bidder), "over-eligibility", "The bid exceeds eligibility.");
  demand(lots.every((lot) => tranches.get(lot.id) <= lot.target), "over-target", "The bid exceeds a target.");
  demand(
    lots.every((lot) => lot.ticked || tranches.get(lot.id) >= held(lot, bidder)),
    "price-did-not-fall",
    "The bid drops tranches of a product whose price did not fall.",
  );
  return tranches;
}
