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

vim.cmd.edit("dekker.ptso")
local formatted = editor.text()
vim.cmd("silent %left")
vim.cmd("silent normal gg=G")
editor.equal(editor.text(), formatted)

editor.go("^var")
vim.cmd.normal("gcc")
editor.equal(vim.api.nvim_get_current_line(), "// var want[2], turn")
