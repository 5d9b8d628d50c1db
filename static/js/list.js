// Search, sorting, filters and a download for a table that has one heading row and one body.
//   <th data-filter>   offers that column's values as a filter
//   <th data-plain>    holds buttons: neither sorted nor downloaded
//   <td data-sort="">  sorts by this instead of its text, such as 2027-06-14 for a date
//   <td data-value=""> is filtered and downloaded as this instead of its text
// A cell's <small> lines are searched, and downloaded in a column of their own.
import { downloadCsv } from "./csv.js";
import { element } from "./dom.js";
import { recall, remember } from "./memory.js";

const COLLATOR = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
const tidy = (text) => text.replace(/\s+/g, " ").trim();
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function read(cell) {
  const copy = cell.cloneNode(true);
  for (const aside of copy.querySelectorAll("form, .button")) aside.remove();
  const details = [...copy.querySelectorAll("small")].map((
    small,
  ) => (small.remove(), tidy(small.textContent)));
  const value = cell.dataset.value ?? tidy(copy.textContent).replace(/^–$/, "").replace(/^−/, "-");
  return { value, detail: details.join("; "), key: cell.dataset.sort ?? value };
}

function compare(a, b) {
  const [x, y] = [a, b].map((key) => Number(key.replace(/[$,%]/g, "")));
  return Number.isNaN(x - y) ? COLLATOR.compare(a, b) : x - y;
}

class DataList extends HTMLElement {
  connectedCallback() {
    if (this.rows) return;
    this.name = this.dataset.name;
    this.body = this.querySelector("tbody");
    const headings = [...this.querySelector("thead tr").cells];
    this.columns = headings
      .map((heading, index) => ({ heading, index, label: tidy(heading.textContent) }))
      .filter(({ heading }) => !("plain" in heading.dataset));
    this.rows = [...this.body.rows].filter((tr) => tr.cells.length === headings.length).map((tr) => {
      const cells = [...tr.cells].map(read);
      const words = this.columns.map(({ index }) => `${cells[index].value} ${cells[index].detail}`);
      return { tr, cells, text: folded(words.join(" ")) };
    });
    if (!this.rows.length) return;
    this.memoryKey = `list:${location.pathname}:${this.name}`;
    this.view = recall(this.memoryKey) ?? { search: "", filters: {}, column: null, descending: false };
    this.addTools();
    this.show();
  }

  addTools() {
    const search = element("input", {
      type: "search",
      id: `search-${this.name.replace(/\W+/g, "-")}`,
      placeholder: "Search",
      ariaLabel: `Search ${this.name}`,
      value: this.view.search,
      oninput: () => this.show({ search: search.value }),
      // Inside a form, Enter would send it.
      onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
    });
    const filters = this.columns.filter(({ heading }) => "filter" in heading.dataset);
    this.count = element("output");
    const download = element("button", { type: "button", className: "small" }, "Download CSV");
    download.onclick = () => this.download();
    const tools = [
      search,
      ...filters.map((column) => this.filterFor(column)),
      this.sorter(),
      this.count,
      download,
    ];
    this.prepend(element("div", { className: "list-tools" }, ...tools));
    for (const { heading, index } of this.columns) {
      const button = element("button", { type: "button", className: "list-sort" }, ...heading.childNodes);
      button.onclick = () =>
        this.show({ column: index, descending: this.view.column === index && !this.view.descending });
      heading.append(button);
    }
  }

  filterFor({ index, label }) {
    const values = [...new Set(this.rows.map((row) => row.cells[index].value))].filter(Boolean).sort(compare);
    // A remembered choice that no row has any more would hide them all.
    if (!values.includes(this.view.filters[index]) || values.length < 2) delete this.view.filters[index];
    const options = [new Option(`${label}: all`, ""), ...values.map((value) => new Option(value, value))];
    const select = element(
      "select",
      { ariaLabel: `Filter by ${label}`, hidden: values.length < 2 },
      ...options,
    );
    select.value = this.view.filters[index] ?? "";
    select.onchange = () => this.show({ filters: { ...this.view.filters, [index]: select.value } });
    return select;
  }

  // A phone shows some tables without their headings.
  sorter() {
    const options = this.columns.map(({ label, index }) => new Option(label, index));
    const select = element("select", { ariaLabel: "Sort by", className: "narrow-only" });
    select.append(new Option("Sort by…", ""), ...options);
    select.value = this.view.column ?? "";
    select.onchange = () =>
      this.show({ column: select.value ? Number(select.value) : null, descending: false });
    return select;
  }

  show(change) {
    const { search, filters, column, descending } = Object.assign(this.view, change);
    if (change) remember(this.memoryKey, this.view);
    const words = folded(search).split(/\s+/);
    const sorted = [...this.rows];
    if (this.rows[0].cells[column]) {
      sorted.sort((a, b) => compare(a.cells[column].key, b.cells[column].key) * (descending ? -1 : 1));
    }
    for (const { tr, cells, text } of sorted) {
      tr.hidden = !words.every((word) => text.includes(word)) ||
        Object.entries(filters).some(([index, value]) => value && cells[index]?.value !== value);
    }
    this.body.append(...sorted.map((row) => row.tr));
    this.shown = sorted.filter((row) => !row.tr.hidden);
    const isWhole = this.shown.length === this.rows.length;
    this.count.value = isWhole ? "" : `${this.shown.length} of ${this.rows.length} shown`;
    // Totals are of every row, so they would mislead beneath some.
    this.querySelector("tfoot")?.toggleAttribute("hidden", !isWhole);
    for (const { heading, index } of this.columns) {
      heading.ariaSort = index === column ? (descending ? "descending" : "ascending") : null;
    }
  }

  download() {
    const fields = this.columns.flatMap(({ index, label }) => {
      const hasDetail = this.shown.some((row) => row.cells[index].detail);
      return [[label, index, "value"], ...(hasDetail ? [[`${label}, detail`, index, "detail"]] : [])];
    });
    const lines = this.shown.map((row) => fields.map(([, index, part]) => row.cells[index][part]));
    downloadCsv(this.name, [fields.map(([label]) => label), ...lines]);
  }
}

customElements.define("data-list", DataList);
