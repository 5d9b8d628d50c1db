// The supply picture. Without this, each cell is a plain link to its detail.
const picture = document.querySelector(".coverage");
const dialog = document.getElementById("coverage-detail");
const rows = [...picture.querySelectorAll("tbody tr")]
  .map((row) => [...row.querySelectorAll("a")])
  .filter((cells) => cells.length);

// The whole picture is one stop for the Tab key.
let current = picture.querySelector("a[data-start]");
for (const cell of rows.flat()) cell.tabIndex = cell === current ? 0 : -1;
picture.addEventListener("focusin", ({ target }) => {
  if (!target.matches("a")) return;
  current.tabIndex = -1;
  current = target;
  current.tabIndex = 0;
});

const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [0, -12],
  PageDown: [0, 12],
  Home: [0, -Infinity],
  End: [0, Infinity],
};
const nearest = (items, index) => items[Math.max(0, Math.min(index, items.length - 1))];

picture.addEventListener("keydown", (event) => {
  if (!(event.key in MOVES) || event.altKey || event.metaKey) return;
  event.preventDefault();
  const [down, across] = MOVES[event.key];
  const row = rows.findIndex((cells) => cells.includes(current));
  const next = nearest(nearest(rows, row + down), rows[row].indexOf(current) + across);
  next.focus({ preventScroll: true });
  next.scrollIntoView({ block: "nearest", inline: "nearest" });
});

let latestRequest = 0;
async function openDetail(event) {
  const link = event.target.closest("a[href^='?']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const thisRequest = ++latestRequest;
  const html = await fetch(link.href).then((response) => response.text()).catch(() => "");
  if (thisRequest !== latestRequest) return;
  const detail = new DOMParser().parseFromString(html, "text/html").getElementById("supply-month");
  // The page itself says best what went wrong, such as a session that has ended.
  if (!detail) return location.assign(link.href);
  dialog.querySelector("[data-detail]").replaceChildren(detail);
  if (!dialog.open) dialog.showModal();
  else (dialog.querySelector(`a[rel="${link.rel}"]`) ?? dialog.querySelector("button")).focus();
}
picture.addEventListener("click", openDetail);
dialog.addEventListener("click", (event) => event.target === dialog ? dialog.close() : openDetail(event));

// Open on the present, with a month of the past beside it.
const before = current.closest("td").previousElementSibling;
picture.scrollLeft = before.offsetLeft - picture.querySelector("th[scope=row]").offsetWidth;
