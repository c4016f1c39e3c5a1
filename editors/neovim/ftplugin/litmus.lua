vim.bo.commentstring = "(* %s *)"
vim.bo.comments = "s:(*,mb:*,ex:*)"

vim.b.undo_ftplugin = "setlocal commentstring< comments<"
