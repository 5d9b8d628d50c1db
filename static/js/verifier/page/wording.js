// What a verified bundle does and does not show, in sentences. Each function takes what `verify` gives.

import { restoreInWords } from "../checks/log.js";
import { sum } from "../reading/decimal.js";
import { quoted } from "../reading/json.js";

export const counted = (count, noun) => `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
const span = (first, last) =>
  first === last ? `round ${first}` : `rounds ${first} ${last === first + 1 ? "and" : "to"} ${last}`;
const listed = (items) => new Intl.ListFormat("en-US").format(items.map(String));
const inRounds = (rounds) =>
  `round${rounds.length > 1 ? "s" : ""} ${listed(rounds.map((round) => round.number))}`;
const ending = ({ status }) => (status === "closed" ? "the awards" : "the cancellation");
const KINDS = { real: "A real auction", mock: "A mock auction", practice: "A practice auction" };
export const kindOf = ({ kind }) => KINDS[kind];

function uncovered(findings) {
  const { rounds, rounds_covered: covered } = findings;
  if (covered < rounds && !findings.has_clock) return `the bids or ${ending(findings)}`;
  return covered < rounds ? `${span(covered + 1, rounds)} or ${ending(findings)}` : ending(findings);
}

export function verdict({ findings }) {
  const agrees = findings.status === "closed"
    ? `The published ${
      findings.has_clock ? "rounds and " : ""
    }awards follow from the recorded bids under the auction's rules.`
    : "The log is in order up to the cancellation, and nothing was awarded.";
  if (findings.kind !== "real") {
    return [
      "rehearsal",
      `Verified, but this is ${kindOf(findings).toLowerCase()}`,
      `Nothing was bought. ${agrees}`,
    ];
  }
  if (findings.end_covered) {
    const cancelled = findings.status === "closed" ? "" : ": the auction was canceled";
    return ["good", `Verified${cancelled}`, `${agrees} Your fingerprint covers the whole log.`];
  }
  const gap = `no fingerprint covers ${
    findings.rounds_covered || !findings.has_clock ? uncovered(findings) : "any round"
  }`;
  return [
    "warn",
    `Verified, but ${gap}`,
    `${agrees} To rule out a later rewrite, add the last fingerprint email.`,
  ];
}

export function proved({ findings, evidence, log }) {
  const { rounds, rounds_covered: covered, end_covered: isWhole } = findings;
  const reach = isWhole
    ? `the whole log, to ${ending(findings)},`
    : `the log up to the end of round ${covered}`;
  return [
    rounds &&
    (findings.has_clock
      ? `Recomputing ${counted(rounds, "round")} from the bids gives the published results.`
      : "Evaluating the offers again gives the published awards."),
    `All ${log.entries.length.toLocaleString("en-US")} audit log entries are intact and in a valid order. ` +
    `According to the audit log, every bid that counted arrived while ${
      findings.has_clock ? "its round" : "the bid window"
    } was open.`,
    "Every random draw follows from the seed that the bundle records.",
    evidence.hasCommitment &&
    "The secret behind the random draws is the one that was fixed before bidding.",
    findings.signed === "confirmed" &&
    "The bundle was signed with the key that you gave, and has not changed since.",
    (isWhole || covered) &&
    `Your fingerprint shows that ${reach} has not been rewritten since that fingerprint was sent.`,
  ].filter(Boolean);
}

export function unproved({ findings, evidence }) {
  const unsigned = (items) => items.filter(({ signed }) => signed === "no").length;
  const [mails, receipts] = [unsigned(evidence.fingerprints), unsigned(evidence.receipts)];

  return [
    ...findings.restores.map((restore) =>
      `What happened in the period lost in a restore. ${restoreInWords(restore)} ` +
      "This log replaces any bids, results and fingerprints from between those times."
    ),
    !findings.end_covered &&
    `Whether the log was rewritten. No fingerprint covers ${
        uncovered(findings)
      }, and whoever runs the auction system could ` +
      "forge a bundle that is internally consistent." +
      (findings.kind === "real" ? " Add the fingerprint emails that you kept." : ""),
    findings.signed === "no" && "Who issued the bundle. It is not signed.",
    findings.signed === "unconfirmed" &&
    "Who signed. Anyone can sign with a key of their own, so enter the program's signing key from a notice " +
      "or filing that you kept.",
    !evidence.hasCommitment &&
    "Whether the secret behind the draws was swapped. Enter the commitment shown before bidding.",
    mails && `Who sent ${counted(mails, "unsigned fingerprint")}.`,
    receipts && `Who issued ${counted(receipts, "unsigned receipt")}.`,
  ].filter(Boolean);
}

export function noteworthy({ findings, log, rounds, renamed, defaults }) {
  const late = rounds.flatMap((round) => round.bids).map((bid) => bid.recordedLate).filter((delay) =>
    delay >= 0n
  );
  const longest = Math.ceil(Number(late.reduce((most, delay) => (delay > most ? delay : most), 1n)) / 1000) /
    1000;
  const [missed, refused] = ["bid.missed", "bid.late"].map((action) => log.every(action).length);
  const decided = (key) => rounds.filter((round) => round.decided?.data.get(key)?.size);
  const [cuts, overrides] = [decided("new_targets"), decided("next_prices")];
  const previewed = findings.status === "cancelled" ? rounds.filter((round) => round.wasShownClosing) : [];
  const defaulted = sum(defaults.map((bidders) => bidders.length));
  const barred = new Set(log.every("bidder.barred").map(({ data }) => data.get("bidder"))).size;
  const were = (count) => (count === 1 ? "was" : "were");
  return [
    previewed.length &&
    `The manager had seen a closing result, in ${inRounds(previewed)}, before canceling.`,
    missed && `${counted(missed, "bid")} arrived in time but ${were(missed)} not counted.`,
    late.length &&
    `${counted(late.length, "bid")} arrived in time by the server's clock, but ${
        were(late.length)
      } recorded ` +
      `after the deadline, by ${counted(longest, "second")} at most.`,
    refused && `${counted(refused, "attempt")} to bid ${were(refused)} refused as late.`,
    barred && `${counted(barred, "bidder")} ${were(barred)} barred during the auction.`,
    defaulted && `${counted(defaulted, "default bid")} applied where a bidder had not confirmed a bid.`,
    cuts.length && `The manager reduced a tranche target after ${inRounds(cuts)}.`,
    overrides.length && `The manager overrode an announced price after ${inRounds(overrides)}.`,
    findings.phrase === "none given" &&
    "No observer gave a phrase, so the auction system's secret alone decided the draws.",
    ...renamed.map(({ from, to }) => `${quoted(to)} was registered as ${quoted(from)}.`),
  ].filter(Boolean);
}

export const SIGNED = {
  confirmed: "Signed with your key",
  unconfirmed: "Signed with an unconfirmed key",
  no: "Not signed",
};
export const OUTCOMES = {
  counted: "In the log, and it counted",
  replaced: "In the log; a later bid replaced it",
  cancelled: "In the log; its round was canceled",
};

const OF_EVIDENCE =
  "What you added does not match the bundle. Check that it is complete and belongs to this auction. If so, " +
  "keep your files as they are, and ask the auction manager to explain.";
const ADVICE = {
  bundle: "Check that this is the complete audit bundle, as it was downloaded. If so, do not rely on it.",
  key:
    "Check the key against your notice. A program can replace its key, so enter each one that it announced.",
  signature: "The file was changed after it was signed, or its signature was forged. Do not rely on it.",
  commitment: OF_EVIDENCE,
  fingerprint: OF_EVIDENCE,
  receipt: OF_EVIDENCE,
};
export const adviceOn = (code) =>
  ADVICE[code] ?? "Do not rely on this bundle. Keep it as it is, and ask the auction manager to explain.";
