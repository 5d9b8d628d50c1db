// Checks a record's shape and limits. Whether its bids are legal is for the replay.

import { sum } from "../reading/decimal.js";
import { MECHANISMS } from "./mechanisms/registry.js";
import { decimal, fields, list, mapping, MOST_TRANCHES, need } from "./shape.js";

function offer(value, path) {
  const [tranches, offered] = fields(value, path, "tranches", "price");
  need(value.has("tranches"), `${path}.tranches`, "is missing");
  return { product: value.get("product"), tranches, price: decimal(offered, `${path}.price`) };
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

function round(value, path, mechanism) {
  const [bids, targets, prices] = fields(value, path, "bids", "new_targets", "next_prices");
  const each = (object, name, read) =>
    new Map(
      [...mapping(object, `${path}.${name}`)].map(([key, v]) => [key, read(v, `${path}.${name}.${key}`)]),
    );
  const bid = (given, at) => {
    const read = readBid(given, at);
    mechanism.checkBidShape?.(read, at);
    return read;
  };
  return {
    bids: each(bids, "bids", bid),
    newTargets: mapping(targets ?? new Map(), `${path}.new_targets`),
    nextPrices: each(prices ?? new Map(), "next_prices", decimal),
  };
}

export function readRecord(document) {
  const [format, key, seed, rounds] = fields(document, "The record", "format", "mechanism", "seed", "rounds");
  const mechanism = MECHANISMS.get(key);
  const formats = mechanism ? [mechanism.format] : [...MECHANISMS.values()].map((each) => each.format);
  need(formats.includes(format), "format", `must be ${[...new Set(formats)].join(" or ")}`);
  need(mechanism, "mechanism", `must be one of ${[...MECHANISMS.keys()].join(", ")}`);
  need(typeof seed === "string" && /^[0-9a-f]{64}$/i.test(seed), "seed", "must be 64 hex digits");
  const record = {
    mechanism: key,
    seed: seed.toLowerCase(),
    ...mechanism.readSetup(document),
    rounds: list(rounds, "rounds", 0, 1000, (value, path) => round(value, path, mechanism)),
  };
  const eligibility = sum([...record.bidders.values()].map((each) => each.eligibility));
  need(eligibility <= MOST_TRANCHES, "bidders", `must have at most ${MOST_TRANCHES} tranches in all`);
  return record;
}
