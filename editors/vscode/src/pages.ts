import { randomBytes } from "node:crypto";
import * as vscode from "vscode";
import type { Page } from "./protocol";
import { stepThroughCommand, withStepThrough } from "./stepThrough";

/** Shows traces and reports beside their source. A document has at most one panel of each kind. */
export class Pages implements vscode.Disposable {
  private readonly panels = new Map<string, vscode.WebviewPanel>();

  show(page: Page): void {
    const key = `${page.kind} ${page.uri}`;
    const panel = this.panels.get(key) ?? this.open(key, page);
    panel.title = page.title;
    panel.webview.html = confine(withStepThrough(page));
    panel.reveal(panel.viewColumn, true);
  }

  dispose(): void {
    for (const panel of this.panels.values()) {
      panel.dispose();
    }
  }

  private open(key: string, page: Page): vscode.WebviewPanel {
    const source = vscode.Uri.parse(page.uri);
    const sourceColumn = columnOf(source) ?? vscode.ViewColumn.One;
    const panel = vscode.window.createWebviewPanel(
      `ptso.${page.kind}`,
      page.title,
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      {
        enableScripts: true,
        enableForms: false,
        enableFindWidget: true,
        localResourceRoots: [],
        enableCommandUris: [stepThroughCommand],
      },
    );
    panel.webview.onDidReceiveMessage(async (line: unknown) => {
      if (typeof line === "number" && Number.isInteger(line) && line >= 1) {
        const selection = new vscode.Range(line - 1, 0, line - 1, 0);
        await vscode.window.showTextDocument(source, { viewColumn: columnOf(source) ?? sourceColumn, selection });
      }
    });
    panel.onDidDispose(() => this.panels.delete(key));
    this.panels.set(key, panel);
    return panel;
  }
}

function columnOf(source: vscode.Uri): vscode.ViewColumn | undefined {
  return vscode.window.visibleTextEditors.find((it) => it.document.uri.toString() === source.toString())?.viewColumn;
}

const reportClicks = `
  const editor = acquireVsCodeApi();
  document.addEventListener("click", (event) => {
    const step = event.target.closest("[data-line]");
    if (step) editor.postMessage(Number(step.dataset.line));
  });`;

// The page's dark colours go by the system's preference, which need not be the editor's theme.
const followTheme = `
  addEventListener("DOMContentLoaded", () => {
    const rules = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules]);
    const darkRules = rules.filter((rule) => rule.conditionText === "(prefers-color-scheme: dark)");
    const follow = () => {
      const isLight = document.body.matches(".vscode-light, .vscode-high-contrast-light");
      for (const rule of darkRules) rule.media.mediaText = isLight ? "not all" : "all";
      document.documentElement.style.colorScheme = isLight ? "light" : "dark";
    };
    new MutationObserver(follow).observe(document.body, { attributeFilter: ["class"] });
    follow();
  });`;

/**
 * Puts the page under a policy that allows its one style sheet and the script above, and nothing else.
 * The page's own policy has to go, as it forbids every script.
 */
function confine(html: string): string {
  const nonce = randomBytes(16).toString("hex");
  const policy = `default-src 'none'; base-uri 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  const additions = `
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <style nonce="${nonce}">[data-line] { cursor: pointer; }</style>
    <script nonce="${nonce}">${reportClicks}${followTheme}</script>`;
  return html
    .replace(/<meta http-equiv="Content-Security-Policy"[^>]*>/i, "")
    .replace("<style>", `<style nonce="${nonce}">`)
    .replace("<head>", `<head>${additions}`);
}
