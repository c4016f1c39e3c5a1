// Connects the editor's debugger to `ptso dap`.

import * as path from "node:path";
import * as vscode from "vscode";
import type { Binary } from "./binary";
import { complain } from "./messages";
import { languages } from "./protocol";
import { stepThroughCommand } from "./stepThrough";

const debugType = "ptso";

/** A name with its indexes and members: `flag[1 - i]`, `t[0].lock.spin`. */
const namePath = /[\p{L}_][\p{L}\p{N}_]*(\[([^[\]]|\[[^[\]]*\])*\])*(\.[\p{L}\p{N}_]+)*/gu;

export function registerDebugger(binary: Binary): vscode.Disposable[] {
  return [
    vscode.debug.registerDebugConfigurationProvider(debugType, {
      resolveDebugConfiguration: (_, configuration) =>
        configuration.type ? configuration : forActiveEditor(configuration),
      resolveDebugConfigurationWithSubstitutedVariables: (folder, configuration) =>
        complete(binary, folder, configuration),
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory(debugType, {
      createDebugAdapterDescriptor: () => new vscode.DebugAdapterExecutable(binary.command, ["dap"]),
    }),
    vscode.debug.onDidStartDebugSession(showState),
    vscode.languages.registerEvaluatableExpressionProvider(languages, { provideEvaluatableExpression: expressionAt }),
    vscode.commands.registerCommand("ptso.flush", () => flush().catch(complain)),
    vscode.commands.registerCommand(stepThroughCommand, (uri: string, moves: string) =>
      stepThrough(uri, moves).catch(complain),
    ),
  ];
}

/** How the adapter, and the editor's breakpoints, name a document. */
const programOf = (uri: vscode.Uri): string => (uri.scheme === "file" ? uri.fsPath : uri.toString());

function configurationFor(uri: vscode.Uri): vscode.DebugConfiguration {
  return { type: debugType, request: "launch", name: "ptso", program: programOf(uri), stopOnEntry: true };
}

/** F5 without a `launch.json`. */
function forActiveEditor(given: vscode.DebugConfiguration): vscode.DebugConfiguration | undefined {
  const document = vscode.window.activeTextEditor?.document;
  if (document === undefined || !languages.includes(document.languageId)) {
    complain("Open a .ptso or .litmus file to step through it.");
    return undefined;
  }
  return { ...given, ...configurationFor(document.uri) };
}

/** Adds the budgets, and the text of an open document, which need not be saved or have a file. */
async function complete(
  binary: Binary,
  folder: vscode.WorkspaceFolder | undefined,
  configuration: vscode.DebugConfiguration,
): Promise<vscode.DebugConfiguration | undefined> {
  try {
    await binary.verify();
  } catch (error) {
    complain(error, "Open Settings");
    return undefined;
  }
  const settings = vscode.workspace.getConfiguration("ptso.full");
  const budgets = { timeLimit: settings.get("timeLimit"), memoryLimit: settings.get("memoryLimit") };
  const given: unknown = configuration.program;
  if (typeof given !== "string") {
    return configuration;
  }
  const inFolder = folder === undefined ? given : path.resolve(folder.uri.fsPath, given);
  const document = vscode.workspace.textDocuments.find(
    ({ uri, languageId }) => languages.includes(languageId) && [given, inFolder].includes(programOf(uri)),
  );
  const program =
    document === undefined
      ? { program: inFolder }
      : { program: programOf(document.uri), text: document.getText(), language: document.languageId };
  return { ...budgets, ...configuration, ...program };
}

async function stepThrough(source: string, moves: string): Promise<void> {
  const { uri } = await vscode.workspace.openTextDocument(
    vscode.Uri.parse(Buffer.from(source, "base64url").toString()),
  );
  // The debugger opens a source in the active group, where it would cover the trace.
  const shown = vscode.window.visibleTextEditors.find((it) => it.document.uri.toString() === uri.toString());
  await vscode.window.showTextDocument(uri, { viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One });
  if (vscode.debug.activeDebugSession?.type === debugType) {
    await vscode.debug.stopDebugging(vscode.debug.activeDebugSession);
  }
  const folder = vscode.workspace.getWorkspaceFolder(uri);
  await vscode.debug.startDebugging(folder, { ...configurationFor(uri), moves }, { suppressSaveBeforeStart: true });
}

/** By default the editor opens that view only at a breakpoint, and a run that stops on entry may never meet one. */
async function showState({ type, configuration }: vscode.DebugSession): Promise<void> {
  const isDefault = vscode.workspace.getConfiguration().get("debug.openDebug") === "openOnDebugBreak";
  if (type === debugType && isDefault && configuration.noDebug !== true) {
    await vscode.commands.executeCommand("workbench.view.debug");
  }
}

async function flush(): Promise<void> {
  const chosen = vscode.debug.activeStackItem;
  if (chosen?.session.type !== debugType) {
    throw new Error("Pick a process in the call stack to flush its buffer.");
  }
  await chosen.session.customRequest("ptso/flush", { threadId: chosen.threadId });
}

/** The path whose first name, or one of whose members, is under the mouse. A name in an index is a path of its own. */
function expressionAt(
  document: vscode.TextDocument,
  position: vscode.Position,
): vscode.EvaluatableExpression | undefined {
  const { line, character } = position;
  const { text } = document.lineAt(line);
  const paths = new RegExp(namePath);
  let found: vscode.Range | undefined;
  for (let match = paths.exec(text); match !== null && match.index <= character; match = paths.exec(text)) {
    const end = match.index + match[0].length;
    if (character <= end && text[match.index - 1] !== ".") {
      found = new vscode.Range(line, match.index, line, end);
    }
    const bracket = match[0].indexOf("[");
    paths.lastIndex = bracket < 0 ? end : match.index + bracket;
  }
  return found && new vscode.EvaluatableExpression(found);
}
