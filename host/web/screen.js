// Draws the host's model of the screen, and keeps the rows that scroll off it.

import { element, make, remember } from "./dom.js";

/**
 * @typedef {[text: string, flags: number, ink: number | null, paper: number | null, cells: number]} Run
 * @typedef {{columns: number, rows: number}} Size
 * @typedef {{history: Run[][], rows: Record<string, Run[]>, size: Size, cursor: [number, number] | null, bell: boolean}} Frame
 */

const HISTORY = 3000;
const COLUMNS = 80;
const ROWS = 24;
const SMALLEST = 5;
const LARGEST = 20;
const ATTRIBUTES = ["bold", "dim", "blink", "underline"];
const REVERSED = 16;
const PALETTE = ["#10161a", "#e5534b", "#46c46e", "#d7a53a", "#4f8ff0", "#c475e0", "#3fc1c9", "#cfd6dc",
  "#6b7780", "#ff7b72", "#7dfca8", "#ffe066", "#82b4ff", "#e6a3ff", "#7ee7ee", "#ffffff"];

const [glass, history, rows, cursor, monitor] = ["glass", "history", "rows", "cursor", "monitor"].map(element);

/** @type {Run[][]} */
let past = [];
let isFollowing = true;

/**
 * @param {number} code
 * @returns {string}
 */
function colour(code) {
  if (code < 16) return PALETTE[code];
  if (code >= 256) return `#${(code - 256).toString(16).padStart(6, "0")}`;
  const steps = [36, 6, 1].map((unit) => Math.floor((code - 16) / unit) % 6);
  return `rgb(${steps.map((step) => (code >= 232 ? 8 + 10 * (code - 232) : step && 55 + 40 * step)).join(" ")})`;
}

/**
 * @param {Run} run
 * @returns {HTMLElement | string}
 */
function drawRun([text, flags, ink, paper, cells]) {
  if (!flags && ink === null && paper === null && !cells) return text;
  const span = make("span", text);
  span.classList.add(...ATTRIBUTES.filter((_, bit) => flags & (1 << bit)));
  const [front, back] = [ink, paper].map((code) => (code === null ? "" : colour(code)));
  span.style.color = flags & REVERSED ? back || "var(--paper)" : front;
  span.style.backgroundColor = flags & REVERSED ? front || "var(--ink)" : back;
  if (cells) span.style.width = `${cells}ch`;
  return span;
}

/**
 * @param {Run[]} runs
 * @returns {HTMLElement}
 */
function drawRow(runs) {
  // The line end keeps an empty row in what is copied.
  const row = make("div", ...runs.map(drawRun), "\n");
  row.className = "row";
  return row;
}

/** @param {Run[][]} more */
function addHistory(more) {
  past = past.concat(more).slice(-HISTORY);
  history.append(...more.slice(-HISTORY).map(drawRow));
  for (let extra = history.childElementCount - HISTORY; extra > 0; extra--) history.firstElementChild?.remove();
}

/** Goes to the live screen, and stays with it. */
export function follow() {
  isFollowing = true;
  glass.scrollTop = glass.scrollHeight;
}

/** @param {Frame} frame */
export function draw(frame) {
  if (frame.history.length) addHistory(frame.history);
  while (rows.childElementCount < frame.size.rows) rows.append(drawRow([]));
  while (rows.childElementCount > frame.size.rows) rows.lastElementChild?.remove();
  for (const [number, runs] of Object.entries(frame.rows)) rows.children[Number(number)].replaceWith(drawRow(runs));
  cursor.hidden = !frame.cursor;
  if (frame.cursor) {
    cursor.style.top = `${frame.cursor[0]}lh`;
    cursor.style.left = `${Math.min(frame.cursor[1], frame.size.columns - 1)}ch`;
    element("keys").style.top = `${cursor.offsetTop}px`;
  }
  if (frame.bell) {
    monitor.classList.add("bell");
    setTimeout(() => monitor.classList.remove("bell"), 150);
  }
  if (isFollowing) follow();
}

/**
 * Chooses the largest type at which a form of 80 by 24 fits, and gives the size that the screen then has.
 * @returns {Size}
 */
export function fit() {
  const sample = make("span", "M".repeat(100));
  sample.style.cssText = "position: fixed; visibility: hidden; font-size: 100px";
  glass.append(sample);
  const aspect = sample.getBoundingClientRect().width / 10000;
  sample.remove();
  const [width, height] = [glass.clientWidth - 1, glass.clientHeight];
  const fitting = Math.min(width / COLUMNS / aspect, Math.floor(height / ROWS) / 1.25);
  const type = Math.max(SMALLEST, Math.min(LARGEST, Math.floor(fitting * 10) / 10));
  const leading = Math.max(Math.floor(type * 1.25), Math.min(Math.floor(height / ROWS), 12));
  glass.style.fontSize = `${type}px`;
  glass.style.lineHeight = `${leading}px`;
  if (isFollowing) follow();
  return { columns: Math.floor(width / type / aspect), rows: Math.floor(height / leading) };
}

/** Forgets the rows of a session that is over, so that the next user of this tab finds none. */
export function forget() {
  past = [];
  history.replaceChildren();
}

/** Takes up the rows that the tab had before it was reloaded. */
export function recall() {
  addHistory(JSON.parse(remember("sessionStorage", "history") ?? "[]"));
}

glass.addEventListener("scroll", () => (isFollowing = glass.scrollHeight - glass.scrollTop - glass.clientHeight < 30));
addEventListener("pagehide", () => remember("sessionStorage", "history", JSON.stringify(past)));
