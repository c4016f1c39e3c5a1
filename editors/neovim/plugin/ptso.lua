-- These are autocommands and not an `on_attach`, which a user's own would replace.
local group = vim.api.nvim_create_augroup("ptso", {})

vim.api.nvim_create_autocmd("LspAttach", {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "ptso" then
      require("ptso").attach(client, event.buf)
    end
  end,
})

-- Neovim itself only writes a line to its log when an enabled server is missing.
vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = { "ptso", "litmus" },
  callback = vim.schedule_wrap(function()
    local ptso = require("ptso")
    local missing = ptso.is_enabled() and ptso.missing_server()
    if missing then
      vim.notify_once(missing, vim.log.levels.WARN)
    end
  end),
})
