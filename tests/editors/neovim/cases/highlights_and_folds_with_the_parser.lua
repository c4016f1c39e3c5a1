local editor = require("editor")

local parsers = vim.fn.stdpath("data") .. "/site/parser"
vim.fn.mkdir(parsers, "p")
local source = vim.env.PTSO_ROOT .. "/grammar/tree-sitter/src/parser.c"
local build = vim.system({ "cc", "-shared", "-fPIC", "-o", parsers .. "/ptso.so", source }):wait()
assert(build.code == 0, build.stderr)
-- Neovim leaves out of its search the folders that were not there when it started.
vim.o.runtimepath = vim.o.runtimepath

vim.cmd.edit("dekker.ptso")
vim.treesitter.start()
local tree = vim.treesitter.get_parser():parse()[1]
for pattern, capture in pairs({ ["^proc"] = "keyword.function", ["wait:"] = "label", count = "function.builtin" }) do
  editor.go(pattern)
  editor.equal(vim.treesitter.get_captures_at_cursor(), { capture })
end

vim.wo.foldmethod, vim.wo.foldexpr = "expr", "v:lua.vim.treesitter.foldexpr()"
editor.equal(vim.tbl_map(vim.fn.foldlevel, { 2, 5, 8, 13, 17 }), { 0, 1, 3, 1, 0 })

local indents, ends = vim.treesitter.query.get("ptso", "indents"), {}
for id, node in indents:iter_captures(tree:root(), 0) do
  if indents.captures[id] == "indent.end" then
    table.insert(ends, node:start() + 1)
  end
end
editor.equal(ends, { 9, 11, 12, 15 })
