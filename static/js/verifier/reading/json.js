// JSON.parse would round numbers, reorder keys and let a repeated key hide another. Here an object is a Map,
// and a number is a Decimal unless it is a small whole one.

import { Decimal, order } from "./decimal.js";

const SPACE = /[ \t\r\n]*/y;
const WORD = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORDS = new Map([["true", true], ["false", false], ["null", null]]);
const DEEPEST = 200;

export class BadJson extends Error {}

export function decode(bytes) {
  const [a, b] = bytes;
  const isBig = (a === 0xfe && b === 0xff) || a === 0;
  const isLittle = (a === 0xff && b === 0xfe) || b === 0;
  try {
    return new TextDecoder(isBig ? "utf-16be" : isLittle ? "utf-16le" : "utf-8", { fatal: true }).decode(
      bytes,
    );
  } catch {
    throw new BadJson("it is not text in UTF-8 or UTF-16");
  }
}

export function parse(text) {
  let place = 0;
  const stop = (why = `it is not JSON, from character ${place + 1}`) => {
    throw new BadJson(why);
  };
  const take = (pattern) => {
    pattern.lastIndex = place;
    const [found] = pattern.exec(text) ?? stop();
    place += found.length;
    return found;
  };
  const skip = (mark) => {
    take(SPACE);
    return text[place] === mark && ++place;
  };

  function string() {
    const start = place - 1;
    while (place < text.length && text[place] !== '"') place += text[place] === "\\" ? 2 : 1;
    try {
      return JSON.parse(text.slice(start, ++place));
    } catch {
      stop();
    }
  }

  function items(closer, read) {
    if (skip(closer)) return;
    do read(); while (skip(","));
    if (!skip(closer)) stop();
  }

  function value(depth) {
    if (depth > DEEPEST) stop("it is nested too deeply");
    if (skip('"')) return string();
    if (skip("[")) {
      const list = [];
      items("]", () => list.push(value(depth + 1)));
      return list;
    }
    if (skip("{")) {
      const object = new Map();
      items("}", () => {
        const key = skip('"') ? string() : stop();
        if (object.has(key)) stop(`it repeats the key ${quoted(key)}`);
        object.set(key, skip(":") ? value(depth + 1) : stop());
      });
      return object;
    }
    const word = take(WORD);
    if (WORDS.has(word)) return WORDS.get(word);
    const number = Decimal.of(word) ?? stop("it holds a number that is too long");
    const isSmallAndWhole = number.exponent >= 0 && String(number.digits).length + number.exponent <= 15;
    return isSmallAndWhole ? Number(number.fraction[0]) : number;
  }

  const whole = value(0);
  take(SPACE);
  return place === text.length ? whole : stop();
}

export const isObject = (value) => value instanceof Map;
const asMap = (value) => (value?.constructor === Object ? new Map(Object.entries(value)) : value);

// Whether two JSON values are equal. A plain object stands for a Map.
export function same(first, second) {
  const [a, b] = [asMap(first), asMap(second)];
  if (isObject(a)) {
    return isObject(b) && a.size === b.size && [...a].every(([key, v]) => b.has(key) && same(v, b.get(key)));
  }
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((v, n) => same(v, b[n]));
  return a instanceof Decimal ? a.equals(b) : a === b;
}

// JavaScript's own order is by UTF-16 unit, which differs past U+FFFF.
export function byCodePoint(a, b) {
  let n = 0;
  while (n < a.length && a[n] === b[n]) n++;
  return order(a.codePointAt(n) ?? -1, b.codePointAt(n) ?? -1);
}

// The spelling that is signed: no white space, and keys in order.
export function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  if (!isObject(value)) return value instanceof Decimal ? String(value) : JSON.stringify(value);
  const keys = [...value.keys()].sort(byCodePoint);
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical(value.get(key))}`)}}`;
}

// A file's own words, short and set apart, so that they cannot pass for the verifier's.
export function quoted(value) {
  const text = String(value).replace(/[\p{C}“”]/gu, "?");
  return `“${text.length > 80 ? `${text.slice(0, 80)}…` : text}”`;
}
