// Brings each element marked data-live up to date from a fresh copy of the page.
import { byId } from "./dom.js";

// The form token and the server's time differ on every fetch, though nothing has changed.
const sourceOf = (region) =>
  region.outerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"|data-now="\d+"/g, "");
// As the server sent them, since scripts add to some.
const sources = new Map([...document.querySelectorAll("[data-live]")].map((one) => [one.id, sourceOf(one)]));

// Tells the server that its answer goes into this page, which has the frame already.
export const IN_PLACE = { "X-In-Place": "1" };

// The page keeps the device's time of asking, by which its clock is set.
export async function fetchPage(address, options) {
  const askedAt = Date.now();
  const response = await fetch(address, options);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return { response, page: Object.assign(page, { askedAt }) };
}

// The bid panel has rules of its own.
export function swapRegions(page) {
  const regions = [...page.querySelectorAll("[data-live]:not(#panel)")].map((one) => [one, sourceOf(one)]);
  for (const [fresh, source] of regions) {
    const old = byId(fresh.id);
    if (old && sources.get(fresh.id) !== source) replace(old, fresh.cloneNode(true));
    sources.set(fresh.id, source);
  }
}

function replace(old, fresh) {
  const focused = old.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = [old, ...old.querySelectorAll(".scroll")].map((part) => [part.scrollLeft, part.scrollTop]);
  const opened = [...old.querySelectorAll("details")].map((details) => details.open);
  // Screen readers announce changes only inside an element that stays.
  const stays = old.hasAttribute("aria-live");
  if (stays) old.replaceChildren(...fresh.childNodes);
  else old.replaceWith(fresh);
  const shown = stays ? old : fresh;
  shown.querySelectorAll("details").forEach((details, n) => (details.open = opened[n] ?? details.open));
  [shown, ...shown.querySelectorAll(".scroll")].forEach((part, n) =>
    part.scrollTo(...(scrolled[n] ?? [0, 0]))
  );
  if (!focused) return;
  const isSame = (one) => (focused.id ? one.id === focused.id : one.textContent === focused.textContent);
  [shown, ...shown.querySelectorAll(focused.tagName)].find(isSame)?.focus({ preventScroll: true });
}
