local editor = require("editor")

-- The budget must not end the analysis for us.
vim.lsp.config("ptso", { settings = { ptso = { full = { timeLimit = 3600, memoryLimit = 8192 } } } })
editor.open("endless.ptso")
editor.go([[^target \zsrare]])
editor.run_lens("expected cost")
editor.sees(editor.lenses, "Cancel")

vim.cmd.PtsoCancel()
editor.sees(editor.lenses, "expected cost.*%(cancelled%)")
