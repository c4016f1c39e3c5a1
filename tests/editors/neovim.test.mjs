// Runs each script of neovim/cases in a headless Neovim of its own, with the plugin installed as the manual says.

import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { binary, copyPrograms, root, run, scratch } from "./support.mjs";

const scripts = path.join(import.meta.dirname, "neovim");

function newHome() {
  const home = scratch();
  const inHome = (folder, name) => {
    mkdirSync(path.join(home, folder), { recursive: true });
    return path.join(home, folder, name);
  };
  symlinkSync(path.join(root, "editors/neovim"), inHome(".local/share/nvim/site/pack/ptso/start", "ptso"));
  symlinkSync(binary, inHome("bin", "ptso"));
  writeFileSync(inHome(".config/nvim", "init.lua"), 'vim.lsp.enable("ptso")\n');
  return home;
}

for (const script of readdirSync(path.join(scripts, "cases"))) {
  test(`Neovim: ${path.basename(script, ".lua").replaceAll("_", " ")}`, () => {
    const home = newHome();
    const env = {
      HOME: home,
      PATH: path.join(home, "bin") + path.delimiter + process.env.PATH,
      LUA_PATH: `${scripts}/?.lua;;`,
      PTSO_ROOT: root,
      PTSO_CASE: path.join(scripts, "cases", script),
    };
    run("nvim", ["--headless", "-n", "-c", 'lua require("editor").main()'], { cwd: copyPrograms(scratch()), env });
  });
}
