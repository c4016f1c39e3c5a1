local editor = require("editor")

local page = ""
vim.ui.open = function(uri)
  page = table.concat(vim.fn.readfile(vim.uri_to_fname(uri)), "\n")
  return vim.system({ "true" })
end

editor.open("dekker.ptso")
vim.cmd.PtsoReport()
editor.sees(function()
  return page
end, "^<!doctype html>.*dekker%.ptso.*0%.3871")
editor.sees(editor.messages, "Making the report….*The report is open in the browser")

editor.type(":PtsoReport my page.html<CR>")
editor.sees(editor.messages, "The report is in my page%.html")
assert(table.concat(vim.fn.readfile("my page.html")):find("0.3871", 1, true))
editor.type(":PtsoReport my page.html<CR>")
editor.sees(editor.messages, "it exists %(add ! to replace it%)")
editor.type(":PtsoReport! %<CR>")
editor.sees(editor.messages, "it is the program itself")
