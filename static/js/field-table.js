// A table of boxes. Enter moves down, and cells paste from a spreadsheet.
// With a <template> of a row, rows can be added and removed.
import { pastedRows } from "./clipboard.js";
import { element } from "./dom.js";

const boxesIn = (parent) => [...parent.querySelectorAll("input, select, textarea")];
const isWhole = (box) => box.type === "number" && !box.step;

function asValue(cell, box) {
  if (isWhole(box)) return cell.replace(/\.0+$/, "");
  if (box.type === "number") return cell.replace(/^\$\s*/, "");
  return box.options ? cell.toLowerCase() : cell;
}

// A box for a number would drop anything else in silence.
function misfit(cell, box) {
  const value = asValue(cell, box);
  if (isWhole(box) && !/^\d*$/.test(value)) return `“${cell.slice(0, 40)}” is not a whole number.`;
  if (box.type === "number" && Number.isNaN(Number(value))) return `“${cell.slice(0, 40)}” is not a number.`;
}

class FieldTable extends HTMLElement {
  connectedCallback() {
    this.body = this.querySelector("tbody");
    this.blank = this.querySelector("template")?.content.firstElementChild;
    this.notice ??= this.appendChild(element("p", { className: "errorlist", role: "alert" }));
    this.onclick = ({ target }) => this.press(target);
    this.onkeydown = (event) => this.moveDown(event);
    this.onpaste = (event) => this.paste(event);
    this.nameRows();
  }

  // Those with boxes, which leaves out the headings of groups.
  get rows() {
    return [...this.querySelectorAll("tbody tr")].filter((row) => boxesIn(row).length);
  }

  get cells() {
    return this.rows.map((row) => boxesIn(row).map((box) => box.value));
  }

  set cells(rows) {
    this.body.replaceChildren();
    this.fill(rows, 0, 0);
  }

  addRow() {
    return this.body.appendChild(document.importNode(this.blank, true));
  }

  press(button) {
    if (button.matches("[data-add]")) {
      boxesIn(this.addRow())[0].focus();
    } else if (button.matches("[data-remove]")) {
      const row = button.closest("tr");
      (row.nextElementSibling?.querySelector("[data-remove]") ?? this.querySelector("[data-add]")).focus();
      row.remove();
    } else return;
    this.changed();
  }

  placeOf(box) {
    const row = box.closest("tr");
    return [this.rows.indexOf(row), boxesIn(row).indexOf(box)];
  }

  moveDown(event) {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    const [row, column] = this.placeOf(event.target);
    const next = this.rows[row + (event.shiftKey ? -1 : 1)];
    if (!next) return;
    boxesIn(next)[column].focus();
    boxesIn(next)[column].select();
  }

  paste(event) {
    const rows = pastedRows(event);
    if (!event.target.matches("input") || rows.flat().length < 2) return;
    event.preventDefault();
    const [row, column] = this.placeOf(event.target);
    const boxes = boxesIn(this.rows[row]).slice(column);
    const height = this.blank ? 100 : this.rows.length - row;
    // Blank cells empty their boxes, but need no room.
    const room = this.rows.length - row;
    while (rows.length > room && !rows.at(-1).some(Boolean)) rows.pop();
    const widest = Math.max(...rows.map((cells) => cells.length));
    const fault = rows.length > height || widest > boxes.length
      ? `from this box there is room for ${height} down and ${boxes.length} across, ` +
        `and the clipboard has ${rows.length} down and ${widest} across.`
      : rows.flatMap((cells) => cells.map((cell, across) => misfit(cell, boxes[across]))).find(Boolean);
    if (!fault) return this.fill(rows, row, column);
    this.notice.textContent = `Nothing was pasted: ${fault}`;
    this.notice.scrollIntoView({ block: "nearest" });
  }

  fill(rows, top, left) {
    rows.forEach((cells, down) => {
      const boxes = boxesIn(this.rows[top + down] ?? this.addRow()).slice(left);
      cells.forEach((cell, across) => (boxes[across].value = asValue(cell, boxes[across])));
    });
    this.changed();
  }

  changed() {
    this.notice.textContent = "";
    this.nameRows();
    this.dispatchEvent(new Event("input", { bubbles: true }));
  }

  nameRows() {
    if (!this.blank) return;
    for (const row of this.body.rows) {
      const place = `row ${row.sectionRowIndex + 1} of ${this.dataset.title}`;
      for (const box of boxesIn(row)) box.ariaLabel = `${box.closest("td").dataset.heading}, ${place}`;
      row.querySelector("[data-remove]").ariaLabel = `Remove ${place}`;
    }
  }
}

customElements.define("field-table", FieldTable);
