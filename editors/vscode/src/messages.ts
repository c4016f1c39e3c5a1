import * as vscode from "vscode";
import { pathSetting } from "./binary";

const remedies = {
  "Open Settings": ["workbench.action.openSettings", pathSetting],
  "Restart Server": ["ptso.restartServer"],
  "Show Log": ["ptso.showLog"],
} as const;

/** Shows a problem with buttons that mend it. Does not wait for the user. */
export function complain(problem: unknown, ...buttons: (keyof typeof remedies)[]): void {
  const message = problem instanceof Error ? problem.message : String(problem);
  void vscode.window.showErrorMessage(message, ...buttons).then(async (button) => {
    if (button !== undefined) {
      const [command, ...args] = remedies[button];
      await vscode.commands.executeCommand(command, ...args);
    }
  });
}
