---@brief
---
--- Language server for `.ptso` programs and x86 litmus tests: how likely each line is to be reached
--- under Probabilistic TSO. See `:help ptso`.

---@type vim.lsp.Config
return {
  cmd = { "ptso", "lsp" },
  filetypes = { "ptso", "litmus" },
  root_markers = { ".git" },
  capabilities = {
    workspace = { codeLens = { refreshSupport = true } },
    experimental = { ptso = { traceText = true } },
  },
  handlers = require("ptso").handlers,
}
