// What a tab remembers across reloads. If the browser refuses storage, it lasts as long as the page.

const unstored = new Map();

export function recall(key) {
  if (unstored.has(key)) return unstored.get(key);
  try {
    return JSON.parse(sessionStorage.getItem(key));
  } catch {
    return null;
  }
}

export function remember(key, value) {
  try {
    if (value === null) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, JSON.stringify(value));
  } catch {
    unstored.set(key, value);
  }
}

// A check box's choice lasts beyond the tab.
export function isChosen(id, otherwise = false) {
  try {
    return (localStorage.getItem(id) ?? (otherwise ? "on" : "off")) === "on";
  } catch {
    return document.getElementById(id)?.checked ?? otherwise;
  }
}

// `allow` may refuse to turn it on.
export function offerChoice(id, otherwise, allow = () => true) {
  const box = document.getElementById(id);
  if (!box) return;
  box.checked = isChosen(id, otherwise);
  box.onchange = async () => {
    box.checked &&= await allow();
    localStorage.setItem(id, box.checked ? "on" : "off");
  };
}
