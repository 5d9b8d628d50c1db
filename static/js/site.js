// What every page has.
import "./figures.js";
import "./flashes.js";
import "./list.js";
import "./menus.js";
import "./ticks.js";
