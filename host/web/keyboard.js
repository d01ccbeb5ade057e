// Turns keys, a phone's keyboard and pasted text into the bytes that a terminal sends.

import { element } from "./dom.js";

/** @type {Record<string, string>} */
const CODES = {
  Enter: "\r", Backspace: "\x7f", Tab: "\t", Escape: "\x1b",
  ArrowUp: "\x1b[A", ArrowDown: "\x1b[B", ArrowRight: "\x1b[C", ArrowLeft: "\x1b[D", Home: "\x1b[H", End: "\x1b[F",
  Insert: "\x1b[2~", Delete: "\x1b[3~", PageUp: "\x1b[5~", PageDown: "\x1b[6~",
  F1: "\x1bOP", F2: "\x1bOQ", F3: "\x1bOR", F4: "\x1bOS", F6: "\x1b[17~", F7: "\x1b[18~", F8: "\x1b[19~",
  F9: "\x1b[20~", F10: "\x1b[21~",
};

/** The box always holds this, since a phone sends no Backspace in an empty one. */
const PADDING = "\u200b";

const box = /** @type {HTMLTextAreaElement} */ (element("keys"));
const control = element("control");

/**
 * @param {string} key
 * @returns {string | undefined}
 */
function withControl(key) {
  return /^[@-_a-z]$/.test(key) ? String.fromCharCode(key.charCodeAt(0) & 31) : undefined;
}

/** @returns {boolean} */
function hasSelection() {
  return Boolean(getSelection()?.toString());
}

/**
 * What a key sends, unless it is text or is left to the browser, as copying and pasting are.
 * @param {KeyboardEvent} event
 * @returns {string | undefined}
 */
function codeOf({ key, ctrlKey, shiftKey, altKey, metaKey, isComposing }) {
  if (metaKey || altKey || isComposing || (shiftKey && ["Tab", "Insert", "PageUp", "PageDown"].includes(key))) return;
  if (!ctrlKey) return CODES[key];
  const letter = key.toLowerCase();
  return letter === "v" || (letter === "c" && (shiftKey || hasSelection())) ? undefined : withControl(key);
}

export function focus() {
  box.focus({ preventScroll: true });
}

/** @param {(keys: string) => void} send */
export function listen(send) {
  let sent = "";
  const empty = () => {
    box.value = sent = PADDING;
  };
  /** @param {string} text */
  const paste = (text) => send(text.replace(/\r?\n/g, "\r"));

  // A phone may change a word that it has given already, so each change is sent as erasures and new text.
  box.addEventListener("input", (event) => {
    const [before, now] = [[...sent], [...box.value]];
    let same = 0;
    while (same < before.length && before[same] === now[same]) same++;
    const text = now.slice(same).join("").replaceAll(PADDING, "");
    const held = control.ariaPressed === "true" && withControl(text);
    control.ariaPressed = "false";
    paste("\x7f".repeat(before.length - same) + (held || text));
    sent = box.value;
    if (held || !(/** @type {InputEvent} */ (event).isComposing)) empty();
  });
  box.addEventListener("compositionend", () => setTimeout(empty));

  document.addEventListener("keydown", (event) => {
    if (event.target !== box && event.target !== document.body) return;
    const code = codeOf(event);
    if (code !== undefined) {
      event.preventDefault();
      send(code);
      empty();
    } else if (event.shiftKey && event.key.startsWith("Page")) {
      element("glass").scrollBy(0, element("glass").clientHeight * (event.key === "PageUp" ? -0.9 : 0.9));
    }
    if (code !== undefined || (event.key.length === 1 && !event.ctrlKey && !event.metaKey)) focus();
  });
  document.addEventListener("paste", (event) => {
    event.preventDefault();
    paste(event.clipboardData?.getData("text") ?? "");
    focus();
  });
  element("monitor").addEventListener("click", () => hasSelection() || focus());

  // The keys of the pad must not take the focus, or a phone would put its keyboard away.
  element("pad").addEventListener("pointerdown", (event) => event.preventDefault());
  element("pad").addEventListener("click", ({ target }) => {
    const key = target instanceof HTMLElement && target.dataset.key;
    if (key) send(CODES[key]);
    focus();
  });
  control.addEventListener("click", () => (control.ariaPressed = String(control.ariaPressed !== "true")));
  element("paste").addEventListener("click", async () => {
    paste((await navigator.clipboard?.readText().catch(() => null)) ?? prompt("Paste here") ?? "");
  });
  empty();
}
