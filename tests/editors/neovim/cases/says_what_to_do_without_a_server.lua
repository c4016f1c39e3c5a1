local editor = require("editor")

vim.lsp.config("ptso", { cmd = { vim.fn.getcwd() .. "/no-such-ptso", "lsp" } })
vim.cmd.edit("dekker.ptso")

local advice = 'no%-such%-ptso" was not found%. Put it on your PATH'
editor.sees(editor.messages, advice)
editor.sees(editor.health, "ERROR.*" .. advice)
