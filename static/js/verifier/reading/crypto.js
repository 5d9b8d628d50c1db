// The browser's own SHA-256, HMAC and Ed25519.

export const utf8 = (text) => new TextEncoder().encode(text);
export const isHex = (text, digits) =>
  typeof text === "string" && text.length === digits && /^[0-9a-f]*$/.test(text);
export const fromHex = (text) => Uint8Array.from(text.match(/../g), (pair) => parseInt(pair, 16));

const PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));
const toHex = (buffer) => Array.from(new Uint8Array(buffer), (byte) => PAIRS[byte]).join("");

export function joined(parts) {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let place = 0;
  for (const part of parts) {
    whole.set(part, place);
    place += part.length;
  }
  return whole;
}

export const sha256 = async (bytes) => toHex(await crypto.subtle.digest("SHA-256", bytes));

// A function from a message to its HMAC in hex, which sorts as its bytes do.
export async function hmacWith(hexKey) {
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  const key = await crypto.subtle.importKey("raw", fromHex(hexKey), algorithm, false, ["sign"]);
  return async (message) => toHex(await crypto.subtle.sign("HMAC", key, utf8(message)));
}

export async function verifies(hexKey, hexSignature, message) {
  try {
    const key = await crypto.subtle.importKey("raw", fromHex(hexKey), "Ed25519", false, ["verify"]);
    return await crypto.subtle.verify("Ed25519", key, fromHex(hexSignature), message);
  } catch (error) {
    // A browser that lacks Ed25519 must not make an honest signature look forged.
    if (error.name === "DataError") return false;
    throw error;
  }
}
