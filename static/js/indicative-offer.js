// The grid of an indicative offer: its keys, a paste from a spreadsheet, and the server's check as one types.
const offer = document.getElementById("offer");
const totals = document.getElementById("offer-check");
const problem = document.getElementById("offer-problem");
const rows = [...offer.querySelectorAll("tr")]
  .map((row) => [...row.querySelectorAll("input")])
  .filter((boxes) => boxes.length);

function placeOf(box) {
  const row = rows.findIndex((boxes) => boxes.includes(box));
  return [row, rows[row].indexOf(box)];
}

function showFaults() {
  const faults = new Map(
    [...totals.querySelectorAll("[data-box]")].map((each) => [each.dataset.box, each.textContent]),
  );
  for (const box of rows.flat()) {
    box.ariaInvalid = faults.has(box.name) ? "true" : null;
    box.setAttribute("aria-describedby", `${box.id}_error`);
    document.getElementById(`${box.id}_error`).textContent = faults.get(box.name) ?? "";
  }
}

let latestCheck = 0;
async function check() {
  const body = new URLSearchParams(rows.flat().map((box) => [box.name, box.value]));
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
// Typing replaces a figure: 2 in a box that holds 0 is not 20.
offer.addEventListener("focusin", ({ target }) => target.select?.());
offer.addEventListener("click", ({ target }) => target.select?.());

offer.addEventListener("keydown", (event) => {
  const down = { ArrowUp: -1, ArrowDown: 1, Enter: 1 }[event.key];
  if (!down || !event.target.matches("input")) return;
  event.preventDefault();
  const [row, column] = placeOf(event.target);
  rows[row + down]?.[column].focus();
});

offer.addEventListener("paste", (event) => {
  if (!event.target.matches("input")) return;
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  const pasted = text.split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  if (pasted.flat().length === 1) return;
  event.preventDefault();
  const [row, column] = placeOf(event.target);
  const odd = pasted.flat().find((cell) => !/^(\d+(\.0+)?)?$/.test(cell));
  if (odd) {
    problem.textContent = `Nothing was pasted: “${odd.slice(0, 40)}” is not a whole number.`;
  } else if (row + pasted.length > rows.length || pasted.some((cells) => column + cells.length > 2)) {
    problem.textContent = `Nothing was pasted: from this box there is room for ${rows.length - row} down ` +
      `and ${2 - column} across, and the clipboard has ${pasted.length} down and ${pasted[0].length} across.`;
  } else {
    for (const [down, cells] of pasted.entries()) {
      for (const [across, cell] of cells.entries()) rows[row + down][column + across].value = Number(cell);
    }
    event.target.dispatchEvent(new Event("input", { bubbles: true }));
  }
});
