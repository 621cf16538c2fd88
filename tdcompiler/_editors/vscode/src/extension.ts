/** The entry points that VS Code calls: ties its commands and events to the server and the live pages. */

import * as vscode from "vscode";

import { LivePages } from "./livePages";
import { PATH_SETTING } from "./locate";
import { Server } from "./server";

let runningServer: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const output = vscode.window.createOutputChannel("tdcompiler");
  const server = new Server(output);
  const pages = new LivePages(output);
  runningServer = server;
  context.subscriptions.push(
    new vscode.Disposable(() => pages.stop()),
    vscode.commands.registerCommand("tdcompiler.openLivePage", (clicked?: vscode.Uri) => pages.open(clicked)),
    vscode.commands.registerCommand("tdcompiler.stopLivePages", () => pages.stop()),
    vscode.commands.registerCommand("tdcompiler.restartServer", () => server.restart()),
    vscode.workspace.onDidOpenTextDocument((document) => server.notice(document)),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.reconsider()),
    vscode.workspace.onDidChangeWorkspaceFolders(() => server.reconsider()),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(PATH_SETTING)) {
        server.reconsider();
      }
    }),
  );
  for (const document of vscode.workspace.textDocuments) {
    server.notice(document);
  }
}

export async function deactivate(): Promise<void> {
  await runningServer?.stop();
}
