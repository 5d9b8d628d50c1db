// The notes at the top of a page. The server says each once, so one that comes in a fetch must be passed on.
import { byId, element } from "./dom.js";
import { recall, remember } from "./memory.js";

const notesOf = (page) => [...page.querySelectorAll("#flashes > .note")];

export const note = (tone, text) => element("div", { className: `note ${tone}`, role: "alert" }, text);
export function flash(shown) {
  const words = (one) => one.textContent.trim();
  notesOf(document).find((one) => words(one) === words(shown))?.remove();
  byId("flashes").append(shown);
}

export const clearFlashes = () => byId("flashes").replaceChildren();
export const showFlashesOf = (page) => notesOf(page).forEach(flash);

export function goTo(address, page) {
  remember("flashes", notesOf(page).map((one) => [one.classList[1] ?? "", one.textContent]));
  location.assign(address);
}

for (const [tone, text] of recall("flashes") ?? []) flash(note(tone, text));
remember("flashes", null);
