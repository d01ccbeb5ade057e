// Joins the screen, the keyboard and the drawer to the line.

import { element, remember } from "./dom.js";
import { Drawer } from "./drawer.js";
import * as keyboard from "./keyboard.js";
import { Line } from "./line.js";
import * as screen from "./screen.js";

const COLOURS = ["green", "amber", "white", "paper"];
/** The print jobs are listed again once the screen has been still for this long. */
const LULL = 700;

/** @type {ReturnType<typeof setTimeout> | undefined} */
let lull;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let resizing;
let hasEntered = false;

/**
 * @param {string} text
 * @param {boolean} isOn
 */
function showStatus(text, isOn) {
  element("status").textContent = text;
  element("status").classList.toggle("on", isOn);
}

const line = new Line({
  size: screen.fit,
  opened(isResumed) {
    showStatus("On line", true);
    element("ended").hidden = true;
    if (!isResumed) {
      screen.forget();
      drawer.enter(null);
    }
    keyboard.focus();
  },
  lost: () => showStatus("Reconnecting", false),
  heard({ frame, account, end }) {
    if (frame) screen.draw(frame);
    if (frame && hasEntered) {
      clearTimeout(lull);
      lull = setTimeout(() => {
        hasEntered = false;
        drawer.listPrintouts();
      }, LULL);
    }
    if (account !== undefined) {
      showStatus(account ?? "On line", true);
      drawer.enter(account);
    }
    if (end !== undefined) {
      showStatus("Off line", false);
      element("why").textContent = end;
      element("ended").hidden = false;
      drawer.enter(null);
    }
  },
});
const drawer = new Drawer(() => line.token);

keyboard.listen((keys) => {
  if (line.hasEnded && keys === "\r") line.open();
  hasEntered ||= keys.includes("\r");
  line.type(keys);
  screen.follow();
});
element("again").addEventListener("click", () => line.open());
element("refresh").addEventListener("click", () => drawer.listPrintouts());
element("break").addEventListener("click", () => {
  line.tell("break");
  keyboard.focus();
});
element("toggle").addEventListener("click", () => {
  element("toggle").ariaExpanded = String(element("drawer").classList.toggle("open"));
  drawer.listPrintouts();
});

const root = document.documentElement.dataset;
root.colour = remember("localStorage", "colour") ?? COLOURS[0];
element("colour").addEventListener("click", () => {
  root.colour = COLOURS[(COLOURS.indexOf(root.colour ?? "") + 1) % COLOURS.length];
  remember("localStorage", "colour", root.colour);
  keyboard.focus();
});

// Some phones lay their keyboard over the page, and say so only here.
visualViewport?.addEventListener("resize", () => {
  document.body.style.height = visualViewport?.scale === 1 ? `${visualViewport.height}px` : "";
});
new ResizeObserver(() => {
  clearTimeout(resizing);
  resizing = setTimeout(() => line.tell({ resize: screen.fit() }), 100);
}).observe(element("monitor"));

if (line.token) screen.recall();
line.open();
