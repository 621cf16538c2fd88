/** Runs `tdcompiler lsp`, from the moment that a CSV or TSV file is open. */

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { locateProgram, WORKING_FOLDER } from "./locate";

// By name, because a .csv file's language is "plaintext", "csv" or another, depending on the other extensions.
const TABLES = [{ scheme: "file", pattern: "**/*.[cCtT][sS][vV]" }];

export class Server {
  private client: LanguageClient | undefined;
  private isWanted = false;
  private lastChange = Promise.resolve();

  constructor(private readonly output: vscode.OutputChannel) {}

  /** Starts the server if this is the first CSV or TSV file. So a missing program is reported only once. */
  notice(document: vscode.TextDocument): void {
    if (!this.isWanted && vscode.languages.match(TABLES, document)) {
      void this.restart();
    }
  }

  /** For when another program may now be the right one. */
  reconsider(): void {
    if (this.isWanted) {
      void this.restart();
    }
  }

  restart(): Promise<void> {
    this.isWanted = true;
    return this.inTurn(async () => {
      await this.stopClient();
      await this.startClient();
    });
  }

  stop(): Promise<void> {
    return this.inTurn(() => this.stopClient());
  }

  /** Two restarts at once would leave a server running that nothing refers to. */
  private inTurn(change: () => Promise<void>): Promise<void> {
    // The client shows its own failures to the user.
    this.lastChange = this.lastChange.then(change).catch((failure) => this.output.appendLine(String(failure)));
    return this.lastChange;
  }

  private async startClient(): Promise<void> {
    const program = locateProgram();
    if (!program) {
      return;
    }
    this.output.appendLine(`Starting ${program} lsp`);
    this.client = new LanguageClient(
      "tdcompiler",
      { command: program, args: ["lsp"], options: { cwd: WORKING_FOLDER } },
      { documentSelector: TABLES, outputChannel: this.output },
    );
    await this.client.start();
  }

  private async stopClient(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    try {
      await client?.dispose();
    } catch (failure) {
      // It never started, or has hung and is now ended by force. Neither must keep the next one from starting.
      this.output.appendLine(String(failure));
    }
  }
}
