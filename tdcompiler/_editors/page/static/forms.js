// The Forms view: one form's items, what can be done with each, and which rows hold.

import { runInWords } from "./assemble.js";
import { attempt, button, byId, copy, element, fill, setText, table } from "./dom.js";
import { recall, remember } from "./memory.js";
import { messageCard } from "./messages.js";
import { get, newestOnly, post } from "./server.js";
import { SubstitutesDialog } from "./substitutes.js";

export class FormsView {
  #goTo;
  #choice = byId("form-choice");
  #dialog = new SubstitutesDialog();
  #isVisible = false;
  #result = null;
  #isRunning = false;
  #form = null; // the one that is drawn
  #wanted = 0; // the number of the result that was last asked for
  #swapping = null; // the first of two positions
  #steps = Promise.resolve(); // those that have been asked for
  #sameItemsIn = new Map(); // from a result to the one that a lock or a rejection has made of it
  #newest = newestOnly();

  /** `goTo` shows a message's cell in the blueprint. */
  constructor(goTo) {
    this.#goTo = goTo;
    this.#choice.onchange = () => this.#fetchAndDraw();
    byId("undo").onclick = () => this.#act(() => post("undo"));
    byId("mend").onclick = () => this.#act(() => post("mend", this.#placeOf(this.#form)));
    byId("stop-mending").onclick = () => this.#act(() => post("stop"));
    byId("copy-rejected").onclick = (event) => copy(this.#form.rejected, event.target);
    byId("forms").onkeydown = (event) => {
      if (event.key === "Escape" && this.#swapping) {
        this.#swap(this.#swapping);
      }
    };
  }

  setVisible(isVisible) {
    this.#isVisible = isVisible;
    this.#refresh();
  }

  show(run, result) {
    this.#result = result;
    this.#isRunning = Boolean(run && !run.isDone);
    byId("no-forms").hidden = Boolean(result);
    byId("review").hidden = !result;
    byId("editing").disabled = this.#isRunning;
    byId("mend").disabled = this.#isRunning;
    byId("undo").disabled = this.#isRunning || !result?.lastStep;
    byId("undo").title = result?.lastStep ?? "";
    byId("stop-mending").disabled = !this.#isRunning;
    this.#showRun(run);
    this.#refresh();
  }

  showStopped() {
    this.#dialog.close();
    byId("mending").hidden = true;
  }

  /** A run that is under way, or a mending that has failed. */
  #showRun(run) {
    const box = byId("mending");
    box.hidden = !this.#isRunning && !(run?.isMend && !run.forms);
    if (box.hidden) {
      return;
    }
    const [title, detail] = runInWords(run);
    setText(box.querySelector("h2"), title);
    setText(box.querySelector("p"), detail);
    const key = `${run.number} ${run.isDone}`;
    if (box.dataset.run !== key) {
      box.dataset.run = key;
      const cards = (run.messages ?? []).map((message) => messageCard(message, { goTo: this.#goTo }));
      fill(box.querySelector("div"), cards);
    }
  }

  #refresh() {
    if (this.#isVisible && this.#result && this.#result.number !== this.#wanted) {
      this.#wanted = this.#result.number;
      this.#fetchAndDraw();
    }
  }

  async #fetchAndDraw() {
    const form = await this.#newest(get("form", { form: this.#choice.value || (recall("form") ?? 0) }));
    if (!form) {
      return;
    }
    this.#form = form;
    remember("form", form.place);
    this.#swapping = null;
    const options = form.choices.map(({ place, label }) => element("option", { value: place }, label));
    fill(this.#choice, options);
    this.#choice.value = form.place;
    this.#drawItems();
    this.#drawRows();
  }

  #drawItems() {
    const focused = document.activeElement.id;
    const header = ["", "ID", "", "Remarks", ...this.#form.header];
    const lines = this.#form.items.map((item) => this.#itemLine(item));
    fill(byId("form-items"), table(header, lines));
    byId(focused)?.focus({ preventScroll: true });
  }

  #itemLine({ position, number, id, cells, remarks, isLocked, isRejected, isAtFault }) {
    const action = (name, label, onclick, disabled = false) =>
      Object.assign(button(label, "small", onclick), { id: `${name}-${position}`, ariaLabel: `${label} ${id}`, disabled });
    const edit = (name) => () => this.#edit({ action: name, position });
    const otherLabel = this.#swapping === position ? "Cancel" : "With";
    const actions = [
      action("substitute", "Replace", () => this.#substitute(position, id, number), isLocked),
      action("swap", this.#swapping ? otherLabel : "Swap", () => this.#swap(position)),
      action("lock", isLocked ? "Unlock" : "Lock", edit("lock"), isRejected),
      action("reject", isRejected ? "Accept" : "Reject", edit("reject"), isLocked),
    ];
    const line = element(
      "tr",
      {},
      element("td", { className: "position" }, number),
      element("th", { scope: "row" }, id),
      element("td", { className: "actions" }, actions),
      element("td", { className: "remarks", title: remarks }, remarks),
      cells.map((text) => element("td", { title: text }, text)),
    );
    line.classList.toggle("locked", isLocked);
    line.classList.toggle("rejected", isRejected);
    line.classList.toggle("at-fault", isAtFault);
    line.classList.toggle("swapping", this.#swapping === position);
    return line;
  }

  #drawRows() {
    const { standing, isFaulty, objective, overlap, scores, rows, faults, rejected, changes } = this.#form;
    setText(byId("standing"), standing);
    byId("standing").className = isFaulty ? "bad" : "good";
    setText(byId("form-objective"), objective);
    setText(byId("form-overlap"), overlap);
    showScores(scores);
    fill(byId("form-rows"), table(["Row", "About", "Needs", "Has", "Holds"], rows.map(rowLine)));
    const cards = faults.map((message) => messageCard(message, { goTo: this.#goTo }));
    fill(byId("form-faults"), cards);
    byId("rejected").hidden = !rejected;
    setText(byId("rejected").querySelector(".code"), rejected);
    byId("changes").hidden = !changes.length;
    const steps = changes.map((change) => element("li", {}, change));
    fill(byId("changes").querySelector("ol"), steps);
  }

  /** The first call marks a position, and the second swaps it with another. */
  #swap(position) {
    const first = this.#swapping;
    this.#swapping = first ? null : position;
    this.#drawItems();
    if (first && first !== position) {
      this.#edit({ action: "swap", position: first, other: position });
    }
  }

  async #substitute(position, id, number) {
    const drawn = this.#form;
    await this.#steps;
    const place = { ...this.#placeOf(drawn), position };
    const take = (item) => post("edit", { ...place, action: "substitute", item });
    this.#dialog.open(`In the place of ${id}, at position ${number}`, get("substitutes", place), take);
  }

  #edit(fields) {
    const drawn = this.#form;
    this.#act(async () => {
      const place = this.#placeOf(drawn);
      const { result } = await post("edit", { ...place, ...fields });
      if (fields.action !== "swap") {
        this.#sameItemsIn.set(place.result, result);
      }
    });
  }

  /** A step is about the items that the user saw. The command refuses it if they may have moved since. */
  #placeOf(drawn) {
    let result = drawn.result;
    while (this.#sameItemsIn.has(result)) {
      result = this.#sameItemsIn.get(result);
    }
    return { result, form: drawn.place };
  }

  /** Steps are sent in the order of the clicks, however fast those come. */
  #act(action) {
    this.#steps = this.#steps.then(() => attempt(action, byId("forms-error")));
  }
}

function showScores(scores) {
  const part = byId("form-scores");
  part.hidden = !scores;
  if (scores) {
    const lines = scores.rows.map((cells) => element("tr", {}, cells.map((text) => element("td", {}, text))));
    setText(part.querySelector(".hint"), scores.hint);
    fill(part.querySelector(".box"), table(scores.header, lines));
  }
}

function rowLine({ id, subject, allowed, achieved, holds, mood }) {
  const cells = [subject, allowed, achieved, holds].map((text) => element("td", {}, text));
  return element("tr", { className: mood }, element("th", { scope: "row" }, id), cells);
}
