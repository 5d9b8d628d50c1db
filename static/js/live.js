// Keeps a page current. An event says only that something changed; the page then fetches itself.
import { setUpAlerts } from "./alerts.js";
import { markChanges } from "./bid-state.js";
import { serverTimeOf, setClockBy, tick } from "./clock.js";
import { byId } from "./dom.js";
import { goTo, showFlashesOf } from "./flashes.js";
import { setUpPanel, updatePanel, updateRefusals } from "./panel.js";
import { fetchPage, IN_PLACE, swapRegions } from "./regions.js";
import { follow, isHeard } from "./stream.js";

const POLL_MS = { streaming: 20000, alone: 3000, overdue: 1000 };
// After a deadline every page would fetch at once, and mostly too early: an event will say when to.
const EVENT_WAIT_MS = 1500;
const SLOW_MS = 2500;
const GIVE_UP_MS = 10000;
// A download also looks like leaving, so it cannot count for ever.
const LEAVING_MS = 5000;
// A page about something else fetches only the clocks.
const onlyClocks = byId("clock-source");
const { events, page } = (onlyClocks ?? document.body).dataset;

let fetching = false;
let wanted = false;
// Events that came while a confirmation was on its way.
let putOff = 0;
let fetchedAt = performance.now();
let leavingAt = -Infinity;
let shownAt = 0;

const setOffline = (
  isOffline,
) => (byId("offline").hidden = !isOffline || !document.querySelector("[data-clock]"));

const isConfirming = () => document.querySelector("[data-sent][aria-busy=true]");
const roundOf = (page) => page.getElementById("status")?.dataset.round;

async function refresh() {
  wanted = true;
  if (fetching) return;
  fetching = true;
  while (wanted) {
    wanted = false;
    putOff = 0;
    await fetchAndShow();
    fetchedAt = performance.now();
    // A burst of events becomes one more fetch.
    await new Promise((resolve) => setTimeout(resolve, 250));
  }
  fetching = false;
}

async function fetchAndShow() {
  const slow = setTimeout(setOffline, SLOW_MS, true);
  try {
    const options = { headers: IN_PLACE, signal: AbortSignal.timeout(GIVE_UP_MS) };
    const { response, page: fresh } = await fetchPage(page, options);
    if (response.redirected || response.status === 404) return leave(fresh);
    if (!response.ok) throw new Error(response.statusText);
    show(fresh);
  } catch {
    setOffline(true);
  } finally {
    clearTimeout(slow);
  }
}

function leave(fresh) {
  if (onlyClocks) byId("clocks").replaceChildren();
  // Signing out or changing role also takes this page away; that navigation must not be overtaken.
  else if (performance.now() - leavingAt > LEAVING_MS) goTo(page, fresh);
}

// `isAsked` marks the answer to something that the person did, which replaces the bid panel whatever it holds.
function show(fresh, isAsked = false) {
  // Answers can cross, and the older must not undo the newer.
  const isLatest = serverTimeOf(fresh) >= shownAt;
  if (isAsked) fetchedAt = performance.now();
  // A new round is what those events told of.
  if (roundOf(fresh) !== roundOf(document)) putOff = 0;
  setOffline(false);
  showFlashesOf(fresh);
  if (isLatest) {
    if (serverTimeOf(fresh) < Infinity) shownAt = serverTimeOf(fresh);
    setClockBy(fresh);
    swapRegions(fresh);
  } else if (isAsked) refresh();
  if (isLatest || isAsked) updatePanel(fresh, isAsked);
  updateRefusals();
  markChanges();
  tick();
}

let lastTickAt = Date.now();
setInterval(() => {
  // A jump in the device's time means that it slept, or that its clock was set.
  const jumped = Math.abs(Date.now() - lastTickAt) > 3000;
  lastTickAt = Date.now();
  const isOverdue = tick() > (isHeard() ? EVENT_WAIT_MS : 0);
  const pollMs = isOverdue ? POLL_MS.overdue : isHeard() && !wanted ? POLL_MS.streaming : POLL_MS.alone;
  // One event is the bid's own, which says nothing that its answer did not. Any other cannot wait for a poll.
  const isDue = putOff > 1 || performance.now() - fetchedAt > pollMs;
  if (jumped || (isDue && !fetching && !isConfirming())) refresh();
}, 250);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
addEventListener("online", refresh);
addEventListener("offline", () => setOffline(true));
addEventListener("pageshow", (event) => event.persisted && location.reload());
addEventListener("beforeunload", () => (leavingAt = performance.now()));

// Sent now, an ordinary form would end on the browser's error page, with what was typed gone.
addEventListener("submit", (event) => {
  if (navigator.onLine || event.defaultPrevented) return;
  event.preventDefault();
  byId("offline").hidden = false;
  byId("offline").scrollIntoView({ block: "nearest" });
});

setClockBy(document);
setUpAlerts();
setUpPanel(show);
markChanges();
tick();
// A confirmation's answer is a fresh page, so no other is asked for meanwhile.
follow(events, () => {
  if (!isConfirming()) return refresh();
  wanted = true;
  putOff += 1;
});
