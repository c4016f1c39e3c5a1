-- Measures the windows that show a buffer.

local M = {}

--- The columns for text in the narrowest window that shows the buffer. Nil if none does.
---@param bufnr integer
---@return integer?
function M.text_width(bufnr)
  local narrowest
  for _, window in ipairs(vim.fn.win_findbuf(bufnr)) do
    local info = vim.fn.getwininfo(window)[1]
    narrowest = math.min(narrowest or math.huge, info.width - info.textoff)
  end
  return narrowest
end

return M
