import { BadJson, decode, isObject, parse } from "../reading/json.js";

// A check that did not hold. The codes are those of docs/reference/verification.md.
export class Failure extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export function check(holds, code, message) {
  if (!holds) throw new Failure(code, message);
}

// `source` is bytes or text.
export function jsonObject(source, code, what) {
  let value;
  try {
    value = parse(typeof source === "string" ? source : decode(source));
  } catch (error) {
    throw error instanceof BadJson ? new Failure(code, `${what} cannot be read: ${error.message}.`) : error;
  }
  check(isObject(value), code, `${what} is not a JSON object.`);
  return value;
}

// Microseconds since 1970, or null if the text is not a time in the log's form.
export function microseconds(text) {
  if (typeof text !== "string" || !/^\d{4}(-\d\d){2}T(\d\d:){2}\d\d\.\d{6}Z$/.test(text)) return null;
  const second = new Date(`${text.slice(0, 19)}Z`);
  if (second.toJSON()?.slice(0, 19) !== text.slice(0, 19)) return null;
  return BigInt(second.getTime()) * 1000n + BigInt(text.slice(20, 26));
}

export const SECOND = 1_000_000n;

// A JSON object whose fields are read by type. One that is missing or of another type fails as `bundle`.
export class Fields {
  constructor(values, where) {
    this.values = values;
    this.where = where;
  }

  has(key) {
    return this.values.has(key);
  }

  get(key) {
    return this.values.get(key);
  }

  any(key) {
    return this.#read(key, () => true);
  }

  text(key) {
    return this.#read(key, (value) => typeof value === "string");
  }

  whole(key) {
    return this.#read(key, Number.isInteger);
  }

  flag(key) {
    return this.#read(key, (value) => typeof value === "boolean");
  }

  list(key) {
    return this.#read(key, Array.isArray);
  }

  object(key) {
    return this.#read(key, isObject);
  }

  fields(key) {
    return new Fields(this.object(key), this.where);
  }

  time(key) {
    return microseconds(this.#read(key, (value) => microseconds(value) !== null));
  }

  #read(key, fits) {
    check(this.has(key) && fits(this.get(key)), "bundle", `${this.where} has no usable “${key}”.`);
    return this.get(key);
  }
}
