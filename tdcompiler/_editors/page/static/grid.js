// The blueprint's cells. Only the rows near those in view are fetched and drawn, between two spacers.

import { byId, element, fill } from "./dom.js";
import { get, newestOnly } from "./server.js";
import { columnWidths, total } from "./widths.js";

const ROW_HEIGHT = 26; // as in page.css
const SPARE_ROWS = 100; // drawn on each side of those in view
const FACTS = ["Matches", "Needs"];
const SEVERITIES = ["note", "warning", "error"];

/** Rows count from 1, and columns from 0. The columns of FACTS follow the spreadsheet's own. */
export class Grid {
  cursor = null; // a row and a column
  onMove = () => {}; // the user has moved the cursor
  onChoose = () => {}; // by a click or Enter

  #scroller = byId("scroller");
  #table = byId("grid");
  #sheet = null;
  #revision = 0;
  #rows = new Map(); // those that are drawn, by number
  #messages = new Map(); // theirs, by ID
  #wanted = null; // the first and the last row that were asked for
  #drawing = null; // resolves once they are drawn
  #facts = []; // for each of FACTS, the texts that have been drawn in it
  #lit = new Set();
  #newest = newestOnly();

  constructor() {
    this.#scroller.onscroll = () => this.#cover();
    this.#scroller.onclick = (event) => this.#click(event);
    this.#scroller.addEventListener("keydown", (event) => this.#press(event));
    this.#scroller.onfocus = () => {
      if (this.#sheet && !this.cursor && this.#scroller.matches(":focus-visible")) {
        this.moveTo(this.#sheet.headerRow + 1, 0);
      }
    };
    document.addEventListener("copy", (event) => this.#copy(event));
    new ResizeObserver(() => requestAnimationFrame(() => this.#resized())).observe(this.#scroller);
  }

  async show(sheet, revision) {
    this.#sheet = sheet;
    this.#revision = revision;
    this.#wanted = null;
    this.#facts = FACTS.map((name) => new Set([`${name}  `])); // the spaces make up for its bold type
    this.#scroller.hidden = !sheet.height;
    this.#scroller.ariaRowCount = sheet.height + 1;
    if (this.cursor?.row > sheet.height) {
      this.cursor = null;
    }
    await this.#cover();
  }

  /** Draw the rows that are in view, unless they are drawn. */
  async #cover() {
    const { scrollTop } = this.#scroller;
    const inView = Math.ceil(innerHeight / ROW_HEIGHT);
    const top = Math.max(1, Math.min(Math.floor(scrollTop / ROW_HEIGHT), this.#sheet.height - inView));
    const bottom = Math.min(top + 2 * inView, this.#sheet.height);
    this.#table.classList.toggle("past-header", scrollTop > this.#sheet.headerRow * ROW_HEIGHT - ROW_HEIGHT / 2);
    if (!this.#wanted || top < this.#wanted.first || bottom > this.#wanted.last) {
      this.#wanted = { first: Math.max(1, top - SPARE_ROWS), last: bottom + SPARE_ROWS };
      this.#drawing = this.#fetchAndDraw();
    }
    await this.#drawing;
  }

  async #fetchAndDraw() {
    const answer = await this.#newest(get("rows", this.#wanted));
    if (answer?.revision === this.#revision) {
      this.#rows = new Map(answer.rows.map((row) => [row.number, row]));
      this.#messages = new Map(answer.messages.map((message) => [message.id, message]));
      for (const { matches = "", needs = "" } of answer.rows) {
        this.#facts[0].add(matches);
        this.#facts[1].add(needs);
      }
      this.#drawHead();
      this.#drawBody(answer.rows);
      this.#fitColumns();
      this.#markCursor();
    }
  }

  focus() {
    this.#scroller.focus();
  }

  async moveTo(row, column) {
    const lastColumn = this.#sheet.columns.length + FACTS.length - 1;
    this.cursor = { row: within(row, 1, this.#sheet.height), column: within(column, 0, lastColumn) };
    this.revealCursor();
    await this.#cover();
    const current = this.#markCursor();
    if (current && getComputedStyle(current).position !== "sticky") {
      current.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  }

  revealCursor() {
    const { scrollTop, clientHeight } = this.#scroller;
    const top = (this.cursor.row - 1) * ROW_HEIGHT;
    this.#scroller.scrollTop = within(scrollTop, top + 2 * ROW_HEIGHT - clientHeight, top);
  }

  /** The messages of the cursor's row. Those of its very cell come first. */
  messagesAtCursor() {
    const { row, column } = this.cursor;
    const all = this.#messagesOf(this.#rows.get(row));
    const isHere = (message) => message.row === row && message.column === column;
    return [...all.filter(isHere), ...all.filter((message) => !isHere(message))];
  }

  /** Make these rows stand out together, and no others. */
  light(rows) {
    this.#lit = new Set(rows);
    for (const line of this.#table.querySelectorAll("[data-row]")) {
      line.classList.toggle("lit", this.#lit.has(Number(line.dataset.row)));
    }
  }

  #messagesOf(row) {
    return (row?.messages ?? []).map((id) => this.#messages.get(id));
  }

  #resized() {
    if (this.#sheet) {
      this.#fitColumns();
      this.#cover();
    }
  }

  #fitColumns() {
    const { fontFamily } = getComputedStyle(this.#table);
    const widths = columnWidths(this.#sheet, this.#facts, this.#scroller.clientWidth, fontFamily);
    fill(this.#table.querySelector("colgroup"), widths.map(columnOfWidth));
    this.#table.style.width = `${total(widths)}px`;
    this.#scroller.style.setProperty("--number-width", `${widths[0]}px`);
    this.#scroller.style.setProperty("--matches-width", `${widths.at(-2)}px`);
    this.#scroller.style.setProperty("--needs-width", `${widths.at(-1)}px`);
  }

  #drawHead() {
    const { columns } = this.#sheet;
    const heading = (className, ...content) => element("th", { className, role: "columnheader" }, ...content);
    const letters = columns.map(({ letter, name }) => heading("", letter, element("span", {}, ` ${name}`)));
    const facts = FACTS.map((name) => heading(`fact ${name.toLowerCase()}`, name));
    const corner = Object.assign(heading("number"), { ariaLabel: "Row" });
    fill(this.#table.tHead, element("tr", { role: "row", ariaRowIndex: 1 }, corner, letters, facts));
  }

  #drawBody(rows) {
    const above = rows.length ? rows[0].number - 1 : 0;
    const below = this.#sheet.height - above - rows.length;
    const lines = rows.map((row) => this.#line(row));
    fill(this.#table.tBodies[0], spacer(above), lines, spacer(below));
  }

  #line(row) {
    const messages = this.#messagesOf(row);
    const own = messages.filter((message) => message.row === row.number);
    const cells = this.#sheet.columns.map((_, column) => {
      const faults = own.filter((message) => message.column === column);
      return cell(row.cells[column] ?? "", worst(faults), faults);
    });
    cells.push(cell(row.matches ?? "", row.isShort ? "fact matches short" : "fact matches"));
    cells.push(cell(row.isOff ? "off" : (row.needs ?? ""), "fact needs"));
    cells.forEach((made, column) => {
      made.id = `cell-${row.number}-${column}`;
      made.dataset.column = column;
    });
    const number = element("th", { className: `number ${worst(messages)}`, role: "rowheader" }, String(row.number));
    const line = element("tr", { role: "row", ariaRowIndex: row.number + 1 }, number, cells);
    line.dataset.row = row.number;
    const shared = messages.filter((message) => message.rows.length > 1);
    line.classList.toggle("conflict", worst(shared) === "error");
    line.classList.toggle("header", row.number === this.#sheet.headerRow);
    line.classList.toggle("off", row.isOff);
    line.classList.toggle("lit", this.#lit.has(row.number));
    return line;
  }

  #markCursor() {
    this.#table.querySelector(".cursor")?.classList.remove("cursor");
    const current = this.cursor && byId(`cell-${this.cursor.row}-${this.cursor.column}`);
    current?.classList.add("cursor");
    this.#scroller.setAttribute("aria-activedescendant", current?.id ?? "");
    return current;
  }

  async #click({ target }) {
    const line = target.closest("[data-row]");
    if (line) {
      await this.moveTo(Number(line.dataset.row), Number(target.closest("td")?.dataset.column ?? 0));
      this.onMove();
      this.onChoose();
    }
  }

  async #press(event) {
    if (event.altKey || !this.#sheet) {
      return;
    }
    const { row, column } = this.cursor ?? { row: 1, column: 0 };
    const page = Math.floor(this.#scroller.clientHeight / ROW_HEIGHT) - 2;
    const isFar = event.ctrlKey || event.metaKey;
    const step = isFar ? Infinity : 1;
    const target = {
      ArrowUp: [row - step, column],
      ArrowDown: [row + step, column],
      ArrowLeft: [row, column - step],
      ArrowRight: [row, column + step],
      PageUp: [row - page, column],
      PageDown: [row + page, column],
      Home: [isFar ? 1 : row, 0],
      End: [isFar ? Infinity : row, Infinity],
    }[event.key];
    if (target) {
      event.preventDefault();
      await this.moveTo(...target);
      this.onMove();
    } else if (event.key === "Enter" || event.key === " ") {
      event.preventDefault();
      await this.moveTo(row, column);
      this.onChoose();
    }
  }

  /** As in a spreadsheet, Ctrl+C copies the cursor's cell. */
  #copy(event) {
    if (document.activeElement === this.#scroller && this.cursor && getSelection().isCollapsed) {
      event.clipboardData.setData("text/plain", this.#markCursor()?.textContent ?? "");
      event.preventDefault();
    }
  }
}

function cell(text, className, faults = []) {
  const told = faults.map(({ message, help }) => (help ? `${message}\n${help}` : message));
  const made = element("td", { className, role: "gridcell", title: told.join("\n\n") || text }, text);
  if (className === "error") {
    made.setAttribute("aria-invalid", "true");
  }
  return made;
}

function worst(messages) {
  return SEVERITIES.findLast((severity) => messages.some((message) => message.severity === severity)) ?? "";
}

function spacer(rows) {
  const made = element("tr", { ariaHidden: "true" });
  made.style.height = `${rows * ROW_HEIGHT}px`;
  return rows > 0 && made;
}

function columnOfWidth(width) {
  const made = element("col");
  made.style.width = `${width}px`;
  return made;
}

function within(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
