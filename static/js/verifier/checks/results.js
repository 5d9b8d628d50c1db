// Checks 11 and 17 to 22: the record holds the log's bids, and the rules give the published result from them.

import { bidDocument, countedBid, isDue } from "../engine/bids.js";
import { readBid, readRecord } from "../engine/record.js";
import { Refusal } from "../engine/refusal.js";
import { byProduct, pricesOf, replay } from "../engine/replay.js";
import { quoted, same } from "../reading/json.js";
import { LIMITS, MB } from "./bundle.js";
import { check, Failure, jsonObject } from "./failure.js";

async function failingAs(code, lead, attempt) {
  try {
    return await attempt();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const where = (error.round ? ` in round ${error.round}` : "") +
      (error.bidder ? `, for ${quoted(error.bidder)}` : "");
    throw new Failure(code, `${lead}${where}: ${error.message}`);
  }
}

export async function openRecord(bytes) {
  check(bytes.length <= LIMITS.record, "record", `record.json is larger than ${LIMITS.record / MB} MB.`);
  const document = jsonObject(bytes, "record", "record.json");
  return {
    document,
    record: await failingAs("record", "record.json is malformed", () => readRecord(document)),
  };
}

export function checkAgainstLog(document, rounds, names) {
  const [recorded, published] = [document.get("rounds"), rounds.filter((round) => round.published)];
  check(
    recorded.length === published.length,
    "record",
    "The record and the log differ in their number of rounds.",
  );
  for (const { number, counts, decided } of published) {
    const round = recorded[number - 1];
    for (const bidder of new Set([...counts.keys(), ...round.get("bids").keys()])) {
      check(
        same(round.get("bids").get(bidder), counts.get(bidder)?.entry.data.any("bid")),
        "bid",
        `In round ${number}, the record's bid for ${
          quoted(names.get(bidder) ?? bidder)
        } is not the one in the log.`,
      );
    }
    for (const key of ["next_prices", "new_targets"]) {
      const isLogged = same(round.get(key) ?? {}, decided?.data.get(key) ?? {});
      check(
        isLogged,
        "decision",
        `After round ${number}, the record's ${key.replace("_", " ")} are not those logged.`,
      );
    }
  }
}

export async function checkReplay(record, rounds) {
  const replayed = await failingAs("replay", "The rules were broken", () => replay(record));
  for (const { number, bids } of rounds) {
    const board = replayed.boards[number - 1];
    check(
      board.phase !== "closed",
      "replay",
      `Round ${number} was laid after the rules had closed the auction.`,
    );
    for (const { entry, bidder } of bids) {
      entry.check(isDue(board, bidder), "replay", "is from a bidder that was not due to bid");
      const bid = entry.data.any("bid");
      const lead = `The bid in entry ${entry.number} of the log breaks the rules`;
      const counted = await failingAs("replay", lead, () => countedBid(board, bidder, readBid(bid, "bid")));
      entry.check(same(bidDocument(counted), bid), "replay", "is not in the form in which bids are stored");
    }
  }
  return replayed;
}

export function checkResults(bytes, { boards, defaults, result }, rounds, last) {
  const stored = jsonObject(bytes, "results", "results.json");
  const differs = result.rounds.find((round, n) => !same(round, stored.get("rounds")?.[n]));
  check(!differs, "results", `The published result of round ${differs?.number} is not what the rules give.`);
  check(same(result.rounds, stored.get("rounds")), "results", "results.json has rounds that were never bid.");
  for (const { number, published } of rounds.filter((round) => round.published)) {
    const expected = {
      default_bids: defaults[number - 1],
      targets: byProduct(boards[number], (lot) => lot.target),
      next_prices: pricesOf(boards[number]),
    };
    for (const [key, value] of Object.entries(expected)) {
      published.check(
        same(value, published.data.any(key)),
        "results",
        `has ${key.replace("_", " ")} that the rules do not give`,
      );
    }
  }
  const isClosed = result.status === "closed";
  check(
    isClosed === (last.action === "auction.closed"),
    "awards",
    "The log and the rules differ on whether the auction closed.",
  );
  for (const [source, where] of [[stored, "results.json"], [last.data, "the log"]]) {
    for (const key of ["awards", "unfilled"]) {
      const what = key === "awards" ? key : "unfilled tranches";
      check(
        same(result[key], source.get(key) ?? undefined),
        "awards",
        `The ${what} in ${where} are not those that the rules give.`,
      );
    }
  }
  check(
    stored.get("status") === result.status,
    "results",
    "results.json misstates whether the auction closed.",
  );
}
