// Real VS Code with the built VSIX installed: code-server on loopback, shown in Chromium.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";
import { copyPrograms, fromRunner, packaged, run, scratch } from "../support.mjs";
import { patienceMs, Window } from "./window.mjs";

const quietSettings = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "workbench.settings.enableNaturalLanguageSearch": false,
  "json.schemaDownload.enable": false,
  "chat.disableAIFeatures": true,
  "git.enabled": false,
  "files.autoSave": "off",
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.colorTheme": "Dark Modern",
  "breadcrumbs.enabled": false,
  "workbench.activityBar.location": "hidden",
  "editor.hover.above": false,
  "editor.fontSize": 13,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
};

export class Workbench {
  #home = scratch();
  #server;
  #browser;
  #origin;

  async start() {
    const data = path.join(this.#home, "data");
    mkdirSync(path.join(data, "User"), { recursive: true });
    writeFileSync(path.join(data, "User/settings.json"), JSON.stringify(quietSettings));

    // No ptso is on this PATH, so the server can only be the one in the VSIX.
    const env = { HOME: this.#home, PATH: "/usr/bin:/bin", EXTENSIONS_GALLERY: "{}" };
    const common = [
      fromRunner("CODE_SERVER"),
      ...["--user-data-dir", data, "--extensions-dir", path.join(this.#home, "extensions")],
      ...["--disable-telemetry", "--disable-update-check"],
    ];
    run(process.execPath, [...common, "--install-extension", packaged(".vsix")], { env });

    const serve = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-workspace-trust", "--disable-proxy"];
    // In a process group of its own, so that `stop` reaches the extension hosts and their servers.
    this.#server = spawn(process.execPath, [...common, ...serve], {
      env,
      detached: true,
      stdio: ["ignore", "pipe", "ignore"],
    });
    for (const signal of ["SIGINT", "SIGTERM"]) {
      process.once(signal, () => this.stop().finally(() => process.exit(1)));
    }
    this.#origin = await listeningAddress(this.#server);
    this.#browser = await chromium.launch({
      executablePath: fromRunner("CHROMIUM"),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
  }

  /** A new window on a new copy of the programs, which closes when the test ends. */
  async open(test, file, settings = {}) {
    const folder = copyPrograms(path.join(scratch(), "examples"));
    const context = await this.#browser.newContext({
      viewport: { width: 1600, height: 970 },
      colorScheme: "light",
      deviceScaleFactor: 1.5,
    });
    context.setDefaultTimeout(patienceMs);
    test.after(() => context.close());
    const window = new Window(await context.newPage(), folder);
    window.configure(settings);

    const uri = `vscode-remote://${new URL(this.#origin).host}${folder}/${file}`;
    const payload = JSON.stringify([["openFile", uri]]);
    await window.page.goto(
      `${this.#origin}?folder=${encodeURIComponent(folder)}&payload=${encodeURIComponent(payload)}`,
    );
    await window.editor.locator(".view-line").first().waitFor();
    return window;
  }

  async stop() {
    await this.#browser?.close();
    if (this.#server?.exitCode === null) {
      process.kill(-this.#server.pid, "SIGKILL");
      await once(this.#server, "exit");
    }
  }
}

function listeningAddress(server) {
  return new Promise((resolve, reject) => {
    const log = [];
    createInterface(server.stdout).on("line", (line) => {
      log.push(line);
      const address = /listening on (http:\S+)/.exec(line)?.[1];
      if (address) resolve(address);
    });
    const fail = () => reject(new Error(`code-server did not start:\n${log.join("\n")}`));
    server.on("exit", fail);
    setTimeout(fail, patienceMs).unref();
  });
}
