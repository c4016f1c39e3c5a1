import { randomBytes } from "node:crypto";
import { rename, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import type { Page } from "./protocol";

/** Asks where to, and writes the page as the server made it: one file that any browser shows. */
export async function savePage(page: Page): Promise<void> {
  const source = vscode.Uri.parse(page.uri);
  const { dir, name } = path.parse(source.fsPath);
  const folder = source.scheme === "file" ? dir : (vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir());
  const defaultUri = vscode.Uri.file(path.join(folder, `${name}.${page.kind}.html`));
  const chosen = await vscode.window.showSaveDialog({ defaultUri, filters: { HTML: ["html"] } });
  if (chosen === undefined) {
    return;
  }
  if (chosen.scheme !== "file") {
    throw new Error("A page can be saved only on the machine that the ptso server runs on.");
  }
  // The editor's own rename deletes the old file first, and this one replaces it in one step.
  const draft = `${chosen.fsPath}.${randomBytes(6).toString("hex")}.tmp`;
  try {
    await writeFile(draft, page.html, { flag: "wx" });
    await rename(draft, chosen.fsPath);
  } finally {
    await rm(draft, { force: true });
  }
  vscode.window.setStatusBarMessage(`Saved ${path.basename(chosen.fsPath)}`, 5000);
}
