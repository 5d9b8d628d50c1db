import { element } from "./dom.js";

const FIGURE = /^-?\$?[\d,]*\.?\d+%?$/;

// A spreadsheet would run text that starts like a formula.
function field(text) {
  const safe = /^[=+\-@\t\r]/.test(text) && !FIGURE.test(text) ? `'${text}` : text;
  return `"${safe.replaceAll('"', '""')}"`;
}

export function downloadCsv(name, rows) {
  // The mark tells Excel that this is UTF-8.
  const text = `\ufeff${rows.map((row) => row.map(field).join(",")).join("\r\n")}\r\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  element("a", { href, download: `${name.toLowerCase().replace(/\W+/g, "-")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
