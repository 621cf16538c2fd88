/** Looks for the program on behalf of this window, and tells the user what to do where there is none. */

import * as os from "node:os";
import * as vscode from "vscode";

import { findProgram, Problem } from "./program";

export const PATH_SETTING = "tdcompiler.path";

/** The program runs from here, so that Python never loads a module from the workspace as its current folder. */
export const WORKING_FOLDER = os.homedir();

// They quote no path and no setting, because VS Code would turn `[a](command:b)` in either into a link.
const MESSAGES: Record<Problem, string> = {
  missing:
    'The tdcompiler program was not found. With Python 3.11 or later, install it by running "pip install ." in the ' +
    `folder of its source. If it is installed, give its path in the setting ${PATH_SETTING}.`,
  untrusted: "The tdcompiler program was not started, because it lies in this workspace, which is not trusted.",
  "wrong setting": `The setting ${PATH_SETTING} names no program. Correct it, or leave it empty.`,
};

/** The path of the program, or undefined after a message that says why there is none. */
export function locateProgram(): string | undefined {
  const folders = vscode.workspace.workspaceFolders ?? [];
  const search = findProgram({
    // In an untrusted workspace, VS Code gives only the user's own value: package.json lists it as restricted.
    setting: vscode.workspace.getConfiguration().get<string | null>(PATH_SETTING) ?? "",
    folders: folders.map((folder) => folder.uri.fsPath),
    isTrusted: vscode.workspace.isTrusted,
    searchPath: process.env.PATH ?? "",
  });
  if ("program" in search) {
    return search.program;
  }
  void explain(search.problem);
  return undefined;
}

async function explain(problem: Problem): Promise<void> {
  const setPath = { title: "Set Path", command: "workbench.action.openSettings", argument: PATH_SETTING };
  const tryAgain = { title: "Try Again", command: "tdcompiler.restartServer", argument: undefined };
  const trust = { title: "Manage Workspace Trust", command: "workbench.trust.manage", argument: undefined };
  const buttons = vscode.workspace.isTrusted ? [setPath, tryAgain] : [trust, setPath];
  const chosen = await vscode.window.showWarningMessage(MESSAGES[problem], ...buttons);
  if (chosen) {
    await vscode.commands.executeCommand(chosen.command, chosen.argument);
  }
}
