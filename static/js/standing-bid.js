// The standing bid's form keeps what is typed, and survives a failure, as the round's own form does.
import { byId } from "./dom.js";
import { draftOf, fieldsOf, fill, keepDraft, typedBoxes } from "./drafts.js";
import { goTo, showFlashesOf } from "./flashes.js";
import { send } from "./send.js";

function setUp(form) {
  // The key names the standing bid that is being replaced, so a confirmed one starts afresh.
  const key = form.dataset.draft;
  const isEntry = typedBoxes(form).length > 0;
  if (isEntry && draftOf(key)) fill(form, draftOf(key));
  form.oninput = () => keepDraft(key, fieldsOf(form));
  form.onsubmit = async (event) => {
    event.preventDefault();
    const answer = await send(form, event.submitter, "#schedule");
    if (!answer) return;
    if (answer.address) {
      if (answer.page.querySelector("#flashes .success")) keepDraft(key, null);
      return goTo(answer.address, answer.page);
    }
    showFlashesOf(answer.page);
    const fresh = answer.page.getElementById("schedule");
    if (!typedBoxes(fresh).length) history.pushState(null, "");
    form.replaceWith(fresh);
    setUp(fresh);
    (fresh.querySelector("[aria-invalid=true]") ?? fresh.querySelector("h1")).focus();
  };
}

addEventListener("popstate", () => location.reload());
setUp(byId("schedule"));
