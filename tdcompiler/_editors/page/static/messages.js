// A diagnostic as a card: its place, its message, the help, and the corrected text.

import { button, copy, element, sentence } from "./dom.js";

const LONGEST_SHOWN = 300;

/** `goTo` is called with a message whose place is pressed. With `use`, the corrected text is used, and not copied. */
export function messageCard(message, { goTo, use } = {}) {
  return element(
    "article",
    { className: `card ${message.severity}` },
    element(
      "div",
      { className: "heading" },
      element("b", { className: "severity" }, sentence(message.severity)),
      place(message, goTo),
      element("small", {}, message.code),
    ),
    element("p", {}, message.message),
    message.excerpt && excerpt(message.excerpt),
    message.remedies.map((remedy) => remedyBox(remedy, goTo)),
    message.help && element("p", { className: "help" }, message.help),
    message.corrected !== null && correction(message.corrected, use),
    message.listed.length > 0 && listedRows(message),
  );
}

function place(message, goTo) {
  if (goTo && message.row) {
    return button(message.place, "link", () => goTo(message));
  }
  return element("span", {}, message.place);
}

/** One way out of a conflict: what to write in which cells. */
function remedyBox({ words, edits, promise }, goTo) {
  const lines = edits.map((edit) =>
    element(
      "p",
      { className: "line" },
      place(edit, goTo),
      element("span", { className: "code" }, edit.text),
      button("Copy", "small", (event) => copy(edit.text, event.target)),
    ),
  );
  return element("div", { className: "remedy" }, element("b", {}, sentence(words)), lines, element("small", {}, promise));
}

function excerpt([before, fault, after]) {
  return element("p", { className: "code" }, before, element("mark", {}, fault || " "), after);
}

function listedRows({ listed, unlisted }) {
  const rows = listed.map(([id, type, subject, bounds]) =>
    element(
      "tr",
      {},
      element("th", {}, id),
      element("td", {}, `${type} ${subject}`),
      element("td", { className: "n" }, bounds),
    ),
  );
  if (unlisted) {
    rows.push(element("tr", {}, element("td", { colSpan: 3 }, `and ${unlisted} more`)));
  }
  return element("table", {}, rows);
}

function correction(text, use) {
  if (!text) {
    return element("p", { className: "help" }, "Corrected, the cell is empty.");
  }
  const shown = text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
  const action = use
    ? button("Use this", "small", () => use(text))
    : button("Copy", "small", (event) => copy(text, event.target));
  return element("div", { className: "correction" }, element("span", { className: "code" }, shown), action);
}
