// Check 23: what was kept outside the site. A mail or receipt is a `name` and its `bytes`.

import { isHex, utf8 } from "../reading/crypto.js";
import { canonical, quoted, same } from "../reading/json.js";
import { fingerprintsIn } from "../reading/mails.js";
import { LIMITS, MB } from "./bundle.js";
import { check, jsonObject, microseconds } from "./failure.js";
import { restoreInWords } from "./log.js";
import { checkSignature, tidied } from "./signatures.js";

const REQUIRED = ["commitment", "confirmation", "bidder", "round", "confirmed_at", "bid"];
const SIGNED = [...REQUIRED, "format", "auction", "name", "kind", "company", "arrived_at"];
const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d)?(?:[.,](\d+))?(?:Z|([+-]\d\d):?(\d\d)?)$/;

function respelt(time) {
  const parts = typeof time === "string" && ISO_TIME.exec(time);
  if (!parts) return time;
  const [, day, minute, second = ":00", fraction = "", hours = "+00", minutes = "00"] = parts;
  const utc = new Date(`${day}T${minute}${second}${hours}:${minutes}`).toJSON();
  return utc ? `${utc.slice(0, 19)}.${fraction.padEnd(6, "0").slice(0, 6)}Z` : time;
}

export async function readReceipt({ name, bytes }, keys) {
  const what = `The receipt ${quoted(name)}`;
  check(bytes.length <= LIMITS.receipt, "receipt", `${what} is larger than ${LIMITS.receipt / MB} MB.`);
  const given = jsonObject(bytes, "receipt", what);
  for (const key of REQUIRED) check(given.has(key), "receipt", `${what} has no “${key}”.`);
  const fields = new Map(SIGNED.map((key) => [key, given.get(key) ?? null]));
  for (const key of ["arrived_at", "confirmed_at"]) fields.set(key, respelt(fields.get(key)));
  const signed = await checkSignature(
    given.get("signature") ?? null,
    "receipt",
    utf8(canonical(fields)),
    keys,
    what,
  );
  return { what, fields, signed };
}

// Its fingerprints, other than those that name an auction other than the one given.
export async function* readMail({ name, bytes }, keys, auction = null) {
  const what = `The email ${quoted(name)}`;
  check(bytes.length <= LIMITS.mail, "fingerprint", `${what} is larger than ${LIMITS.mail / MB} MB.`);
  const all = fingerprintsIn(bytes);
  check(all.length, "fingerprint", `${what} holds no fingerprint.`);
  const ours = all.filter((each) => !auction || (each.auction ?? auction) === auction);
  check(ours.length, "fingerprint", `${what} is about another auction.`);
  for (const found of ours) {
    const content = utf8([found.auction, found.after, found.hash].join("\n"));
    yield {
      ...found,
      what,
      signed: await checkSignature(found.signature, "fingerprint", content, keys, what),
    };
  }
}

export async function checkEvidence(given, keys, { log, rounds, names, identity }) {
  const byHash = new Map(log.entries.map((entry) => [entry.hash, entry]));
  const found = { hasCommitment: false, fingerprints: [], receipts: [] };
  for (const code of ["commitment", "fingerprint"]) {
    for (const hash of given[`${code}s`].map(tidied)) {
      check(isHex(hash, 64), code, `The ${code} that you gave is not 64 digits and letters from a to f.`);
      if (hash === identity.commitment) found.hasCommitment = true;
      else {
        const fault =
          `The ${code} ${hash} is not in this bundle. It is mistyped or another auction's, or the log was rewritten.`;
        check(byHash.has(hash), code, fault + ifRestored(log));
        found.fingerprints.push({ number: byHash.get(hash).number, signed: "typed" });
      }
    }
  }
  const marked = markedEntries(log, rounds);
  for (const mail of given.mails) {
    for await (const { what, after, hash, signed } of readMail(mail, keys, identity.auction)) {
      const entry = marked.get(after);
      check(
        entry?.hash === hash,
        "fingerprint",
        `${what} has a fingerprint after ${after} that this log does not give.${proof(signed)}` +
          ifRestored(log),
      );
      found.fingerprints.push({ number: entry.number, signed });
    }
  }
  for (const receipt of given.receipts) {
    found.receipts.push(matchReceipt(await readReceipt(receipt, keys), { log, rounds, names, identity }));
  }
  const reach = found.fingerprints.reduce((latest, { number }) => Math.max(latest, number), 0);
  return {
    ...found,
    rounds_covered: rounds.filter((round) => round.published?.number <= reach).length,
    end_covered: reach === log.last.number,
  };
}

const proof = (
  signed,
) => (signed === "confirmed"
  ? " It is signed with the program's key, so the auction system did issue it."
  : "");

function ifRestored({ restores }) {
  if (!restores.length) return "";
  return ` ${restores.map(restoreInWords).join(" ")} If this was issued between those times, the restore ` +
    "lost what it refers to. Keep it, and verify again without it.";
}

// The entry that each mail's fingerprint is of.
function markedEntries(log, rounds) {
  const afterRounds = log.every("round.scheduled", "auction.closed").slice(1);
  return new Map([
    ["the start", log.every("auction.started")[0]],
    ...rounds.filter((round) => round.published).map((
      { number },
    ) => [`round ${number}`, afterRounds[number - 1]]),
    [log.last.action === "auction.closed" ? "the close" : "the cancellation", log.last],
  ]);
}

function matchReceipt({ what, fields, signed }, { log, rounds, names, identity }) {
  const isOurs = fields.get("commitment") === identity.commitment;
  const other = fields.get("auction") === identity.auction
    ? `has another commitment.${proof(signed)}`
    : "is from another auction.";
  check(isOurs, "receipt", `${what} ${other}`);
  const round = rounds.find(({ number }) => number === fields.get("round"));
  const bid = round?.bids.find(({ confirmation }) => confirmation === fields.get("confirmation"));
  check(bid, "receipt", `${what} is for a bid that the log does not have.${proof(signed)}` + ifRestored(log));
  const agree = (key, holds) =>
    check(holds, "receipt", `${what} and the log differ on “${key}”.${proof(signed)}`);
  for (const key of ["bidder", "confirmed_at", "bid"]) {
    agree(key, same(fields.get(key), bid.entry.data.get(key)));
  }
  const { auction, name, kind } = identity;
  for (const [key, value] of Object.entries({ auction, name, kind, company: names.get(bid.bidder) })) {
    agree(key, (fields.get(key) ?? value) === value);
  }
  agree(
    "arrived_at",
    fields.get("arrived_at") === null || microseconds(fields.get("arrived_at")) === bid.arrival,
  );
  const counted = round.counts.get(bid.bidder) === bid ? "counted" : "replaced";
  const { bidder, confirmation } = bid;
  return {
    bidder,
    confirmation,
    round: round.number,
    signed,
    outcome: round.published ? counted : "cancelled",
  };
}
