// Building elements. A text only ever becomes a text node, so nothing in a user's files is taken for markup.

const COPIED_MILLISECONDS = 1500;

export function byId(id) {
  return document.getElementById(id);
}

/** An element with these properties and children. Children that are null, false or blank are left out. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  fill(made, ...children);
  return made;
}

export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat().filter(Boolean));
}

/** Leaves an unchanged text alone, so that a screen reader does not say it again. */
export function setText(target, text) {
  if (target.textContent !== text) {
    target.textContent = text;
  }
}

export function button(label, className, onclick) {
  return element("button", { type: "button", className, onclick }, label);
}

export function count(amount, noun) {
  return amount === 1 ? `1 ${noun}` : `${amount} ${noun}s`;
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Put `text` on the clipboard, and let the button that was pressed say so for a moment. */
export async function copy(text, pressed) {
  pressed.dataset.label ??= pressed.textContent;
  try {
    await navigator.clipboard.writeText(text);
    pressed.textContent = "Copied";
  } catch {
    pressed.textContent = "Not copied";
  }
  setTimeout(() => {
    pressed.textContent = pressed.dataset.label;
  }, COPIED_MILLISECONDS);
}

/** A list with these headings, and these rows as its body. */
export function table(header, rows) {
  const headings = header.map((name) => element(name ? "th" : "td", { scope: "col" }, name));
  const head = element("thead", {}, element("tr", {}, headings));
  return element("table", { className: "list" }, head, element("tbody", {}, rows));
}

/** Run what a button asks for. If that is refused, say why in `errorBox`, and give the error. */
export async function attempt(action, errorBox, pressed) {
  setText(errorBox, "");
  pressed?.classList.add("busy");
  try {
    await action();
    return null;
  } catch (problem) {
    setText(errorBox, sentence(problem.message));
    return problem;
  } finally {
    pressed?.classList.remove("busy");
  }
}

/** Make a double click on a button count once. Its second click would hit whatever the first has put there. */
export function ignoreSecondClicks() {
  const ignore = (event) => {
    if (event.detail > 1 && event.target.closest("button:not(.repeatable)")) {
      event.preventDefault();
      event.stopPropagation();
    }
  };
  document.addEventListener("click", ignore, { capture: true });
}
