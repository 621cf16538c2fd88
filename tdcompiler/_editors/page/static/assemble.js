// The Assemble view: the options, the progress of a run, and the report of the forms.

import { attempt, byId, count, fill, sentence, setText } from "./dom.js";
import { messageCard } from "./messages.js";
import { OptionsForm } from "./options.js";
import { download, post } from "./server.js";

export class AssembleView {
  #options = new OptionsForm();
  #goTo;
  #isVisible = false;
  #run = null;
  #result = null;
  #drawnRun = 0; // the number of the run whose messages are drawn
  #drawnReport = 0; // the number of the forms whose report is drawn

  /** `goTo` shows a message's cell in the blueprint. */
  constructor(goTo) {
    this.#goTo = goTo;
    byId("options").onsubmit = (event) => {
      event.preventDefault();
      if (!this.#isRunning) {
        this.#send((request) => this.#start(request));
      }
    };
    byId("stop").onclick = () => attempt(() => post("stop"), byId("options-error"));
    for (const pressed of document.querySelectorAll("[data-model]")) {
      pressed.onclick = () => this.#send((request) => download(pressed.dataset.model, request), pressed);
    }
    this.#options.onChange = () => this.#showWhetherOtherJob();
    this.#options.onCommit = ({ changesReading }) => {
      if (changesReading) {
        this.#send((request) => post("reading", request));
      }
    };
  }

  showSheet(sheet, request) {
    this.#options.show(sheet.options, request);
  }

  setVisible(isVisible) {
    this.#isVisible = isVisible;
    this.#drawReport();
  }

  show(run, result) {
    this.#run = run;
    this.#result = result;
    byId("start").ariaDisabled = String(this.#isRunning); // unlike `disabled`, it lets the button keep the focus
    byId("stop").disabled = !this.#isRunning;
    byId("progress").hidden = !this.#isRunning;
    const isLatest = !run || (run.isDone && run.forms > 0);
    const [title, detail] = isLatest ? resultInWords(result, run) : runInWords(run);
    setText(byId("outcome-title"), title);
    setText(byId("outcome-detail"), detail);
    byId("earlier-forms").hidden = isLatest || !result;
    if (this.#isRunning) {
      Object.assign(byId("progress"), { max: run.timeLimit, value: run.seconds });
      fill(byId("outcome-messages"));
    } else if ((run?.number ?? 0) !== this.#drawnRun) {
      this.#drawMessages();
    }
    this.#showWhetherOtherJob();
    this.#drawReport();
  }

  showStopped() {
    if (this.#isRunning) {
      this.show({ number: -1, isDone: true, wasStopped: true, messages: [] }, this.#result);
    }
  }

  get #isRunning() {
    return Boolean(this.#run && !this.#run.isDone);
  }

  async #start(request) {
    await post("assemble", request);
    byId("outcome-title").scrollIntoView({ block: "nearest" });
  }

  #drawMessages() {
    this.#drawnRun = this.#run?.number ?? 0;
    const cards = (this.#run?.messages ?? []).map((message) => messageCard(message, { goTo: this.#goTo }));
    fill(byId("outcome-messages"), cards);
    byId("outcome-title").scrollIntoView(); // in a narrow window it is below the options
  }

  /** Drawing a report takes a while, so it waits until someone looks. */
  #drawReport() {
    const number = this.#result?.number ?? 0;
    if (!this.#isVisible || number === this.#drawnReport) {
      return;
    }
    this.#drawnReport = number;
    // A new frame, so that the last report is never seen under this title.
    const frame = byId("report").cloneNode();
    frame.removeAttribute("src");
    frame.hidden = !number;
    byId("drawing").hidden = !number;
    if (number) {
      frame.onload = () => {
        byId("drawing").hidden = true;
      };
      frame.src = `report.html?result=${number}`;
    }
    byId("report").replaceWith(frame);
  }

  #showWhetherOtherJob() {
    const isOther = this.#result && canonical(this.#result.request) !== canonical(this.#options.read());
    byId("other-job").hidden = !isOther;
  }

  /** Send the options, and point at the field that the command finds wrong. */
  async #send(action, pressed) {
    const problem = await attempt(() => action(this.#options.read()), byId("options-error"), pressed);
    const blamed = problem?.fields ?? [];
    this.#options.blame(blamed);
    this.#options.reveal(blamed[0]);
  }
}

function canonical({ objective, fields }) {
  return JSON.stringify([objective, Object.entries(fields).sort()]);
}

// Each of these gives a title and a detail.

function resultInWords(result, run) {
  if (!result) {
    return ["No forms yet", "Choose an objective and press Assemble. The report and the downloads appear here."];
  }
  const forms = count(result.forms, "form");
  if (result.isPartial) {
    const cause = run?.wasStopped ? "You stopped the search" : "The search ended";
    return [`Only ${forms} found`, `${cause} before the others were found, but they may exist.`];
  }
  if (result.isEdited) {
    return [`${forms}, changed in the Forms tab`, "The report and the downloads have the changes."];
  }
  if (result.isFaulty) {
    return [`${forms}, as near as can be`, "No forms meet the blueprint. The report says which bounds gave way."];
  }
  const detail = run?.wasStopped ? "You stopped the search, and this is the best that it had found." : "";
  return [`${forms} assembled and checked`, detail];
}

/** For a run that is under way, or has given no forms. */
export function runInWords({ isDone, wasStopped, isMend, activity, seconds, timeLimit, status, sentences, failure }) {
  if (!isDone) {
    const time = `${Math.floor(seconds)} s of at most ${timeLimit}`;
    const title = isMend ? "Mending…" : "Assembling…";
    return [wasStopped ? "Stopping…" : title, `${sentence(activity)}, after ${time}. Stop keeps the best so far.`];
  }
  if (status === "infeasible" && isMend) {
    return ["This cannot be mended", "Unlock an item, take back a rejection, or change the blueprint."];
  }
  if (status === "infeasible") {
    return ["This cannot be assembled", "Change the blueprint, or what you ask for here."];
  }
  if (wasStopped) {
    return ["Stopped", "Nothing had been found yet, but forms may exist."];
  }
  if (status === "out_of_time") {
    return ["Out of time", sentences.join(" ")];
  }
  return ["Nothing was assembled", failure ? sentence(failure) : "Mend these errors first."];
}
