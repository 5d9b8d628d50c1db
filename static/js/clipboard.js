// What is being pasted, as a spreadsheet copies it: a line for each row, and a tab between cells.
export function pastedRows({ clipboardData }) {
  const lines = clipboardData.getData("text/plain").replace(/(\r\n?|\n)$/, "").split(/\r\n?|\n/);
  return lines.map((line) => line.split("\t").map((cell) => cell.trim()));
}
