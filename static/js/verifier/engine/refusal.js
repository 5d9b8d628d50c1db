// A record that breaks the rules. The codes are those of docs/reference/rules.md.
export class Refusal extends Error {
  round = null;
  bidder = null;

  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export function demand(holds, code, message) {
  if (!holds) throw new Refusal(code, message);
}
