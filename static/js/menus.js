// A drop-down menu closes on Escape, and when a click or the focus goes elsewhere.

const openMenus = () => [...document.querySelectorAll("details.menu[open]")];

for (const type of ["click", "focusin"]) {
  addEventListener(type, ({ target }) => {
    // On a phone, closing a menu moves those below it, so a tap must finish first.
    if (type === "focusin" && !target.matches(":focus-visible")) return;
    for (const menu of openMenus()) menu.open = menu.contains(target);
  });
}

addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const menu of openMenus()) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});
