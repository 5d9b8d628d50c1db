// Checks a record's shape and limits. Whether its bids are legal is for the replay.

import { Decimal, sum } from "../reading/decimal.js";
import { isObject, quoted } from "../reading/json.js";
import { demand } from "./refusal.js";

const MECHANISMS = ["rollback", "sealed-bid", "exit-price"];
const MOST_TRANCHES = 500_000;
const HIGHEST_CENTS = 9_999_999n;

const need = (holds, path, what) => demand(holds, "malformed", `${path} ${what}.`);
const loosely = (key) => key.toLowerCase().replace(/[^a-z0-9]/g, "");

function mapping(value, path) {
  need(isObject(value), path, "must be an object");
  return value;
}

// The values of the named keys, in order. A null counts as absent.
function fields(value, path, ...names) {
  for (const key of mapping(value, path).keys()) {
    const meant = names.find((name) => loosely(name) === loosely(key));
    need(!meant || value.has(meant), path, `has ${quoted(key)} in place of ${meant}`);
  }
  return names.map((name) => value.get(name) ?? undefined);
}

function list(value, path, least, most, read) {
  need(Array.isArray(value), path, "must be a list");
  need(value.length >= least && value.length <= most, path, `must have ${least} to ${most} items`);
  return value.map((item, n) => read(item, `${path}[${n}]`));
}

function count(value, path, least, most) {
  need(
    Number.isInteger(value) && value >= least && value <= most,
    path,
    `must be whole, ${least} to ${most}`,
  );
  return value;
}

function decimal(value, path) {
  const number = Decimal.of(value);
  need(number, path, "must be a number");
  return number;
}

function price(value, path) {
  const cents = decimal(value, path).exactCents;
  need(cents > 0n && cents <= HIGHEST_CENTS, path, "must be whole cents, from 0.01 to 99999.99");
  return cents;
}

function id(value, path) {
  const isId = typeof value === "string" && /^(?:[^\p{C}\p{Z}|]| ){1,100}$/u.test(value);
  need(isId, path, "must be 1 to 100 printable characters other than |");
  return value;
}

function byId(items, path) {
  const found = new Map(items.map((item) => [item.id, item]));
  need(found.size === items.length, path, "must not repeat an id");
  return found;
}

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

function offer(value, path) {
  const [tranches, offered] = fields(value, path, "tranches", "price");
  need(value.has("tranches"), `${path}.tranches`, "is missing");
  return { tranches, price: decimal(offered, `${path}.price`) };
}

export function readBid(value, path) {
  const [tranches, exitPrice, offers] = fields(value, path, "tranches", "exit_price", "offers");
  need((tranches === undefined) !== (offers === undefined), path, "must have either tranches or offers");
  return {
    tranches: mapping(tranches ?? new Map(), `${path}.tranches`),
    exitPrice: exitPrice === undefined ? null : decimal(exitPrice, `${path}.exit_price`),
    offers: offers === undefined ? null : list(offers, `${path}.offers`, 0, 10_000, offer),
  };
}

function round(value, path) {
  const [bids, targets, prices] = fields(value, path, "bids", "new_targets", "next_prices");
  const each = (object, name, read) =>
    new Map(
      [...mapping(object, `${path}.${name}`)].map(([key, v]) => [key, read(v, `${path}.${name}.${key}`)]),
    );
  return {
    bids: each(bids, "bids", readBid),
    newTargets: mapping(targets ?? new Map(), `${path}.new_targets`),
    nextPrices: each(prices ?? new Map(), "next_prices", decimal),
  };
}

export function readRecord(document) {
  const [format, mechanism, seed, products, bidders, table, rule, rounds] = fields(
    document,
    "The record",
    ...["format", "mechanism", "seed", "products", "bidders", "decrements", "closing", "rounds"],
  );
  need(format === "tickdown-record/1", "format", "must be tickdown-record/1");
  need(MECHANISMS.includes(mechanism), "mechanism", `must be one of ${MECHANISMS.join(", ")}`);
  need(typeof seed === "string" && /^[0-9a-f]{64}$/i.test(seed), "seed", "must be 64 hex digits");
  const record = {
    mechanism,
    seed: seed.toLowerCase(),
    products: byId(list(products, "products", 1, mechanism === "rollback" ? 200 : 1, product), "products"),
    bidders: byId(list(bidders, "bidders", 0, 2000, bidder), "bidders"),
    decrements: decrements(table),
    closing: rule === undefined ? null : closing(rule),
    rounds: list(rounds, "rounds", 0, 1000, round),
  };
  const eligibility = sum([...record.bidders.values()].map((each) => each.eligibility));
  need(eligibility <= MOST_TRANCHES, "bidders", `must have at most ${MOST_TRANCHES} tranches in all`);
  return record;
}
