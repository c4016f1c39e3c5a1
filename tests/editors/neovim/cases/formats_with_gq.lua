local editor = require("editor")

vim.fn.writefile({ "// one two", "// three", "var  x", "proc p{", "x:=1", "x:=2", "}" }, "untidy.ptso")
editor.open("untidy.ptso")
editor.type("5Ggqq")
editor.equal(editor.text(), "// one two\n// three\nvar  x\nproc p{\n  x := 1\nx:=2\n}")
editor.type("gggqG")
editor.equal(editor.text(), "// one two\n// three\nvar x\nproc p {\n  x := 1\n  x := 2\n}")
editor.type("gggqj")
editor.equal(vim.fn.getline(1), "// one two three")

editor.type("Go}<Esc>gggqG")
editor.sees(editor.messages, "syntax errors cannot be formatted")
