import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

export const root = path.resolve(import.meta.dirname, "../..");

export function fromRunner(name) {
  assert.ok(process.env[name], `${name} is not set: start these tests with tests/editors/run`);
  return process.env[name];
}

export const binary = fromRunner("PTSO_BINARY");

export const read = (...parts) => readFileSync(path.resolve(root, ...parts), "utf8");

/** The file with this ending that scripts/release built. */
export function packaged(ending) {
  const dist = fromRunner("PTSO_DIST");
  return path.join(
    dist,
    readdirSync(dist).find((name) => name.endsWith(ending)),
  );
}

const temporary = mkdtempSync(path.join(tmpdir(), "ptso-"));
process.on("exit", () => rmSync(temporary, { recursive: true, force: true }));

/** A new folder that is removed when the tests end. The space in its name must trouble nothing. */
export const scratch = () => mkdtempSync(path.join(temporary, "a folder-"));

/** Fills a folder with the programs that the editors open. */
export function copyPrograms(folder) {
  const programs = [
    "examples/peterson.ptso",
    "tests/endless.ptso",
    "tests/faults/silent_hang.ptso",
    "tests/cases/dekker.ptso",
    "tests/cases/flags_loop.ptso",
    "tests/cases/publish_loop.ptso",
  ];
  cpSync(path.join(import.meta.dirname, "programs"), folder, { recursive: true });
  for (const program of programs) {
    cpSync(path.join(root, program), path.join(folder, path.basename(program)));
  }
  return folder;
}

export const attempt = (command, args, options) =>
  spawnSync(command, args, { cwd: root, encoding: "utf8", timeout: 300_000, ...options });

/** The standard output of a command that must succeed. */
export function run(command, args, options) {
  const { status, stdout, stderr, error } = attempt(command, args, options);
  assert.ok(status === 0, `${command} failed: ${error ?? `status ${status}`}\n${stdout}${stderr}`);
  return stdout;
}
