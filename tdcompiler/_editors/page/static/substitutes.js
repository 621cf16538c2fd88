// The dialog that lists the items that can take another's place.

import { attempt, button, byId, element, fill, setText, table } from "./dom.js";
import { messageCard } from "./messages.js";
import { newestOnly } from "./server.js";

export class SubstitutesDialog {
  #dialog = byId("substitutes");
  #error = byId("substitutes-error");
  #take = null;
  #newest = newestOnly();

  constructor() {
    byId("close-substitutes").onclick = () => this.close();
    byId("any-item").onsubmit = (event) => {
      event.preventDefault();
      this.#choose(byId("any-id").value);
    };
  }

  /** `pending` is the request for the list. `take` is called with the ID that the user chooses. */
  open(title, pending, take) {
    this.#take = take;
    setText(byId("substitutes-title"), title);
    setText(byId("substitutes-sentence"), "Looking for substitutes…");
    byId("substitutes-list").hidden = true;
    fill(byId("why-none"));
    byId("any-id").value = "";
    this.#dialog.showModal();
    attempt(async () => this.#draw(await this.#newest(pending)), this.#error);
  }

  close() {
    this.#dialog.close();
  }

  #draw(answer) {
    if (!answer) {
      return;
    }
    const { sentence, header, rows, whyNone } = answer;
    setText(byId("substitutes-sentence"), sentence);
    fill(byId("why-none"), whyNone && messageCard(whyNone));
    const lines = rows.map(([id, ...cells]) => {
      const take = button("Take", "small", () => this.#choose(id));
      take.ariaLabel = `Take ${id}`;
      const others = cells.map((text) => element("td", {}, text));
      return element("tr", {}, element("td", {}, take), element("th", { scope: "row" }, id), others);
    });
    fill(byId("substitutes-list"), table(["", ...header], lines));
    byId("substitutes-list").hidden = !rows.length;
  }

  async #choose(id) {
    const problem = await attempt(() => this.#take(id), this.#error);
    if (!problem) {
      this.close();
    }
  }
}
