// Steps through runs in VS Code's debugger. It shares the workbench of vscode.test.mjs, which is slow to start.

import assert from "node:assert/strict";
import path from "node:path";
import { scratch } from "../support.mjs";
import { sees } from "./window.mjs";

async function rowsOf(view) {
  const rows = await view.locator(".monaco-list-row").allInnerTexts();
  return rows.map((row) => row.replaceAll(/\s+/g, " ").trim()).join("\n");
}

class Debugger {
  constructor(page) {
    this.page = page;
    this.toolbar = page.locator(".debug-toolbar");
  }

  /** It opens the scopes that are closed, since the editor closes some whenever it likes. */
  variables = async () => {
    const view = this.page.locator(".debug-variables");
    const closed = view.locator('[aria-expanded="false"]');
    if ((await closed.count()) > 0) await closed.first().click({ timeout: 2000 });
    return rowsOf(view);
  };
  threads = () => rowsOf(this.page.locator(".debug-call-stack"));
  console = () => rowsOf(this.page.locator(".repl"));

  /** Clicks a button of the toolbar, and waits until the console's last line and the call stack match. */
  async press(name, line, stack = /./) {
    await this.toolbar.getByRole("button", { name }).first().click();
    await sees(async () => (await this.console()).split("\n").at(-1), line);
    await sees(this.threads, stack);
  }

  /** Opens a thread that is closed, and picks its frame. */
  async choose(thread) {
    const name = this.page.getByText(thread, { exact: true });
    const rows = this.page.locator(".debug-call-stack .monaco-list-row", { has: name });
    await rows.locator(".monaco-tl-twistie.collapsed").click();
    await rows.locator(".stack-frame").click();
  }

  async stop() {
    await this.toolbar.getByRole("button", { name: /^Stop/ }).click();
    await this.toolbar.waitFor({ state: "hidden" });
  }
}

export async function stepsIntoTheClashAndBack(t, workbench) {
  const window = await workbench.open(t, "peterson.ptso");
  const { page } = window;
  const debug = new Debugger(page);

  await t.test("the trace's button leads into the clash", async () => {
    await window.runLens("clash = ", "trace");
    await window.webview.getByRole("button", { name: "Step through" }).click();
    await sees(debug.threads, /p\[0\] next in the trace/i);
    await debug.press("Step Over", /^1 p\[0\]: while true/, /p\[1\] next in the trace/i);
    await debug.press(/^Continue/, /^! a /, /end of the trace/i);
    await sees(debug.console, /^\d+ p\[\d\]: .* ! (overtakes|misses) /m);
    await sees(debug.variables, /^clash = 1, holds now$/m);
  });

  await t.test("and back out of it", async () => {
    await debug.press("Step Back", /^Back /, /next in the trace/i);
    await sees(debug.variables, /^clash = 1, almost surely$/m);
    await debug.press("Reverse", /^Back at the start/, /p\[0\] next in the trace/i);
    await debug.stop();
  });

  await t.test("F5 needs no launch.json, the toolbar flushes, and the chances follow", async () => {
    await window.command("View: Close All Editors");
    await page.setViewportSize({ width: 1180, height: 800 });
    await page.keyboard.press("Control+Shift+E");
    await page.getByRole("treeitem", { name: "dekker.ptso" }).dblclick();
    await window.click("var want");
    await page.keyboard.press("F5");
    await sees(debug.threads, /p\[0\] paused on entry/i);
    await page.getByRole("button", { name: "Watch Section" }).click();
    await sees(debug.variables, /^clash = 0\.0225, about 1 run in 44$/m);
    await debug.press("Step Over", /^1 p\[0\]: want\[i\] := 1/, /paused on step/i);
    await debug.press("Flush Oldest Write", /^p\[0\] flushes want\[0\]=1/);
    await sees(debug.variables, /Store buffer\nMemory\nwant\[0\] = 1\n[^]*^clash = 0, never$/m);
    await debug.press("Step Back", /^Back after step 1/, /buffer of p\[0\] paused on step/i);

    await debug.choose("p[1]");
    await sees(debug.variables, /^i = 1$/m);
    await debug.press("Step Over", /^2 p\[1\]/, /p\[1\] paused on step/i);
    await debug.press("Step Over", /^3 p\[1\].* ! misses want\[0\]=1 of p\[0\]$/);
    await sees(debug.variables, /Store buffer\nwant\[1\] = 1\nMemory\n[^]*^clash = 0\.\d+, about /m);

    const folder = process.env.PTSO_SCREENSHOT ? path.dirname(process.env.PTSO_SCREENSHOT) : scratch();
    await page.mouse.move(0, 0);
    await page.screenshot({ path: path.join(folder, "debugger.png") });

    const { x, y } = await window.find("want[i] := 1");
    await page.mouse.move(x, y, { steps: 2 });
    await page.locator(".debug-hover-widget:visible").getByText("1", { exact: true }).waitFor();
    assert.equal(await window.notifications(), "");
  });
}
