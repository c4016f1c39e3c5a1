// Fills dist/ with the bundled extension, the grammars and the licences, and with the server if its path is given.

import { cp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { build } from "esbuild";

const here = import.meta.dirname;
const root = path.join(here, "../..");
const dist = path.join(here, "dist");
const server = process.argv[2];

await rm(dist, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [path.join(here, "src/extension.ts")],
  outdir: dist,
  bundle: true,
  minify: true,
  metafile: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});

for (const name of ["ptso", "litmus", "markdown"]) {
  await cp(path.join(root, `grammar/textmate/${name}.tmLanguage.json`), path.join(dist, `${name}.tmLanguage.json`));
}
for (const name of ["LICENSE-MIT", "LICENSE-APACHE"]) {
  await cp(path.join(root, name), path.join(dist, name));
}
await writeFile(path.join(dist, "BUNDLED-LICENSES"), await bundledLicences(Object.keys(metafile.inputs)));
if (server !== undefined) {
  await cp(server, path.join(dist, server.endsWith(".exe") ? "ptso.exe" : "ptso"), { dereference: true });
}

/**
 * The licences of the packages in the bundle, which ask to travel with their code.
 * @param {string[]} sources
 * @returns {Promise<string>}
 */
async function bundledLicences(sources) {
  const packages = new Set(sources.flatMap((source) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(source) ?? []));
  const notices = [];
  for (const folder of packages) {
    const licence = (await readdir(path.join(root, folder))).find((name) => /^licen[cs]e/i.test(name));
    notices.push(`${path.basename(folder)}\n\n${await readFile(path.join(root, folder, licence), "utf8")}`);
  }
  return notices.join("\n\n");
}
