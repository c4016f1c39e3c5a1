import * as path from "node:path";
import * as vscode from "vscode";
import { type Analysis, languages } from "./protocol";

/** The status bar item: what the server is working on, and a click to cancel it. */
export class Status implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  private readonly listener = vscode.window.onDidChangeVisibleTextEditors(() => {
    this.updateVisibility();
  });
  private busy = false;

  constructor() {
    this.item.name = "ptso";
  }

  show(running: Analysis[]): void {
    const newest = running.at(-1);
    this.busy = newest !== undefined;
    if (newest === undefined) {
      this.set("$(check) ptso", "No analysis is running. Click to show the log.", "ptso.showLog");
      return;
    }
    const others = running.length > 1 ? ` (+${String(running.length - 1)})` : "";
    const lines = running.map((it) => `${path.posix.basename(vscode.Uri.parse(it.uri).path)}: ${describe(it)}`);
    const tooltip = [...lines, "Click to cancel."].join("\n");
    this.set(`$(sync~spin) ptso: ${describe(newest)}${others}`, tooltip, "ptso.cancelAnalyses");
  }

  showStopped(): void {
    this.busy = false;
    const background = new vscode.ThemeColor("statusBarItem.errorBackground");
    this.set("$(error) ptso: stopped", "Click to restart the server.", "ptso.restartServer", background);
  }

  dispose(): void {
    this.listener.dispose();
    this.item.dispose();
  }

  private set(text: string, tooltip: string, command: string, backgroundColor?: vscode.ThemeColor): void {
    Object.assign(this.item, { text, tooltip, command, backgroundColor });
    this.updateVisibility();
  }

  private updateVisibility(): void {
    if (this.busy || vscode.window.visibleTextEditors.some((it) => languages.includes(it.document.languageId))) {
      this.item.show();
    } else {
      this.item.hide();
    }
  }
}

function describe({ title, detail }: Analysis): string {
  return detail ? `${title}, ${detail}` : title;
}
