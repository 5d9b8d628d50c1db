// What the record of a clock auction holds besides its seed and its rounds.

import { Decimal } from "../../reading/decimal.js";
import { byId, count, decimal, fields, id, list, MOST_TRANCHES, need, price } from "../shape.js";

function product(value, path) {
  const [code, target, start, reservation] = fields(
    value,
    path,
    ...["id", "target", "starting_price", "reservation_price"],
  );
  const read = {
    id: id(code, `${path}.id`),
    target: count(target, `${path}.target`, 1, 10_000),
    startingPrice: price(start, `${path}.starting_price`),
    reservationPrice: reservation === undefined ? null : price(reservation, `${path}.reservation_price`),
  };
  need(
    read.reservationPrice <= read.startingPrice,
    `${path}.reservation_price`,
    "is above the starting price",
  );
  return read;
}

function bidder(value, path) {
  const [code, eligibility] = fields(value, path, "id", "eligibility");
  return {
    id: id(code, `${path}.id`),
    eligibility: count(eligibility, `${path}.eligibility`, 0, MOST_TRANCHES),
  };
}

function decrement(value, path) {
  const [round, excess, percent] = fields(value, path, "from_round", "from_excess", "percent");
  const row = {
    fromRound: count(round, `${path}.from_round`, 1, 1000),
    fromExcess: decimal(excess, `${path}.from_excess`),
    percent: decimal(percent, `${path}.percent`),
  };
  need(row.fromExcess.compare(0) >= 0, `${path}.from_excess`, "must not be negative");
  need(
    row.percent.compare(0) >= 0 && row.percent.compare(100) <= 0,
    `${path}.percent`,
    "must be 0 to 100",
  );
  return row;
}

function decrements(value) {
  const rows = list(value, "decrements", 1, 1000, decrement);
  const starts = new Set(rows.map((row) => `${row.fromRound} ${row.fromExcess}`));
  need(starts.size === rows.length, "decrements", "must not have two rows for one round and excess");
  for (const round of [1, ...rows.map((row) => row.fromRound)]) {
    need(
      starts.has(`${round} ${Decimal.of(0)}`),
      "decrements",
      `needs a row from excess 0 for round ${round}`,
    );
  }
  return rows;
}

function closing(value) {
  const [rounds, percent] = fields(value, "closing", "quiet_rounds", "free_percent");
  const freePercent = decimal(percent, "closing.free_percent");
  need(
    freePercent.compare(0) >= 0,
    "closing.free_percent",
    "must not be negative",
  );
  return { quietRounds: count(rounds, "closing.quiet_rounds", 1, Number.MAX_SAFE_INTEGER), freePercent };
}

export function readClockSetup(document, mostProducts) {
  const [products, bidders, table, rule] = fields(
    document,
    "The record",
    ...["products", "bidders", "decrements", "closing"],
  );
  return {
    products: byId(list(products, "products", 1, mostProducts, product), "products"),
    bidders: byId(list(bidders, "bidders", 0, 2000, bidder), "bidders"),
    decrements: decrements(table),
    closing: rule === undefined ? null : closing(rule),
  };
}
