// A clock's strip says "Confirmed" only while this tab holds no other bid.
import { draftOf, isAbandoned, isSameBid, keepDraft } from "./drafts.js";

export function markChanges() {
  for (const strip of document.querySelectorAll("[data-seat]")) {
    const { seat, round, confirmed } = strip.dataset;
    const draft = draftOf(seat);
    const isPending = draft?.round === round && !isSameBid(draft.fields, confirmed) &&
      !isAbandoned(draft, strip.dataset);
    if (draft?.round === round && !isPending) keepDraft(seat, null);
    strip.querySelector(".done")?.toggleAttribute("hidden", isPending);
    strip.querySelector(".changed")?.toggleAttribute("hidden", !isPending);
    if (strip.id === "status") document.getElementById("undo")?.toggleAttribute("hidden", !isPending);
  }
}
