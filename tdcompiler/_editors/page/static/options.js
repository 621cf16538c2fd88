// The options of a job. A field shows what the settings and the command line give, until the user changes it.

import { byId, element, fill, setText } from "./dom.js";
import { Field } from "./field.js";
import { recall, remember } from "./memory.js";

const OBJECTIVE = "objective";
const OPEN_GROUPS = [OBJECTIVE, "forms"];
const DECIMAL_MARK = (0.5).toLocaleString(navigator.language)[1];

export class OptionsForm {
  onChange = () => {}; // called at each key
  onCommit = () => {}; // called with a field that the user has finished changing

  #fields = new Map(); // by the names of their options
  #typed = recall("options"); // the rows of each field that the user has changed
  #chosen = recall("objective"); // the names of the objective's options, with spaces between them
  #objective = byId("objective");
  #description = null;

  constructor() {
    this.#objective.onchange = () => {
      this.#chosen = this.#objective.value;
      this.#changed();
    };
  }

  /** `request` is what the command was last sent. It fills the fields of a tab that has no memory of its own. */
  show(description, request) {
    this.#description = description;
    if (!this.#typed) {
      this.#typed = { ...request.fields };
      this.#chosen = request.objective;
    }
    if (!this.#fields.size) {
      fill(byId("option-groups"), ...description.groups.map((group) => this.#group(group)));
    }
    for (const field of description.groups.flatMap((group) => group.fields)) {
      this.#fields.get(field.name).show(field, this.#typed[field.name]);
    }
    fill(
      this.#objective,
      description.objectives.map(({ value, label }) => element("option", { value }, label)),
    );
    this.#showObjective();
  }

  /** What the user has changed. The fields of objectives that are not chosen are kept, but not sent. */
  read() {
    const isShown = ([name]) => this.#fields.get(name)?.element.hidden === false;
    const fields = Object.fromEntries(Object.entries(this.#typed).filter(isShown));
    return { objective: this.#chosen, fields, decimalMark: DECIMAL_MARK };
  }

  /** Mark the fields that an error is about, and no others. */
  blame(names) {
    for (const [name, field] of this.#fields) {
      field.setInvalid(names.includes(name));
    }
  }

  reveal(name) {
    this.#fields.get(name)?.reveal();
  }

  #group({ name, title, about, fields }) {
    const made = fields.map((field) => this.#field(field));
    if (name === OBJECTIVE) {
      fill(byId("objective-fields"), made);
      return null;
    }
    const hint = element("p", { className: "hint" }, about);
    const open = OPEN_GROUPS.includes(name) || fields.some((field) => field.name in this.#typed);
    return element("details", { open }, element("summary", {}, title), hint, made);
  }

  #field(description) {
    const field = new Field(description);
    field.onChange = () => {
      this.#typed[description.name] = field.rows;
      this.#changed();
    };
    field.onCommit = () => this.onCommit(description);
    this.#fields.set(description.name, field);
    return field.element;
  }

  #changed() {
    remember("options", this.#typed);
    remember("objective", this.#chosen);
    this.#showObjective();
    this.onChange();
  }

  #showObjective() {
    const { groups, objectives, objective } = this.#description;
    this.#objective.value = this.#chosen ?? objective;
    const names = this.#objective.value.split(" ");
    for (const { name } of groups.find((group) => group.name === OBJECTIVE).fields) {
      this.#fields.get(name).element.hidden = !names.includes(name);
    }
    setText(byId("objective-note"), objectives.find(({ value }) => value === this.#objective.value)?.note ?? "");
  }
}
