local editor = require("editor")

editor.open("peterson.ptso")
editor.go([[^target \zsclash]])
editor.sees(editor.diagnostics, "WARN weak%-only")

editor.go("cs:")
editor.sees(editor.hover, "p%[1%].*almost surely")

editor.go([[^target \zsclash]])
editor.run_lens("expected cost")
editor.sees(editor.lenses, "expected cost: 15,878")

editor.quick_fix("fence")
editor.sees(editor.text, "turn := 1 %- i\n    fence\n")
editor.go([[^target \zsclash]])
editor.sees(editor.hints, "unreachable")
editor.sees(editor.hover, "unreachable")
assert(not editor.diagnostics():find("weak%-only"), editor.diagnostics())
