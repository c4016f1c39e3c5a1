local editor = require("editor")

editor.open("dekker.ptso")
local client = editor.client()
editor.go("wait:")
editor.sees(editor.lenses, "expected cost")

editor.type([[:lua vim.lsp.config("ptso", { settings = { ptso = { threshold = 0.5 } } })<CR>]])
editor.sees(editor.diagnostics, "almost%-never")
editor.type([[:lua vim.lsp.config("ptso", { settings = { ptso = { lenses = { cost = false } } } })<CR>]])
editor.sees(editor.lenses, "^%s*reach probability | trace$")
editor.type([[:lua vim.lsp.config.ptso = {}<CR>]])
editor.sees(editor.diagnostics, "^HINT unreachable[^\n]*$")
editor.equal(editor.client().id, client.id)
