// A box marked data-ticks-all ticks the others in its <tbody>, and shows whether they are ticked.
for (const all of document.querySelectorAll("[data-ticks-all]")) {
  const group = all.closest("tbody");
  const boxes = [...group.querySelectorAll("[type=checkbox][name]")];
  const show = () => {
    all.checked = boxes.every((box) => box.checked);
    all.indeterminate = !all.checked && boxes.some((box) => box.checked);
  };
  group.addEventListener("change", ({ target }) => {
    if (target === all) { for (const box of boxes) box.checked = all.checked; }
    show();
  });
  addEventListener("pageshow", show);
  all.hidden = false;
  show();
}
