-- Connects the parts of the plugin to the server's messages and to a buffer.

local lenses = require("ptso.lenses")
local report = require("ptso.report")
local server = require("ptso.server")
local trace = require("ptso.trace")

local M = {}

--- Neovim draws no box around a hint, so two at the end of one line would read as one.
---@param hints lsp.InlayHint[]
local function separate(hints)
  local has_hint = {}
  for _, hint in ipairs(hints) do
    if has_hint[hint.position.line] then
      hint.label = "· " .. hint.label
    end
    has_hint[hint.position.line] = true
  end
end

---@type table<string, lsp.Handler>
M.handlers = {
  ["textDocument/inlayHint"] = function(err, hints, ctx)
    separate(hints or {})
    return vim.lsp.handlers["textDocument/inlayHint"](err, hints, ctx)
  end,
  ["window/showDocument"] = function(err, params, ctx)
    return (params.external and report.show or vim.lsp.handlers["window/showDocument"])(err, params, ctx)
  end,
  ["workspace/codeLens/refresh"] = function(err, params, ctx)
    local client = vim.lsp.get_client_by_id(ctx.client_id)
    for bufnr in pairs(client and client.attached_buffers or {}) do
      lenses.refresh(client, bufnr)
    end
    -- Neovim 0.12 has a handler, for the lenses that it draws itself.
    local default = vim.lsp.handlers["workspace/codeLens/refresh"]
    return default and default(err, params, ctx) or vim.NIL
  end,
  ["ptso/showTrace"] = trace.handler,
}

--- Turns on lenses and inlay hints in a buffer that the server has attached to.
---@param client vim.lsp.Client
---@param bufnr integer
function M.attach(client, bufnr)
  server.remember(client, bufnr)
  require("ptso.settings").follow(client)
  vim.lsp.inlay_hint.enable(true, { bufnr = bufnr })
  lenses.attach(client, bufnr)
  trace.resume(bufnr)
end

--- Takes away, or marks, all that a server has shown and no longer keeps current.
---@param client vim.lsp.Client
---@param bufnr integer
function M.detach(client, bufnr)
  lenses.clear(bufnr)
  trace.abandon(bufnr)
  report.abandon(client.id)
end

--- Cancels the running analyses.
function M.cancel()
  local clients = vim.lsp.get_clients({ name = "ptso" })
  for _, client in ipairs(clients) do
    client:exec_cmd({ title = "Cancel", command = "ptso.cancel" })
  end
  if #clients == 0 then
    server.tell("The server is not running.")
  end
end

M.program = server.program
M.missing_server = server.missing
M.is_enabled = server.is_enabled

return M
