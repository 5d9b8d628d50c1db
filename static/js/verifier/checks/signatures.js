import { isHex, joined, utf8, verifies } from "../reading/crypto.js";
import { isObject } from "../reading/json.js";
import { check } from "./failure.js";

export const tidied = (typed) => typed.replace(/\s/g, "").replace(/\.$/, "").toLowerCase();

export function trustedKeys(typed) {
  const keys = typed.map(tidied);
  for (const key of keys) {
    check(isHex(key, 64), "key", "The signing key that you gave is not 64 digits and letters from a to f.");
  }
  return keys;
}

// Says how `what` is signed: "no", "unconfirmed" if no key was given to compare, or "confirmed".
export async function checkSignature(signature, purpose, content, keys, what) {
  if (signature === null) return "no";
  const [key, value] = isObject(signature) ? [signature.get("key"), signature.get("value")] : [];
  check(isHex(key, 64) && isHex(value, 128), "signature", `${what} has a damaged signature.`);
  const message = joined([utf8(`tickdown-signature/1\n${purpose}\n`), content]);
  check(await verifies(key, value, message), "signature", `${what} is not what was signed.`);
  check(
    !keys.length || keys.includes(key),
    "key",
    `${what} is signed with a key that you did not give: ${key}.`,
  );
  return keys.length ? "confirmed" : "unconfirmed";
}
