local editor = require("editor")

editor.open("publish_loop.ptso")
editor.go("torn:")
editor.sees(editor.diagnostics, "WARN unreachable")

editor.open("dekker.ptso")
editor.go("wait:")
editor.sees(editor.hover, "p%[1%][^\n]*0%.3871")
editor.sees(editor.hints, "0%.387")

editor.open("flags_loop.ptso")
editor.go([[^target \zsclash]])
editor.run_lens("expected cost")
editor.sees(editor.lenses, "expected cost: 640%.07")
