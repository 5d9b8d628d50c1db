// Keeps a page current. An event says only that something changed; the page then fetches itself.
import { alertOn, setUpAlerts } from "./alerts.js";
import { setUpEntry, typedIn } from "./entry.js";

const POLL_MS = { streaming: 20000, alone: 3000 };
const RETRY_STREAM_MS = 5000;
// A download also looks like leaving, so it cannot count for ever.
const LEAVING_MS = 5000;
const { events, page } = document.body.dataset;
const title = document.title;
const statusBar = () => document.getElementById("status");

// The device's clock is never trusted, only its offset from the server's.
let offsetMs = Number(statusBar().dataset.now) - Date.now();
let stream = null;
let fetching = false;
let wanted = false;
let fetchedAt = performance.now();
let leavingAt = -Infinity;

async function refresh() {
  wanted = true;
  if (fetching) return;
  fetching = true;
  while (wanted) {
    wanted = false;
    await fetchPage();
    fetchedAt = performance.now();
    // A burst of events becomes one more fetch.
    await new Promise((resolve) => setTimeout(resolve, 250));
  }
  fetching = false;
}

async function fetchPage() {
  try {
    const response = await fetch(page, { signal: AbortSignal.timeout(10000) });
    if (response.redirected || response.status === 404) {
      // Signing out or changing role also takes this page away; that navigation must not be overtaken.
      if (performance.now() - leavingAt > LEAVING_MS) location.assign(page);
      return;
    }
    if (!response.ok) throw new Error(response.statusText);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    // Ignoring the way back errs toward showing more time; it is a fraction of a second.
    offsetMs = Number(fresh.getElementById("status").dataset.now) - Date.now();
    for (const region of fresh.querySelectorAll("[data-live]")) swap(region);
    for (const note of fresh.querySelectorAll("main > [role=status]")) statusBar().before(note);
    document.getElementById("offline").hidden = true;
  } catch {
    document.getElementById("offline").hidden = false;
  }
  tick();
}

function swap(fresh) {
  const old = document.getElementById(fresh.id);
  if (!old || mustStay(old, fresh)) return;
  const lost = typedIn(old);
  const focusedText = old.contains(document.activeElement) && document.activeElement.textContent;
  if (old.hasAttribute("aria-live")) {
    // Screen readers announce changes only inside an element that stays.
    old.replaceChildren(...fresh.childNodes);
    return;
  }
  old.replaceWith(fresh);
  if (focusedText) {
    [...fresh.querySelectorAll("a, button")].find((e) => e.textContent === focusedText)?.focus();
  }
  if (fresh.id !== "panel") return;
  history.replaceState(null, "", page);
  setUpEntry();
  if (lost) {
    const note = Object.assign(document.createElement("p"), { className: "note warning", role: "alert" });
    note.textContent = `The round ended before you confirmed this, so it was not recorded: ${lost}`;
    fresh.prepend(note);
  }
}

function mustStay(old, fresh) {
  if (!old.dataset.key) return withoutTokens(old) === withoutTokens(fresh);
  const holdsWork = "keep" in old.dataset || typedIn(old);
  if (holdsWork && fresh.dataset.spares?.split(" ").includes(old.dataset.key)) return true;
  // An untouched form follows a teammate's bid.
  return old.dataset.key === fresh.dataset.key && old.dataset.basis === fresh.dataset.basis;
}

// The form token differs on every fetch, though nothing has changed.
const withoutTokens = (region) => region.outerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");

function timeLeft(seconds) {
  const pad = (number) => String(number).padStart(2, "0");
  const minutes = Math.floor(seconds / 60);
  const lead = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${pad(minutes % 60)}`;
  return `${lead}:${pad(seconds % 60)}`;
}

function tick() {
  const bar = statusBar();
  const { state, round, deadline } = bar.dataset;
  if (!deadline) {
    document.title = state === "paused" ? `Paused · ${title}` : title;
    alertOn({ state, round });
    return;
  }
  const leftMs = Number(deadline) - Date.now() - offsetMs;
  const seconds = Math.max(0, Math.floor(leftMs / 1000));
  const needsBid = "needsBid" in bar.dataset;
  document.getElementById("countdown").textContent = timeLeft(seconds);
  document.title = `${timeLeft(seconds)} ${state === "open" ? "left in" : "to"} round ${round} · ${title}`;
  bar.classList.toggle("hurry", state === "open" && needsBid && seconds < 30);
  alertOn({ state, round, seconds, needsBid });
  if (leftMs < 0 && performance.now() - fetchedAt > 1000) refresh();
}

function listen() {
  stream = new EventSource(events);
  stream.onopen = stream.onmessage = refresh;
  stream.onerror = () => {
    if (stream.readyState === EventSource.CLOSED) setTimeout(listen, RETRY_STREAM_MS);
  };
}

let lastTickAt = Date.now();
setInterval(() => {
  // A jump in the device's time means that it slept, or that its clock was set.
  const jumped = Math.abs(Date.now() - lastTickAt) > 3000;
  lastTickAt = Date.now();
  const pollMs = stream.readyState === EventSource.OPEN ? POLL_MS.streaming : POLL_MS.alone;
  if (jumped || (!fetching && performance.now() - fetchedAt > pollMs)) refresh();
  tick();
}, 250);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
addEventListener("online", refresh);
addEventListener("beforeunload", () => (leavingAt = performance.now()));
addEventListener("pagehide", () => stream.close());
addEventListener("pageshow", (event) => event.persisted && listen());

setUpAlerts();
setUpEntry();
listen();
tick();
