-- :PtsoReport, which opens the report in the browser or saves it.

local server = require("ptso.server")

local M = {}

--- The page that the server shows does not say which request it answers, so there is only one at a time.
---@type { client: vim.lsp.Client, file: string?, outcome: string? }?
local pending

--- Replaces `file` as a whole or not at all. Returns the reason if it could not.
---@param page string
---@param file string
---@return string?
local function copy(page, file)
  file = vim.uv.fs_realpath(file) or file
  local draft = ("%s.%d.tmp"):format(file, vim.uv.os_getpid())
  local ok, problem = vim.uv.fs_copyfile(page, draft, { excl = true })
  if ok then
    ok, problem = vim.uv.fs_rename(draft, file)
    vim.uv.fs_unlink(draft)
  end
  return not ok and problem or nil
end

--- Refuses a slip before the analysis, and not a minute later.
---@param file string
---@param bufnr integer
---@param overwrite boolean
---@return string?
local function objection(file, bufnr, overwrite)
  local existing = vim.uv.fs_realpath(file)
  if existing and existing == vim.uv.fs_realpath(vim.api.nvim_buf_get_name(bufnr)) then
    return "it is the program itself"
  elseif vim.fn.isdirectory(file) == 1 then
    return "it is a folder"
  elseif vim.fn.isdirectory(vim.fs.dirname(file)) == 0 then
    return "there is no such folder"
  elseif existing and not overwrite then
    return "it exists (add ! to replace it)"
  end
end

--- Asks for the report on a buffer, to be saved as `file` if there is one.
---@param bufnr integer
---@param file string?
---@param overwrite boolean
function M.request(bufnr, file, overwrite)
  local client = server.require_client(bufnr)
  if not client then
    return
  elseif pending and not pending.client:is_stopped() then
    return server.tell("A report is under way. :PtsoCancel stops it.")
  end
  file = file and vim.fn.fnamemodify(file, ":p")
  local reason = file and objection(file, bufnr, overwrite)
  if reason then
    return server.tell(("Cannot write %s: %s."):format(vim.fn.fnamemodify(file, ":~:."), reason), vim.log.levels.WARN)
  end
  local this = { client = client, file = file }
  pending = this
  server.tell("Making the report…")
  local command = { title = "Report", command = "ptso.report", arguments = { { uri = vim.uri_from_bufnr(bufnr) } } }
  client:exec_cmd(command, { bufnr = bufnr }, function(err)
    pending = pending ~= this and pending or nil
    -- Two messages with no redraw between them would make the user press Enter.
    vim.cmd.redraw()
    if err then
      server.tell(err.message, vim.log.levels.WARN)
    elseif this.outcome ~= "" then
      server.tell(this.outcome or "The report was stopped.")
    end
  end)
end

--- Handles window/showDocument for a page that is meant for the browser.
---@type lsp.Handler
function M.show(err, params, ctx)
  local asked = pending and pending.client.id == ctx.client_id and pending or {}
  if not asked.file then
    local result = vim.lsp.handlers["window/showDocument"](err, params, ctx)
    -- Without a browser, the server says where the page is.
    asked.outcome = result.success and "The report is open in the browser." or ""
    return { success = result.success }
  end
  local problem, name = copy(vim.uri_to_fname(params.uri), asked.file), vim.fn.fnamemodify(asked.file, ":~:.")
  asked.outcome = problem and ("Cannot write %s: %s"):format(name, problem) or ("The report is in %s."):format(name)
  return { success = problem == nil }
end

--- A server that has gone never answers.
---@param client_id integer
function M.abandon(client_id)
  if pending and pending.client.id == client_id and pending.client:is_stopped() then
    pending = nil
    server.tell("The server stopped before the report was done. :PtsoRestart starts it.", vim.log.levels.WARN)
  end
end

return M
