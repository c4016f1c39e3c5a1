// Prints the licence notices of the crates that are linked into the ptso binary on this platform.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";

/** @typedef {{ name: string, version: string, source: string | null, license: string | null, authors: string[], manifest_path: string }} Crate */

/**
 * @param {string} program
 * @param {string[]} args
 * @returns {string}
 */
const outputOf = (program, ...args) =>
  execFileSync(program, args, { cwd: path.join(import.meta.dirname, ".."), encoding: "utf8", maxBuffer: Infinity });

/** @returns {Crate[]} */
function linkedCrates() {
  const tree = outputOf("cargo", "tree", "--locked", "--package=ptso", "--edges=normal,no-proc-macro", "--prefix=none");
  const linked = new Set(tree.match(/^\S+ v\S+/gm));
  const host = outputOf("rustc", "--print=host-tuple").trim();
  /** @type {{ packages: Crate[] }} */
  const { packages } = JSON.parse(
    outputOf("cargo", "metadata", "--locked", "--format-version=1", `--filter-platform=${host}`),
  );
  return packages.filter((crate) => crate.source !== null && linked.has(`${crate.name} v${crate.version}`));
}

/**
 * The texts in a file, or in the files of a folder.
 * @param {string} place
 * @returns {string[]}
 */
function textsAt(place) {
  return statSync(place).isDirectory()
    ? readdirSync(place).flatMap((name) => textsAt(path.join(place, name)))
    : [readFileSync(place, "utf8").replaceAll("\r\n", "\n").trim()];
}

/**
 * @param {Crate} crate
 * @returns {string[]}
 */
function noticesOf(crate) {
  const folder = path.dirname(crate.manifest_path);
  const names = readdirSync(folder).filter((name) => /^(un)?licen[cs]e|^copying|^copyright|^notice/i.test(name));
  if (names.length === 0 && crate.license === null) {
    throw new Error(`${crate.name} states no licence`);
  }
  const authors = crate.authors.length > 0 ? ` Its authors are ${crate.authors.join(", ")}.` : "";
  return names.length > 0
    ? names.flatMap((name) => textsAt(path.join(folder, name)))
    : [`This crate has no licence file, and states its licence as ${crate.license}.${authors}`];
}

/** Many crates have the same text, which is printed once. @type {Map<string, string[]>} */
const owners = new Map();
for (const crate of linkedCrates()) {
  for (const text of noticesOf(crate)) {
    owners.set(text, [...(owners.get(text) ?? []), `${crate.name} ${crate.version} (${crate.license ?? "see below"})`]);
  }
}

console.log("The ptso binary contains Rust's standard library (MIT OR Apache-2.0) and the crates below.");
for (const [text, crates] of owners) {
  console.log(["", "=".repeat(80), ...crates, "=".repeat(80), "", text].join("\n"));
}
