import * as vscode from "vscode";
import type { Binary } from "./binary";
import { complain } from "./messages";

interface Listing {
  examples: { name: string; summary: string }[];
}

/** Lets the user pick one of the binary's examples, and opens it as an untitled document. */
export async function openExample(binary: Binary): Promise<void> {
  try {
    const { examples } = JSON.parse(await binary.run("example", "--json")) as Listing;
    const picked = await vscode.window.showQuickPick(
      examples.map(({ name, summary }) => ({ label: name, detail: summary })),
      { placeHolder: "Pick an example to open", matchOnDetail: true },
    );
    if (picked !== undefined) {
      const content = await binary.run("example", picked.label);
      await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "ptso", content }));
    }
  } catch (error) {
    complain(error, "Open Settings");
  }
}
