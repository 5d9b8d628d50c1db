// Comforts on the bid form. The server checks everything again.
import { byId, element } from "./dom.js";
import { typedBoxes } from "./drafts.js";
import { pasteInto } from "./paste.js";

const tranches = (number) => `${number} tranche${number === 1 ? "" : "s"}`;
const megawatts = (number) => (Math.round(Math.round(number * 100) / 10) / 10).toFixed(1);
const numberIn = (box) => (/^\s*\d+\s*$/.test(box.value) ? Number(box.value) : NaN);
const isInRange = (box) => numberIn(box) >= box.dataset.least && numberIn(box) <= box.dataset.most;

export function setUpEntry(form) {
  const boxes = [...form.querySelectorAll("[data-tranches]")];
  const products = boxes.filter((box) => "most" in box.dataset);
  // A mechanism whose form has no tranches to count brings a script of its own.
  const script = form.querySelector("[data-script]")?.dataset.script;
  if (script) import(script).then(({ setUp }) => form.isConnected && setUp(form));
  const update = () => {
    if (script) return;
    products.forEach(showRow);
    showTotal(byId("total"), boxes);
  };
  products.forEach(addSteppers);
  form.addEventListener("input", ({ target }) => {
    // The server's complaint was about what the box held before.
    byId(`${target.id}_error`)?.remove();
    if (!byId("faults")?.children.length) byId("faults")?.remove();
    target.ariaInvalid = "false";
    update();
  });
  form.addEventListener("paste", (event) => pasteInto(event, products));
  update();
  hideSpareRows(form);
}

// Back to the confirmed bid's `fields`, or with none to the untouched form.
export function restore(form, fields) {
  for (const box of typedBoxes(form)) {
    box.value = fields ? fields[box.name] ?? "" : box.dataset.untouched ?? "";
    if (box.value) box.closest("tr")?.removeAttribute("hidden");
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

// What is typed in a form, as text.
export function typedIn(form) {
  const filled = typedBoxes(form).filter((box) => box.value && box.value !== "0");
  return filled.map((box) => `${box.dataset.code ?? box.ariaLabel}: ${box.value}`).join(", ") ||
    "no tranches";
}

function addSteppers(box) {
  const step = (by) => {
    box.value = Math.min(Math.max((numberIn(box) || 0) + by, box.dataset.least), box.dataset.most);
    box.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const button = (sign, word, by) =>
    element("button", {
      type: "button",
      tabIndex: -1,
      ariaLabel: `One ${word} on ${box.dataset.code}`,
      onclick: () => step(by),
    }, sign);
  box.before(button("−", "fewer", -1));
  box.after(button("+", "more", 1));
  box.addEventListener("keydown", (event) => {
    const by = { "+": 1, "=": 1, "-": -1 }[event.key];
    if (!by || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    step(by);
    box.select();
  });
}

function showRow(box) {
  const row = box.closest("tr");
  if (!isInRange(box)) box.ariaInvalid = "true";
  row.classList.toggle("wrong", !isInRange(box));
  row.classList.toggle("differs", numberIn(box) !== Number(box.dataset.held));
  const size = numberIn(box) * box.dataset.mw;
  row.querySelector(".mw")?.replaceChildren(size ? megawatts(size) : "");
}

// As bidding/mechanisms/clock/explanations.py words it at review.
function effectOf(sum, { limit, returnable }) {
  const givenUp = limit - sum;
  const dropped = returnable - sum;
  if (!givenUp) return "You give up no eligibility.";
  const givesUp = `You give up ${tranches(givenUp)} of eligibility`;
  if (dropped <= 0) return `${givesUp} permanently.`;
  return dropped >= givenUp
    ? `${givesUp}, unless rolled back.`
    : `${givesUp}; a rollback could return ${dropped}.`;
}

// A company's own limit never blocks what the rules make it keep. Sizes are compared in whole hundredths.
const isOverOwnLimit = (boxes, size, most) =>
  Math.round(size * 100) > Math.round(most * 100) && boxes.some((box) => numberIn(box) > box.dataset.least);

function showTotal(output, boxes) {
  const bid = boxes.filter(numberIn);
  const sum = bid.reduce((total, box) => total + numberIn(box), 0);
  const hasSize = bid.length && bid.every((box) => box.dataset.mw);
  const size = bid.reduce((total, box) => total + numberIn(box) * box.dataset.mw, 0);
  const left = output.dataset.limit - sum;
  const wrong = boxes.find((box) => "most" in box.dataset && !isInRange(box));
  let fault = "";
  if (left < 0) fault = `· ${-left} too many`;
  else if (wrong) fault = `· ${wrong.dataset.code} allows ${wrong.dataset.least} to ${wrong.dataset.most}`;
  else if (isOverOwnLimit(bid, size, output.dataset.mostMw)) {
    fault = `· ${megawatts(size)} MW is above your company's limit of ${output.dataset.mostMw}`;
  } else if (left && "exact" in output.dataset) fault = `· ${left} still to price`;
  const total = `Total ${sum} of ${output.dataset.limit}${
    hasSize && !fault ? ` · ${megawatts(size)} MW` : ""
  }`;
  const effect = "exact" in output.dataset ? "" : effectOf(sum, output.dataset);
  output.replaceChildren(element("strong", {}, total), ` ${fault || effect}`);
  output.classList.toggle("wrong", Boolean(fault));
}

function hideSpareRows(form) {
  const isEmpty = (row) => typedBoxes(row).every((box) => !box.value);
  const spare = [...form.querySelectorAll("[data-spare-row]")].filter(isEmpty);
  const button = byId("more-rows");
  if (!spare.length) return;
  for (const row of spare) row.hidden = true;
  button.hidden = false;
  button.onclick = () => {
    const row = spare.shift();
    row.hidden = false;
    row.querySelector("input").focus();
    button.hidden = !spare.length;
  };
}
