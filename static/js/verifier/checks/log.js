// Checks 6 to 8: the chain, the kinds of entry and their times.

import { sha256, utf8 } from "../reading/crypto.js";
import { quoted } from "../reading/json.js";
import { check, Fields, jsonObject, SECOND } from "./failure.js";

const words = (text) => text.trim().split(/\s+/);
const SET_UP = words(`
  auction.created auction.changed rules.changed phrase.entered product.saved product.removed targets.lowered
  prices.announced prices.withdrawn tranches.carried_in extraordinary.event benchmark.sealed
  bidder.registered bidder.unregistered`);
const BIDDING = words(`
  auction.started round.scheduled round.opened auction.paused auction.resumed round.retimed extension.asked
  extension.deemed round.extended round.held round.reopened round.let_close round.ended round.previewed
  round.decided discretion.ended round.published bid.confirmed bid.late bid.missed bidder.barred
  bidder.readmitted auction.closed auction.cancelled`);
const NOTES = words(`
  amendment. application. approval. association. caller. correction. information. instrument_change.
  sanction. security. warning. utility. class. proxies. auction.announced calendar.saved credit.assessed
  decisions.sent deficiency.sent message.sent plan.changed plan.shortened standing_bid.left
  standing_bid.withdrawn status.reported thread.written figures. round.reviewed system.restored`);

const isEnding = ({ action }) => action === "auction.closed" || action === "auction.cancelled";
const isNote = (action) =>
  NOTES.some((name) => (name.endsWith(".") ? action.startsWith(name) : action === name));

const toTheSecond = (time) => `${time.slice(0, 10)} ${time.slice(11, 19)} UTC`;
export const restoreInWords = ({ at, backup_at }) =>
  `The auction system was restored on ${toTheSecond(at)} from a backup taken on ${toTheSecond(backup_at)}.`;

class Entry {
  constructor(number, hash, values) {
    this.whole = new Fields(values, `Entry ${number} of the log`);
    this.number = number;
    this.hash = hash;
    this.action = values.get("action");
    this.isBidding = BIDDING.includes(this.action);
  }

  get at() {
    return this.whole.time("at");
  }

  get data() {
    return this.whole.fields("data");
  }

  // When the request behind it reached the server.
  get arrival() {
    if (this.data.has("arrived_at")) return this.data.time("arrived_at");
    return this.action === "bid.confirmed" ? this.data.time("confirmed_at") : this.at;
  }

  check(holds, code, fault) {
    if (!holds) check(false, code, `Entry ${this.number} of the log, ${quoted(this.action)}, ${fault}.`);
  }
}

export async function readLog(bytes, auction) {
  const lines = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes).split(/\r?\n/);
  if (lines.at(-1) === "") lines.pop();
  const entries = [];
  for (const line of lines) {
    const [number, hash, text] = [entries.length + 1, line.slice(0, 64), line.slice(65)];
    const previous = entries.at(-1)?.hash ?? "0".repeat(64);
    const isLinked = line[64] === " " && hash === await sha256(utf8(`${previous}\n${text}`));
    check(isLinked, "chain", `Line ${number} of the log does not follow from the lines before it.`);
    const values = jsonObject(text, "chain", `Line ${number} of the log`);
    check(values.get("number") === number, "chain", `Line ${number} of the log has another number.`);
    check(
      values.get("chain") === `auction:${auction}`,
      "chain",
      `Line ${number} of the log is another auction's.`,
    );
    entries.push(new Entry(number, hash, values));
  }
  check(entries.some(isEnding), "chain", "The log stops before the auction's close or cancellation.");
  const every = (...actions) => entries.filter((entry) => actions.includes(entry.action));
  const [started] = every("auction.started");
  check(started, "sequence", "The log does not show the auction starting.");
  checkKinds(entries, started);
  checkTimes(entries);
  const restores = every("system.restored").map((entry) => {
    entry.check(entry.data.time("backup_at") <= entry.at, "time", "restores a backup from a later time");
    return { backup_at: entry.data.get("backup_at"), at: entry.whole.get("at") };
  });
  return { entries, every, restores, created: entries[0], started, last: entries.at(-1) };
}

function checkKinds(entries, started) {
  for (const entry of entries) {
    const action = entry.whole.text("action");
    const need = (holds, fault) => entry.check(holds, "sequence", fault);
    need(
      (action === "auction.created") === (entry.number === 1),
      "is out of place: a log opens with one creation",
    );
    need(action !== "auction.started" || entry === started, "starts the auction a second time");
    need(!isEnding(entry) || entry === entries.at(-1), "ends the auction, yet more entries follow");
    if (entry.isBidding) need(entry.number >= started.number, "comes before the start");
    else if (SET_UP.includes(action)) {
      need(entry.number < started.number, "changes the set-up after the start");
    } else need(isNote(action), "is of a kind that no bundle holds");
    need(entry.isBidding || !entry.data.has("accepting"), "moves a round, which its kind cannot do");
  }
}

function checkTimes(entries) {
  const forwards = (among, slack) => {
    let latest = among[0].at;
    for (const entry of among) {
      const { at } = entry;
      entry.check(latest - at < slack, "time", "is dated before an earlier entry");
      if (at > latest) latest = at;
    }
  };
  forwards(entries, 60n * SECOND);
  forwards(entries.filter((entry) => entry.isBidding), SECOND);
}
