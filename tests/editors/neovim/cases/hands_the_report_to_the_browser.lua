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
