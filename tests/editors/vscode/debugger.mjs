// What a user does in VS Code's debugger, and what they then see in it.

import { sees } from "./window.mjs";

const rowsOf = async (view) => {
  const rows = await view.locator(".monaco-list-row").allInnerTexts();
  return rows.map((row) => row.replaceAll(/\s+/g, " ").trim()).join("\n");
};

export class Debugger {
  constructor(window) {
    this.page = window.page;
    this.toolbar = window.page.locator(".debug-toolbar");
  }

  variables = () => rowsOf(this.page.locator(".debug-variables"));
  threads = () => rowsOf(this.page.locator(".debug-call-stack"));
  console = () => rowsOf(this.page.locator(".repl"));

  button = (name) => this.toolbar.getByRole("button", { name });

  /** Opens a scope among the variables. It stays open from stop to stop. */
  async open(scope) {
    const row = this.page.locator(".debug-variables .monaco-list-row", { hasText: scope });
    await row.click();
    await row.and(this.page.locator('[aria-expanded="true"]')).waitFor();
  }

  /** Waits for the console's last line, and for the stop that follows it. */
  async stoppedAfter(line) {
    await sees(async () => (await this.console()).split("\n").at(-1), line);
    await this.page.locator(".debug-top-stack-frame-line").first().waitFor();
  }
}
