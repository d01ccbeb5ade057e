// The print jobs and files beside the terminal.

import { element, make } from "./dom.js";

/**
 * @typedef {{name: string, path: string, link: string | null}} Name
 * @typedef {{number: number, title: string, pages: number, state: string, path: string, link: string}} Printout
 */

const [printouts, files, outcome] = ["printouts", "files", "outcome"].map(element);

/**
 * @param {string} path
 * @returns {string}
 */
function encoded(path) {
  return path.split("/").map(encodeURIComponent).join("/");
}

/**
 * @param {HTMLElement} list
 * @param {() => Promise<(Node | string)[]>} read
 * @param {string} none
 */
async function fill(list, read, none) {
  const entries = await read().catch((error) => [String(error.message)]);
  list.replaceChildren(...(entries.length ? entries : [none]).map((entry) => make("li", entry)));
}

export class Drawer {
  /** @type {string | null} */
  #account = null;
  #folder = "";
  /** @type {Name[]} */
  #names = [];
  #token;

  /** @param {() => string} token */
  constructor(token) {
    this.#token = token;
    const chooser = /** @type {HTMLInputElement} */ (element("choose"));
    chooser.addEventListener("change", () => this.#upload([...(chooser.files ?? [])]).then(() => (chooser.value = "")));
    element("refresh").addEventListener("click", () => this.#show(this.#folder));
    for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
      addEventListener(name, (event) => {
        event.preventDefault();
        document.body.classList.toggle("dragging", name === "dragover");
        if (name === "drop") this.#upload([...(event.dataTransfer?.files ?? [])]);
      });
    }
    this.enter(null);
  }

  /** @param {string | null} account */
  enter(account) {
    this.#account = account;
    outcome.textContent = "";
    this.listPrintouts();
    this.#show("");
  }

  /**
   * @param {string} path
   * @param {RequestInit} [options]
   * @returns {Promise<Response>}
   */
  async #ask(path, options) {
    if (!this.#account) throw new Error("Log on first.");
    const answer = await fetch(path, { ...options, headers: { Authorization: `Bearer ${this.#token()}` } });
    if (!answer.ok) throw new Error(await answer.text());
    return answer;
  }

  listPrintouts() {
    return fill(printouts, async () => {
      /** @type {Printout[]} */
      const jobs = await (await this.#ask("printouts")).json();
      return jobs.map(({ number, title, pages, state, path, link }) => {
        const anchor = make("a", title, make("small", `No. ${number} · ${pages} page${pages === 1 ? "" : "s"} · ${state} · PDF`));
        return Object.assign(anchor, { href: `get/${link}/${path}`, target: "_blank" });
      });
    }, "What you print appears here.");
  }

  /** @param {string} folder */
  #show(folder) {
    element("folder").textContent = this.#folder = folder;
    return fill(files, async () => {
      /** @type {{names: Name[], cut: boolean}} */
      const { names, cut } = await (await this.#ask(`files/${encoded(folder)}`)).json();
      this.#names = names;
      const entries = [...(folder ? [{ name: "..", path: "", link: null }] : []), ...names].map(({ name, path, link }) =>
        link
          ? Object.assign(make("a", name), { href: `get/${link}/${encoded(path)}`, download: name })
          : Object.assign(make("button", `${name}/`), { onclick: () => this.#show(path) }),
      );
      return cut ? [...entries, "There are more, which SFTP lists."] : entries;
    }, "None yet.");
  }

  /** @param {File[]} chosen */
  async #upload(chosen) {
    const folder = this.#folder;
    for (const file of chosen) {
      const usual = file.name.endsWith(".tap") ? file.name : file.name.replace(/\.(bas|txt|bp?)$/i, "").toUpperCase();
      const name = prompt(`Store ${file.name}${folder ? ` in ${folder}` : ""} as`, usual);
      if (!name || (this.#names.some((old) => old.name === name) && !confirm(`Replace ${name}?`))) continue;
      outcome.textContent = `Storing ${name}`;
      const path = (folder ? `${encoded(folder)}/` : "") + encodeURIComponent(name);
      try {
        await this.#ask(`files/${path}`, { method: "PUT", body: file });
        outcome.textContent = `Stored ${name}.`;
      } catch (error) {
        outcome.textContent = `${name} was not stored: ${error instanceof Error ? error.message : error}`;
        break;
      }
    }
    await this.#show(folder);
  }
}
