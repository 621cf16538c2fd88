// The Assemble view: starts and stops an assembly, and shows its progress, its report and its downloads.

import { byId, count, fill, sentence, setText } from "./dom.js";
import { messageCard } from "./messages.js";
import { OrderForm } from "./order.js";
import { download, post } from "./server.js";

export class AssembleView {
  #order = new OrderForm();
  #goTo;
  #stem = ""; // of the blueprint's name
  #assembly = null;
  #finished = 0; // the number of the assembly whose result is drawn

  /** `goTo` shows a message's cell in the blueprint. */
  constructor(goTo) {
    this.#goTo = goTo;
    byId("order").onsubmit = (event) => {
      event.preventDefault();
      this.#withOrder((fields) => post("assemble", fields));
    };
    byId("stop").onclick = () => attempt(() => post("stop"));
    for (const pressed of document.querySelectorAll("[data-model]")) {
      const file = pressed.dataset.model;
      pressed.onclick = () => this.#withOrder((fields) => download(`${this.#stem}-${file}`, file, fields), pressed);
    }
    for (const pressed of document.querySelectorAll("[data-file]")) {
      const { file } = pressed.dataset;
      pressed.onclick = () => attempt(() => download(this.#nameOf(file), this.#pathOf(file)), pressed);
    }
  }

  showSheet(sheet) {
    this.#stem = sheet.file.replace(/\.[^.]*$/, "");
    this.#order.showSheet(sheet);
  }

  showAssembly(assembly) {
    this.#assembly = assembly;
    const isRunning = Boolean(assembly && !assembly.isDone);
    showButtons(isRunning);
    byId("progress").hidden = !isRunning;
    byId("outdated").hidden = !assembly?.isOutdated;
    byId("downloads").hidden = !assembly?.forms;
    byId("report").hidden = !assembly?.forms;
    const [title, detail] = inWords(assembly);
    setText(byId("outcome-title"), title);
    setText(byId("outcome-detail"), detail);
    if (isRunning) {
      Object.assign(byId("progress"), { max: assembly.timeLimit, value: assembly.seconds });
      fill(byId("outcome-messages"));
    } else if (assembly && assembly.number !== this.#finished) {
      this.#finished = assembly.number;
      this.#drawResult(assembly);
    }
  }

  showStopped() {
    if (this.#assembly && !this.#assembly.isDone) {
      this.showAssembly({ number: -1, isDone: true, wasStopped: true, messages: [] });
    }
  }

  #drawResult({ messages, forms }) {
    const goTo = (message) => this.#goTo(message);
    fill(
      byId("outcome-messages"),
      messages.map((message) => messageCard(message, { goTo })),
    );
    // A new frame, so that the last report is never seen under this title.
    const frame = byId("report").cloneNode();
    frame.removeAttribute("src");
    if (forms) {
      frame.src = this.#pathOf("report.html");
    }
    byId("report").replaceWith(frame);
    document.querySelector(".outcome").scrollIntoView({ block: "nearest" }); // in a narrow window it is below the form
  }

  #nameOf(file) {
    return this.#assembly.isPartial ? `${this.#stem}-incomplete-${file}` : `${this.#stem}-${file}`;
  }

  #pathOf(file) {
    return `${file}?assembly=${this.#assembly.number}`;
  }

  #withOrder(action, pressed) {
    const fields = this.#order.read();
    if (fields) {
      attempt(() => action(fields), pressed);
    }
  }
}

/** Run what a button asks for, and say why if it is refused. */
async function attempt(action, pressed) {
  setText(byId("order-error"), "");
  pressed?.classList.add("busy");
  try {
    await action();
  } catch (problem) {
    setText(byId("order-error"), sentence(problem.message));
  }
  pressed?.classList.remove("busy");
}

/** Stop takes the place of Assemble, and the focus with it. */
function showButtons(isRunning) {
  const shown = byId(isRunning ? "stop" : "start");
  const hidden = byId(isRunning ? "start" : "stop");
  const hadFocus = document.activeElement === hidden;
  shown.hidden = false;
  hidden.hidden = true;
  if (hadFocus) {
    shown.focus();
  }
}

/** A title and a detail. */
function inWords(assembly) {
  if (!assembly) {
    return ["No forms yet", "Choose an objective and press Assemble. The report and the downloads appear here."];
  }
  const { isDone, wasStopped, status, forms, isPartial, sentences, failure } = assembly;
  if (!isDone) {
    const time = `${Math.floor(assembly.seconds)} s of at most ${assembly.timeLimit}`;
    const title = wasStopped ? "Stopping…" : "Assembling…";
    return [title, `${sentence(assembly.activity)}, after ${time}. Stop keeps the best forms so far.`];
  }
  if (isPartial) {
    const cause = wasStopped ? "You stopped the search" : "The time ran out";
    return [`Only ${count(forms, "form")} found`, `${cause} before the others were found, but they may exist.`];
  }
  if (forms) {
    const detail = wasStopped ? "You stopped the search, and this is the best that it had found." : "";
    return [`${count(forms, "form")} assembled and checked`, detail];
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
