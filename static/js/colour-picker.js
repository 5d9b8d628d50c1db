// A picker beside the color's box. The box stays, since a picker cannot be left empty.
import { byId, element } from "./dom.js";

const box = byId("id_colour");
const picker = element("input", { type: "color", ariaLabel: "Pick a color" });
picker.value = getComputedStyle(document.documentElement).getPropertyValue("--brand").trim();
picker.oninput = () => box.value = picker.value;
box.oninput = () => {
  const digits = box.value.trim().replace("#", "");
  if (/^[0-9a-f]{6}$/i.test(digits)) picker.value = `#${digits}`;
};
box.after(picker);
