// A list of items or stimuli with their cells, which grows on request.

import { button, element, fill, table } from "./dom.js";

/** Show `units` in `box`. `fetchFrom(start)` gives more of the same list, or nothing if that is outdated. */
export function showUnits(box, units, fetchFrom) {
  box.hidden = !units?.total;
  if (box.hidden) {
    fill(box);
    return;
  }
  const list = table(units.header, units.rows.map(unitRow));
  const body = list.tBodies[0];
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
  fill(box, list, more);
  box.scrollTop = 0;
}

function unitRow([id, ...cells]) {
  const others = cells.map((text) => element("td", {}, text));
  return element("tr", {}, element("th", { scope: "row" }, id), others);
}
