// The server's check of an indicative offer, as one types.
import "./field-table.js";

const offer = document.getElementById("offer");
const totals = document.getElementById("offer-check");
const problem = document.getElementById("offer-problem");
const boxes = [...offer.querySelectorAll("input")];

function showFaults() {
  const faults = new Map(
    [...totals.querySelectorAll("[data-box]")].map((each) => [each.dataset.box, each.textContent]),
  );
  for (const box of boxes) {
    box.ariaInvalid = faults.has(box.name) ? "true" : null;
    box.setAttribute("aria-describedby", `${box.id}_error`);
    document.getElementById(`${box.id}_error`).textContent = faults.get(box.name) ?? "";
  }
}

let latestCheck = 0;
async function check() {
  const body = new URLSearchParams(boxes.map((box) => [box.name, box.value]));
  body.set("csrfmiddlewaretoken", offer.form.elements.csrfmiddlewaretoken.value);
  const thisCheck = ++latestCheck;
  const html = await fetch(totals.dataset.url, { method: "POST", body, signal: AbortSignal.timeout(10_000) })
    .then((response) => response.ok && !response.redirected ? response.text() : null)
    .catch(() => null);
  if (thisCheck !== latestCheck) return;
  // Old totals would pass for those of what is typed.
  totals.innerHTML = html ?? "";
  problem.textContent = html ? "" : "The totals could not be fetched. What you typed is still here.";
  showFaults();
}

offer.addEventListener("input", check);
