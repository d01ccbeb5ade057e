// Finding and making elements. Text only ever goes in as text.

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no ${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * What the tab remembers through a reload, or the browser for good. Either may be forbidden, and is then forgetful.
 * @param {"sessionStorage" | "localStorage"} store
 * @param {string} key
 * @param {string} [value]
 * @returns {string | null}
 */
export function remember(store, key, value) {
  try {
    if (value !== undefined) window[store].setItem(location.pathname + key, value);
    return window[store].getItem(location.pathname + key);
  } catch {
    return null;
  }
}
