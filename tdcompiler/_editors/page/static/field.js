// The field of one option. Its value is rows of texts, with a box for each: most options have one row of one box.
// Numbers are sent as typed, and the command reads them. A browser's own number box drops what it does not expect.

import { CompletionList } from "./completion.js";
import { button, element, fill, sentence, setText } from "./dom.js";

export class Field {
  element;
  onChange = () => {};
  onCommit = () => {};

  #description;
  #body = element("div", { className: "rows" });
  #note = element("p", { className: "field-note", role: "status" });

  constructor(description) {
    this.#description = description;
    const { name, label, help, isList, boxes } = description;
    const titles = boxes.length > 1 && boxes.map(({ title }) => element("span", {}, title));
    const add = isList && button("Add a line", "small repeatable", () => this.#add());
    this.element = element(
      "div",
      { className: isList ? "field is-list" : "field", id: `field-${name}`, role: "group" },
      element("label", { htmlFor: `option-${name}-0-0` }, label),
      titles && element("div", { className: "line titles" }, titles),
      this.#body,
      add,
      element("p", { className: "hint", id: `help-${name}` }, sentence(help)),
      this.#note,
    );
    this.element.oninput = () => this.#changed();
    this.element.onchange = () => this.onCommit();
  }

  /** `typed` is the user's rows, if any. The boxes are left alone unless they have to change, as one may be in use. */
  show(description, typed) {
    const rows = typed ?? description.rows;
    const looks = ({ boxes, placeholders }) => [boxes, placeholders];
    const isAsBefore = isEqual(looks(description), looks(this.#description)) && isEqual(rows, this.rows);
    this.#description = description;
    if (!isAsBefore) {
      this.#draw(rows);
    }
    this.#showNote();
  }

  get rows() {
    return [...this.#body.children].map((line) => [...line.querySelectorAll("input, select")].map(textOf));
  }

  setInvalid(isInvalid) {
    for (const box of this.#body.querySelectorAll("input, select")) {
      box.ariaInvalid = String(isInvalid);
    }
  }

  reveal() {
    this.element.closest("details")?.setAttribute("open", "");
    this.element.querySelector("input, select")?.focus();
  }

  #changed() {
    this.setInvalid(false);
    this.#showNote();
    this.onChange();
  }

  #showNote() {
    const isFilled = this.rows.flat().some((text) => text.trim());
    setText(this.#note, isFilled ? this.#description.note : "");
  }

  #draw(rows) {
    fill(
      this.#body,
      rows.map((texts, row) => this.#line(texts, row)),
    );
  }

  #add() {
    this.#draw([...this.rows, []]);
    this.#body.lastElementChild.querySelector("input, select").focus();
    this.#changed();
  }

  #remove(row) {
    const kept = this.rows.filter((_, other) => other !== row);
    this.#draw(kept.length ? kept : [[]]);
    this.reveal();
    this.#changed();
    this.onCommit();
  }

  #line(texts, row) {
    const { name, isList, boxes, placeholders } = this.#description;
    const line = element("div", { className: "line" });
    boxes.forEach((description, column) => {
      const box = boxFor(description, texts[column] ?? "");
      box.id = `option-${name}-${row}-${column}`;
      box.placeholder = placeholders[column] ?? "";
      box.setAttribute("aria-describedby", `help-${name}`);
      if (isList || boxes.length > 1) {
        box.ariaLabel = description.title;
      }
      line.append(element("div", { className: "completing" }, box));
      if (description.kind === "expression") {
        new CompletionList(box, () => "item");
      }
    });
    if (isList) {
      const remove = button("×", "small", () => this.#remove(row));
      remove.ariaLabel = "Remove this line";
      line.append(remove);
    }
    return line;
  }
}

function boxFor({ kind, choices }, text) {
  if (kind === "flag") {
    return element("input", { type: "checkbox", checked: text === "true" });
  }
  if (kind === "choice" || kind === "file") {
    // A file that was chosen may have gone since.
    const values = choices.includes(text) ? choices : [...choices, text];
    const options = values.map((value) => element("option", { value, selected: value === text }, value || "(none)"));
    return element("select", {}, options);
  }
  const className = kind === "expression" ? "code" : "";
  return element("input", { value: text, className, autocomplete: "off", spellcheck: false });
}

function textOf(box) {
  return box.type === "checkbox" ? String(box.checked) : box.value;
}

function isEqual(first, second) {
  return JSON.stringify(first) === JSON.stringify(second);
}
