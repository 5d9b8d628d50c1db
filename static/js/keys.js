// B goes to the first box, or to the step's main button. It can be turned off, for speech input's sake.
import { byId } from "./dom.js";
import { boxesOf } from "./figures.js";
import { isChosen, offerChoice } from "./memory.js";

export function setUpKey() {
  byId("keys")?.removeAttribute("hidden");
  offerChoice("use-key", true);
  addEventListener("keydown", (event) => {
    const { key, altKey, ctrlKey, metaKey, target } = event;
    if (key?.toLowerCase() !== "b" || altKey || ctrlKey || metaKey || target.matches("textarea, select")) {
      return;
    }
    if (!isChosen("use-key", true)) return;
    event.preventDefault();
    (boxesOf(byId("panel"))[0] ?? byId("panel").querySelector("[data-next]"))?.focus();
  });
}
