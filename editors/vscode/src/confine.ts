// What a page of the server's needs in order to live in a webview.

import { randomBytes } from "node:crypto";

// The page asks for its notice, since it loses its state whenever its tab is hidden.
const talkToEditor = `
  const editor = acquireVsCodeApi();
  document.addEventListener("click", (event) => {
    const step = event.target.closest("[data-line]");
    if (step) editor.postMessage(Number(step.dataset.line));
  });
  addEventListener("message", ({ data: { notice } }) => {
    document.querySelector(".out-of-date")?.remove();
    if (notice) {
      const banner = Object.assign(document.createElement("p"), { className: "notice out-of-date", role: "status" });
      document.body.appendChild(banner).textContent = notice;
    }
  });
  addEventListener("DOMContentLoaded", () => editor.postMessage("loaded"));`;

// The banner lies over the foot of the page, so that nothing jumps as it comes and goes.
const style = `
  body:not(:has(.out-of-date)) [data-line] { cursor: pointer; }
  body:has(.out-of-date) main { opacity: .55; padding-bottom: 5rem; }
  .notice.out-of-date { position: fixed; inset: auto 0 0; z-index: 2; margin: 0; }`;

// The page's dark colours go by the system's preference, which need not be the editor's theme.
const followTheme = `
  addEventListener("DOMContentLoaded", () => {
    const rules = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules]);
    const darkRules = rules.filter((rule) => rule.conditionText === "(prefers-color-scheme: dark)");
    const follow = () => {
      const isLight = document.body.matches(".vscode-light, .vscode-high-contrast-light");
      for (const rule of darkRules) rule.media.mediaText = isLight ? "not all" : "all";
      document.documentElement.style.colorScheme = isLight ? "light" : "dark";
    };
    new MutationObserver(follow).observe(document.body, { attributeFilter: ["class"] });
    follow();
  });`;

/**
 * Puts the page under a policy that allows its one style sheet and the additions above, and nothing else.
 * The page's own policy has to go, as it forbids every script.
 */
export function confine(html: string): string {
  const nonce = randomBytes(16).toString("hex");
  const policy = `default-src 'none'; base-uri 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  const additions = `
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <style nonce="${nonce}">${style}</style>
    <script nonce="${nonce}">${talkToEditor}${followTheme}</script>`;
  return html
    .replace(/<meta http-equiv="Content-Security-Policy"[^>]*>/i, "")
    .replace("<style>", `<style nonce="${nonce}">`)
    .replace("<head>", `<head>${additions}`);
}
