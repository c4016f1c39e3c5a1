// The server's additions to LSP, as docs/protocol.md describes them.

import { NotificationType, type StaticFeature } from "vscode-languageclient/node";

export const languages = ["ptso", "litmus"];

export interface Analysis {
  id: number;
  uri: string;
  kind: string;
  title: string;
  detail?: string;
}

export interface Digest {
  uri: string;
  state: "error" | "warning" | "information" | "ok";
  summary: string;
}

export interface ServerStatus {
  running: Analysis[];
  documents: Digest[];
}

export interface PageName {
  uri: string;
  kind: "trace" | "report";
}

export interface Page extends PageName {
  title: string;
  html: string;
}

export interface PageUpdate extends PageName {
  title: string;
  html?: string;
  notice?: string;
}

export const statusNotification = new NotificationType<ServerStatus>("ptso/status");
export const showHtmlNotification = new NotificationType<Page>("ptso/showHtml");
export const updateHtmlNotification = new NotificationType<PageUpdate>("ptso/updateHtml");
export const didCloseHtmlNotification = new NotificationType<{
  textDocument: { uri: string };
  kind: PageName["kind"];
}>("ptso/didCloseHtml");

/** The server sends these notifications only to a client that asks for them. */
export const extras: StaticFeature = {
  fillClientCapabilities(capabilities): void {
    capabilities.experimental = { ptso: { status: true, html: true, liveHtml: true } };
    // The status item shows every analysis, and the editor's own progress would be a second spinner beside it.
    delete capabilities.window?.workDoneProgress;
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};
