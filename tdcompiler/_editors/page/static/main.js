// Follows the command's state, and hands it to each part of the page.

import { AssembleView } from "./assemble.js";
import { BankView } from "./bank.js";
import { BlueprintView } from "./blueprint.js";
import { byId, ignoreSecondClicks } from "./dom.js";
import { Downloads } from "./downloads.js";
import { showFacts, showNotice, showStopped } from "./facts.js";
import { FormsView } from "./forms.js";
import { get, Stopped } from "./server.js";
import { Tabs } from "./tabs.js";

const RETRY_MILLISECONDS = 2000;

const tabs = new Tabs();
const blueprint = new BlueprintView(() => tabs.open("assemble"));
const bank = new BankView();
const assemble = new AssembleView(goToCell);
const forms = new FormsView(goToCell);
const downloads = new Downloads();

function goToCell(message) {
  tabs.open("blueprint");
  blueprint.goTo(message);
}

ignoreSecondClicks();
byId("go-to-forms").onclick = () => tabs.open("forms");
tabs.onOpen = (name) => {
  bank.setVisible(name === "bank");
  assemble.setVisible(name === "assemble");
  forms.setVisible(name === "forms");
};
tabs.show(location.hash.slice(1));

let change = 0;
let revision = 0;
let sheet = null;
let trouble = ""; // it stays on the page until the next save

function showTrouble(problem) {
  trouble = `Something went wrong: ${problem.message}`;
  showNotice(trouble);
}

addEventListener("unhandledrejection", (event) => showTrouble(event.reason));

function show(state) {
  change = state.change;
  revision = state.revision;
  if (state.sheet) {
    sheet = state.sheet;
    trouble = "";
    blueprint.showSheet(sheet, revision);
    bank.showSheet(sheet);
    assemble.showSheet(sheet, state.request);
  }
  showFacts(state, sheet, trouble);
  blueprint.showVerdict(state.verdict);
  assemble.show(state.run, state.result);
  forms.show(state.run, state.result);
  downloads.show(state.result);
  byId("controls").disabled = false;
}

// The command holds each request until it has news, for at most a second. Unlike a timer, this is not slowed down
// while the spreadsheet covers the browser.
for (;;) {
  try {
    show(await get("state", { change, revision }));
  } catch (problem) {
    if (problem instanceof Stopped) {
      showStopped();
      blueprint.showVerdict(null);
      assemble.showStopped();
      forms.showStopped();
      byId("controls").disabled = true;
    } else {
      showTrouble(problem);
    }
    await new Promise((resume) => setTimeout(resume, RETRY_MILLISECONDS));
  }
}
