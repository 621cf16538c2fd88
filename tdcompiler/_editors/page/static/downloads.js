// The downloads of the forms and their report, which two views offer, and the notice that they are out of date.

import { attempt } from "./dom.js";
import { download } from "./server.js";

export class Downloads {
  #result = null;

  constructor() {
    for (const pressed of document.querySelectorAll("[data-file]")) {
      const errorBox = pressed.closest("section").querySelector(".download-error");
      const save = () => download(`${pressed.dataset.file}?result=${this.#result.number}`);
      pressed.onclick = () => attempt(save, errorBox, pressed);
    }
  }

  show(result) {
    this.#result = result;
    for (const buttons of document.querySelectorAll(".downloads")) {
      buttons.hidden = !result;
    }
    for (const notice of document.querySelectorAll(".out-of-date")) {
      notice.hidden = !result?.isOutdated;
    }
  }
}
