local editor = require("editor")

editor.open("peterson.ptso")
local window, source = vim.api.nvim_get_current_win(), vim.api.nvim_get_current_buf()
editor.go([[^target \zsclash]])
editor.run_lens("trace")

editor.sees(function()
  local beside = vim.fn.win_getid(2)
  return beside == 0 and "" or editor.text(vim.api.nvim_win_get_buf(beside))
end, "most likely run")
editor.equal(vim.api.nvim_win_get_buf(window), source)
editor.equal(vim.fn.winnr("$"), 2)
