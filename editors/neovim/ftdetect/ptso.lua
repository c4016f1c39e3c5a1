vim.filetype.add({ extension = { ptso = "ptso", litmus = "litmus" } })
