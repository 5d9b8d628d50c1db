// Exact numbers. Money is a BigInt of cents, and nothing passes through floating point.

const FORM = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?$/;
const LONGEST = 4000;

export class Decimal {
  // The value is digits × 10^exponent. The digits end in no zero, so equal values are spelt alike.
  constructor(digits, exponent) {
    this.digits = digits;
    this.exponent = exponent;
  }

  // From a JSON number or a string that spells one; otherwise null.
  static of(value) {
    if (value instanceof Decimal) return value;
    if (typeof value !== "string" && typeof value !== "number") return null;
    const text = String(value).trim();
    const [, sign, whole, fraction = "", exponent = "0"] = (text.length <= LONGEST && FORM.exec(text)) || [];
    if (!whole && !fraction) return null;
    const all = whole + fraction;
    let end = all.length;
    while (all[end - 1] === "0") end--;
    if (!end) return new Decimal(0n, 0);
    return new Decimal(BigInt(sign + all.slice(0, end)), Number(exponent) + whole.length - end);
  }

  equals(other) {
    return other instanceof Decimal && this.digits === other.digits && this.exponent === other.exponent;
  }

  // As [numerator, denominator]. An absurd exponent is cut to one that is still far outside every limit.
  get fraction() {
    const power = 10n ** BigInt(Math.min(Math.abs(this.exponent), 2 * LONGEST));
    return this.exponent < 0 ? [this.digits, power] : [this.digits * power, 1n];
  }

  // The sign of this less top ÷ bottom.
  compare(top, bottom = 1) {
    const [numerator, denominator] = this.fraction;
    return order(numerator * BigInt(bottom), BigInt(top) * denominator);
  }

  get exactCents() {
    return this.exponent >= -2 ? this.centsUp : null;
  }

  get centsUp() {
    const [numerator, denominator] = this.fraction;
    return (numerator * 100n + (numerator > 0n ? denominator - 1n : 0n)) / denominator;
  }

  get centsHalfUp() {
    const [numerator, denominator] = this.fraction;
    return halfUp(numerator * 100n, denominator);
  }

  toString() {
    return `${this.digits}e${this.exponent}`;
  }
}

export const order = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
export const halfUp = (top, bottom) => (2n * top + bottom) / (2n * bottom);
export const priceText = (cents) => `${cents / 100n}.${String(cents % 100n).padStart(2, "0")}`;
export const sum = (counts) => [...counts].reduce((total, count) => total + count, 0);
