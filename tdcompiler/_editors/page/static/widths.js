// How wide the grid's columns are. They go by more than the rows in view, so that they stay put in scrolling.

import { element } from "./dom.js";

const CELL_FONT = "13px"; // these three as in page.css
const HEADER_FONT = "600 11px";
const CELL_PADDING = 18;
const NARROWEST_CUT = 170; // no text is cut shorter than this: the grid scrolls instead

/**
 * The widths of the row numbers, the sheet's columns and the `facts`, each a set of texts, in pixels. Where they need
 * more than `room`, the widest are cut. Where they need less, the condition gets the rest.
 */
export function columnWidths({ columns, height }, facts, room, fontFamily) {
  const context = element("canvas").getContext("2d");
  const measure = (text, font = CELL_FONT) => {
    context.font = `${font} ${fontFamily}`;
    return Math.ceil(context.measureText(text).width) + CELL_PADDING;
  };
  const widestOf = (texts) => [...texts].reduce((most, text) => Math.max(most, measure(text)), 0);
  const wanted = [
    measure(String(height).padStart(2, "0")),
    ...columns.map(({ name, longest }) => Math.max(measure(name, HEADER_FONT), widestOf(longest))),
    ...facts.map(widestOf),
  ];
  const cutTo = (most) => wanted.map((width) => Math.min(width, most));
  let widest = Math.max(...wanted, NARROWEST_CUT);
  while (widest > NARROWEST_CUT && total(cutTo(widest)) > room) {
    widest -= 1;
  }
  const widths = cutTo(widest);
  const condition = columns.findIndex((column) => column.isCondition);
  widths[condition < 0 ? columns.length : condition + 1] += Math.max(0, room - total(widths));
  return widths;
}

export function total(numbers) {
  return numbers.reduce((sum, number) => sum + number, 0);
}
