// What every page has.
import "./early-typing.js";
import "./figures.js";
import "./flashes.js";
import "./list.js";
import "./menus.js";
import "./ticks.js";
