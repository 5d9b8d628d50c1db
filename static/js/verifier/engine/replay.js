// The bidding rules, written from docs/reference/rules.md and never from the Python engine: it is a second opinion.

import { hmacWith } from "../reading/crypto.js";
import { order, priceText, sum } from "../reading/decimal.js";
import { byCodePoint } from "../reading/json.js";
import { countedBid, isDue } from "./bids.js";
import { nextBoard, stackOf } from "./board.js";
import { tick } from "./decisions.js";
import { MECHANISMS, roundOf } from "./mechanisms/registry.js";
import { demand, Refusal } from "./refusal.js";

// `boards` has the board as each round opened, and then the last. `result` is what `replay --json` prints.
export async function replay(record) {
  const ticket = await hmacWith(record.seed);
  const [boards, defaults, rounds] = [[MECHANISMS.get(record.mechanism).start(record)], [], []];
  for (const round of record.rounds) {
    const before = boards.at(-1);
    try {
      const { after, defaulted, stacks } = await endRound(record, before, round, ticket);
      boards.push(after);
      defaults.push([...defaulted].sort(byCodePoint));
      if (roundOf(before).hasClock) rounds.push(roundDocument(before, after, stacks));
    } catch (error) {
      if (error instanceof Refusal) error.round = before.round;
      throw error;
    }
  }
  const last = boards.at(-1);
  const ending = last.phase === "closed"
    ? { status: "closed", ...awarded(record, last) }
    : { status: "open" };
  return { boards, defaults, result: { rounds, ...ending } };
}

async function endRound(record, before, { bids: given, newTargets, nextPrices }, ticket) {
  demand(before.phase !== "closed", "auction-closed", "The auction had closed.");
  const bids = new Map();
  for (const [bidder, bid] of given) {
    try {
      bids.set(bidder, countedBid(before, bidder, bid));
    } catch (error) {
      if (error instanceof Refusal) error.bidder = bidder;
      throw error;
    }
  }
  const silent = [...record.bidders.keys()].filter((id) => isDue(before, id) && !bids.has(id));
  const defaulted = new Set(roundOf(before).defaultBid ? silent : []);
  for (const bidder of defaulted) bids.set(bidder, roundOf(before).defaultBid(before, bidder));

  const draw = async (purpose, tranches) => {
    const tickets = await Promise.all(
      tranches.map(({ product, bidder, n }) => ticket([purpose, before.round, product, bidder, n].join("|"))),
    );
    return [...tranches.keys()].sort((a, b) => order(tickets[a], tickets[b])).map((place) => tranches[place]);
  };
  const after = nextBoard(before);
  await roundOf(before).end({ before, after, bids, defaulted, newTargets, closing: record.closing, draw });
  // Before the tick, which renames the prices.
  const stacks = byProduct(after, (lot) => merged(stackOf(lot)).map(({ product: _, ...row }) => row));
  tick(after, record.decrements, nextPrices);
  return { after, defaulted, stacks };
}

export const byProduct = (board, read) => new Map([...board.lots].map(([id, lot]) => [id, read(lot)]));
export const pricesOf = (board) =>
  new Map(
    [...board.lots].filter(([, lot]) => lot.price !== null).map(([id, lot]) => [id, priceText(lot.price)]),
  );

function merged(rows) {
  const found = new Map();
  for (const { product, bidder, price, tranches } of rows) {
    const key = [product, bidder, price].join("|");
    found.set(key, { product, bidder, price, tranches: tranches + (found.get(key)?.tranches ?? 0) });
  }
  return [...found.values()]
    .sort((a, b) =>
      byCodePoint(a.product, b.product) || byCodePoint(a.bidder, b.bidder) || order(a.price, b.price)
    )
    .map((row) => ({ ...row, price: priceText(row.price) }));
}

function roundDocument(before, after, stacks) {
  const free = new Map([...after.eligibility.keys()].map((bidder) => [bidder, after.free.get(bidder) ?? 0]));
  return { number: before.round, prices: pricesOf(before), stacks, free, eligibility: after.eligibility };
}

function awarded(record, board) {
  const awards = merged(
    board.wins.filter(({ product, price }) =>
      price <= (record.products.get(product).reservationPrice ?? price)
    ),
  );
  const won = (lot) => sum(awards.filter((award) => award.product === lot.id).map((award) => award.tranches));
  return { awards, unfilled: byProduct(board, (lot) => lot.target - won(lot)) };
}
