local editor = require("editor")

editor.open("wakeup.ptso")
local source = vim.api.nvim_get_current_win()
editor.go("await")
editor.sees(editor.diagnostics, "WARN weak%-only: `worker` can wait here for ever")

editor.quick_fix("Show a run")
editor.sees(editor.trace, "The hang has probability.*! misses.*worker waits for ever on wake=0")
editor.go([[\d if work == 0]])
editor.type("<CR>")
editor.equal({ vim.api.nvim_get_current_win(), vim.fn.getline(".") }, { source, "  if work == 0 {" })

editor.go("await")
editor.quick_fix("expect never hang")
editor.sees(editor.screen, "expect never hang false · reach 0%.05")
editor.go("^expect")
editor.quick_fix("Insert fences after lines 5 and 12")
editor.sees(editor.text, "sleeping := 1\n  fence\n.*work := 1\n  fence\n")

editor.sees(editor.screen, "expect never hang proved · unreachable")
editor.sees(editor.trace, "There is no run to worker%.hang")
editor.equal(vim.diagnostic.get(0), {})
