// Completion in a box for a condition or an expression: columns, functions and the bank's values.

import { element, fill } from "./dom.js";
import { newestOnly, post } from "./server.js";

/** `noun()` says whether the text is about items or stimuli. Taking a completion fires the box's input event. */
export class CompletionList {
  #input;
  #noun;
  #list;
  #completions = [];
  #active = -1;
  #newest = newestOnly();

  constructor(input, noun) {
    this.#input = input;
    this.#noun = noun;
    this.#list = element("ul", { id: `${input.id}-completions`, role: "listbox", ariaLabel: "Completions", tabIndex: -1 });
    this.#list.onmousedown = (event) => event.preventDefault(); // the box keeps the focus
    input.after(this.#list);
    // A spelling checker may send what is typed to its maker.
    Object.assign(input, { role: "combobox", ariaAutoComplete: "list", autocomplete: "off", spellcheck: false });
    input.setAttribute("aria-controls", this.#list.id);
    input.addEventListener("input", (event) => {
      this.#activate(-1); // the list is still that of the earlier text
      return event.isTrusted ? this.#ask() : this.#close();
    });
    input.addEventListener("keydown", (event) => this.#press(event));
    input.addEventListener("blur", () => this.#close());
    input.addEventListener("click", () => this.#close());
    this.#close();
  }

  async #ask(isAskedFor = false) {
    const text = this.#input.value;
    // The command counts characters, where JavaScript counts some twice.
    const cursor = [...text.slice(0, this.#input.selectionStart)].length;
    const answer = await this.#newest(post("complete", { noun: this.#noun(), text, cursor }));
    if (answer && this.#input.value === text) {
      const useful = answer.completions.filter((completion) => applied(completion, text).join("") !== text);
      const withPieces = useful.map((completion) => ({ ...completion, pieces: applied(completion, text), of: text }));
      // Enter and Tab leave a word that has a meaning as it is, unless the user has chosen another.
      this.#show(withPieces, isAskedFor || answer.isUnfinished);
    }
  }

  #close() {
    this.#newest(null);
    this.#show([]);
  }

  #show(completions, choosesFirst = false) {
    this.#completions = completions;
    const options = completions.map((completion, place) =>
      element(
        "li",
        { id: `${this.#list.id}-${place}`, role: "option", onclick: () => this.#take(completion) },
        element("span", { className: "code" }, completion.label),
        element("small", {}, completion.detail),
      ),
    );
    fill(this.#list, options);
    this.#list.hidden = !completions.length;
    this.#input.ariaExpanded = String(completions.length > 0);
    this.#activate(completions.length && choosesFirst ? 0 : -1);
  }

  #activate(place) {
    this.#active = place;
    [...this.#list.children].forEach((option, at) => {
      option.ariaSelected = String(at === place);
    });
    const option = this.#list.children[place];
    option?.scrollIntoView({ block: "nearest" });
    this.#input.setAttribute("aria-activedescendant", option?.id ?? "");
  }

  #press(event) {
    const size = this.#completions.length;
    if (!size) {
      if (event.key === "ArrowDown") {
        event.preventDefault();
        this.#ask(true);
      }
      return;
    }
    if (event.key === "ArrowDown") {
      this.#activate((this.#active + 1) % size);
    } else if (event.key === "ArrowUp") {
      this.#activate((Math.max(this.#active, 0) + size - 1) % size);
    } else if (this.#active >= 0 && (event.key === "Enter" || (event.key === "Tab" && !event.shiftKey))) {
      this.#take(this.#completions[this.#active]);
    } else {
      if (["Enter", "Escape", "ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key)) {
        this.#close();
      }
      return;
    }
    event.preventDefault();
  }

  #take({ pieces: [upToCursor, rest], of }) {
    if (this.#input.value === of) {
      this.#input.value = upToCursor + rest;
      this.#input.setSelectionRange(upToCursor.length, upToCursor.length);
      this.#input.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }
}

/** The text with the completion in it, in two pieces: up to the cursor, and the rest. */
function applied({ start, end, text }, typed) {
  const characters = [...typed];
  return [characters.slice(0, start).join("") + text, characters.slice(end).join("")];
}
