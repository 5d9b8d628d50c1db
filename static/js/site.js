// What every page has.
import "./figures.js";
import "./list.js";
import "./menus.js";
