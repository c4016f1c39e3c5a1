vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,://"
-- As `ptso fmt` indents.
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.formatexpr = "v:lua.require'ptso.format'.expression()"

vim.b.undo_ftplugin = "setlocal commentstring< comments< expandtab< shiftwidth< formatexpr<"
