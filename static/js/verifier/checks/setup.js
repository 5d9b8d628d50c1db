// Checks 10 and 12 to 16: which auction it is, its seed, and its terms.

import { MECHANISMS } from "../engine/mechanisms/registry.js";
import { fromHex, isHex, joined, sha256, utf8 } from "../reading/crypto.js";
import { Decimal } from "../reading/decimal.js";
import { quoted, same } from "../reading/json.js";
import { check, Fields, jsonObject } from "./failure.js";

const REHEARSALS = [
  { kind: "mock", rules: "Mock rules", mark: "MOCK: " },
  { kind: "practice", rules: "Practice rules", mark: "PRACTICE: " },
];
const STAGED_DECREMENTS = [{ from_round: 1, from_excess: "0", percent: "5" }];
const TERMS = ["target", "starting_price", "reservation_price"];

export function identify(log, manifest) {
  const latest = (key, change) =>
    log.every("auction.created", change).map(({ data }) => data.text(key)).at(-1);
  const rulebook = latest("rulebook", "amendment.rulebook");
  const label = manifest.has("name") ? manifest.text("name") : null;
  const start = log.started.data;
  const staged = same(start.object("setup").get("decrements") ?? null, STAGED_DECREMENTS) &&
    REHEARSALS.find(({ rules }) => rules === log.created.data.text("rulebook"));
  const marked = REHEARSALS.find(({ mark }) => label?.startsWith(mark));
  const kind = start.has("kind") ? start.text("kind") : (staged || marked)?.kind ?? "real";
  check(
    !staged || staged.kind === kind,
    "identity",
    `The auction was staged as a ${staged?.kind}, but is not called one.`,
  );
  const mark = kind === "real" ? "" : REHEARSALS.find((each) => each.kind === kind)?.mark;
  check(mark !== undefined, "identity", "The auction is neither real, a mock nor practice.");
  const logged = latest("name", "auction.changed");
  const name = [...(logged.startsWith(mark) ? logged : mark + logged)].slice(0, 120).join("");
  check(
    (label ?? name) === name,
    "identity",
    `The bundle is labeled ${quoted(label)}, but its log is of ${quoted(name)}.`,
  );
  return { name, kind, rulebook };
}

export async function checkSeed(bytes, log, record) {
  const given = new Fields(jsonObject(bytes, "seed", "seed.json"), "seed.json");
  const secret = given.text("secret");
  check(isHex(secret, 64), "bundle", "The secret in seed.json is not 64 hex digits.");
  const commitment = await sha256(fromHex(secret));
  for (const { data } of [log.created, log.started]) {
    check(
      data.text("commitment") === commitment,
      "secret",
      "The secret is not the one that was committed to.",
    );
  }
  const [phrase, entered] = [given.text("phrase"), log.every("phrase.entered")];
  check(entered.length <= 1, "phrase", "The phrase was entered more than once.");
  const isLogged = [log.started, ...entered].every(({ data }) => data.text("phrase") === phrase);
  check(phrase && isLogged, "phrase", "The phrase is empty, or is not the one in the log.");
  const seed = await sha256(joined([fromHex(secret), utf8(phrase)]));
  check(seed === record.seed, "seed", "The draws were not made from the secret and the phrase.");
  return { commitment, phrase };
}

// `document` is the record as its file has it. Gives the bidders' names, and who was registered under another.
export function checkTerms(log, document) {
  const [setup, names] = [log.started.data.object("setup"), log.started.data.object("names")];
  const bidders = document.get("bidders");
  const nameless = bidders.map((bidder) => new Map([...bidder].filter(([key]) => key !== "name")));
  const { setupKeys } = MECHANISMS.get(document.get("mechanism"));
  for (const key of ["mechanism", "products", "bidders", ...setupKeys]) {
    const recorded = key === "bidders" ? nameless : document.get(key) ?? null;
    check(same(recorded, setup.get(key) ?? null), "set-up", `The record's “${key}” changed after the start.`);
  }
  const recordedNames = new Map(bidders.map((bidder) => [bidder.get("id"), bidder.get("name")]));
  check(
    same(recordedNames, names),
    "set-up",
    "The record's bidders are not named as they were at the start.",
  );
  for (const id of names.keys()) log.started.data.fields("names").text(id);
  checkProducts(log, document.get("products"));
  return { names, renamed: checkRegistrations(log, bidders) };
}

function checkProducts(log, products) {
  const saved = new Map();
  for (const { action, data } of log.entries) {
    if (action === "product.saved") {
      saved.set(
        data.text("code"),
        new Map(TERMS.filter((term) => data.has(term)).map((t) => [t, data.get(t)])),
      );
    } else if (action === "product.removed") saved.delete(data.text("code"));
    else if (action === "tranches.carried_in") saved.get(data.text("product"))?.delete("target");
    else if (action === "extraordinary.event") saved.forEach((terms) => terms.delete("starting_price"));
    else if (action === "targets.lowered" || action === "prices.announced") {
      for (const [key, term] of [["targets", "target"], ["prices", "starting_price"]]) {
        if (data.has(key)) data.object(key).forEach((value, code) => saved.get(code)?.set(term, value));
      }
    }
  }
  for (const product of products) {
    const code = product.get("id");
    check(saved.has(code), "set-up", `The log never sets up the product ${quoted(code)}.`);
    for (const [term, value] of saved.get(code)) {
      const recorded = product.get(term) ?? null;
      const agrees = value === null ? recorded === null : Decimal.of(value)?.equals(Decimal.of(recorded));
      check(
        agrees,
        "set-up",
        `The ${term.replace("_", " ")} of ${quoted(code)} is not the one that was set up.`,
      );
    }
  }
}

function checkRegistrations(log, bidders) {
  let standing = [];
  for (const { action, data } of log.every("bidder.registered", "bidder.unregistered")) {
    const [id, company] = [data.text("bidder"), data.text("company")];
    const isKnown = standing.some((each) => each.id === id);
    standing = standing.filter((each) => (isKnown ? each.id !== id : each.company !== company));
    if (action === "bidder.registered") {
      standing.push({ id, company, eligibility: data.whole("eligibility") });
    }
  }
  const hasIds = log.started.data.has("kind");
  if (!standing.length && !hasIds) return [];
  const [renamed, left] = [[], new Set(standing)];
  for (const bidder of bidders) {
    const name = bidder.get("name");
    const found = (hasIds && standing.find((each) => each.id === bidder.get("id"))) ||
      standing.find((each) => each.company === name);
    check(left.delete(found), "set-up", `The log does not register the bidder ${quoted(name)}.`);
    const isEqual = found.eligibility === bidder.get("eligibility");
    check(
      isEqual,
      "set-up",
      `${quoted(name)} did not start with the eligibility that it was registered with.`,
    );
    if (found.company !== name) renamed.push({ from: found.company, to: name });
  }
  check(!left.size, "set-up", "A registered bidder is missing from the record.");
  return renamed;
}
