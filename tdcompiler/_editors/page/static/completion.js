// Completion in a box for a condition or an expression: columns, functions and the bank's values.

import { element, fill } from "./dom.js";
import { newestOnly, post } from "./server.js";

/** `noun()` says whether the text is about items or stimuli. Taking an offer fires the box's input event. */
export class Completion {
  #input;
  #noun;
  #list;
  #offers = [];
  #active = -1;
  #newest = newestOnly();

  constructor(input, noun) {
    this.#input = input;
    this.#noun = noun;
    this.#list = element("ul", { id: `${input.id}-offers`, role: "listbox", ariaLabel: "Completions", tabIndex: -1 });
    this.#list.onmousedown = (event) => event.preventDefault(); // the box keeps the focus
    input.after(this.#list);
    // A spelling checker may send what is typed to its maker.
    Object.assign(input, { role: "combobox", ariaAutoComplete: "list", autocomplete: "off", spellcheck: false });
    input.setAttribute("aria-controls", this.#list.id);
    input.addEventListener("input", (event) => (event.isTrusted ? this.#ask() : this.#close()));
    input.addEventListener("keydown", (event) => this.#press(event));
    input.addEventListener("blur", () => this.#close());
    input.addEventListener("click", () => this.#close());
    this.#close();
  }

  async #ask() {
    const text = this.#input.value;
    // The command counts characters, where JavaScript counts some twice.
    const cursor = [...text.slice(0, this.#input.selectionStart)].length;
    const answer = await this.#newest(post("complete", { noun: this.#noun(), text, cursor }));
    if (answer && this.#input.value === text) {
      const useful = answer.completions.filter((offer) => applied(offer, text).join("") !== text);
      this.#show(useful.map((offer) => ({ ...offer, pieces: applied(offer, text), of: text })));
    }
  }

  #close() {
    this.#newest(null);
    this.#show([]);
  }

  #show(offers) {
    this.#offers = offers;
    const options = offers.map((offer, place) =>
      element(
        "li",
        { id: `${this.#list.id}-${place}`, role: "option", onclick: () => this.#take(offer) },
        element("span", { className: "code" }, offer.label),
        element("small", {}, offer.detail),
      ),
    );
    fill(this.#list, options);
    this.#list.hidden = !offers.length;
    this.#input.ariaExpanded = String(offers.length > 0);
    this.#activate(offers.length ? 0 : -1);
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
    const size = this.#offers.length;
    if (!size) {
      if (event.key === "ArrowDown") {
        event.preventDefault();
        this.#ask();
      }
      return;
    }
    if (event.key === "ArrowDown") {
      this.#activate((this.#active + 1) % size);
    } else if (event.key === "ArrowUp") {
      this.#activate((this.#active + size - 1) % size);
    } else if (event.key === "Enter" || (event.key === "Tab" && !event.shiftKey)) {
      this.#take(this.#offers[this.#active]);
    } else {
      if (["Escape", "ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key)) {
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
      this.#input.dispatchEvent(new Event("input"));
    }
  }
}

/** The text with the offer in it, in two pieces: up to the cursor, and the rest. */
function applied({ start, end, text }, typed) {
  const characters = [...typed];
  return [characters.slice(0, start).join("") + text, characters.slice(end).join("")];
}
