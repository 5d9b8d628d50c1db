// Checks 2 to 5: the files, the manifest and its signature.

import { sha256 } from "../reading/crypto.js";
import { isObject, quoted } from "../reading/json.js";
import { BadZip, membersOf } from "../reading/zip.js";
import { check, Failure, Fields, jsonObject } from "./failure.js";
import { checkSignature } from "./signatures.js";

export const MB = 1024 * 1024;
export const LIMITS = { bundle: 512 * MB, files: 2000, record: 64 * MB, mail: 16 * MB, receipt: MB };
const FORMATS = ["tickdown-bundle/1", "tickdown-bundle/2", "tickdown-bundle/3"];
const REQUIRED = ["record.json", "results.json", "seed.json", "log.txt"];
const LISTABLE = [...REQUIRED, "README.txt"];
const UNLISTED = ["manifest.json", "signature.json"];
export const BUNDLE_FILES = [...LISTABLE, ...UNLISTED];

export const isLitter = (name) =>
  ["", ".DS_Store", "Thumbs.db", "desktop.ini"].includes(name) || name.startsWith("._");

// `source` is a zip's bytes, or the members of one that was unpacked: each a `path`, `size` and `read`.
async function filesOf(source) {
  const tooLarge = `The bundle is larger than ${LIMITS.bundle / MB} MB or ${LIMITS.files} files.`;
  const isUnpacked = Array.isArray(source);
  check(source.length <= (isUnpacked ? LIMITS.files : LIMITS.bundle), "bundle", tooLarge);
  const files = new Map();
  try {
    const members = isUnpacked ? source : membersOf(source, LIMITS.files);
    check(members.reduce((total, { size }) => total + size, 0) <= LIMITS.bundle, "bundle", tooLarge);
    for (const { path, read } of members) {
      const name = path.split(/[/\\]/).at(-1);
      check(!files.has(name), "bundle", `The bundle has two files named ${quoted(name)}.`);
      if (!isLitter(name)) files.set(name, await read());
    }
  } catch (error) {
    throw error instanceof BadZip
      ? new Failure("bundle", `The bundle cannot be opened: ${error.message}.`)
      : error;
  }
  const missing = ["manifest.json", ...REQUIRED].filter((name) => !files.has(name));
  check(!missing.length, "bundle", `The bundle lacks ${missing.join(", ")}.`);
  return files;
}

export async function openBundle(source, keys) {
  const files = await filesOf(source);
  const manifest = jsonObject(files.get("manifest.json"), "manifest", "manifest.json");
  check(
    FORMATS.includes(manifest.get("format")),
    "manifest",
    "The bundle is of a format that this verifier does not know.",
  );
  const listed = manifest.get("files");
  check(isObject(listed), "manifest", "The manifest lists no files.");
  for (const name of files.keys()) {
    check(
      listed.has(name) || UNLISTED.includes(name),
      "manifest",
      `The manifest does not list ${quoted(name)}.`,
    );
  }
  for (const [name, hash] of listed) {
    check(LISTABLE.includes(name), "manifest", `The manifest lists ${quoted(name)}, which no bundle has.`);
    check(files.has(name), "manifest", `The manifest lists ${name}, which is missing.`);
    check(
      await sha256(files.get(name)) === hash,
      "manifest",
      `${name} is not the file that the manifest lists.`,
    );
  }
  const signature = files.has("signature.json")
    ? jsonObject(files.get("signature.json"), "signature", "signature.json")
    : null;
  const signed = await checkSignature(signature, "manifest", files.get("manifest.json"), keys, "The bundle");
  check(
    signature || !keys.length,
    "key",
    "You gave a signing key, but the bundle is not signed. " +
      "If the auction was held before the program had a key, leave the key out.",
  );
  return {
    files,
    manifest: new Fields(manifest, "The manifest"),
    key: signature?.get("key") ?? null,
    signed,
  };
}
