// What a user does in a VS Code window, and what they then see in it.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";

/** Only a failing test waits this long. */
export const patienceMs = 60_000;

/** A fast typist's pace, which leaves the list of completions time to open before the next key. */
const keyMs = 80;
const lineEndMs = 300;

/** What the editor supplies and a person moves past: a brace on a line of its own, or the end of a comment. */
const suppliedCloser = /(\n\}$| \*\/$|(?<=\*)\)$)/m;

/** Calls `check` until it stops throwing, and returns what it returned. */
export async function eventually(check) {
  const deadline = Date.now() + patienceMs;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(100);
    }
  }
}

/** Waits until the text that `look` returns matches. */
export const sees = (look, pattern) => eventually(async () => assert.match(await look(), pattern));

const textOf = async (locator) => (await locator.allInnerTexts()).join("\n").replaceAll("\u00a0", " ");

export class Window {
  constructor(page, folder) {
    this.page = page;
    this.folder = folder;
    this.editor = page.locator(".editor-instance .monaco-editor").first();
    this.statusItem = page.locator('[id="ptso.ptso.status"]');
    this.webview = page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** Replaces the workspace's settings. */
  configure(settings) {
    mkdirSync(path.join(this.folder, ".vscode"), { recursive: true });
    writeFileSync(path.join(this.folder, ".vscode/settings.json"), JSON.stringify(settings));
  }

  /** Picks an entry of the list that is open, such as the command palette. */
  async pick(typed, entry = typed) {
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: entry }).first().click();
  }

  async command(title) {
    await this.page.keyboard.press("F1");
    await this.pick(`>${title}`, title);
  }

  /** Types over the whole document key by key, and leaves indenting and closing to the editor. */
  async retype(text) {
    const { keyboard } = this.page;
    await this.editor.locator(".view-line").first().click();
    await keyboard.press("Control+A");
    await keyboard.press("Delete");
    const parts = text.replace(/^ +/gm, "").split(suppliedCloser);
    for (const [index, part] of parts.entries()) {
      const isSupplied = index % 2 === 1;
      if (isSupplied) {
        // Down would move in the list of completions, if that is open.
        await pause(lineEndMs);
        await keyboard.press("ArrowRight");
        await keyboard.press("End");
        continue;
      }
      for (const key of part) {
        await pause(key === "\n" ? lineEndMs : keyMs);
        await keyboard.type(key);
      }
    }
  }

  /** Saves the document, which must differ from its file, and gives the new contents of the file. */
  async save(file) {
    const contents = () => readFileSync(path.join(this.folder, file), "utf8");
    const old = contents();
    await this.page.keyboard.press("Control+S");
    await eventually(() => assert.notEqual(contents(), old));
    await this.page.locator(".tab.active.dirty").waitFor({ state: "hidden" });
    return contents();
  }

  /** The lines as they are drawn, inlay hints included. */
  text = () => this.#lines().then((lines) => lines.map((line) => line.text).join("\n"));
  status = () => textOf(this.statusItem);
  spinners = () => this.page.locator(".statusbar :is(.codicon-modifier-spin, .codicon-loading):visible").count();
  /** The trace or report that is open. */
  shown = () => textOf(this.webview.locator("body"));
  lenses = () => textOf(this.editor.locator(".codelens-decoration"));
  completions = () => textOf(this.editor.locator(".suggest-widget.visible .monaco-list-row"));
  notifications = () => textOf(this.page.locator(".notification-list-item-message"));
  cursor = () => textOf(this.page.locator('[id="status.editor.selection"]'));
  language = () => textOf(this.page.locator('[id="status.editor.mode"]'));

  /** The text of the lines that are underlined with this severity. */
  async underlined(severity) {
    const marks = await this.editor
      .locator(`.squiggly-${severity}`)
      .evaluateAll((all) => all.map((it) => it.getBoundingClientRect().top));
    const lines = await this.#lines();
    return lines
      .filter(({ top }) => marks.some((mark) => Math.abs(mark - top) < 5))
      .map((line) => line.text)
      .join("\n");
  }

  /** Where the first match of `text` starts on the screen, and its colour. */
  find(text) {
    return eventually(async () => {
      const places = await this.editor.locator(".view-line").evaluateAll(locate, text);
      assert.ok(places.length > 0, `"${text}" is not on the screen`);
      return places.sort((a, b) => a.y - b.y)[0];
    });
  }

  async click(text) {
    const { x, y } = await this.find(text);
    await this.page.mouse.click(x, y);
  }

  /** Rests the mouse on `text` until the hover matches. An early hover may still be computing, so it looks again. */
  hover(text, pattern) {
    const hover = this.editor.locator(".monaco-hover:visible");
    return eventually(async () => {
      await this.dismissHover();
      const { x, y } = await this.find(text);
      await this.page.mouse.move(x, y, { steps: 2 });
      await hover.filter({ hasNotText: "Loading" }).waitFor({ timeout: 5000 });
      assert.match(await textOf(hover), pattern);
    });
  }

  async dismissHover() {
    await this.page.mouse.move(0, 0);
    await this.editor.locator(".monaco-hover:visible").waitFor({ state: "hidden" });
  }

  /** Clicks the lens with this title in the row above `text`. */
  async runLens(text, title) {
    await this.dismissHover();
    await eventually(async () => {
      const { y } = await this.find(text);
      // A locator would find another lens once the rows are drawn anew, where a handle fails.
      for (const lens of await this.editor.locator(".codelens-decoration a", { hasText: title }).elementHandles()) {
        const box = await lens.boundingBox();
        if (box && box.y < y && y < box.y + 3 * box.height) return lens.click({ timeout: 5000 });
      }
      assert.fail(`no lens "${title}" above "${text}" among:\n${await this.lenses()}`);
    });
  }

  async quickFix(text, title) {
    await this.dismissHover();
    const rows = this.page.locator(".action-widget .monaco-list-row");
    // New diagnostics close the list, or keep it from opening.
    await eventually(async () => {
      await this.page.keyboard.press("Escape");
      await this.click(text);
      await this.page.keyboard.press("Control+.");
      await rows.filter({ hasText: title }).first().waitFor({ timeout: 5000 });
    });
    const focused = this.page.locator(".action-widget .monaco-list-row.focused");
    await eventually(async () => {
      if (!(await textOf(focused)).includes(title)) await this.page.keyboard.press("ArrowDown");
      assert.ok((await textOf(focused)).includes(title));
    });
    await this.page.keyboard.press("Enter");
  }

  /** The editor reuses its line elements, so only their positions give the order. */
  async #lines() {
    const lines = await this.editor
      .locator(".view-line")
      .evaluateAll((all) =>
        all.map((it) => ({ top: it.getBoundingClientRect().top, text: it.textContent.replaceAll("\u00a0", " ") })),
      );
    return lines.sort((a, b) => a.top - b.top);
  }
}

/** Runs in the browser. */
function locate(lines, text) {
  return lines.flatMap((line) => {
    let offset = line.textContent.replaceAll("\u00a0", " ").indexOf(text);
    if (offset < 0) return [];
    const nodes = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
    while (offset >= nodes.nextNode().length) offset -= nodes.currentNode.length;
    const range = document.createRange();
    range.setStart(nodes.currentNode, offset);
    range.setEnd(nodes.currentNode, offset + 1);
    const { right, y, height } = range.getBoundingClientRect();
    return [{ x: right - 1, y: y + height / 2, colour: getComputedStyle(nodes.currentNode.parentElement).color }];
  });
}
