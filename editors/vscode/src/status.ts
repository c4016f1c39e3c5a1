import * as path from "node:path";
import * as vscode from "vscode";
import { type Analysis, languages, type ServerStatus } from "./protocol";

const icons = { error: "error", warning: "warning", information: "info", ok: "check" };

/** The status bar item: what the server is working on, or else what it knows about the document in view. */
export class Status implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  private readonly listeners = [
    vscode.window.onDidChangeVisibleTextEditors,
    vscode.window.onDidChangeActiveTextEditor,
  ].map((event) =>
    event(() => {
      this.draw();
    }),
  );
  /** Undefined while the server is stopped. */
  private latest: ServerStatus | undefined = { running: [], documents: [] };

  constructor() {
    this.item.name = "ptso";
  }

  show(status: ServerStatus): void {
    this.latest = status;
    this.draw();
  }

  showStopped(): void {
    this.latest = undefined;
    this.draw();
  }

  dispose(): void {
    vscode.Disposable.from(...this.listeners, this.item).dispose();
  }

  private draw(): void {
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    const inView = [activeTextEditor, ...visibleTextEditors].find(
      (it) => it && languages.includes(it.document.languageId),
    );
    const running = this.latest?.running ?? [];
    // What the user asked for says more than the brief work that each edit and hover starts.
    const newest = running.filter((it) => !["background", "hover"].includes(it.kind)).at(-1) ?? running.at(-1);
    if (this.latest === undefined) {
      const background = new vscode.ThemeColor("statusBarItem.errorBackground");
      this.set("$(error) ptso: stopped", "Click to restart the server.", "ptso.restartServer", background);
    } else if (newest !== undefined) {
      const others = running.length > 1 ? ` (+${String(running.length - 1)})` : "";
      const lines = running.map((it) => `${path.posix.basename(vscode.Uri.parse(it.uri).path)}: ${describe(it)}`);
      const tooltip = [...lines, "Click to cancel."].join("\n");
      this.set(`$(sync~spin) ptso: ${describe(newest)}${others}`, tooltip, "ptso.cancelAnalyses");
    } else {
      const digest = this.latest.documents.find((it) => it.uri === inView?.document.uri.toString());
      const text = `${digest ? `$(${icons[digest.state]}) ` : ""}ptso${digest?.summary ? `: ${digest.summary}` : ""}`;
      if (digest === undefined || digest.state === "ok") {
        this.set(text, "No analysis is running. Click to show the log.", "ptso.showLog");
      } else {
        this.set(text, "No analysis is running. Click to show the problems.", "workbench.actions.view.problems");
      }
    }
    if (newest !== undefined || inView !== undefined) {
      this.item.show();
    } else {
      this.item.hide();
    }
  }

  private set(text: string, tooltip: string, command: string, backgroundColor?: vscode.ThemeColor): void {
    Object.assign(this.item, { text, tooltip, command, backgroundColor });
  }
}

function describe({ title, detail }: Analysis): string {
  return detail ? `${title}, ${detail}` : title;
}
