// The Bank view: its columns with their values, and the box to try a condition.

import { CompletionList } from "./completion.js";
import { button, byId, copy, element, fill, setText } from "./dom.js";
import { recall, remember } from "./memory.js";
import { messageCard } from "./messages.js";
import { get, newestOnly, post } from "./server.js";
import { showUnits } from "./units.js";

const TITLES = { item: "Columns of the items", stimulus: "Columns of the stimuli" };

export class BankView {
  #input = byId("condition");
  #noun = byId("noun");
  #bank = null;
  #clickedCondition = ""; // the last one that a click on a value wrote
  #isVisible = false;
  #isOutdated = false;
  #newestTrial = newestOnly();
  #newestColumns = newestOnly();

  constructor() {
    const { noun = "item", text = "" } = recall("condition") ?? {};
    this.#noun.value = noun;
    this.#input.value = text;
    new CompletionList(this.#input, () => this.#noun.value);
    this.#input.addEventListener("input", () => this.#try());
    this.#noun.onchange = () => this.#try();
    byId("copy-condition").onclick = (event) => copy(this.#input.value, event.target);
  }

  showSheet({ bank }) {
    this.#bank = bank;
    this.#isOutdated = true;
    this.#refresh();
  }

  /** Going through every column of a large bank takes a while, so it waits until someone looks. */
  setVisible(isVisible) {
    this.#isVisible = isVisible;
    this.#refresh();
  }

  async #refresh() {
    if (!this.#isVisible || !this.#isOutdated) {
      return;
    }
    this.#isOutdated = false;
    const hasStimuli = this.#bank.sizes.length > 1;
    byId("noun-choice").hidden = !hasStimuli;
    if (!hasStimuli) {
      this.#noun.value = "item";
    }
    this.#try();
    const answer = await this.#newestColumns(get("columns"));
    if (answer) {
      const how = this.#bank.recognised.join("; ");
      const recognised = how && element("p", { className: "hint recognised" }, `How the bank was read: ${how}`);
      const none = !answer.tables.length && element("p", { className: "empty" }, "There is no bank to show.");
      fill(byId("columns"), recognised, ...answer.tables.map((table) => this.#columnList(table)), none);
    }
  }

  async #try() {
    remember("condition", { noun: this.#noun.value, text: this.#input.value });
    const answer = await this.#list(this.#input.value, this.#noun.value);
    if (!answer) {
      return;
    }
    byId("clicked-value").hidden = true;
    const use = (text) => this.#write(text);
    fill(
      byId("trial-messages"),
      answer.messages.map((message) => messageCard(message, { use })),
    );
    this.#input.setAttribute("aria-invalid", answer.messages.some(({ severity }) => severity === "error"));
  }

  /** List the units that match a condition. Gives the command's answer, or null if that is outdated. */
  async #list(text, noun) {
    const fetchFrom = (start) => this.#newestTrial(post("try", { noun, text, start }));
    const answer = await fetchFrom(0);
    if (answer) {
      setText(byId("trial-count"), answer.units?.sentence ?? "");
      showUnits(byId("trial-list"), answer.units, async (start) => (await fetchFrom(start))?.units);
    }
    return answer;
  }

  /** List the units that have a value. Its condition goes into the box only if nothing typed is lost by that. */
  async #showValue(condition, noun) {
    const typed = this.#input.value.trim();
    if (!typed || typed === this.#clickedCondition) {
      this.#clickedCondition = condition;
      this.#noun.value = noun;
      this.#write(condition);
    } else if (await this.#list(condition, noun)) {
      const add = button("Add to the condition", "small", () => this.#write(bothOf(typed, condition)));
      const back = button("Back to the condition", "small", () => this.#try());
      const shown = element("span", { className: "code" }, condition);
      fill(byId("clicked-value"), shown, noun === this.#noun.value && add, back);
      byId("clicked-value").hidden = false;
      byId("clicked-value").scrollIntoView({ block: "nearest" });
    }
  }

  #write(text) {
    this.#input.value = text;
    this.#input.focus();
    this.#input.dispatchEvent(new Event("input"));
  }

  #columnList({ noun, columns }) {
    const rows = columns.map((column) =>
      element(
        "tr",
        {},
        element("th", { scope: "row" }, column.written, element("small", {}, column.holds)),
        element("td", {}, this.#values(column, noun)),
      ),
    );
    return [
      element("h2", {}, TITLES[noun]),
      element("p", { className: "hint" }, "Each value has its count. Click one to list what has it."),
      element("table", { className: "columns" }, rows),
    ];
  }

  #values({ values, distinct, range, missing, remark }, noun) {
    let chips = values.map(({ label, size, condition }) => {
      const chip = button(label, "", () => this.#showValue(condition, noun));
      chip.append(" ", element("small", {}, `(${size})`));
      chip.title = condition;
      return chip;
    });
    const remarks = [];
    if (range && distinct > values.length) {
      chips = [`${range[0]} to ${range[1]}`];
    } else if (distinct > values.length) {
      remarks.push(`and ${distinct - values.length} more`);
    }
    if (missing) {
      remarks.push(`${missing} blank`);
    }
    return [
      element("div", { className: "chips" }, chips, remarks.length > 0 && element("i", {}, remarks.join("; "))),
      remark && element("p", { className: "hint" }, remark),
    ];
  }
}

/** One condition for what meets two. `|` binds less tightly than `&`, and the first may already end in either. */
function bothOf(first, second) {
  if (/[&|(]$/.test(first)) {
    return `${first} ${second}`;
  }
  return first.includes("|") ? `(${first}) & ${second}` : `${first} & ${second}`;
}
