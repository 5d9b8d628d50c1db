import { order, priceText, sum } from "../reading/decimal.js";
import { quoted } from "../reading/json.js";
import { held, onlyLot } from "./board.js";
import { demand } from "./refusal.js";

// A whole number too large for the JSON reader's small form is still whole.
const quantity = (value) => (value?.exponent >= 0 && value.digits > 0n ? Infinity : value);

function checkQuantities(values) {
  const areWhole = values.every((value) => value === Infinity || (Number.isInteger(value) && value >= 0));
  demand(areWhole, "bad-quantity", "A quantity is negative or not whole.");
}

// The bid in its counted form, or a refusal.
export function countedBid(board, bidder, bid) {
  demand(board.phase !== "closed", "auction-closed", "The auction had closed.");
  demand(board.eligibility.has(bidder), "unknown-bidder", "The bidder is not in the auction.");
  return board.phase === "sealed" ? sealedBid(board, bidder, bid) : clockBid(board, bidder, bid);
}

function clockBid(board, bidder, bid) {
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
  const [lot] = lots;
  const exitPrice = bid.exitPrice?.centsHalfUp ?? null;
  const withdraws = board.mechanism === "exit-price" && total < held(lot, bidder);
  demand(
    withdraws ? exitPrice > lot.price && exitPrice <= lot.higherPrice : exitPrice === null,
    "bad-exit-price",
    "An exit price is missing, out of range, or given without a withdrawal.",
  );
  return { tranches, exitPrice };
}

function sealedBid(board, bidder, bid) {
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

export function defaultBid(board, bidder) {
  const { higherPrice } = onlyLot(board);
  if (board.phase === "sealed") {
    return { offers: [{ tranches: board.dropped.get(bidder), price: higherPrice }] };
  }
  const tranches = new Map([...board.lots].map(([id, lot]) => [id, lot.ticked ? 0 : held(lot, bidder)]));
  return { tranches, exitPrice: board.mechanism === "exit-price" ? higherPrice : null };
}

export function bidDocument({ tranches, exitPrice, offers }) {
  if (offers) return { offers: offers.map((offer) => ({ ...offer, price: priceText(offer.price) })) };
  return exitPrice === null ? { tranches } : { tranches, exit_price: priceText(exitPrice) };
}
