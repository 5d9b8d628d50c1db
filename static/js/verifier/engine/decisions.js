// Targets and prices for the next round: the manager's, or the decrement table's.

import { halfUp } from "../reading/decimal.js";
import { quoted } from "../reading/json.js";
import { excess } from "./board.js";
import { demand } from "./refusal.js";

export function lowerTargets(board, newTargets) {
  for (const [product, target] of newTargets) {
    const lot = board.lots.get(product);
    const isLower = lot && Number.isInteger(target) && target >= 1 && target < lot.target;
    demand(isLower, "bad-target", `${quoted(product)} cannot take that target.`);
    lot.target = target;
  }
}

export function tick(board, decrements, nextPrices) {
  for (const [product, price] of nextPrices) {
    const lot = board.lots.get(product);
    const isLower = lot && excess(lot) > 0 && price.exactCents >= 1n && price.exactCents < lot.price;
    demand(isLower, "bad-price", `${quoted(product)} cannot take that price.`);
  }
  for (const lot of board.lots.values()) {
    if (excess(lot) <= 0) continue;
    const price = nextPrices.get(lot.id)?.exactCents ?? tablePrice(lot, decrements, board.round - 1);
    demand(price >= 1n, "bad-price", `The price of ${quoted(lot.id)} would fall below a cent.`);
    Object.assign(lot, { higherPrice: lot.price, price, ticked: true });
  }
}

function tablePrice(lot, decrements, roundEnded) {
  const latest = Math.max(...decrements.map((row) => row.fromRound).filter((round) => round <= roundEnded));
  const { percent } = decrements
    .filter((row) => row.fromRound === latest && row.fromExcess.compare(excess(lot), lot.target) <= 0)
    .reduce((best, row) => (row.fromExcess.compare(...best.fromExcess.fraction) > 0 ? row : best));
  const [top, bottom] = percent.fraction;
  const price = halfUp(lot.price * (100n * bottom - top), 100n * bottom);
  return price < lot.price ? price : lot.price - 1n;
}
