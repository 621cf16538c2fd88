// The head of the page: the file, its mistakes, whether a form exists, and the bank.

import { byId, count, sentence, setText } from "./dom.js";

/** `trouble` is a request that has failed, in words. */
export function showFacts(state, sheet, trouble) {
  const isOutdated = state.verdict === "reading";
  document.body.classList.toggle("outdated", isOutdated);
  showNotice(isOutdated && state.failure ? `The last save was not checked: ${state.failure}` : trouble);
  const checked = `checked at ${new Date(sheet.time * 1000).toLocaleTimeString()}`;
  setText(byId("file"), sheet.file);
  setText(byId("saved"), sheet.sheet ? `sheet ${sheet.sheet}, ${checked}` : checked);
  const mistakes = aboutMistakes(sheet.counts, sheet.bank);
  showFact("mistakes", ...mistakes);
  showFact("verdict", ...aboutVerdict(state, sheet));
  showFact("bank-size", ...aboutBank(sheet));
  document.title = `${mistakes[1]} · ${sheet.file}`;
}

export function showStopped() {
  document.body.classList.add("outdated");
  showNotice(
    "tdcompiler watch has stopped, so this page no longer follows your files. " +
      "Run the command again, and it opens a new page.",
  );
  showFact("mistakes", "", "Not checked", "the command has stopped");
  showFact("verdict", "", "Not known", "the command has stopped");
  document.title = "Stopped · tdcompiler";
}

export function showNotice(text) {
  byId("notice").hidden = !text;
  setText(byId("notice"), text);
}

function showFact(id, mood, headline, detail) {
  const tile = byId(id);
  tile.className = mood;
  setText(tile.firstElementChild, headline);
  setText(tile.lastElementChild, detail);
}

// Each of these gives a mood, a headline and a detail.

function aboutMistakes({ error = 0, warning = 0, note = 0 }, bank) {
  const notes = note ? count(note, "note") : "";
  if (error) {
    const others = [warning ? count(warning, "warning") : "", notes].filter(Boolean);
    return ["bad", count(error, "error"), others.length ? `and ${others.join(", ")}` : "to mend, and then save"];
  }
  if (!bank.sizes.length) {
    return ["doubtful", "Not checked", "without a bank, only the way of writing is"];
  }
  if (warning) {
    return ["doubtful", count(warning, "warning"), notes ? `and ${notes}, but no error` : "but no error"];
  }
  return ["good", "No mistakes", notes ? `and ${notes} of advice` : "in the last save"];
}

function aboutVerdict({ verdict, failure }, { forms }) {
  const isOne = forms === 1;
  const question = isOne ? "whether a form exists" : `whether the ${forms} forms exist`;
  switch (verdict) {
    case "exists":
      return isOne
        ? ["good", "A form exists", "the solver has found one"]
        : ["good", `All ${forms} forms exist`, "the solver has found them"];
    case "none":
      return ["bad", isOne ? "No form exists" : "The forms do not exist", "see the marked rows"];
    case "searching":
      return ["busy", "Finding out…", question];
    case "undecided":
      return ["doubtful", "Not settled", failure ? sentence(failure) : "assemble, with more time, to find out"];
    case "faulty":
      return ["", "Not known yet", question];
    case "no-bank":
      return ["", "Not known", "without a bank"];
    default:
      return failure ? ["", "Not known", question] : ["busy", "Reading…", "the files have changed"];
  }
}

function aboutBank({ bank: { sizes, files, isFaulty }, height }) {
  if (isFaulty) {
    return ["bad", "The bank has errors", "see the messages"];
  }
  if (!sizes.length) {
    return height ? ["doubtful", "No bank", "no item table was found"] : ["", "No bank yet", "without a blueprint"];
  }
  return ["", sizes.join(", "), `from ${files.join(", ")}`];
}
