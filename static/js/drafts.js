// What has been typed and not confirmed. It is kept for this tab only, and never leaves the browser.
import { recall, remember } from "./memory.js";

export const draftOf = (seat) => recall(`draft:${seat}`);
export const keepDraft = (seat, draft) => remember(`draft:${seat}`, draft);
export const typedBoxes = (form) => [...form.querySelectorAll("input:not([type=hidden])")];
export const fieldsOf = (form) => Object.fromEntries(typedBoxes(form).map((box) => [box.name, box.value]));

export function fill(form, fields) {
  for (const box of typedBoxes(form)) box.value = fields[box.name] ?? "";
}

const plainly = (fields) =>
  Object.entries(fields)
    .filter(([, value]) => value.trim())
    .map(([name, value]) => `${name}=${Number(value.replace(/[$,]/g, ""))}`)
    .sort()
    .join();

// `json` is a bid as the server gave it, or nothing.
export const isSameBid = (fields, json) => Boolean(json) && plainly(fields) === plainly(JSON.parse(json));

// Whoever gave the help desk a bid has abandoned what was typed before it. `strip` is the clock's data.
export const isAbandoned = (draft, strip) =>
  "byDesk" in strip && draft.round === strip.round && draft.basis !== strip.confirmation;
