local editor = require("editor")

editor.open("dekker.ptso")
local health = editor.health()
assert(health:find("OK ptso %d") and health:find("OK The server is running") and not health:find("ERROR"), health)

-- The tags are shipped, so that :help works with no :helptags; they must be those of the text.
local doc = vim.env.PTSO_ROOT .. "/editors/neovim/doc"
vim.fn.writefile(vim.fn.readfile(doc .. "/ptso.txt"), "ptso.txt")
vim.cmd.helptags(".")
editor.equal(vim.fn.readfile(doc .. "/tags"), vim.fn.readfile("tags"))

vim.cmd.help("ptso-setup")
assert(vim.api.nvim_get_current_line():find("^SETUP"))
