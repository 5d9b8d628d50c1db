// Cells copied from a spreadsheet: a column or row of tranches, or product codes with tranches beside them.
// A paste that does not fit changes nothing, since a figure one row out would bid on the wrong product.
import { pastedRows } from "./clipboard.js";
import { complain } from "./send.js";

// A spreadsheet shows zero as a blank or a dash, and 3 perhaps as 3.00.
function wholeNumber(cell) {
  if (/^[-–]?$/.test(cell)) return "0";
  if (!/^\d+([.,]0{1,2})?$/.test(cell)) throw new RangeError(`“${cell.slice(0, 20)}” is not a whole number.`);
  return String(parseInt(cell));
}

function byCode(rows, boxOf) {
  const pairs = new Map();
  for (const [code, ...rest] of rows) {
    const box = boxOf(code);
    if (!box && /^total$/i.test(code)) continue;
    if (!box) throw new RangeError(`This auction has no product “${code.slice(0, 20)}”.`);
    if (pairs.has(box)) throw new RangeError(`${code} appears twice.`);
    if (rest.filter(Boolean).length > 1) throw new RangeError("Copy only the codes and the tranches.");
    pairs.set(box, wholeNumber(rest.find(Boolean) ?? ""));
  }
  return [...pairs];
}

function inOrder(rows, boxes) {
  if (rows.length > 1 && rows.some((row) => row.length > 1)) {
    throw new RangeError("Copy one column of tranches, or product codes with their tranches.");
  }
  const cells = rows.flat();
  if (cells.length > boxes.length) {
    throw new RangeError(
      `You copied ${cells.length} numbers, but only ${boxes.length} will fit from here down.`,
    );
  }
  return cells.map((cell, n) => [boxes[n], wholeNumber(cell)]);
}

function pairsOf(rows, boxes, first) {
  const boxOf = (code) => boxes.find((box) => box.dataset.code.toLowerCase() === code.toLowerCase());
  const isHeading = (row) =>
    !boxOf(row[0]) && row.some(Boolean) && row.every((cell) => /^(\p{L}[\p{L} ]*)?$/u.test(cell));
  if (rows.length > 1 && isHeading(rows[0]) && /tranche|bid|product|quantity/i.test(rows[0].join())) {
    rows.shift();
  }
  const hasCodes = rows[0].length > 1 && rows.some((row) => boxOf(row[0]));
  return hasCodes
    ? byCode(rows.filter((row) => row.some(Boolean)), boxOf)
    : inOrder(rows, boxes.slice(first));
}

export function pasteInto(event, boxes) {
  const { target, clipboardData } = event;
  // Text with no tab or line end is not from a sheet, and goes in as if typed.
  if (!boxes.includes(target) || !/[\t\r\n]/.test(clipboardData.getData("text/plain"))) return;
  event.preventDefault();
  try {
    for (const [box, value] of pairsOf(pastedRows(event), boxes, boxes.indexOf(target))) {
      box.value = value;
      box.dispatchEvent(new Event("input", { bubbles: true }));
    }
    complain(target.form);
    target.select();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    complain(target.form, `Nothing was pasted. ${error.message}`);
  }
}
