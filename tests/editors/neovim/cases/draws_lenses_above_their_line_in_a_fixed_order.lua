local editor = require("editor")

-- The budget must not end the analysis for us.
vim.lsp.config("ptso", { settings = { ptso = { full = { timeLimit = 3600, memoryLimit = 8192 } } } })
editor.open("endless.ptso")
editor.go([[^target \zscommon]])
editor.sees(editor.screen, "\nreach probability | expected cost | trace\ntarget common = judge.lucky reach [^|\n]*\n")

editor.run_lens("expected cost")
editor.sees(editor.screen, "\nreach probability | expected cost: [^|\n]* | Cancel | trace\ntarget common")
editor.sees(editor.screen, "ptso: expected cost of common….*:PtsoCancel stops it")

-- Many configurations make this call, after which Neovim draws lenses of its own.
if not vim.lsp.codelens.enable then
  vim.lsp.codelens.refresh()
end
editor.type(":PtsoCancel<CR>")
editor.sees(editor.screen, "%(cancelled%) | trace\ntarget common = judge.lucky reach [^|\n]*\n")
editor.sees(function()
  return tostring(#vim.api.nvim_list_wins())
end, "^1$")
