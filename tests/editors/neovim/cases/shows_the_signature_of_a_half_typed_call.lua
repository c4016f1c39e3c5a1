local editor = require("editor")

vim.fn.writefile({ "var word", "fn lock(var m, tries) {}", "proc p {", "  lock(word, 1", "}" }, "calls.ptso")
editor.open("calls.ptso")
editor.go("1$")
editor.sees(editor.signature, "lock%(var m, tries%)")
