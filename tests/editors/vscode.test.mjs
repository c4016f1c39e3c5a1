import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { binary, read, scratch } from "./support.mjs";
import { stepsIntoTheClashAndBack } from "./vscode/debugger.mjs";
import { eventually, sees } from "./vscode/window.mjs";
import { Workbench } from "./vscode/workbench.mjs";

const workbench = new Workbench();
before(() => workbench.start());
after(() => workbench.stop());

const clash = "clash = ";
const idle = /^\s*ptso(: \d+ (claim|warning).*)?$/;

const lineOf = (text) => read("examples/peterson.ptso").split(text)[0].split("\n").length;

const coloursDiffer = (window, texts) =>
  eventually(async () => {
    const colours = await Promise.all(texts.map(async (text) => (await window.find(text)).colour));
    assert.equal(new Set(colours).size, texts.length, colours.join());
  });

test("VS Code finds, explains and fixes the bug in Peterson's lock", async (t) => {
  const window = await workbench.open(t, "peterson.ptso");
  await window.command("View: Close Primary Side Bar");

  await t.test("the diagnostic and the hover", async () => {
    await sees(() => window.underlined("warning"), /^target clash/m);
    await window.hover(clash, /weak-only/);
    await window.hover("cs:", /p\[1\].*almost surely/);
  });

  await t.test("the cost lens", async () => {
    await window.runLens(clash, "expected cost");
    await sees(window.lenses, /expected cost: 15,878/);
  });

  await t.test("the trace, where a click on a step goes to its line", async () => {
    await window.runLens(clash, "trace");
    const step = window.webview.locator("[data-line]", { hasText: "turn := 1 - i" }).first();
    await step.click();
    await sees(window.cursor, new RegExp(`^Ln ${lineOf("turn := 1 - i")},`));
  });

  await t.test("the trace's page runs no script and takes no style but its own", async () => {
    const effects = await window.webview.locator("body").evaluate((body) => {
      const styled = [...document.querySelectorAll("style[nonce]")].every((style) => style.sheet !== null);
      body.append(Object.assign(document.createElement("script"), { text: "document.body.dataset.ran = 'yes'" }));
      const style = body.appendChild(Object.assign(document.createElement("style"), { textContent: "body {}" }));
      return { styled, foreignScript: "ran" in body.dataset, foreignStyle: style.sheet !== null };
    });
    assert.deepEqual(effects, { styled: true, foreignScript: false, foreignStyle: false });
  });

  await t.test("the trace is dark as the theme is, though the system prefers light", async () => {
    const background = await window.webview.locator("body").evaluate((body) => getComputedStyle(body).backgroundColor);
    assert.match(background, /^rgb\(\d\d?, \d\d?, \d\d?\)$/);
  });

  await t.test("the screenshot", async () => {
    // Room for the hover, which would otherwise cover the trace.
    await window.command("Increase Editor Width");
    await window.command("Increase Editor Width");
    await window.hover(clash, /weak-only[^]*Expected cost/);
    await window.page.screenshot({ path: process.env.PTSO_SCREENSHOT ?? path.join(scratch(), "screenshot.png") });
  });

  await t.test("the fence fix makes the clash unreachable", async () => {
    await window.quickFix(clash, "fence");
    await sees(window.text, /turn := 1 - i\n {4}fence\n/);
    await sees(window.text, /^target clash.*unreachable/m);
    await sees(window.lenses, /expected cost: unreachable$/m);
    await window.hover(clash, /unreachable/);
  });

  await t.test("the report", async () => {
    await window.command("View: Close Editors in Other Groups");
    await window.command("ptso: Open Report to the Side");
    await window.webview.locator("[data-line]", { hasText: "cost fence = 20" }).first().click();
    await sees(window.cursor, new RegExp(`^Ln ${lineOf("cost fence") + 1},`));
    assert.equal(await window.notifications(), "");
  });
});

test("VS Code finds, explains and fixes a hang", async (t) => {
  const window = await workbench.open(t, "silent_hang.ptso");
  const wait = "while !wake";

  await t.test("the warning", async () => {
    await sees(() => window.underlined("warning"), /asleep: while !wake/);
    await sees(window.status, /ptso: 1 warning$/);
    await window.hover(wait, /can wait here for ever, under TSO but not under SC[^]*Reach probability of while/);
  });

  await t.test("the trace, which follows a new line and can be saved", async () => {
    await window.quickFix(wait, "Show a run that hangs");
    await sees(window.shown, /The hang has probability 0\.052[^]*waits for ever on wake=0/);
    await window.click("var work");
    await window.page.keyboard.press("Control+Enter");
    await window.webview.locator('li[data-line="8"]', { hasText: wait }).click();
    await sees(window.cursor, /^Ln 8,/);

    await window.command("ptso: Save Trace or Report");
    await window.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
    await sees(() => read(window.folder, "silent_hang.trace.html"), /^<!doctype html>[^]*waits for ever/);
  });

  await t.test("the claim is false, and the trace is marked while the text is broken", async () => {
    await window.quickFix(wait, "expect never hang");
    await sees(window.text, /^expect never hang.*false/m);
    await sees(window.status, /ptso: 1 claim false$/);
    await window.page.keyboard.type("?");
    await sees(window.shown, /Out of date/);
    await window.page.keyboard.press("Backspace");
    await sees(window.status, /ptso: 1 claim false$/);
  });

  await t.test("the fences prove the claim, and the trace gives way", async () => {
    await window.quickFix("expect never", "Insert fences");
    await sees(window.text, /sleeping := 1\n {2}fence\n[^]*work := 1\n {2}fence\n[^]*^expect never hang.*proved/m);
    await sees(window.status, /ptso: 1 claim proved$/);
    await sees(window.shown, /^(?![^]*Out of date)[^]*There is no run to worker\.hang/);
    assert.equal(await window.notifications(), "");
  });
});

// Many lines end in a word that starts a keyword, a snippet's name or another word of the text.
const typedProgram = `/* Peterson's lock,
with registers */
var flag[2], turn

proc p[i in 0..2] {
  reg r
  reg t
  while true {
    flag[i] := 1
    turn := 1 - i
    wait: r := flag[1 - i]
    t := turn
    if r == 1 && t != i then wait
    cs: flag[i] := 0
  }
}

target clash = count(p.cs) > 1
expect never clash
`;

const typedLitmus = `X86 MP
"A flag publishes x"
(* The reader must not miss x
*)
{
    x=0; y=0;
}
P0         | P1          ;
MOV [x],$1 | MOV EAX,[y] ;
MOV [y],$1 | MOV EBX,[x] ;
exists
(1:EAX=1 /\\ 1:EBX=0)
`;

for (const [file, text] of [
  ["peterson.ptso", typedProgram],
  ["SB.litmus", typedLitmus],
]) {
  test(`VS Code indents, closes and otherwise keeps what is typed key by key into ${file}`, async (t) => {
    const window = await workbench.open(t, file);
    await sees(window.lenses, /expected cost/);
    await window.retype(text);
    assert.equal(await window.save(file), text);
  });
}

test("VS Code completes on Tab and not on Enter", async (t) => {
  const window = await workbench.open(t, "peterson.ptso");
  await sees(window.lenses, /expected cost/);
  await window.retype("var counter\nproc p {\ncounte");
  await sees(window.completions, /^counter/);
  await window.page.keyboard.press("Tab");
  await window.page.keyboard.type(" := counte");
  await sees(window.completions, /^counter/);
  await window.page.keyboard.type("\n0");
  assert.equal(await window.save("peterson.ptso"), "var counter\nproc p {\n  counter := counte\n  0\n}");
});

test("VS Code steps Peterson's lock into the clash and back", (t) => stepsIntoTheClashAndBack(t, workbench));

test("VS Code opens a litmus test", async (t) => {
  const window = await workbench.open(t, "SB.litmus");
  await sees(window.language, /Litmus/);
  await coloursDiffer(window, ["Each thread", "MOV", "EAX", "$1", "exists"]);
  await window.hover("exists", /0\.07/);
  await window.runLens("exists", "expected cost");
  await sees(window.lenses, /expected cost: 4/);

  await window.click("MOV EAX");
  await window.page.keyboard.type("?");
  await sees(() => window.underlined("error"), /M\?OV EAX/);
});

test("VS Code highlights a Markdown fence, opens an example and follows its settings", async (t) => {
  const window = await workbench.open(t, "notes.md");
  await coloursDiffer(window, ["Plain", "while", "1 {"]);

  await window.command("ptso: Open Example");
  await window.pick("peterson");
  await sees(window.text, /^target clash/m);
  await sees(window.lenses, /expected cost/);

  window.configure({ "ptso.lenses.cost": false });
  await sees(window.lenses, /^(?![^]*expected cost)[^]*reach probability/);

  await window.click("var flag");
  await window.command("Toggle Line Comment");
  await sees(window.text, /^\/\/ var flag/m);
  await sees(() => window.underlined("error"), /flag\[i\] := 1/);
});

test("VS Code shows a running analysis in the status bar, and a click cancels it", async (t) => {
  // The budget must not end the analysis for us.
  const window = await workbench.open(t, "endless.ptso", {
    "ptso.full.timeLimit": 3600,
    "ptso.full.memoryLimit": 8192,
  });
  await window.runLens("rare = ", "expected cost");
  await sees(window.status, /expected cost of rare.* states and \d+ s/);
  assert.equal(await window.spinners(), 1);
  await window.statusItem.click();
  await sees(window.lenses, /expected cost.*\(cancelled\)/);
  await sees(window.status, idle);
});

test("VS Code restarts the server with its log on and off, and keeps its environment", async (t) => {
  // This code-server lacks the native module that fills log channels, so the wrapper reports in a file.
  const wrapper = path.join(scratch(), "ptso");
  const note = `[ "$1" = lsp ] && echo "\${PTSO_LOG-unset} \${HOME+home}" >> "$0.starts"`;
  writeFileSync(wrapper, `#!/bin/sh\n${note}\nexec "${binary}" "$@"\n`, { mode: 0o755 });
  const starts = () => read(`${wrapper}.starts`);
  const window = await workbench.open(t, "peterson.ptso", { "ptso.server.path": wrapper });
  await sees(window.lenses, /expected cost/);
  assert.equal(starts(), "unset home\n");

  window.configure({ "ptso.server.path": wrapper, "ptso.server.log": true });
  await sees(starts, /^unset home\ndebug home\n$/);
  await window.hover("cs:", /almost surely/);

  window.configure({ "ptso.server.path": wrapper });
  await sees(starts, /^unset home\ndebug home\nunset home\n$/);
  await window.hover("cs:", /almost surely/);
  assert.equal(await window.notifications(), "");

  await window.command("ptso: Show Log");
  await window.page.locator(".part.panel .monaco-editor:visible").waitFor();
});

test("VS Code says what to do when the server is missing, and when it dies", async (t) => {
  const window = await workbench.open(t, "peterson.ptso", { "ptso.server.path": "./my-ptso" });
  const button = (name) => window.page.locator(".notification-toast").getByRole("button", { name });
  await sees(window.notifications, /my-ptso" was not found\. Set ptso\.server\.path/);
  await sees(window.status, /stopped/);

  const script = `#!/bin/sh\necho $$ > "$0.pid"\nexec "${binary}" "$@"\n`;
  writeFileSync(path.join(window.folder, "my-ptso"), script, { mode: 0o755 });
  await button("Restart Server").click();
  await sees(() => window.underlined("warning"), /^target clash/m);
  await sees(window.status, idle);

  process.kill(Number(read(window.folder, "my-ptso.pid")), "SIGKILL");
  await sees(window.notifications, /^The ptso server stopped unexpectedly[^\n]*$/);
  await sees(window.status, /stopped/);

  await window.command("ptso: Restart Server");
  await sees(window.status, idle);
  await window.hover("cs:", /almost surely/);
});
