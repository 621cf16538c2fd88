// The Blueprint view: the grid, the messages beside it, and below it the units of one row.

import { byId, count, element, fill, setText } from "./dom.js";
import { Grid } from "./grid.js";
import { messageCard } from "./messages.js";
import { get, newestOnly } from "./server.js";
import { showUnits } from "./units.js";

const EDIT_OR_ASSEMBLE = "Edit the blueprint in your spreadsheet and save. This page follows each save.";
const NEXT_STEPS = {
  exists: EDIT_OR_ASSEMBLE,
  searching: EDIT_OR_ASSEMBLE,
  undecided: "The solver has neither found a form nor ruled one out. An assembly can be given more time.",
  "no-bank":
    "Without the bank, columns, values and counts are not checked. Add a sheet of items to the workbook, " +
    "save them beside it as items.xlsx or items.csv, or choose their file under Assemble.",
};

export class BlueprintView {
  #grid = new Grid();
  #cards = new Map(); // by the ID of their message
  #units = byId("row-units");
  #newest = newestOnly();

  constructor(goOnToAssemble) {
    this.#grid.onMove = () => {
      this.#select(this.#grid.messagesAtCursor()[0]);
      this.#refreshUnits();
    };
    this.#grid.onChoose = async () => {
      this.#units.hidden = false;
      await this.#refreshUnits();
      if (!this.#grid.messagesAtCursor().length) {
        this.#units.scrollIntoView({ block: "nearest" }); // in a narrow window it is below the messages
      }
    };
    byId("next-step").querySelector("button").onclick = goOnToAssemble;
    byId("close-row").onclick = () => this.#closeUnits();
    byId("blueprint").onkeydown = (event) => {
      if (event.key === "Escape") {
        this.#closeUnits();
      }
    };
  }

  async showSheet(sheet, revision) {
    const total = Object.values(sheet.counts).reduce((sum, amount) => sum + amount, 0);
    const unlisted = total - sheet.messages.length;
    byId("blueprint").classList.toggle("stacked", !total);
    this.#cards.clear();
    fill(
      byId("messages"),
      sheet.messages.map((message) => this.#card(message)),
    );
    setText(byId("more-messages"), unlisted ? `${count(unlisted, "more message")}: click a marked cell.` : "");
    byId("no-grid").hidden = sheet.height > 0;
    byId("keys").hidden = !sheet.height;
    this.#grid.light([]);
    await this.#grid.show(sheet, revision);
    this.#refreshUnits();
  }

  showVerdict(verdict) {
    if (verdict === "reading") {
      return;
    }
    const step = byId("next-step");
    step.hidden = !(verdict in NEXT_STEPS);
    setText(step.querySelector("p"), NEXT_STEPS[verdict] ?? "");
    step.querySelector("button").hidden = verdict === "no-bank";
  }

  /** Put the cursor on a message's cell, and light up its rows. */
  async goTo(message) {
    await this.#grid.moveTo(message.row, message.column ?? 0);
    this.#grid.focus();
    this.#select(message);
    this.#refreshUnits();
  }

  #card(message) {
    const card = messageCard(message, { goTo: (target) => this.goTo({ ...message, ...target }) });
    card.onmouseenter = () => this.#grid.light(message.rows);
    card.addEventListener("focusin", card.onmouseenter);
    this.#cards.set(message.id, card);
    return card;
  }

  /** A message of an assembly has no ID, and no card here. */
  #select(message) {
    byId("messages").querySelector(".current")?.classList.remove("current");
    this.#grid.light(message?.rows ?? []);
    if (message?.id === undefined) {
      return;
    }
    if (!this.#cards.has(message.id)) {
      byId("messages").prepend(this.#card(message));
    }
    const card = this.#cards.get(message.id);
    card.classList.add("current");
    card.scrollIntoView({ block: "nearest" });
  }

  #closeUnits() {
    this.#units.hidden = true;
    this.#grid.focus();
  }

  async #refreshUnits() {
    const row = this.#grid.cursor?.row;
    if (!row || this.#units.hidden) {
      this.#units.hidden = true;
      return;
    }
    const fetchFrom = (start) => this.#newest(get("units", { row, start }));
    const answer = await fetchFrom(0);
    if (!answer) {
      return;
    }
    const { units, condition, needs, groups = [], moreGroups } = answer;
    const found = units ? units.sentence : "no items to list";
    const needed = needs && element("small", {}, `needs ${needs}`);
    fill(byId("row-title"), `Row ${row}: ${found} `, needed);
    setText(byId("row-condition"), condition);
    const chips = groups.map(([name, size]) => element("span", {}, name, " ", element("small", {}, `(${size})`)));
    fill(byId("row-groups"), chips, moreGroups > 0 && `and ${moreGroups} more`);
    showUnits(byId("row-list"), units, async (start) => (await fetchFrom(start))?.units);
    this.#grid.revealCursor();
  }
}
