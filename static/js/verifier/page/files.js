// Works out what each chosen file is, so that nobody has to say.

import { BUNDLE_FILES, isLitter, LIMITS, MB } from "../checks/bundle.js";
import { tidied } from "../checks/signatures.js";
import { isHex } from "../reading/crypto.js";
import { BadJson, decode } from "../reading/json.js";
import { fingerprintsIn, keysIn } from "../reading/mails.js";
import { looksLikeZip } from "../reading/zip.js";

const bytesOf = async (blob) => new Uint8Array(await blob.arrayBuffer());
const unused = (name, why) => ({ name, label: `Not used: ${why}`, isUnused: true });

// Takes a list of `path` and `file`. An item has a `name` and `label`, and any `bundle`, `receipt`, `mail` or `keys`.
export async function recognise(chosen) {
  if (chosen.length > LIMITS.files) return [unused("Your files", `there are more than ${LIMITS.files}.`)];
  const files = chosen.filter(({ file }) => !isLitter(file.name));
  const items = [];
  let parts = [];
  const manifest = files.find(({ file }) => file.name === "manifest.json");
  if (manifest) {
    // Some browsers unpack a download. Whatever else is in that folder must be listed, as in a zip.
    const folder = manifest.path.slice(0, -manifest.file.name.length);
    parts = files.filter(({ path }) => (folder ? path.startsWith(folder) : BUNDLE_FILES.includes(path)));
    const bundle = parts.map(({ path, file }) => ({ path, size: file.size, read: () => bytesOf(file) }));
    items.push({ name: folder || `${parts.length} files`, label: "Audit bundle, unpacked", bundle });
  }
  for (const { file, isFolder } of files.filter((each) => !parts.includes(each))) {
    if (isFolder) items.push(unused(file.name, "to add a folder, use “Choose a folder”."));
    else items.push(await recogniseOne(file).catch(() => unused(file.name, "it could not be read.")));
  }
  return items;
}

async function recogniseOne(file) {
  const { name } = file;
  if (/\.(xlsx|docx)$/i.test(name)) return unused(name, "a workbook or document cannot be checked.");
  if (looksLikeZip(await bytesOf(file.slice(0, 4))) || /\.zip$/i.test(name)) {
    if (file.size > LIMITS.bundle) return unused(name, `it is larger than ${LIMITS.bundle / MB} MB.`);
    return { name, label: "Audit bundle", bundle: await bytesOf(file) };
  }
  if (BUNDLE_FILES.includes(name)) return unused(name, "it is one part of a bundle. Add the whole bundle.");
  if (file.size > LIMITS.mail) return unused(name, `it is larger than ${LIMITS.mail / MB} MB.`);
  const bytes = await bytesOf(file);
  const text = textOf(bytes);
  if (/^\s*\{\s*"/.test(text) && /tickdown-receipt|"confirmation"/.test(text)) {
    return { name, label: "Bid receipt", receipt: { name, bytes } };
  }
  const keys = isHex(tidied(text), 64) ? [text] : keysIn(bytes);
  if (fingerprintsIn(bytes).length) {
    return {
      name,
      label: `Fingerprint email${keys.length ? ", and signing key" : ""}`,
      mail: { name, bytes },
      keys,
    };
  }
  if (keys.length) return { name, label: "Signing key", keys };
  if (/\.pdf$/i.test(name)) {
    return unused(name, "a PDF cannot be checked. Use the JSON receipt or the saved email.");
  }
  return unused(name, "it holds no bundle, receipt, fingerprint or key.");
}

function textOf(bytes) {
  try {
    return decode(bytes);
  } catch (error) {
    if (error instanceof BadJson) return new TextDecoder("latin1").decode(bytes);
    throw error;
  }
}

// A page opened from disk may not look inside a folder that is dropped on it, but only one that is chosen.
export function droppedFiles(transfer) {
  return [...transfer.items].filter((item) => item.kind === "file").map((item) => {
    const file = item.getAsFile();
    return { path: file.name, file, isFolder: item.webkitGetAsEntry()?.isDirectory };
  });
}
