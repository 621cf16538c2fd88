// The views. The one that is open is kept in the address, so that it outlasts a reload.

import { byId } from "./dom.js";

const NAMES = ["blueprint", "bank", "assemble", "forms"];

export class Tabs {
  onOpen = () => {};

  constructor() {
    NAMES.forEach((name, place) => {
      const tab = byId(`${name}-tab`);
      tab.onclick = () => this.open(name);
      tab.onkeydown = (event) => {
        const target = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: -1 }[event.key];
        if (target !== undefined) {
          event.preventDefault();
          this.open(NAMES.at(target % NAMES.length));
        }
      };
    });
  }

  open(name) {
    this.show(name);
    history.replaceState(null, "", `#${name}`);
    byId(`${name}-tab`).focus();
  }

  show(wanted) {
    const shown = NAMES.includes(wanted) ? wanted : NAMES[0];
    for (const name of NAMES) {
      const tab = byId(`${name}-tab`);
      tab.ariaSelected = String(name === shown);
      tab.tabIndex = name === shown ? 0 : -1;
      byId(name).hidden = name !== shown;
    }
    this.onOpen(shown);
  }
}
