// The "Step through" button on each run of a trace or a report.

import type { Page } from "./protocol";

/** Takes the URI of the source and the moves of the run. The URI is in base64url, since the editor unescapes a link more than once. */
export const stepThroughCommand = "ptso.stepThrough";

const style = `
  .step-through { float: right; margin: 0 0 .3rem .8rem; padding: .2rem .7rem; border-radius: .25rem; font-size: .85rem; text-decoration: none; }
  .step-through, .step-through:hover { background: var(--vscode-button-background); color: var(--vscode-button-foreground); }
  .step-through:hover { background: var(--vscode-button-hoverBackground); }
  body:has(.out-of-date) .step-through { visibility: hidden; }`;

/** The server escapes all of a user's text, so only its own markup can match. */
export function withStepThrough({ uri, html }: Pick<Page, "uri" | "html">): string {
  const button = (figure: string, moves: string): string => {
    const link = `command:${stepThroughCommand}?${encodeURIComponent(JSON.stringify([Buffer.from(uri).toString("base64url"), moves]))}`;
    return `${figure}<a class="step-through" role="button" href="${link}">Step through</a>`;
  };
  return html
    .replace("</style>", `${style}</style>`)
    .replace(/<figure [^>]*data-moves="([\d:f ]*)"[^>]*>\s*<figcaption>/g, button);
}
