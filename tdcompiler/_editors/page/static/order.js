// The form in which the user says what to assemble.

import { Completion } from "./completion.js";
import { button, byId, element, fill, setText } from "./dom.js";

const BY_EXPRESSION = ["maximize", "minimize"];
const AMOUNTS = { max_info: "Weight", target_info: "Information", target_score: "Expected score" };

export class OrderForm {
  #objective = byId("objective");
  #forms = byId("forms");
  #points = byId("points");
  #declared = 1; // the number of forms that the blueprint itself asks for

  constructor() {
    new Completion(byId("expression"), () => "item");
    this.#objective.onchange = () => {
      this.#resetPoints();
      this.#showWhatApplies();
    };
    this.#forms.oninput = () => this.#showWhatApplies();
    byId("add-point").onclick = () => this.#addPoint("").querySelector("input").focus();
    this.#resetPoints();
  }

  showSheet({ forms, kinds, hasObjective, bank, height }) {
    if (!height) {
      return;
    }
    if (forms !== this.#declared || kinds.length) {
      this.#declared = forms;
      this.#forms.value = forms;
    }
    this.#forms.disabled = kinds.length > 0;
    setText(byId("kinds"), kinds.length ? `The blueprint asks for ${kinds.join(", ")}.` : "");
    setText(this.#objective.options[0], hasObjective ? "As the blueprint says" : "Any form that fits");
    for (const option of this.#objective.options) {
      option.disabled = option.value in AMOUNTS && !bank.hasPool && !option.selected;
    }
    byId("no-pool").hidden = bank.hasPool;
    this.#showWhatApplies();
  }

  /** The fields for the command, or null after the browser has pointed at one that is wrong. */
  read() {
    if (!byId("order").reportValidity()) {
      return null;
    }
    const forms = numberIn(this.#forms);
    return {
      objective: this.#objective.value,
      expression: byId("expression").value,
      points: [...this.#points.rows].map((row) => [...row.querySelectorAll("input")].map(numberIn)),
      forms: forms === this.#declared ? null : forms,
      maxUse: numberIn(byId("max-use")),
      maxOverlap: numberIn(byId("max-overlap")),
      timeLimit: numberIn(byId("time-limit")),
    };
  }

  #showWhatApplies() {
    const kind = this.#objective.value;
    offer(byId("by-expression"), BY_EXPRESSION.includes(kind));
    offer(byId("by-points"), kind in AMOUNTS);
    offer(byId("sharing"), this.#forms.valueAsNumber > 1);
  }

  /** The abilities stay. A weight is no target, so the numbers beside them do not. */
  #resetPoints() {
    const abilities = [...this.#points.rows].map((row) => row.querySelector("input").value);
    fill(this.#points);
    setText(byId("amount-title"), AMOUNTS[this.#objective.value] ?? "");
    for (const ability of abilities.length ? abilities : ["0"]) {
      this.#addPoint(ability);
    }
  }

  #addPoint(ability) {
    const kind = this.#objective.value;
    const field = (ariaLabel, value) =>
      element("td", {}, element("input", { type: "number", step: "any", required: true, ariaLabel, value }));
    const row = element("tr", {}, field("Ability", ability), field(AMOUNTS[kind], kind === "max_info" ? "1" : ""));
    const remove = button("×", "small", () => {
      row.remove();
      byId("add-point").focus();
    });
    remove.ariaLabel = "Remove this ability";
    row.append(element("td", {}, remove));
    this.#points.append(row);
    return row;
  }
}

function offer(fieldset, applies) {
  fieldset.hidden = !applies;
  fieldset.disabled = !applies;
}

function numberIn(input) {
  return input.value === "" || input.matches(":disabled") ? null : input.valueAsNumber;
}
