// Finds fingerprints and keys in a mail, however it was saved or forwarded.

const FINGERPRINT = new RegExp(
  "Fingerprintafter(round\\d{1,4}|thestart|theclose|thecancellation):([0-9a-f]{64})" +
    "(?:Auction:([0-9a-f-]{36})(?:Key:([0-9a-f]{64})Signature:([0-9a-f]{128}))?)?",
  "g",
);
const KEY = /Signingkey:([0-9a-f]{64})/g;

function* encodedRuns(text) {
  let run = [];
  for (const line of `${text}\n`.split(/\r?\n/)) {
    const isBase64 = /^[A-Za-z0-9+/]+={0,2}$/.test(line);
    const isFull = isBase64 && line.length >= 60;
    if (isFull || (isBase64 && run.length)) run.push(line);
    if (run.length && (!isFull || line.endsWith("="))) {
      const digits = run.join("").replace(/=/g, "");
      yield atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits).replaceAll("\0", "");
      run = [];
    }
  }
}

function matches(bytes, pattern) {
  const whole = new TextDecoder("latin1").decode(bytes).replaceAll("\0", "");
  const found = [whole, ...encodedRuns(whole)].flatMap((text) => [
    ...text
      .replace(/=\r?\n/g, "")
      .replace(/=([0-9A-F]{2})/g, (_, pair) => String.fromCharCode(parseInt(pair, 16)))
      .replace(/<\/?[A-Za-z][^<>]*>|&#?[A-Za-z0-9]+;/g, "")
      .replace(/[^A-Za-z0-9:-]+/g, "")
      .matchAll(pattern),
  ]);
  return [...new Map(found.map((match) => [match[0], match])).values()];
}

export function fingerprintsIn(bytes) {
  return matches(bytes, FINGERPRINT).map(([, after, hash, auction, key, value]) => ({
    after: after.replace(/^(round|the)/, "$1 "),
    hash,
    auction,
    signature: key ? new Map([["key", key], ["value", value]]) : null,
  }));
}

export const keysIn = (bytes) => matches(bytes, KEY).map(([, key]) => key);
