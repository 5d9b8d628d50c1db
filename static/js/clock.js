// Counts down each clock on the page. The device's own time is never trusted, only its offset from the server's.
import { alertOn } from "./alerts.js";
import { roundName } from "./dom.js";

const HURRY_SECONDS = 30;
const title = document.title;
let offsetMs = 0;

export const serverTimeOf = (page) => Number(page.querySelector("[data-now]")?.dataset.now ?? Infinity);

// The server read its clock at some moment after the page was asked for. Taking the earliest such moment
// can only show too little time, and allows for a bid's own way to the server.
export function setClockBy(page) {
  if (serverTimeOf(page) < Infinity) offsetMs = serverTimeOf(page) - (page.askedAt ?? loadAskedAt());
}

function loadAskedAt() {
  const [navigation] = performance.getEntriesByType("navigation");
  return Date.now() - performance.now() + (navigation?.requestStart ?? 0);
}

function timeLeft(seconds) {
  const pad = (number) => String(number).padStart(2, "0");
  const minutes = Math.floor(seconds / 60);
  const lead = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${pad(minutes % 60)}`;
  return `${lead}:${pad(seconds % 60)}`;
}

function count(strip) {
  const { state, round, deadline, replacement } = strip.dataset;
  if (!deadline) return { state, round, replacement, words: state === "paused" ? "Paused" : "" };
  const leftMs = Number(deadline) - Date.now() - offsetMs;
  const seconds = Math.max(0, Math.floor(leftMs / 1000));
  const needsBid = Boolean(strip.querySelector(".due, .changed:not([hidden])"));
  strip.querySelector("[role=timer]").textContent = timeLeft(seconds);
  strip.classList.toggle("hurry", state === "open" && needsBid && seconds < HURRY_SECONDS);
  const name = roundName(strip.dataset, round);
  const words = `${timeLeft(seconds)} ${state === "open" ? "left in" : "to"} ${name.toLowerCase()}`;
  return { state, round, name, replacement, seconds, needsBid, words, leftMs };
}

// Returns by how long a deadline has passed; below zero if none has.
export function tick() {
  const strips = [...document.querySelectorAll("[data-clock]")];
  const clocks = strips.map(count);
  const own = clocks[strips.findIndex((strip) => strip.id === "status")] ?? clocks[0] ?? {};
  document.title = own.words ? `${own.words} · ${title}` : title;
  alertOn(own);
  return Math.max(...clocks.map((clock) => -(clock.leftMs ?? Infinity)));
}
