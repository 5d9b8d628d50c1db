import { byId, element } from "../../dom.js";
import { Failure } from "../checks/failure.js";
import { tidied } from "../checks/signatures.js";
import { isHex } from "../reading/crypto.js";
import { verify, verifySignatures } from "../verify.js";
import { droppedFiles, recognise } from "./files.js";
import { banner, bundleReport, failureReport, signaturesReport } from "./report.js";

const BOXES = { keys: "signing key", commitment: "commitment", fingerprints: "fingerprints" };
const outcome = byId("outcome");
const introduction = [...outcome.children];
let items = [];
let latestRun = 0;

// Several values may share a box, and one may be broken over lines or pasted with its label.
function typed(id) {
  const text = byId(id).value;
  const whole = text.match(/\b[0-9a-f]{64}\b/gi) ?? [];
  const hasStray = /[0-9a-f]{16}/i.test(text.replace(/\b[0-9a-f]{64}\b/gi, ""));
  return whole.length && !hasStray ? whole : tidied(text).match(/.{1,64}/g) ?? [];
}

async function report() {
  const every = (key) => items.flatMap((item) => (item[key] ? [item[key]] : []));
  const given = {
    keys: [...typed("keys"), ...every("keys").flat()],
    commitments: typed("commitment"),
    fingerprints: typed("fingerprints"),
    mails: every("mail"),
    receipts: every("receipt"),
  };
  const mistyped = Object.keys(BOXES).find((id) => !typed(id).every((value) => isHex(tidied(value), 64)));
  if (mistyped) {
    const advice =
      "It must be 64 characters long, using only digits and the letters a to f. Nothing has been checked yet.";
    return [banner("warn", `Check the ${BOXES[mistyped]} that you typed`, advice)];
  }
  const bundles = every("bundle");
  if (bundles.length > 1) return [banner("info", "One bundle at a time", "Remove all but the one to check.")];
  try {
    if (!bundles.length) {
      return given.mails.length || given.receipts.length
        ? signaturesReport(await verifySignatures(given))
        : introduction;
    }
    const left = items.some((item) => item.isUnused) &&
      "Some of your files were not used: the list of files says why.";
    const [verdict, ...rest] = bundleReport(await verify(bundles[0], given));
    if (left) verdict.append(element("p", {}, left));
    return [verdict, ...rest];
  } catch (error) {
    if (error instanceof Failure) return failureReport(error);
    const advice =
      "This does not indicate a problem with the auction. Try a current Chrome, Edge, Firefox or Safari.";
    return [banner("warn", "This browser could not finish the check", advice, String(error))];
  }
}

async function refresh() {
  const run = ++latestRun;
  byId("files").replaceChildren(...items.map(row));
  // An earlier verdict must never stand beside files that it did not see.
  outcome.replaceChildren(banner("info", "Checking…"));
  const shown = await report();
  if (run !== latestRun) return;
  outcome.replaceChildren(...shown);
  byId("said").textContent = outcome.querySelector(".verdict h2")?.textContent ?? "";
}

function row(item) {
  const remove = element(
    "button",
    { type: "button", className: "link", ariaLabel: `Remove ${item.name}` },
    "Remove",
  );
  remove.onclick = () => {
    items = items.filter((each) => each !== item);
    refresh();
  };
  const about = element("span", {}, element("bdi", {}, item.name), element("small", {}, item.label));
  return element("li", { className: item.isUnused ? "unused" : "" }, about, remove);
}

const bytesOf = (item) => (item.mail ?? item.receipt)?.bytes ?? item.bundle ?? [];
const isRepeat = (a, b) =>
  a.name === b.name && String(a.keys) === String(b.keys) && bytesOf(a).length === bytesOf(b).length &&
  bytesOf(a).every((byte, n) => byte === bytesOf(b)[n]);

async function add(files) {
  for (const item of await recognise(files)) {
    if (!items.some((each) => isRepeat(each, item))) items.push(item);
  }
  await refresh();
  if (outcome.getBoundingClientRect().top > innerHeight / 2) outcome.scrollIntoView();
}

for (const chooser of document.querySelectorAll("[type=file]")) {
  chooser.previousElementSibling.onclick = () => chooser.click();
  chooser.onchange = () => {
    add([...chooser.files].map((file) => ({ path: file.webkitRelativePath || file.name, file })));
    chooser.value = "";
  };
}
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  add(droppedFiles(event.dataTransfer));
};
for (const box of document.querySelectorAll("textarea")) box.oninput = refresh;
