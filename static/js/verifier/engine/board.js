// How an auction stands between rounds. Each round makes a new board and leaves the old one as it was.

import { sum } from "../reading/decimal.js";

export function firstBoard(record, phase) {
  const lots = [...record.products.values()].map(({ id, target, startingPrice }) => ({
    id,
    target,
    price: startingPrice,
    // The price before the latest tick, and whether that tick came just before this round.
    higherPrice: null,
    ticked: false,
    // The stack: tranches by bidder, at each of the two prices.
    low: new Map(),
    high: new Map(),
  }));
  return {
    mechanism: record.mechanism,
    round: 1,
    phase,
    lots: new Map(lots.map((lot) => [lot.id, lot])),
    eligibility: new Map([...record.bidders.values()].map((each) => [each.id, each.eligibility])),
    free: new Map(),
    quietRounds: 0,
    // For a sealed round: how many tranches each bidder must offer.
    dropped: new Map(),
    // Once closed: product, bidder, price and tranches, before reservation prices.
    wins: [],
  };
}

export function nextBoard(board) {
  const copy = (lot) => ({ ...lot, ticked: false, low: new Map(lot.low), high: new Map(lot.high) });
  return {
    ...board,
    round: board.round + 1,
    lots: new Map([...board.lots].map(([id, lot]) => [id, copy(lot)])),
    eligibility: new Map(board.eligibility),
    free: new Map(),
  };
}

export function add(counts, bidder, change) {
  const total = (counts.get(bidder) ?? 0) + change;
  if (total) counts.set(bidder, total);
  else counts.delete(bidder);
}

export const held = (lot, bidder) => (lot.low.get(bidder) ?? 0) + (lot.high.get(bidder) ?? 0);
export const excess = (lot) => sum(lot.low.values()) + sum(lot.high.values()) - lot.target;
export const onlyLot = (board) => board.lots.values().next().value;

export function rowsOf(lot, counts, price) {
  return [...counts].map(([bidder, tranches]) => ({ product: lot.id, bidder, price, tranches }));
}

export const stackOf = (
  lot,
) => [...rowsOf(lot, lot.low, lot.price), ...rowsOf(lot, lot.high, lot.higherPrice)];

// One item for each tranche, numbered for the draw.
export function singly(product, bidder, count, more = {}) {
  return Array.from({ length: count }, (_, n) => ({ product, bidder, n: n + 1, ...more }));
}
