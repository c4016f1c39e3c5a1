import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";

export const pathSetting = "ptso.server.path";

const answerTimeoutMs = 10_000;

/** The `ptso` program: the setting's if there is one, else the bundled one, else the one on `PATH`. */
export class Binary {
  constructor(private readonly extensionPath: string) {}

  get command(): string {
    const chosen = vscode.workspace.getConfiguration().get<string | null>(pathSetting)?.trim();
    if (chosen) {
      return resolve(chosen);
    }
    const bundled = path.join(this.extensionPath, "dist", process.platform === "win32" ? "ptso.exe" : "ptso");
    return existsSync(bundled) ? bundled : "ptso";
  }

  /** Its standard output. A failure is an `Error` whose message tells the user what to do. */
  async run(...args: string[]): Promise<string> {
    const command = this.command;
    try {
      const { stdout } = await promisify(execFile)(command, args, { timeout: answerTimeoutMs });
      return stdout;
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      const problem = code === "ENOENT" ? "was not found" : `could not be run (${message.trim()})`;
      throw new Error(`The ptso server "${command}" ${problem}. ${remedy}`, { cause });
    }
  }

  /** Fails as `run` does unless the command is a working ptso. */
  async verify(): Promise<void> {
    if (!(await this.run("--version")).startsWith("ptso ")) {
      throw new Error(`"${this.command}" is not the ptso server. ${remedy}`);
    }
  }
}

const remedy =
  `Set ${pathSetting} to a ptso binary, ` +
  "or clear it and install the VSIX for this platform, which has the server inside.";

function resolve(chosen: string): string {
  if (/^~[/\\]/.test(chosen)) {
    return path.join(homedir(), chosen.slice(2));
  }
  const isBareCommand = path.basename(chosen) === chosen;
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  return isBareCommand || folder === undefined ? chosen : path.resolve(folder, chosen);
}
