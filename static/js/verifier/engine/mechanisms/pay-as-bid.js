// One sealed round and no clock. Every offered tranche gets a ticket, and each product's cheapest win.
import { halfUp, order, sum } from "../../reading/decimal.js";
import { byCodePoint, quoted } from "../../reading/json.js";
import { firstBoard } from "../board.js";
import { demand } from "../refusal.js";
import {
  byId,
  count,
  fields,
  HIGHEST_CENTS,
  id,
  list,
  MOST_TRANCHES,
  need,
  price,
  quantity,
} from "../shape.js";

export const payAsBid = {
  format: "tickdown-record/2",
  setupKeys: ["payment"],
  readSetup,
  checkBidShape(bid, path) {
    need(bid.offers, path, "must have offers");
    need(
      bid.offers.every((offer) => typeof offer.product === "string"),
      path,
      "must name each offer's product",
    );
  },
  start(record) {
    const board = firstBoard(record, "sealed");
    // A starting price is only a ceiling here, so no price is announced.
    for (const lot of board.lots.values()) lot.price = null;
    return { ...board, terms: record };
  },
  rounds: {
    sealed: {
      hasClock: false,
      isDue: (board, bidder) => board.eligibility.get(bidder) > 0,
      countedBid,
      defaultBid: null,
      end: evaluate,
    },
  },
};

function readSetup(document) {
  const [payment, listed, bidders] = fields(document, "The record", "payment", "products", "bidders");
  need(payment === "own-price" || payment === "average", "payment", "must be own-price or average");
  const products = byId(list(listed, "products", 1, 200, readProduct), "products");
  const readEach = (value, path) => readBidder(value, path, products);
  return { payment, products, bidders: byId(list(bidders, "bidders", 0, 2000, readEach), "bidders") };
}

function readProduct(value, path) {
  const [code, target, ...prices] = fields(
    value,
    path,
    "id",
    "target",
    "starting_price",
    "reservation_price",
  );
  const [ceiling, benchmark] = prices.map((
    each,
  ) => (each === undefined ? null : price(each, `A price of ${path}`)));
  need(!ceiling || benchmark <= ceiling, `${path}.reservation_price`, "is above the starting price");
  return {
    id: id(code, `${path}.id`),
    target: count(target, `${path}.target`, 1, 10_000),
    startingPrice: ceiling,
    reservationPrice: benchmark,
  };
}

function readBidder(value, path, known) {
  const [code, eligibility, limits] = fields(value, path, "id", "eligibility", "limits");
  const readLimit = (limit, at) => {
    const [codes, most] = fields(limit, at, "products", "most");
    const products = new Set(list(codes, `${at}.products`, 1, 200, id));
    const areKnown = products.size === codes.length && codes.every((each) => known.has(each));
    need(areKnown, `${at}.products`, "must name products of the auction, each once");
    return { products, most: count(most, `${at}.most`, 0, MOST_TRANCHES) };
  };
  return {
    id: id(code, `${path}.id`),
    eligibility: count(eligibility, `${path}.eligibility`, 0, MOST_TRANCHES),
    limits: list(limits ?? [], `${path}.limits`, 0, 1000, readLimit),
  };
}

function countedBid({ terms }, bidder, bid) {
  demand(bid.offers, "malformed", "The bid has no list of offers.");
  const given = bid.offers.map((offer) => ({
    product: offer.product,
    tranches: quantity(offer.tranches),
    price: offer.price.centsUp,
  }));
  const stranger = given.find(({ product }) => !terms.products.has(product));
  demand(!stranger, "unknown-product", `There is no product ${quoted(String(stranger?.product))}.`);
  demand(
    given.every(({ tranches }) => tranches === Infinity || (Number.isInteger(tranches) && tranches >= 1)),
    "bad-quantity",
    "An offer is not for a whole number of tranches, 1 or more.",
  );
  const ceilingOf = (product) => terms.products.get(product).startingPrice ?? HIGHEST_CENTS;
  demand(
    given.every((offer) => offer.price >= 1n && offer.price <= ceilingOf(offer.product)),
    "bad-offer-price",
    "An offer's price is out of range.",
  );

  const totalOn = (counts) =>
    sum(given.filter(({ product }) => counts(product)).map((offer) => offer.tranches));
  const { eligibility, limits } = terms.bidders.get(bidder);
  demand(totalOn(() => true) <= eligibility, "over-eligibility", "The bid exceeds eligibility.");
  for (const { id: code, target } of terms.products.values()) {
    demand(totalOn((product) => product === code) <= target, "over-target", "The bid exceeds a target.");
  }
  for (const { products, most } of limits) {
    demand(totalOn((product) => products.has(product)) <= most, "over-limit", "The bid exceeds a limit.");
  }
  return { offers: asStored(given) };
}

// By product and then price, with offers that agree in both made one.
function asStored(given) {
  const offers = [];
  for (const offer of given.sort((a, b) => byCodePoint(a.product, b.product) || order(a.price, b.price))) {
    const last = offers.at(-1);
    if (last?.product === offer.product && last.price === offer.price) last.tranches += offer.tranches;
    else offers.push(offer);
  }
  return offers;
}

async function evaluate({ after, bids, newTargets, draw }) {
  demand(!newTargets.size, "bad-target", "A target cannot be lowered once bids are in.");
  const { products, payment } = after.terms;
  after.phase = "closed";
  after.wins = [];
  for (const { id: product, target, reservationPrice } of products.values()) {
    const offered = [...bids].flatMap(([bidder, { offers }]) =>
      offers.filter((offer) => offer.product === product)
        .flatMap((offer) => Array(offer.tranches).fill(offer.price))
        .map((cents, place) => ({ product, bidder, n: place + 1, price: cents, tranches: 1 }))
    );
    const admitted = offered.filter((each) => reservationPrice === null || each.price <= reservationPrice);
    // The sort is stable, so tranches at one price stay in the order of their tickets.
    const winners = (await draw("tie", admitted)).sort((a, b) => order(a.price, b.price)).slice(0, target);
    after.wins = after.wins.concat(payment === "average" ? averaged(winners) : winners);
  }
}

function averaged(winners) {
  const totals = new Map();
  for (const winner of winners) {
    const [cents, tranches] = totals.get(winner.bidder) ?? [0n, 0n];
    totals.set(winner.bidder, [cents + winner.price, tranches + 1n]);
  }
  return winners.map((winner) => ({ ...winner, price: halfUp(...totals.get(winner.bidder)) }));
}
