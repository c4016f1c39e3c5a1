local editor = require("editor")

editor.open("peterson.ptso")
local window, source = vim.api.nvim_get_current_win(), vim.api.nvim_get_current_buf()

-- The second trace takes the place of the first.
for place, title in pairs({ ["^target"] = "most likely run to clash", ["cs:"] = "most likely run to p%[0%]%.cs" }) do
  vim.api.nvim_set_current_win(window)
  editor.go(place)
  editor.run_lens("trace")
  editor.sees(editor.trace, title)
  editor.equal(vim.api.nvim_win_get_buf(window), source)
  editor.equal(vim.fn.winlayout(), { "row", { { "leaf", window }, { "leaf", editor.trace_window() } } })
end
