-- What gq does.

local server = require("ptso.server")

local M = {}

local PATIENCE_MS = 5000

---@param lines string[]
---@return boolean
local function is_only_comments(lines)
  local text = table.concat(lines, "\n")
  return text:find("//", 1, true) ~= nil and vim.iter(lines):all(function(line)
    return line:find("^%s*//") ~= nil or line:find("^%s*$") ~= nil
  end)
end

--- For 'formatexpr'. Code is formatted as by `ptso fmt`, which leaves comments alone, so those are left to Neovim.
---@return 0|1 # 1 hands the lines to Neovim's own formatting.
function M.expression()
  local bufnr, first, after = vim.api.nvim_get_current_buf(), vim.v.lnum - 1, vim.v.lnum - 1 + vim.v.count
  if vim.fn.mode():find("^[iR]") or is_only_comments(vim.api.nvim_buf_get_lines(bufnr, first, after, false)) then
    return 1
  end
  local client = server.require_client(bufnr)
  if not client then
    return 0
  end
  local params = vim.lsp.util.make_formatting_params() --[[@as lsp.DocumentRangeFormattingParams]]
  params.range = { start = { line = first, character = 0 }, ["end"] = { line = after, character = 0 } }
  local answer = client:request_sync("textDocument/rangeFormatting", params, PATIENCE_MS, bufnr)
  if not answer or answer.err then
    server.tell("The server did not format the text.", vim.log.levels.WARN)
  elseif not answer.result then
    server.tell("A text with syntax errors cannot be formatted.", vim.log.levels.WARN)
  else
    vim.lsp.util.apply_text_edits(answer.result, bufnr, client.offset_encoding)
  end
  return 0
end

return M
