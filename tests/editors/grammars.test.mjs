import assert from "node:assert/strict";
import { existsSync, globSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { attempt, binary, read, root, run, scratch } from "./support.mjs";

const grammar = path.join(root, "grammar/tree-sitter");
const inGrammar = { cwd: grammar, env: { ...process.env, TREE_SITTER_LIBDIR: scratch() } };

/** The formatter refuses a text only for its syntax, so it tells what ptso's own parser thinks. */
function ptsoParses(input) {
  const { status, stderr } = attempt(binary, ["fmt", "-"], { input });
  assert.ok(status === 0 || status === 1, stderr);
  return status === 0;
}

const filesUnder = (cwd, pattern) =>
  globSync(pattern, { cwd })
    .filter((name) => statSync(path.join(cwd, name)).isFile())
    .sort();

test("TextMate scopes match their snapshots", () => {
  const cwd = path.join(root, "grammar/textmate/snapshots");
  const samples = filesUnder(cwd, "*.{ptso,litmus,md}");
  assert.notDeepEqual(samples, []);
  // The tool would write a missing snapshot and pass.
  assert.deepEqual(
    samples.filter((sample) => !existsSync(path.join(cwd, `${sample}.snap`))),
    [],
  );
  run(path.join(root, "node_modules/.bin/vscode-tmgrammar-snap"), ["--config", "grammars.json", ...samples], { cwd });
});

test("the generated tree-sitter parser is current", () => {
  const fresh = scratch();
  // ABI 14 is the newest that Helix 25.01 and Emacs 29 load.
  run("tree-sitter", ["generate", "--abi", "14", "--output", fresh], inGrammar);
  const files = filesUnder(fresh, "**");
  assert.deepEqual(filesUnder(path.join(grammar, "src"), "**"), files);
  const stale = files.filter((name) => read(fresh, name) !== read(grammar, "src", name));
  assert.deepEqual(stale, [], "run `tree-sitter generate --abi 14` in grammar/tree-sitter");
});

test("tree-sitter gives the trees of its corpus, and its queries compile", () => {
  run("tree-sitter", ["test"], inGrammar);
});

test("the Neovim plugin has the grammar's queries", () => {
  const texts = (folder) => filesUnder(folder, "*").map((name) => [name, read(folder, name)]);
  const advice = "copy grammar/tree-sitter/queries to editors/neovim/queries/ptso";
  assert.deepEqual(texts(path.join(root, "editors/neovim/queries/ptso")), texts(path.join(grammar, "queries")), advice);
});

test("ptso's parser agrees with the corpus on what is well formed", () => {
  const entries = filesUnder(grammar, "test/corpus/*").flatMap((file) => [
    ...read(grammar, file).matchAll(/^=+\n(?<name>.*)\n(?<error>:error\n)?=+\n(?<text>[^]*?)^---$/gm),
  ]);
  assert.ok(entries.some(({ groups }) => groups.error) && entries.some(({ groups }) => !groups.error));
  for (const { groups } of entries) {
    assert.equal(ptsoParses(groups.text), !groups.error, groups.name);
  }
});

test("tree-sitter finds no error in any example, test program or program in the manual", () => {
  const programs = filesUnder(root, "{examples,tests/cases,benches/programs}/*.ptso");
  assert.ok(programs.includes("examples/peterson.ptso") && programs.includes("tests/cases/dekker.ptso"));
  // Elsewhere a text may be a fragment, or broken on purpose.
  const others = [
    ...filesUnder(root, "{tests,grammar,server}/**/*.ptso")
      .filter((name) => !programs.includes(name))
      .map((name) => [name, read(name)]),
    ...filesUnder(root, "{README.md,docs/*.md}").flatMap((page) =>
      [...read(page).matchAll(/^```ptso\b.*\n([^]*?)^```/gm)].map((block, index) => [`${page} ${index + 1}`, block[1]]),
    ),
  ].filter(([, text]) => ptsoParses(text));

  const folder = scratch();
  const paths = [...programs.map((name) => [name, read(name)]), ...others].flatMap(([name, text]) =>
    Object.entries({ lf: "\n", crlf: "\r\n" }).map(([style, lineEnd]) => {
      const copy = path.join(folder, `${name.replaceAll("/", " ")} ${style}.ptso`);
      writeFileSync(copy, text.replaceAll("\n", lineEnd));
      return copy;
    }),
  );
  const report = run("tree-sitter", ["parse", "--quiet", "--stat", ...paths], inGrammar);
  assert.match(report, new RegExp(`successful parses: ${paths.length}; failed parses: 0;`));
});
