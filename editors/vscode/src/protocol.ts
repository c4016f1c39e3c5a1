// The server's two additions to LSP, as docs/protocol.md describes them.

import { NotificationType, type StaticFeature } from "vscode-languageclient/node";

export const languages = ["ptso", "litmus"];

export interface Analysis {
  id: number;
  uri: string;
  title: string;
  detail?: string;
}

export interface Page {
  uri: string;
  kind: "trace" | "report";
  title: string;
  html: string;
}

export const statusNotification = new NotificationType<{ running: Analysis[] }>("ptso/status");
export const showHtmlNotification = new NotificationType<Page>("ptso/showHtml");

/** The server sends these notifications only to a client that asks for them. */
export const extras: StaticFeature = {
  fillClientCapabilities(capabilities): void {
    capabilities.experimental = { ptso: { status: true, html: true } };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};
