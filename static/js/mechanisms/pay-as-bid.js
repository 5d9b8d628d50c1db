// The grid of a sealed-bid RFP: limits counted as one types, and blocks pasted from a spreadsheet.
import { pastedRows } from "../clipboard.js";
import { byId, element } from "../dom.js";
import { complain } from "../send.js";

const PRICE = /^\$?\s*(\d{1,3}(,\d{3})+|\d*)(\.\d*)?$/;
const priceIn = (text) => (PRICE.test(text.trim()) ? Number(text.replace(/[$,]/g, "")) : NaN);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

export function setUp(form) {
  const boxes = [...form.querySelectorAll("[data-product]")];
  const columns = [...form.querySelectorAll("th[data-code]")].map(({ dataset }) => ({
    ...dataset,
    boxes: boxes.filter((box) => box.dataset.product === dataset.code),
  }));
  form.addEventListener("input", () => showTotals(form, columns));
  form.addEventListener("paste", (event) => paste(event, columns));
  showTotals(form, columns);
}

const filled = (column) => column.boxes.filter((box) => box.value.trim());

function priceFaults(column) {
  return filled(column).flatMap((box) => {
    const price = priceIn(box.value);
    if (price > 0 && Math.ceil((price * 100).toFixed(6)) < Math.round(column.lowest * 100)) {
      box.ariaInvalid = "true";
      return `${box.ariaLabel}: your company's lowest price is $${column.lowest}`;
    }
    if (price > 0 && price <= (column.ceiling || Infinity)) return [];
    box.ariaInvalid = "true";
    return `${box.ariaLabel}: ${price > 0 ? `the price ceiling is $${column.ceiling}` : "enter a price"}`;
  });
}

function limitFaults(limit, columns) {
  const { products, most, name } = limit.dataset;
  const offered = sum(
    columns.filter(({ code }) => products.split(" ").includes(code)).map((c) => filled(c).length),
  );
  limit.querySelector("span").textContent = `${offered} of `;
  limit.classList.toggle("wrong", offered > most);
  return offered > most ? `${name}: ${offered - most} above your limit of ${most}` : [];
}

function showMargin(cell, column) {
  const prices = filled(column).map((box) => priceIn(box.value));
  const cents = column.cost ? Math.round((sum(prices) / prices.length - column.cost) * 100) : NaN;
  const sign = cents > 0 ? "+" : cents < 0 ? "−" : "";
  cell.textContent = Number.isNaN(cents) ? "" : `${sign}${(Math.abs(cents) / 100).toFixed(2)}`;
  cell.classList.toggle("loss", cents < 0);
}

function showTotals(form, columns) {
  form.querySelectorAll("[data-margin]").forEach((cell, place) => showMargin(cell, columns[place]));
  const output = byId("total");
  const offered = columns.filter((column) => filled(column).length);
  const total = sum(offered.map((column) => filled(column).length));
  const size = sum(offered.map((column) => filled(column).length * column.mw));
  const { mostMw } = output.dataset;
  const [fault] = [
    ...(total > output.dataset.limit ? [`${total - output.dataset.limit} too many`] : []),
    ...[...form.querySelectorAll("[data-products]")].flatMap((limit) => limitFaults(limit, columns)),
    ...(Math.round(size * 100) > Math.round(mostMw * 100)
      ? [`above your company's limit of ${mostMw} MW`]
      : []),
    ...columns.flatMap(priceFaults),
  ];
  const megawatts = total && offered.every((column) => column.mw) ? ` · ${size.toFixed(1)} MW` : "";
  output.replaceChildren(
    element("strong", {}, `Total ${total} of ${output.dataset.limit}${megawatts}`),
    fault ? ` · ${fault}` : "",
  );
  output.classList.toggle("wrong", Boolean(fault));
}

// Under a row of product codes, each column replaces that product's prices. Otherwise the block starts at the box.
function placed(rows, columns, target) {
  const columnOf = (cell) => columns.find(({ code }) => code.toLowerCase() === cell.toLowerCase());
  const [head, ...body] = rows;
  if (body.length && head.some((cell) => columnOf(cell) && Number.isNaN(priceIn(cell)))) {
    return head.flatMap((cell, place) => {
      if (/^(tranches?|notes?)?$/i.test(cell)) return [];
      const column = columnOf(cell);
      if (!column) throw new RangeError(`This RFP has no product “${cell.slice(0, 20)}”.`);
      if (head.findIndex((each) => columnOf(each) === column) < place) {
        throw new RangeError(`${cell} appears twice.`);
      }
      const depth = Math.max(body.length, column.boxes.length);
      return Array.from({ length: depth }, (_, row) => [column, row, body[row]?.[place] ?? ""]);
    });
  }
  const left = columns.findIndex(({ boxes }) => boxes.includes(target));
  const top = columns[left].boxes.indexOf(target);
  return rows.flatMap((cells, row) => cells.map((cell, place) => [columns[left + place], top + row, cell]));
}

// A spreadsheet may show an empty cell as a dash.
function checked([column, row, cell]) {
  const [box, value] = [column?.boxes[row], /^[-–]$/.test(cell) ? "" : cell];
  if (!value) return box ? [[box, ""]] : [];
  if (Number.isNaN(priceIn(value))) throw new RangeError(`“${value.slice(0, 20)}” is not a price.`);
  if (!column) throw new RangeError("You copied more columns than will fit from here.");
  if (!box) throw new RangeError(`${column.code} has room for only ${column.boxes.length} prices.`);
  return [[box, value.replace(/[$,\s]/g, "")]];
}

// A paste that does not fit changes nothing, since a column one place out would price the wrong product.
function paste(event, columns) {
  const { target, clipboardData } = event;
  if (!target.dataset.product || !/[\t\r\n]/.test(clipboardData.getData("text/plain"))) return;
  event.preventDefault();
  try {
    for (const [box, value] of placed(pastedRows(event), columns, target).flatMap(checked)) {
      if (box.value === value) continue;
      box.value = value;
      box.dispatchEvent(new Event("input", { bubbles: true }));
    }
    complain(target.form);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    complain(target.form, `Nothing was pasted. ${error.message}`);
  }
}
