import * as vscode from "vscode";
import { Binary, pathSetting } from "./binary";
import { registerDebugger } from "./debug";
import { openExample } from "./examples";
import { Pages } from "./pages";
import { logSetting, Server } from "./server";
import { Status } from "./status";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("ptso", { log: true });
  const binary = new Binary(context.extensionPath);
  const status = new Status();
  const pages = new Pages();
  const server = new Server(binary, log, status, pages);
  running = server;

  // The client registers the server's own commands (ptso.report, ptso.cancel, …), so these need other names.
  context.subscriptions.push(
    log,
    status,
    pages,
    ...registerDebugger(binary),
    vscode.commands.registerCommand("ptso.openExample", () => openExample(binary)),
    vscode.commands.registerCommand("ptso.openReport", async (clicked?: vscode.Uri) => {
      const uri = clicked ?? vscode.window.activeTextEditor?.document.uri;
      if (uri !== undefined) {
        await server.execute("ptso.report", { uri: uri.toString() });
      }
    }),
    vscode.commands.registerCommand("ptso.savePage", () => pages.save()),
    pages.onDidClose((page) => server.pageClosed(page)),
    vscode.commands.registerCommand("ptso.cancelAnalyses", () => server.execute("ptso.cancel")),
    vscode.commands.registerCommand("ptso.restartServer", () => server.restart()),
    vscode.commands.registerCommand("ptso.showLog", () => {
      log.show(true);
    }),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration(pathSetting) || change.affectsConfiguration(logSetting)) {
        await server.restart();
      } else if (change.affectsConfiguration("ptso")) {
        await server.settingsChanged();
      }
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
