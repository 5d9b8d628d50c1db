import { joined } from "./crypto.js";
import { quoted } from "./json.js";

const [END, END_64, LISTED, LOCAL] = [0x06054b50, 0x06064b50, 0x02014b50, 0x04034b50];
const TOO_WIDE = 0xffffffff;
const DAMAGED = "it is damaged or cut short";
const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, n) => {
  for (let bit = 0; bit < 8; bit++) n = n & 1 ? 0xedb88320 ^ (n >>> 1) : n >>> 1;
  return n;
});

export class BadZip extends Error {}

export const looksLikeZip = (bytes) => bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;

// Each member's path, its stated size, and a function that unpacks no more than that size.
export function membersOf(bytes, most) {
  const number = (place, width) => {
    if (place < 0 || place + width > bytes.length) throw new BadZip(DAMAGED);
    return bytes.subarray(place, place + width).reduceRight((total, byte) => total * 256 + byte, 0);
  };
  let end = bytes.length - 22;
  const earliest = Math.max(0, end - 0xffff);
  while (end >= earliest && number(end, 4) !== END) end--;
  if (end < earliest) throw new BadZip(looksLikeZip(bytes) ? DAMAGED : "it is not a zip file");
  const isWide = end >= 76 && number(end - 76, 4) === END_64;
  if (isWide) end -= 76;
  const [length, start] = isWide ? [number(end + 40, 8), number(end + 48, 8)] : [
    number(end + 12, 4),
    number(end + 16, 4),
  ];
  // Programs disagree on which files such a zip holds.
  if (start + length !== end) throw new BadZip(DAMAGED);

  const members = [];
  for (let place = start; place < end;) {
    if (number(place, 4) !== LISTED) throw new BadZip(DAMAGED);
    if (members.length === most) throw new BadZip(`it has more than ${most.toLocaleString("en-US")} files`);
    const [flags, method, crc] = [number(place + 8, 2), number(place + 10, 2), number(place + 16, 4)];
    const extra = place + 46 + number(place + 28, 2);
    const comment = extra + number(place + 30, 2);
    const path = new TextDecoder().decode(bytes.subarray(place + 46, extra));
    let wide = extra;
    while (wide + 4 <= comment && number(wide, 2) !== 1) wide += 4 + number(wide + 2, 2);
    const [size, packed, local] = [24, 20, 42].map((offset) => number(place + offset, 4))
      .map((value) => (value === TOO_WIDE ? number((wide += 8) - 4, 8) : value));

    const read = async () => {
      if (flags & 1) throw new BadZip("it is locked with a password");
      if (method !== 0 && method !== 8) throw new BadZip(`${quoted(path)} is neither stored nor deflated`);
      const named = local + 30 + number(local + 26, 2);
      const localPath = new TextDecoder().decode(bytes.subarray(local + 30, named));
      if (number(local, 4) !== LOCAL || localPath !== path) throw new BadZip(DAMAGED);
      const data = bytes.subarray(named + number(local + 28, 2)).subarray(0, packed);
      const content = method ? await inflate(data, size) : data;
      if (content.length !== size || crc32(content) !== crc) throw new BadZip(DAMAGED);
      return content;
    };
    members.push({ path, size, read });
    place = comment + number(place + 32, 2);
  }
  return members;
}

async function inflate(data, size) {
  // Fed in sips, so that a bomb is stopped before it has unpacked.
  let fed = 0;
  const sips = new ReadableStream({
    pull: (source) => (fed < data.length ? source.enqueue(data.slice(fed, fed += 16384)) : source.close()),
  });
  const reader = sips.pipeThrough(new DecompressionStream("deflate-raw")).getReader();
  const parts = [];
  for (let length = 0; length <= size;) {
    const { done, value } = await reader.read().catch(() => Promise.reject(new BadZip(DAMAGED)));
    if (done) return joined(parts);
    parts.push(value);
    length += value.length;
  }
  await reader.cancel().catch(() => {});
  throw new BadZip(DAMAGED);
}

function crc32(bytes) {
  let crc = -1;
  for (let n = 0; n < bytes.length; n++) crc = CRC_TABLE[(crc ^ bytes[n]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
