import assert from "node:assert/strict";
import { lstatSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { binary, packaged, read, root, run, scratch } from "./support.mjs";

const manifest = JSON.parse(read("editors/vscode/package.json"));

test("the release archive is complete and runs outside the checkout", () => {
  const archive = packaged(".tar.gz");
  const cwd = scratch();
  run("tar", ["-xzf", archive], { cwd });
  const top = path.join(cwd, path.basename(archive, ".tar.gz"));

  const files = [
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "completions/_ptso",
    "completions/ptso.fish",
    "editors/ptso.vsix",
    "editors/neovim/lsp/ptso.lua",
    "editors/neovim/queries/ptso/highlights.scm",
    "docs/install.md",
  ];
  for (const file of files) {
    assert.ok(lstatSync(path.join(top, file)).size > 0, file);
  }

  const notices = read(top, "THIRD-PARTY-LICENSES");
  assert.match(notices, /^chumsky [\d.]+ \(MIT\)\n(.*\n)*?=+\n\n.*MIT License/m);
  assert.doesNotMatch(notices, /^(insta|proptest|ptso-engine) /m);
  // A zip file has the names of its entries in plain text.
  const vsix = read(top, "editors/ptso.vsix");
  assert.ok(["THIRD-PARTY-LICENSES", "BUNDLED-LICENSES"].every((name) => vsix.includes(`extension/dist/${name}`)));

  const ptso = path.join(top, "bin/ptso");
  const input = run(ptso, ["example", "peterson"], { cwd });
  const answer = run(ptso, ["analyze", "-", "--target", "clash", "--only", "reach", "--json"], { cwd, input });
  assert.equal(JSON.parse(answer).targets[0].reach.verdict, "almost-surely");

  const complete =
    'source completions/ptso.bash; COMP_WORDS=(ptso ana); COMP_CWORD=1; _ptso ptso ana ptso; echo "$COMPREPLY"';
  assert.equal(run("bash", ["-c", complete], { cwd: top }), "analyze\n");
});

test("the checkout has no symbolic link, which Windows would lose, and no CRLF", () => {
  assert.doesNotMatch(run("git", ["ls-files", "--stage", "--eol"], { cwd: root }), /^120000 |\bi\/(crlf|mixed) /m);
});

test("the extension and the grammar have the server's version", () => {
  const version = run(binary, ["--version"]).trim().replace("ptso ", "");
  assert.equal(manifest.version, version);
  assert.equal(JSON.parse(read("grammar/tree-sitter/tree-sitter.json")).metadata.version, version);
});

test("the extension offers every server setting, with its default and a description", () => {
  const rows = read("docs/protocol.md")
    .split("\n## ")
    .find((section) => section.startsWith("Settings"));
  const documented = [...rows.matchAll(/^\| `(ptso\.[\w.]+)` \| `(.*?)`/gm)].map((row) => [row[1], JSON.parse(row[2])]);
  const settings = Object.entries(manifest.contributes.configuration.properties);
  const pluginOnly = ["ptso.server.path", "ptso.server.log", "ptso.trace.server"];
  const offered = settings.filter(([name]) => !pluginOnly.includes(name));

  assert.deepEqual(Object.fromEntries(offered.map(([name, it]) => [name, it.default])), Object.fromEntries(documented));
  assert.deepEqual(
    settings.filter(([, it]) => !it.description && !it.markdownDescription),
    [],
  );
});

test("the snippets that are whole files compile", () => {
  const expand = ({ body }) =>
    body
      .join("\n")
      .replaceAll(/\$\{\d:(.*?)\}|\$0/g, "$1")
      .replaceAll("\\$", "$");
  const snippets = JSON.parse(read("editors/vscode/snippets/ptso.json"));
  run(binary, ["check", "-"], { input: expand(snippets.Lock) });
  run(binary, ["check", "-"], { input: expand(snippets["Two racing processes"]) });
  const litmus = JSON.parse(read("editors/vscode/snippets/litmus.json"))["Litmus test"];
  assert.match(run(binary, ["litmus", "-"], { input: expand(litmus) }), /Sometimes/);
});
