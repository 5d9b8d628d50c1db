// Readers for the values in a record. Each refuses a wrong one as malformed, and names its place.

import { Decimal } from "../reading/decimal.js";
import { isObject, quoted } from "../reading/json.js";
import { demand } from "./refusal.js";

export const MOST_TRANCHES = 500_000;
export const HIGHEST_CENTS = 9_999_999n;

export const need = (holds, path, what) => demand(holds, "malformed", `${path} ${what}.`);
const loosely = (key) => key.toLowerCase().replace(/[^a-z0-9]/g, "");

export function mapping(value, path) {
  need(isObject(value), path, "must be an object");
  return value;
}

// The values of the named keys, in order. A null counts as absent.
export function fields(value, path, ...names) {
  for (const key of mapping(value, path).keys()) {
    const meant = names.find((name) => loosely(name) === loosely(key));
    need(!meant || value.has(meant), path, `has ${quoted(key)} in place of ${meant}`);
  }
  return names.map((name) => value.get(name) ?? undefined);
}

export function list(value, path, least, most, read) {
  need(Array.isArray(value), path, "must be a list");
  need(value.length >= least && value.length <= most, path, `must have ${least} to ${most} items`);
  return value.map((item, n) => read(item, `${path}[${n}]`));
}

export function count(value, path, least, most) {
  need(
    Number.isInteger(value) && value >= least && value <= most,
    path,
    `must be whole, ${least} to ${most}`,
  );
  return value;
}

export function decimal(value, path) {
  const number = Decimal.of(value);
  need(number, path, "must be a number");
  return number;
}

export function price(value, path) {
  const cents = decimal(value, path).exactCents;
  need(cents > 0n && cents <= HIGHEST_CENTS, path, "must be whole cents, from 0.01 to 99999.99");
  return cents;
}

export function id(value, path) {
  const isId = typeof value === "string" && /^(?:[^\p{C}\p{Z}|]| ){1,100}$/u.test(value);
  need(isId, path, "must be 1 to 100 printable characters other than |");
  return value;
}

export function byId(items, path) {
  const found = new Map(items.map((item) => [item.id, item]));
  need(found.size === items.length, path, "must not repeat an id");
  return found;
}

// A whole number too large for the JSON reader's small form is still whole.
export const quantity = (value) => (value?.exponent >= 0 && value.digits > 0n ? Infinity : value);

export function checkQuantities(values) {
  const areWhole = values.every((value) => value === Infinity || (Number.isInteger(value) && value >= 0));
  demand(areWhole, "bad-quantity", "A quantity is negative or not whole.");
}
