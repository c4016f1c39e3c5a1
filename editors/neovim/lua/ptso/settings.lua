-- Hands a running server the settings of vim.lsp.config, which Neovim itself reads only when it starts one.

local server = require("ptso.server")

local M = {}

--- By client, the settings of vim.lsp.config that it has been given.
---@type table<vim.lsp.Client, table>
local given = setmetatable({}, { __mode = "k" })

---@param client vim.lsp.Client
local function update(client)
  local configured = vim.lsp.config.ptso.settings or {}
  if vim.deep_equal(configured, given[client]) then
    return
  end
  local is_first = given[client] == nil
  given[client] = vim.deepcopy(configured)
  -- A client that was started in another way, as by nvim-lspconfig, keeps the settings of its own.
  local own = (is_first or not server.is_enabled_natively()) and client.config.settings or {}
  local settings = vim.tbl_deep_extend("force", own, configured)
  if not vim.deep_equal(settings, client.settings) then
    client.settings = settings
    client:notify("workspace/didChangeConfiguration", { settings = next(settings) and settings or vim.empty_dict() })
  end
end

--- No event tells of a call of vim.lsp.config, so this looks whenever Neovim is idle in Normal mode.
---@param client vim.lsp.Client
function M.follow(client)
  update(client)
  vim.api.nvim_create_autocmd("SafeState", {
    group = vim.api.nvim_create_augroup("ptso.settings", {}),
    callback = function()
      local clients = vim.lsp.get_clients({ name = "ptso" })
      if vim.fn.mode() == "n" then
        vim.iter(clients):each(update)
      end
      return #clients == 0
    end,
  })
end

return M
