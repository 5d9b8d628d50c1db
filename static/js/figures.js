// Boxes that hold a figure behave as a spreadsheet's cells: typing replaces, and in a table the arrows move.

const FIGURE = 'input[type="number"], input[inputmode]';
const isFigure = (target) => target.matches?.(FIGURE);
let entering = null;

addEventListener("focusin", ({ target }) => isFigure(target) && target.select());

// The click that enters a box would put a caret in it. Only a price is long enough to edit at a second click.
addEventListener(
  "pointerdown",
  ({ target }) => (entering = target === document.activeElement ? null : target),
);
addEventListener("click", ({ target }) => {
  if (isFigure(target) && (target === entering || target.value.length < 4)) target.select();
});

// Wherever the caret is, a digit replaces a lone zero.
addEventListener("beforeinput", ({ target, data }) => {
  if (isFigure(target) && target.value === "0" && /^\d/.test(data ?? "")) target.select();
});

// Scrolling the page must never change a figure under the pointer.
addEventListener("wheel", ({ target }) => target.type === "number" && target.blur(), { passive: true });

export const boxesOf = (part) => [...part.querySelectorAll(FIGURE)].filter((box) => box.offsetParent);

export function columnOf(box) {
  const place = boxesOf(box.closest("tr")).indexOf(box);
  // The columns of a grid of offers differ in length.
  const { product } = box.dataset;
  if (product) return boxesOf(box.closest("table")).filter((each) => each.dataset.product === product);
  return [...box.closest("table").rows].map((row) => boxesOf(row)[place]).filter(Boolean);
}

function neighbour(box, key) {
  const step = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -1, ArrowRight: 1 }[key];
  if (!step) return null;
  if (key === "ArrowUp" || key === "ArrowDown") {
    const column = columnOf(box);
    return column[column.indexOf(box) + step] ?? box;
  }
  // Sideways only from the end of the text, so that a price can still be edited.
  const isAtEnd = step < 0 ? !box.selectionStart : (box.selectionEnd ?? Infinity) >= box.value.length;
  const row = boxesOf(box.closest("tr"));
  return isAtEnd ? row[row.indexOf(box) + step] : null;
}

addEventListener("keydown", (event) => {
  const { target, key, altKey, ctrlKey, metaKey, shiftKey } = event;
  if (!isFigure(target) || !target.closest("td") || altKey || ctrlKey || metaKey || shiftKey) return;
  const next = neighbour(target, key);
  if (!next) return;
  event.preventDefault();
  next.focus();
  next.select();
});
