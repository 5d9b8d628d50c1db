// Lays out the outcome. Whatever comes from a file is appended as text, never as markup.

import { byId, element } from "../../dom.js";
import { priceText, sum } from "../reading/decimal.js";
import {
  adviceOn,
  counted,
  kindOf,
  noteworthy,
  OUTCOMES,
  proved,
  SIGNED,
  unproved,
  verdict,
} from "./wording.js";

// Isolated, so that a name cannot turn the words around it back to front.
const name = (value) => element("bdi", {}, typeof value === "string" ? value : "Not stated");
const code = (text) => element("code", {}, text);
const small = (...children) => element("small", {}, ...children);
const section = (title, ...children) => element("section", {}, element("h2", {}, title), ...children);
const bullets = (title, className, sentences) =>
  sentences.length
    ? section(title, element("ul", { className }, ...sentences.map((s) => element("li", {}, s))))
    : "";
const moment = (entry) => entry.whole.text("at").slice(0, 16).replace("T", " at ") + " UTC";

export function banner(tone, title, ...sentences) {
  const paragraphs = sentences.filter(Boolean).map((sentence) => element("p", {}, sentence));
  return element("section", { className: `verdict ${tone}` }, element("h2", {}, title), ...paragraphs);
}

// A heading that starts with # is of a column of numbers. A cell is one child or a list of them.
function table(headings, rows, className = "") {
  const cell = (tag, content, n) =>
    element(tag, { className: headings[n].startsWith("#") ? "n" : "" }, ...[content].flat());
  const head = element("tr", {}, ...headings.map((heading, n) => cell("th", heading.replace("#", ""), n)));
  const body = element("tbody");
  for (const row of rows) body.append(element("tr", {}, ...row.map((content, n) => cell("td", content, n))));
  return element("table", { className }, element("thead", {}, head), body);
}

export const failureReport = ({ code, message }) => [
  banner(
    "bad",
    "Not verified",
    message,
    adviceOn(code),
    small(`The check that failed is “${code}”. No later checks were run.`),
  ),
];

export function bundleReport(verified) {
  return [
    banner(...verdict(verified)),
    bullets("What was proved", "proved", proved(verified)),
    bullets("What your files do not prove", "unproved", unproved(verified)),
    bullets("Events to note", "", noteworthy(verified)),
    identity(verified),
    winners(verified),
    receipts(verified),
    verified.findings.status === "closed" ? awardsByProduct(verified) : "",
    byId("never-proved").content.cloneNode(true),
    technicalDetail(verified),
  ];
}

function factList(title, facts) {
  const rows = Object.entries(facts).flatMap((
    [label, fact],
  ) => [element("dt", {}, label), element("dd", {}, fact)]);
  return section(title, element("dl", { className: "facts" }, ...rows));
}

const technicalDetail = ({ findings }) =>
  factList("Technical detail", {
    "Auction ID": code(findings.auction),
    "Observer's phrase": name(findings.phrase),
    Commitment: code(findings.commitment),
    "Signing key": findings.key ? code(findings.key) : "Not signed",
  });

function identity({ findings, manifest, log, names }) {
  const ended = findings.status === "closed" ? "Closed" : "Canceled";
  const facts = {
    Name: element("strong", {}, name(findings.name)),
    Kind: `${kindOf(findings)}, with ${counted(names.size, "registered bidder")}`,
    "Program, as labeled": name(manifest.get("tenant")),
    Rulebook: name(findings.rulebook),
    Started: moment(log.started),
    [ended]: moment(log.last) +
      (findings.has_clock ? `, after ${counted(findings.rounds, "completed round")}` : ""),
  };
  return factList("The auction", facts);
}

function winners({ findings: { status, awards, unfilled }, names }) {
  if (status !== "closed") {
    return section("Winners", element("p", {}, "There are none, because the auction was canceled."));
  }
  const tranches = (some) => sum(some.map((award) => award.tranches));
  const rows = [...Map.groupBy(awards, (award) => award.bidder)]
    .sort(([, a], [, b]) => tranches(b) - tranches(a))
    .map(([bidder, won]) => [name(names.get(bidder)), String(tranches(won))]);
  const left = sum(unfilled.values());
  const won = rows.length
    ? `${counted(rows.length, "bidder")} won ${counted(tranches(awards), "tranche")}`
    : "Nothing was awarded";
  const total = `${won}, and ${left ? counted(left, "tranche") : "none"} went unfilled. `;
  return section(
    "Winners",
    element("p", {}, total, element("a", { href: "#by-product" }, "Prices and awards by product")),
    rows.length ? table(["Winner", "#Tranches"], rows, "dense") : "",
  );
}

function awardsByProduct({ findings, names, record, log }) {
  // An entry that sets only a price does not describe its product.
  const entries = log.every("product.saved").filter(({ data }) => data.has("utility"));
  const saved = new Map(entries.map(({ data }) => [data.get("code"), data]));
  const products = [...record.products.values()].map(({ id, startingPrice }) => {
    const [utility, group, first, last] = ["utility", "customer_class", "first_day", "last_day"]
      .map((key) => saved.get(id)?.get(key));
    const isDescribed = [utility, group, first, last].every((part) => typeof part === "string");
    const rows = findings.awards.filter((award) => award.product === id)
      .map((award) => [name(names.get(award.bidder)), String(award.tranches), `$${award.price}`]);
    const unfilled = findings.unfilled.get(id);
    if (unfilled) rows.push([element("em", {}, "Unfilled"), String(unfilled), ""]);
    const about = isDescribed ? [name(`${utility}, ${group}, ${first} to ${last}`), ". "] : [];
    const lead = findings.has_clock ? "Started at" : "Its price ceiling was";
    const start = startingPrice ? `${lead} $${priceText(startingPrice)}.` : "";
    const awards = table(["Winner", "#Tranches", "#Per MWh"], rows, "awards dense");
    awards.prepend(
      element("caption", {}, name(id), small(...about, start)),
    );
    return awards;
  });
  return Object.assign(section("Prices and awards by product", ...products), { id: "by-product" });
}

function receipts({ evidence, names }) {
  const rows = evidence.receipts.map(({ bidder, round, confirmation, outcome, signed }) => [
    [name(names.get(bidder)), `, round ${round}`, small(name(confirmation))],
    OUTCOMES[outcome],
    SIGNED[signed],
  ]);
  return rows.length ? section("Your receipts", table(["Bid", "Outcome", "Signature"], rows, "flow")) : "";
}

export function signaturesReport({ fingerprints, receipts }) {
  const rows = [
    ...receipts.map(({ what, fields, signed }) => {
      const about = [
        name(fields.get("name") ?? fields.get("auction")),
        ", ",
        name(fields.get("confirmation")),
      ];
      const kind = ["mock", "practice"].includes(fields.get("kind")) ? ` (${fields.get("kind")})` : "";
      return [[what, small(...about, kind)], SIGNED[signed]];
    }),
    ...fingerprints.map((
      { what, after, signed },
    ) => [[what, small(`Fingerprint after ${after}`)], SIGNED[signed]]),
  ];
  const isSigned = [...fingerprints, ...receipts].every(({ signed }) => signed === "confirmed");
  const next = "The auction itself has not been checked. To check it, add its audit bundle.";
  return [
    isSigned
      ? banner(
        "info",
        "Signed with your key",
        "These files were issued by the key's holder, and have not changed.",
        next,
      )
      : banner(
        "warn",
        "The issuer of these files is not proved",
        "To prove it, each file must be signed and you must enter the program's signing key.",
        next,
      ),
    section("Signatures", table(["File", "Signature"], rows, "flow")),
  ];
}
