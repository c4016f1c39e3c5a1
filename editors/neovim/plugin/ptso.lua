-- These are autocommands and not an `on_attach`, which a user's own would replace.
local group = vim.api.nvim_create_augroup("ptso", {})

---@param event "LspAttach"|"LspDetach"|"LspProgress"
---@param react fun(client: vim.lsp.Client, event: vim.api.keyset.create_autocmd.callback_args)
local function on_server(event, react)
  vim.api.nvim_create_autocmd(event, {
    group = group,
    callback = function(args)
      local client = vim.lsp.get_client_by_id(args.data.client_id)
      if client and client.name == "ptso" then
        react(client, args)
      end
    end,
  })
end

on_server("LspAttach", function(client, event)
  require("ptso").attach(client, event.buf)
end)
on_server("LspDetach", function(client, event)
  require("ptso").detach(client, event.buf)
end)
on_server("LspProgress", function(client, event)
  require("ptso.progress").update(client.id, event.data.params)
end)

-- Neovim itself only writes a line to its log when an enabled server is missing.
vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = { "ptso", "litmus" },
  callback = vim.schedule_wrap(function()
    local server = require("ptso.server")
    local missing = server.is_enabled() and server.missing()
    if missing then
      vim.notify_once(missing, vim.log.levels.WARN)
    end
  end),
})

-- The commands exist without a server too, so that they can say that it is missing.
vim.api.nvim_create_user_command("PtsoLens", function()
  require("ptso.lenses").run()
end, { bar = true, desc = "Run a lens of this line" })

vim.api.nvim_create_user_command("PtsoReport", function(command)
  local bufnr = require("ptso.trace").source_of(vim.api.nvim_get_current_buf())
  require("ptso.report").request(bufnr, command.fargs[1], command.bang)
end, { nargs = "?", complete = "file", bang = true, desc = "Open this file's report in the browser, or save it" })

vim.api.nvim_create_user_command("PtsoCancel", function()
  require("ptso").cancel()
end, { bar = true, desc = "Cancel the running analyses" })

vim.api.nvim_create_user_command("PtsoRestart", function()
  require("ptso.server").restart()
end, { bar = true, desc = "Start the server afresh" })
