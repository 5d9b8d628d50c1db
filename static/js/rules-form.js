// Shows one section of the rules at a time, and the original value beside each rule that differs from it.
import "./field-table.js";

const form = document.querySelector("#rules-form");
const sections = [...form.querySelectorAll(".rule-section")];
const linkTo = (section) => form.querySelector(`nav a[href="#${section.dataset.key}"]`);
const inHash = () => sections.find((section) => `#${section.dataset.key}` === location.hash);

function open(chosen) {
  for (const section of sections) {
    section.hidden = section !== chosen;
    linkTo(section).ariaCurrent = section === chosen ? "true" : null;
  }
  linkTo(chosen).scrollIntoView({ block: "nearest", inline: "center" });
}

function cellsOf(rule) {
  const [table, box] = [rule.querySelector("field-table"), rule.querySelector("input, select")];
  if (table) return table.cells;
  return [[box.type === "checkbox" ? (box.checked ? "yes" : "no") : box.value]];
}

// So that 1.50 equals 1.5, and "6, 7" equals the rows 6 and 7.
function comparable(cells) {
  const words = cells.flat().join(" ").replace(/(?<=\d),(?=\d{3}\b)|\$/g, "").split(/[\s,]+/).filter(Boolean);
  return words.map((word) => Number.isNaN(Number(word)) ? word : Number(word)).join(" ");
}

function compare() {
  for (const section of sections) {
    let changes = 0;
    for (const rule of section.querySelectorAll("[data-original]")) {
      const differs = comparable(cellsOf(rule)) !== comparable(JSON.parse(rule.dataset.original));
      rule.querySelector(".original").hidden = !differs;
      changes += differs;
    }
    const badge = linkTo(section).querySelector("[data-changes]");
    Object.assign(badge, { textContent: `${changes} changed`, hidden: !changes });
  }
}

function restore(rule) {
  const cells = JSON.parse(rule.dataset.original);
  const table = rule.querySelector("field-table");
  if (table) table.cells = cells;
  const box = rule.querySelector("input, select, textarea, [data-add]");
  if (box.type === "checkbox") box.checked = cells[0][0] === "yes";
  else if (!table) box.value = cells.join(", ");
  box.focus();
  compare();
}

form.addEventListener("input", compare);
form.addEventListener("click", ({ target }) => {
  if (target.matches("[data-restore]")) restore(target.closest("[data-original]"));
  const link = target.closest("nav a");
  if (link) open(sections.find((section) => linkTo(section) === link));
});
addEventListener("hashchange", () => open(inHash() ?? sections[0]));
open(sections.find((section) => section.querySelector(".errorlist:not(:empty)")) ?? inHash() ?? sections[0]);
compare();
