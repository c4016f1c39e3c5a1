import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import * as vscode from "vscode";
import {
  CloseAction,
  DidChangeConfigurationNotification,
  ErrorAction,
  ExecuteCommandRequest,
  LanguageClient,
  type LanguageClientOptions,
  RevealOutputChannelOn,
} from "vscode-languageclient/node";
import type { Binary } from "./binary";
import { complain } from "./messages";
import type { Pages } from "./pages";
import {
  didCloseHtmlNotification,
  extras,
  languages,
  type PageName,
  showHtmlNotification,
  statusNotification,
  updateHtmlNotification,
} from "./protocol";
import type { Status } from "./status";

export const logSetting = "ptso.server.log";

// Other schemes hold old revisions, as in a diff, which are not worth an analysis each.
const schemes = ["file", "untitled"];

/** Starts and stops the language server, and tells the user when it cannot be kept running. */
export class Server {
  private client: LanguageClient | undefined;
  /** Starts and stops run one at a time, or two quick restarts would leave two servers. */
  private queue: Promise<void> = Promise.resolve();

  constructor(
    private readonly binary: Binary,
    private readonly log: vscode.LogOutputChannel,
    private readonly status: Status,
    private readonly pages: Pages,
  ) {}

  restart(): Promise<void> {
    this.queue = this.stop().then(() => this.start());
    return this.queue;
  }

  stop(): Promise<void> {
    this.queue = this.queue.then(async () => {
      const client = this.client;
      this.client = undefined;
      this.pages.orphan();
      await client?.dispose().catch((error: unknown) => {
        this.log.warn("The server did not stop in good order.", error);
      });
    });
    return this.queue;
  }

  /** Runs one of the server's commands. */
  async execute(command: string, ...args: object[]): Promise<void> {
    await this.queue;
    if (!this.client?.isRunning()) {
      complain("The ptso server is not running.", "Restart Server", "Show Log");
      return;
    }
    await this.client.sendRequest(ExecuteCommandRequest.type, { command, arguments: args });
  }

  /** Makes the server ask for its settings again. */
  async settingsChanged(): Promise<void> {
    if (this.client?.isRunning()) {
      await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
    }
  }

  /** Spares the server the work of keeping a page up to date. */
  async pageClosed({ uri, kind }: PageName): Promise<void> {
    if (this.client?.isRunning()) {
      await this.client.sendNotification(didCloseHtmlNotification, { textDocument: { uri }, kind });
    }
  }

  private async start(): Promise<void> {
    try {
      await this.binary.verify();
      this.client = this.createClient();
      this.status.show({ running: [], documents: [] });
      await this.client.start();
    } catch (error) {
      this.log.error(String(error));
      this.status.showStopped();
      complain(error, "Open Settings", "Restart Server");
    }
  }

  private createClient(): LanguageClient {
    const options: LanguageClientOptions = {
      documentSelector: languages.flatMap((language) => schemes.map((scheme) => ({ language, scheme }))),
      outputChannel: this.log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      // The client would mark every line of the server's log as an error.
      stdioOptions: { stdout: copyLines, stderr: copyLines },
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue, handled: true }),
        // No automatic restart: it would reopen the program that brought the server down.
        closed: () => {
          this.status.showStopped();
          this.pages.orphan();
          complain("The ptso server stopped unexpectedly. Restart it, or see the log.", "Restart Server", "Show Log");
          return { action: CloseAction.DoNotRestart, handled: true };
        },
      },
    };
    const wantsLog = vscode.workspace.getConfiguration().get<boolean>(logSetting);
    const env = wantsLog ? { ...process.env, PTSO_LOG: "debug" } : process.env;
    const server = { command: this.binary.command, args: ["lsp"], options: { env } };
    const client = new LanguageClient("ptso", "ptso", server, options);
    client.registerFeature(extras);
    client.onNotification(statusNotification, (status) => {
      this.status.show(status);
    });
    client.onNotification(showHtmlNotification, (page) => {
      this.pages.show(page);
    });
    client.onNotification(updateHtmlNotification, (update) => {
      this.pages.update(update);
    });
    return client;
  }
}

function copyLines(input: Readable, log: vscode.LogOutputChannel): void {
  createInterface({ input, crlfDelay: Infinity }).on("line", (line) => {
    log.info(line);
  });
}
