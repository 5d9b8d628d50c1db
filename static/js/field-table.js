// A table of boxes. Enter moves down, and cells paste from a spreadsheet.
// With a <template> of a row, rows can be added and removed.
import { element } from "./dom.js";

const boxesIn = (parent) => [...parent.querySelectorAll("input, select, textarea")];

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

  get cells() {
    return [...this.body.rows].map((row) => boxesIn(row).map((box) => box.value));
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
    return [row.sectionRowIndex, boxesIn(row).indexOf(box)];
  }

  moveDown(event) {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    const [row, column] = this.placeOf(event.target);
    const next = this.body.rows[row + (event.shiftKey ? -1 : 1)];
    if (!next) return;
    boxesIn(next)[column].focus();
    boxesIn(next)[column].select();
  }

  paste(event) {
    const lines = event.clipboardData.getData("text").replace(/(\r?\n)+$/, "").split(/\r?\n/);
    const rows = lines.map((line) => line.split("\t").map((cell) => cell.trim()));
    if (!event.target.matches("input") || rows.flat().length < 2) return;
    event.preventDefault();
    const [row, column] = this.placeOf(event.target);
    const width = boxesIn(this.body.rows[row]).length - column;
    const height = this.blank ? 100 : this.body.rows.length - row;
    const widest = Math.max(...rows.map((cells) => cells.length));
    if (rows.length <= height && widest <= width) return this.fill(rows, row, column);
    this.notice.textContent = `Nothing was pasted: that is ${rows.length} by ${widest} cells, ` +
      `and from that box there is room for ${height} by ${width}.`;
    this.notice.scrollIntoView({ block: "nearest" });
  }

  fill(rows, top, left) {
    rows.forEach((cells, down) => {
      const boxes = boxesIn(this.body.rows[top + down] ?? this.addRow()).slice(left);
      cells.forEach((cell, across) => {
        const box = boxes[across];
        if (box.type === "number") box.value = cell.replace(/^\$\s*/, "");
        else box.value = box.options ? cell.toLowerCase() : cell;
      });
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
