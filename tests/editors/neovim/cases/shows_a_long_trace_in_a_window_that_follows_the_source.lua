local editor = require("editor")

vim.fn.writefile({
  "var x",
  "proc counter {",
  "  for k in 0..9 { skip }",
  "  for k in 0..20 { x := k }",
  "  done: skip",
  "}",
  "proc other_with_a_long_name { await x }",
}, "long.ptso")
editor.open("long.ptso")
local source = vim.api.nvim_get_current_win()
editor.go("done:")
editor.run_lens("trace")
editor.sees(editor.trace, "⋮ +│ steps 1 to %d+, on registers only")
local window = editor.trace_window()
editor.equal({ vim.api.nvim_get_current_win(), vim.bo.modifiable }, { window, false })

editor.go("buffer: x")
editor.equal(vim.inspect_pos().extmarks[1].opts.hl_group, "ptsoTraceBuffer")
editor.go("k in 0..9")
editor.type("<CR>")
editor.sees(editor.trace, "3 skip")

-- The heads stay in view, also over the one column of a narrow window.
editor.type("G")
editor.sees(editor.trace, "^step +│ counter +│ other_with_a_long_name +│ memory\n.*\nthen")
editor.type(":vertical resize 50<CR>")
editor.sees(editor.text, "step +│ who +what")
editor.type("G")
editor.sees(editor.trace, "^step +│ who +what\n")

editor.type(":write saved.txt<CR>")
editor.equal(table.concat(vim.fn.readfile("saved.txt"), "\n"), editor.text())

local function trace_text()
  return editor.text(vim.api.nvim_win_get_buf(window))
end

local function follow_a_write()
  vim.api.nvim_set_current_win(window)
  editor.go([[\d x := k]])
  editor.type("<CR>")
  editor.equal(vim.api.nvim_get_current_win(), source)
  return vim.fn.line(".") .. " " .. vim.fn.getline("."):sub(vim.fn.col("."))
end

-- While the text is broken the trace is marked, and its steps still lead to their statements.
editor.type("<C-W>pggOvar<Esc>")
editor.sees(editor.trace, "^[^\n]*out of date\n")
editor.equal(follow_a_write(), "5 x := k }")

editor.type("ggA y<Esc>")
editor.sees(trace_text, "^The most likely run.*5 x := k")
assert(not editor.trace():find("out of date"), editor.trace())
editor.equal(follow_a_write(), "5 x := k }")

-- The same holds for a text that is read from its file again.
editor.type(":edit!<CR>")
editor.sees(trace_text, "^The most likely run.*4 x := k")
editor.equal(follow_a_write(), "4 x := k }")

editor.type(":PtsoRestart<CR>")
editor.sees(editor.trace, "^[^\n]*no longer updated\n")
editor.type("<C-W>pq")
editor.equal(vim.fn.winnr("$"), 1)
