// The checks of docs/reference/verification.md, in its order.
// Written from that page and never from the Python verifier.

import { openBundle } from "./checks/bundle.js";
import { checkEvidence, readMail, readReceipt } from "./checks/evidence.js";
import { readLog } from "./checks/log.js";
import { checkAgainstLog, checkReplay, checkResults, openRecord } from "./checks/results.js";
import { walkRounds } from "./checks/rounds.js";
import { checkSeed, checkTerms, identify } from "./checks/setup.js";
import { trustedKeys } from "./checks/signatures.js";

// `given` has `keys`, `commitments` and `fingerprints` as typed, and `mails` and `receipts` as saved.
// Gives the documented `findings` and what else the page shows, or throws the first Failure.
export async function verify(bundle, given) {
  const keys = trustedKeys(given.keys);
  const { files, manifest, key, signed } = await openBundle(bundle, keys);
  const auction = manifest.text("auction");
  const log = await readLog(files.get("log.txt"), auction);
  const rounds = walkRounds(log);
  const named = identify(log, manifest);
  const { document, record } = await openRecord(files.get("record.json"));
  const identity = { auction, ...named, ...await checkSeed(files.get("seed.json"), log, record) };
  const { names, renamed } = checkTerms(log, document);
  checkAgainstLog(document, rounds, names);
  const replayed = await checkReplay(record, rounds);
  checkResults(files.get("results.json"), replayed, rounds, log.last);
  const { rounds_covered, end_covered, ...evidence } = await checkEvidence(given, keys, {
    log,
    rounds,
    names,
    identity,
  });

  const { status, awards = [], unfilled = new Map() } = replayed.result;
  const findings = {
    has_clock: replayed.boards[0].phase === "clock",
    ...identity,
    status: status === "closed" ? status : "cancelled",
    rounds: record.rounds.length,
    awards,
    unfilled,
    key,
    signed,
    rounds_covered,
    end_covered,
    restores: log.restores,
  };
  return { findings, evidence, manifest, log, rounds, record, names, renamed, defaults: replayed.defaults };
}

// All that a bidder, who has no bundle, can check.
export async function verifySignatures(given) {
  const keys = trustedKeys(given.keys);
  const found = { fingerprints: [], receipts: [] };
  for (const mail of given.mails) {
    for await (const fingerprint of readMail(mail, keys)) found.fingerprints.push(fingerprint);
  }
  for (const receipt of given.receipts) found.receipts.push(await readReceipt(receipt, keys));
  return found;
}
