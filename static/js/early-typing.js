// On a slow connection people type before the page's scripts have come. This tells the scripts of it.
addEventListener("DOMContentLoaded", () => {
  for (const box of document.querySelectorAll("textarea, input:not([type=radio], [type=checkbox])")) {
    if (box.value !== box.defaultValue) box.dispatchEvent(new Event("input", { bubbles: true }));
  }
});
