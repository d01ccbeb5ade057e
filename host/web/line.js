// The WebSocket to the host. After a reload or a lost network it asks for the same terminal again.

import { remember } from "./dom.js";

/**
 * @typedef {import("./screen.js").Size} Size
 * @typedef {{frame?: import("./screen.js").Frame, account?: string | null, end?: string, welcome?: {token: string}}} Said
 * @typedef {{size: () => Size, opened: (isResumed: boolean) => void, heard: (said: Said) => void, lost: () => void}} Listener
 */

const PIECE = 16384;
/** The host says something every 20 seconds. */
const SILENCE = 45000;
const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 5000;

export class Line {
  /** @type {WebSocket | undefined} */
  #socket;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;
  #pause = FIRST_PAUSE;
  #listener;
  token = remember("sessionStorage", "token") ?? "";
  hasEnded = false;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
    addEventListener("online", () => this.hasEnded || this.open());
  }

  open() {
    const address = new URL("terminal", location.href);
    address.protocol = address.protocol.replace("http", "ws");
    this.#socket?.close();
    const socket = (this.#socket = new WebSocket(address));
    this.hasEnded = false;
    this.#reopenAfter(SILENCE);
    socket.onopen = () => this.tell({ hello: { token: this.token, size: this.#listener.size() } });
    socket.onmessage = ({ data }) => socket === this.#socket && this.#hear(JSON.parse(data));
    socket.onclose = () => {
      if (socket !== this.#socket || this.hasEnded) return;
      this.#listener.lost();
      this.#reopenAfter(this.#pause);
      this.#pause = Math.min(2 * this.#pause, LONGEST_PAUSE);
    };
  }

  /** @param {number} milliseconds */
  #reopenAfter(milliseconds) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.hasEnded || this.open(), milliseconds);
  }

  /** @param {Said} said */
  #hear(said) {
    this.#reopenAfter(SILENCE);
    if (said.welcome) {
      this.#pause = FIRST_PAUSE;
      this.#listener.opened(said.welcome.token === this.token);
    }
    this.hasEnded = said.end !== undefined;
    if (said.welcome || this.hasEnded) {
      this.token = said.welcome?.token ?? "";
      remember("sessionStorage", "token", this.token);
    }
    this.#listener.heard(said);
  }

  /** @param {object | string} message */
  tell(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  /** @param {string} keys */
  type(keys) {
    const bytes = new TextEncoder().encode(keys);
    for (let at = 0; at < bytes.length && this.#socket?.readyState === WebSocket.OPEN; at += PIECE) {
      this.#socket.send(bytes.subarray(at, at + PIECE));
    }
  }
}
