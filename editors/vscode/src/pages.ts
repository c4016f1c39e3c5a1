import * as vscode from "vscode";
import { confine } from "./confine";
import { complain } from "./messages";
import type { Page, PageName, PageUpdate } from "./protocol";
import { savePage } from "./save";
import { stepThroughCommand, withStepThrough } from "./stepThrough";

interface OpenPage {
  panel: vscode.WebviewPanel;
  page: Page;
  /** Why it is out of date, if it is. */
  notice?: string | undefined;
}

const keyOf = ({ kind, uri }: PageName): string => `${kind} ${uri}`;

/** Shows traces and reports beside their source. A document has at most one panel of each kind. */
export class Pages implements vscode.Disposable {
  /** In the order in which they were last shown. */
  private readonly pages = new Map<string, OpenPage>();
  private readonly closed = new vscode.EventEmitter<PageName>();
  readonly onDidClose = this.closed.event;

  show(page: Page): void {
    const open = this.pages.get(keyOf(page)) ?? this.open(page);
    this.pages.delete(keyOf(page));
    this.pages.set(keyOf(page), open);
    this.update(page);
    open.panel.reveal(open.panel.viewColumn, true);
  }

  update({ html, notice, title, ...name }: PageUpdate): void {
    const open = this.pages.get(keyOf(name));
    if (open === undefined) {
      return;
    }
    open.page = { ...name, title, html: html ?? open.page.html };
    open.notice = notice;
    open.panel.title = notice === undefined ? title : `${title} (out of date)`;
    if (html === undefined) {
      void open.panel.webview.postMessage({ notice });
    } else {
      open.panel.webview.html = confine(withStepThrough(open.page));
    }
  }

  /** No later server knows of these pages, so none will say when their text changes. */
  orphan(): void {
    const notice = "The server that made this page has stopped, so the page no longer follows the text.";
    for (const { page } of this.pages.values()) {
      this.update({ uri: page.uri, kind: page.kind, title: page.title, notice });
    }
  }

  /** Saves the page that has the focus, or else the last one in view. */
  async save(): Promise<void> {
    const all = [...this.pages.values()].reverse();
    const open = all.find((it) => it.panel.active) ?? all.find((it) => it.panel.visible) ?? all.at(0);
    if (open === undefined) {
      complain("There is nothing to save. Open a trace or a report first.");
    } else {
      await savePage(open.page).catch(complain);
    }
  }

  dispose(): void {
    for (const { panel } of this.pages.values()) {
      panel.dispose();
    }
    this.closed.dispose();
  }

  private open(page: Page): OpenPage {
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
    const open: OpenPage = { panel, page };
    panel.webview.onDidReceiveMessage(async (message: unknown) => {
      if (message === "loaded") {
        await panel.webview.postMessage({ notice: open.notice });
      } else if (
        open.notice === undefined &&
        typeof message === "number" &&
        Number.isInteger(message) &&
        message >= 1
      ) {
        const selection = new vscode.Range(message - 1, 0, message - 1, 0);
        await vscode.window.showTextDocument(source, { viewColumn: columnOf(source) ?? sourceColumn, selection });
      }
    });
    panel.onDidDispose(() => {
      this.pages.delete(keyOf(page));
      this.closed.fire(page);
    });
    return open;
  }
}

function columnOf(source: vscode.Uri): vscode.ViewColumn | undefined {
  return vscode.window.visibleTextEditors.find((it) => it.document.uri.toString() === source.toString())?.viewColumn;
}
