local M = {}

-- A Neovim that has vim.lsp.codelens.enable keeps lenses current by itself.
local lenses_are_automatic = vim.lsp.codelens.enable ~= nil

--- vim.lsp.codelens.refresh does nothing while an earlier request is under way, which would lose the last result.
---@param bufnr integer
local function refresh_lenses(bufnr)
  local params = { textDocument = vim.lsp.util.make_text_document_params(bufnr) }
  vim.lsp.buf_request(bufnr, "textDocument/codeLens", params, vim.lsp.codelens.on_codelens, function() end)
end

---@type integer?
local last_trace

--- A trace is read against its source, so it takes the window of the last trace, or a new one.
---@param bufnr integer
local function show_beside(bufnr)
  local window = last_trace and vim.fn.bufwinid(last_trace) or -1
  if window == -1 then
    window = vim.api.nvim_open_win(bufnr, false, { split = "right" })
  else
    vim.api.nvim_win_set_buf(window, bufnr)
  end
  vim.wo[window][0].wrap = false
  last_trace = bufnr
end

---@type table<string, lsp.Handler>
M.handlers = {
  ["window/showDocument"] = function(err, params, ctx)
    if not params.external then
      show_beside(vim.uri_to_bufnr(params.uri))
    end
    return vim.lsp.handlers["window/showDocument"](err, params, ctx)
  end,
}

if not lenses_are_automatic then
  M.handlers["workspace/codeLens/refresh"] = function(_, _, ctx)
    for _, bufnr in ipairs(vim.lsp.get_buffers_by_client_id(ctx.client_id)) do
      refresh_lenses(bufnr)
    end
    return vim.NIL
  end
end

--- Turns on lenses, inlay hints and the commands in a buffer that the server has attached to.
---@param client vim.lsp.Client
---@param bufnr integer
function M.attach(client, bufnr)
  vim.lsp.inlay_hint.enable(true, { bufnr = bufnr })

  if lenses_are_automatic then
    vim.lsp.codelens.enable(true, { bufnr = bufnr })
  else
    vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
      group = vim.api.nvim_create_augroup("ptso.lenses." .. bufnr, {}),
      buffer = bufnr,
      callback = function()
        refresh_lenses(bufnr)
      end,
    })
    refresh_lenses(bufnr)
  end

  vim.api.nvim_buf_create_user_command(bufnr, "PtsoLens", function()
    vim.lsp.codelens.run()
  end, { desc = "Run a lens of this line" })
  vim.api.nvim_buf_create_user_command(bufnr, "PtsoReport", function()
    client:exec_cmd({ title = "Report", command = "ptso.report", arguments = { { uri = vim.uri_from_bufnr(bufnr) } } })
  end, { desc = "Open this file's report in the browser" })
  vim.api.nvim_buf_create_user_command(bufnr, "PtsoCancel", function()
    client:exec_cmd({ title = "Cancel", command = "ptso.cancel" })
  end, { desc = "Cancel the running analyses" })
end

--- The program that the configuration names, unless it starts the server through a function.
---@return string?
function M.program()
  local cmd = vim.lsp.config.ptso.cmd
  return type(cmd) == "table" and cmd[1] or nil
end

--- What to tell the user if the server's program cannot be found.
---@return string?
function M.missing_server()
  local program = M.program()
  if program and vim.fn.executable(program) == 0 then
    return ('The ptso server "%s" was not found. Put it on your PATH, or name it in `cmd`: see :help ptso-setup'):format(
      program
    )
  end
end

--- Whether vim.lsp.enable("ptso") was called. Nil before Neovim 0.11.2, which cannot tell.
---@return boolean?
function M.is_enabled()
  return vim.lsp.is_enabled and vim.lsp.is_enabled("ptso")
end

return M
