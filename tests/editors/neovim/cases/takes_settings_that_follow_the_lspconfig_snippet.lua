local editor = require("editor")

-- No registry has nvim-lspconfig. This does what its `setup` does: it copies the configuration, leaves an entry in
-- `lspconfig.configs`, and starts the server without vim.lsp.enable.
vim.lsp.enable("ptso", false)
local copy = vim.tbl_extend("force", vim.lsp.config.ptso, { settings = { ptso = { lenses = { cost = false } } } })
local function launch(bufnr)
  vim.lsp.start(vim.deepcopy(copy), { bufnr = bufnr })
end
assert(editor.health():find("not enabled"))
package.loaded["lspconfig.configs"] = { ptso = { cmd = copy.cmd, manager = {}, launch = launch } }

vim.lsp.config("ptso", { settings = { ptso = { threshold = 0.5 } } })
assert(not editor.health():find("not enabled"))
vim.cmd.edit("dekker.ptso")
editor.go("wait:")
for _, start in ipairs({ launch, vim.cmd.PtsoRestart }) do
  start()
  editor.sees(editor.lenses, "^%s*reach probability | trace$")
  editor.sees(editor.diagnostics, "almost%-never")
end
