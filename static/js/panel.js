// The three steps of a bid. They follow each other in place, so that a reload, Back or a failure loses nothing.
import { markChanges } from "./bid-state.js";
import { byId, roundName } from "./dom.js";
import { draftOf, fieldsOf, fill, isAbandoned, isSameBid, keepDraft } from "./drafts.js";
import { restore, setUpEntry, typedIn } from "./entry.js";
import { clearFlashes, flash, goTo, note } from "./flashes.js";
import { setUpKey } from "./keys.js";
import { fetchPage } from "./regions.js";
import { complain, send } from "./send.js";

const { page } = document.body.dataset;
const strip = () => byId("status").dataset;
const bidForm = () => byId("panel").querySelector("form.board");
let show;

export function setUpPanel(showPage) {
  if (!byId("panel")) return;
  show = showPage;
  document.querySelector("main").addEventListener("submit", submit);
  // Confirm takes Review's place, and so would get the second half of a double click.
  addEventListener(
    "click",
    (event) => event.detail > 1 && event.target.matches("[data-next]") && event.preventDefault(),
  );
  addEventListener("popstate", () => load(location.href));
  setUpKey();
  reportLostDraft();
  enter();
}

export function updatePanel(freshPage, isAsked) {
  const [old, fresh] = [byId("panel"), freshPage.getElementById("panel")];
  if (!old || !fresh) return;
  const hasBackupBid = !isAsked && "byDesk" in strip() && old.dataset.basis !== fresh.dataset.basis;
  // What the person has just sent is not abandoned, whatever came meanwhile.
  const { seat, confirmation: basis } = strip();
  if (isAsked && draftOf(seat)) keepDraft(seat, { ...draftOf(seat), basis });
  const stays = !isAsked && !hasBackupBid && mustStay(old, fresh);
  if (hasBackupBid) byId("flashes").querySelectorAll("[data-problem]").forEach((one) => one.remove());
  reportLostDraft();
  if (stays) return finishIfRecorded(old, fresh);
  const focused = old.contains(document.activeElement) && document.activeElement;
  if (!isAsked) {
    // Why a bid was refused must outlast the round's next turn.
    if (old.dataset.step !== "review" && !hasBackupBid) old.querySelectorAll("[data-problem]").forEach(flash);
    history.replaceState(null, "", page);
  }
  old.replaceWith(fresh);
  enter();
  if (!focused && !isAsked) return;
  // Keys meant for one round's boxes must not land in the next one's, nor Enter twice confirm unread.
  const sameBox = focused && old.dataset.key === fresh.dataset.key && byId(focused.id);
  (fresh.querySelector("[aria-invalid=true]") || sameBox || fresh.querySelector("h1")).focus();
}

// A refusal that came while bidding was stopped must not stand over the round once it runs again.
export function updateRefusals() {
  if (!byId("panel")) return;
  const { state, round } = strip();
  if (state === "paused") {
    for (const one of byId("flashes").querySelectorAll(".error:not([data-seen], [data-problem])")) {
      one.dataset.untilOpen = round;
    }
  }
  for (const one of byId("flashes").children) one.dataset.seen = "";
  if (state !== "open") return;
  for (const refusal of document.querySelectorAll(`[data-until-open="${round}"]`)) {
    refusal.replaceWith(
      note(
        "",
        `${roundName(strip(), round)} is now open. Your earlier request was refused and has not been resent.`,
      ),
    );
  }
}

function mustStay(old, fresh) {
  const holdsWork = old.dataset.step !== "enter" || (bidForm() && draftOf(strip().seat));
  if (holdsWork && fresh.dataset.spares?.split(" ").includes(old.dataset.key)) return true;
  // An untouched form follows a teammate's bid.
  return old.dataset.key === fresh.dataset.key && old.dataset.basis === fresh.dataset.basis;
}

// A confirmation whose answer was lost has turned out to be recorded.
function finishIfRecorded(old, fresh) {
  const form = old.querySelector("[data-sent]");
  const isNew = old.dataset.basis !== fresh.dataset.basis;
  if (!form || !isNew || !isSameBid(JSON.parse(form.dataset.reviewed), strip().confirmed)) return;
  form.dataset.recordedAt = fresh.dataset.confirmation;
  if (form.querySelector("[data-complaint]")) load(form.dataset.recordedAt);
}

function enter() {
  const form = bidForm();
  if (!form) return;
  const { seat, round, confirmation: basis } = strip();
  const { reviewed, brief } = form.dataset;
  if (reviewed) return keepDraft(seat, { round, basis, fields: JSON.parse(reviewed), brief });
  const keep = () => {
    keepDraft(seat, {
      round: form.elements.round.value,
      basis,
      fields: fieldsOf(form),
      brief: typedIn(form),
    });
    markChanges();
  };
  if ("prefilled" in byId("panel").dataset) keep();
  else if (draftOf(seat)?.round === round) fill(form, draftOf(seat).fields);
  setUpEntry(form);
  form.addEventListener("input", keep);
  byId("undo").onclick = () => {
    const { confirmed } = strip();
    restore(form, confirmed && JSON.parse(confirmed));
    keepDraft(seat, null);
    markChanges();
  };
}

function reportLostDraft() {
  const { seat, round, state, counted } = strip();
  const draft = draftOf(seat);
  if (draft && isAbandoned(draft, strip())) {
    keepDraft(seat, null);
    if (isSameBid(draft.fields, strip().confirmed)) return;
    return flash(note("", `The backup bid counts, so this unconfirmed entry was discarded: ${draft.brief}`));
  }
  const isOver = ["closed", "cancelled", "out"].includes(state);
  if (!draft || (draft.round === round && !isOver)) return;
  keepDraft(seat, null);
  // Only the last round's bid is at hand to compare with.
  if (state === "cancelled" || round - draft.round > 1 || isSameBid(draft.fields, counted)) return;
  flash(
    note(
      "warning",
      `${
        roundName(strip(), draft.round)
      } ended before you confirmed this bid, so it was not recorded: ${draft.brief}`,
    ),
  );
}

async function load(address) {
  try {
    const { response, page: fresh } = await fetchPage(address);
    if (fresh.getElementById("panel")) show(fresh, true);
    else goTo(response.url, fresh);
    return true;
  } catch {
    complain(bidForm() ?? byId("panel"), "The server cannot be reached. Your entries have been kept.");
    return false;
  }
}

async function submit(event) {
  const { target: form, submitter } = event;
  event.preventDefault();
  const isBid = form === bidForm();
  const confirms = isBid && form.dataset.reviewed && submitter?.name !== "change";
  if (confirms) form.dataset.sent = "";
  const answer = await send(form, submitter, "#panel");
  if (!answer) return form.dataset.recordedAt && load(form.dataset.recordedAt);
  const isRecorded = confirms && answer.address?.includes("/confirmations/");
  const isSent = form.isConnected || isSameBid(draftOf(strip().seat)?.fields ?? {}, form.dataset.reviewed);
  // A slow answer must not take away what has been typed since.
  const isStillWanted = form.isConnected || !draftOf(strip().seat) || !answer.address;
  if (isRecorded && isSent) keepDraft(strip().seat, null);
  if (answer.address && answer.page.body.dataset.page !== page) return goTo(answer.address, answer.page);
  clearFlashes();
  const fillsForm = answer.page.querySelector("[data-prefilled]");
  if (!(isBid || fillsForm) || !isStillWanted) return show(answer.page);
  if (answer.page.querySelector("[data-step=review]") && !confirms) history.pushState(null, "", page);
  // A confirmation that the next round has overtaken comes as that round's page.
  else if (isRecorded && !answer.page.querySelector("[data-step=confirmed]")) {
    history.replaceState(null, "", page);
  } else history.replaceState(null, "", answer.address ?? page);
  show(answer.page, true);
}
