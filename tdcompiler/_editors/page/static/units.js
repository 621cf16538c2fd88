// A list of items or stimuli with their cells, which grows on request.

import { button, element, fill } from "./dom.js";

/** Show `units` in `box`. `fetchFrom(start)` gives more of the same list, or nothing if that is outdated. */
export function showUnits(box, units, fetchFrom) {
  box.hidden = !units?.total;
  if (box.hidden) {
    fill(box);
    return;
  }
  const header = units.header.map((name) => element("th", { scope: "col" }, name));
  const body = element("tbody", {}, units.rows.map(unitRow));
  const more = button("Show more", "small more", async () => {
    const start = body.rows.length;
    const next = await fetchFrom(start);
    if (next && start === body.rows.length) {
      body.append(...next.rows.map(unitRow));
      more.hidden = body.rows.length >= units.total;
      box.focus();
    }
  });
  more.hidden = units.rows.length >= units.total;
  fill(box, element("table", { className: "list" }, element("thead", {}, element("tr", {}, header)), body), more);
  box.scrollTop = 0;
}

function unitRow([id, ...cells]) {
  const others = cells.map((text) => element("td", {}, text));
  return element("tr", {}, element("th", { scope: "row" }, id), others);
}
