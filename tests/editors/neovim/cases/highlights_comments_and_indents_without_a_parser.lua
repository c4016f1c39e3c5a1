local editor = require("editor")

vim.cmd.edit(vim.env.PTSO_ROOT .. "/grammar/textmate/snapshots/items.ptso")
editor.equal(vim.bo.filetype, "ptso")
for pattern, group in pairs({
  ["on purpose"] = "ptsoComment",
  ["comment \\*"] = "ptsoComment",
  ["const"] = "ptsoDeclaration",
  ["proc \\zsp"] = "ptsoProcess",
  ["weight"] = "ptsoKeyword",
  ["7:"] = "ptsoLabel",
  ["then \\zs7"] = "ptsoJump",
  ["cas"] = "ptsoBuiltin",
  ["1e-3"] = "ptsoNumber",
  ["never"] = "ptsoKeyword",
  ["größe"] = "",
}) do
  editor.equal({ pattern, editor.group(pattern) }, { pattern, group })
end

vim.cmd.edit(vim.env.PTSO_ROOT .. "/grammar/textmate/snapshots/keywords_as_names.ptso")
editor.equal(editor.group("start:"), "ptsoLabel")
editor.equal(editor.group("cost :="), "")
editor.equal(editor.group("pending then"), "")
editor.equal(editor.group("termé"), "")
editor.equal(editor.group("await:"), "ptsoLabel")
for _, name in ipairs({ "loop :=", "do$", "return\\[", "await--", "atomic {", "let =", "u8", "hang", "for then" }) do
  editor.equal({ name, editor.group(name) }, { name, "" })
end

vim.cmd.edit(vim.env.PTSO_ROOT .. "/grammar/textmate/snapshots/code.ptso")
for pattern, group in pairs({
  ["domain"] = "ptsoKeyword",
  ["u8"] = "ptsoRange",
  ["0x1f"] = "ptsoNumber",
  ["top:"] = "",
  ["fn"] = "ptsoDeclaration",
  ["fn \\zsget"] = "ptsoProcess",
  ["var m"] = "ptsoDeclaration",
  ["spin:"] = "ptsoLabel",
  ["await"] = "ptsoRepeat",
  ["<<"] = "ptsoOperator",
  ["let"] = "ptsoDeclaration",
  ["flip"] = "ptsoBuiltin",
  ["m : get2"] = "ptsoChoice",
  ["get2"] = "ptsoCall",
  ["for"] = "ptsoRepeat",
  ["do {"] = "ptsoRepeat",
  ["atomic"] = "ptsoStatement",
  ["return }"] = "ptsoStatement",
  ["return -"] = "ptsoStatement",
  ["exists"] = "ptsoKeyword",
  ["never \\zshang"] = "ptsoHang",
  ["\\.\\zshang"] = "ptsoHang",
}) do
  editor.equal({ pattern, editor.group(pattern) }, { pattern, group })
end

vim.cmd.edit("dekker.ptso")
local formatted = editor.text()
vim.cmd("silent %left")
vim.cmd("silent normal gg=G")
editor.equal(editor.text(), formatted)

editor.go("^var")
vim.cmd.normal("gcc")
editor.equal(vim.api.nvim_get_current_line(), "// var want[2], turn")
