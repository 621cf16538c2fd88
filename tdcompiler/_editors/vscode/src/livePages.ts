/** Runs `tdcompiler watch`, once for each blueprint, and opens its page in the browser. */

import { ChildProcess, spawn } from "node:child_process";
import * as readline from "node:readline";
import * as vscode from "vscode";

import { locateProgram, WORKING_FOLDER } from "./locate";

const SUFFIXES = ["csv", "tsv", "xlsx", "xlsm", "xls", "ods"];

interface LivePage {
  process: ChildProcess;
  /** Undefined if the program ended before it gave one. */
  address: Promise<string | undefined>;
}

export class LivePages {
  private readonly running = new Map<string, LivePage>();

  constructor(private readonly output: vscode.OutputChannel) {}

  /** `clicked` is the file in the Explorer. Without one, it is the file in the active tab, or the user is asked. */
  async open(clicked?: vscode.Uri): Promise<void> {
    const blueprint = clicked ?? activeTable() ?? (await askForBlueprint());
    if (!blueprint) {
      return;
    }
    const page = this.running.get(blueprint.fsPath) ?? this.start(blueprint.fsPath);
    const address = await page?.address;
    if (address) {
      await vscode.env.openExternal(vscode.Uri.parse(address));
    }
  }

  stop(): void {
    for (const page of this.running.values()) {
      page.process.kill();
    }
    this.running.clear();
  }

  private start(file: string): LivePage | undefined {
    const program = locateProgram();
    if (!program) {
      return undefined;
    }
    this.output.appendLine(`Starting ${program} watch ${file}`);
    const process = spawn(program, ["watch", file, "--no-browser"], { cwd: WORKING_FOLDER, windowsHide: true });
    process.stderr.setEncoding("utf8").on("data", (text: string) => this.output.append(text));
    process.on("error", (failure) => this.output.appendLine(String(failure)));
    const address = new Promise<string | undefined>((resolve) => {
      readline.createInterface(process.stdout).once("line", resolve);
      process.once("close", () => resolve(undefined));
    });
    const page = { process, address };
    this.running.set(file, page);
    process.once("close", () => {
      const wasStopped = this.running.get(file) !== page;
      if (!wasStopped) {
        this.running.delete(file);
        this.output.show(true);
        void vscode.window.showErrorMessage("The live page has stopped. The Output panel says why.");
      }
    });
    return page;
  }
}

/** A workbook opens in no text editor, so this goes by the tab. */
function activeTable(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  if (!(input instanceof vscode.TabInputText || input instanceof vscode.TabInputCustom)) {
    return undefined;
  }
  const name = input.uri.path.toLowerCase();
  const isTable = input.uri.scheme === "file" && SUFFIXES.some((suffix) => name.endsWith(`.${suffix}`));
  return isTable ? input.uri : undefined;
}

async function askForBlueprint(): Promise<vscode.Uri | undefined> {
  const chosen = await vscode.window.showOpenDialog({ title: "Choose a blueprint", filters: { Tables: SUFFIXES } });
  return chosen?.[0];
}
