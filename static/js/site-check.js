// Has the server check itself when its last result is old, without keeping the console waiting.
// A live event then brings the result.
import { flash, note } from "./flashes.js";

// The server runs one check at a time, and rests for ten seconds after each.
const REST_MS = 11000;
const currentForm = () => document.querySelector("#site-check form");
const failure = note("error", "The site check did not run. Reload the page, and check again.");
let isChecking = false;
let checkedAt = -Infinity;
const restLeft = () => checkedAt + REST_MS - performance.now();

function showProgress() {
  const button = currentForm()?.querySelector("button");
  if (!button) return;
  button.dataset.label ??= button.textContent;
  button.textContent = isChecking ? "Checking…" : button.dataset.label;
}

async function check(form) {
  if (isChecking) return;
  isChecking = true;
  showProgress();
  await new Promise((resolve) => setTimeout(resolve, Math.max(0, restLeft())));
  const body = new URLSearchParams(new FormData(form));
  const response = await fetch(form.action, { method: "POST", body, redirect: "manual" }).catch(() => null);
  failure.remove();
  if (response?.type !== "opaqueredirect") flash(failure);
  isChecking = false;
  checkedAt = performance.now();
  showProgress();
}

function checkIfDue() {
  const form = currentForm();
  if (form?.hasAttribute("data-due") && !document.hidden && restLeft() < 0) check(form);
}

document.addEventListener("submit", (event) => {
  if (event.target !== currentForm()) return;
  event.preventDefault();
  check(event.target);
});
setInterval(checkIfDue, 2000);
checkIfDue();
