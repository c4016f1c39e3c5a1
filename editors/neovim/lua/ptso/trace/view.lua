-- Puts the text of a trace into a buffer and its windows: colours, folds, and the heads that stay in view.

local M = {}

--- Some text, and the tone in which the server wants it.
---@alias ptso.Piece [string, "plain"|"heading"|"faint"|"buffer"|"memory"|"alert"]

--- The answer to ptso/traceText. Lines count from 0.
---@class ptso.Sheet
---@field title string
---@field caution string? A few words, if the run is not that of the present text.
---@field lines { pieces: ptso.Piece[], statement: integer? }[]
---@field run integer Changes when the run is searched for again.
---@field statements lsp.Range[]? What `statement` is an index into. Nil while there is a caution.
---@field heads integer?
---@field moves string? The run, for the debugger.
---@field folds { first: integer, last: integer, summary: ptso.Piece[] }[]

local namespace = vim.api.nvim_create_namespace("ptso.trace")

local GROUPS = {
  heading = { "ptsoTraceHeading", "Title" },
  faint = { "ptsoTraceFaint", "Comment" },
  buffer = { "ptsoTraceBuffer", "DiagnosticWarn" },
  memory = { "ptsoTraceMemory", "DiagnosticInfo" },
  alert = { "ptsoTraceAlert", "DiagnosticError" },
}
for _, names in pairs(GROUPS) do
  vim.api.nvim_set_hl(0, names[1], { link = names[2], default = true })
end

---@class ptso.ShownSheet
---@field sheet ptso.Sheet
---@field levels table<integer, string> 'foldexpr' by line, from 1.
---@field summaries table<integer, ptso.Piece[]> By the first line of a fold, from 1.

--- By buffer.
---@type table<integer, ptso.ShownSheet>
local shown = {}

---@param pieces ptso.Piece[]
---@return string
local function text_of(pieces)
  return table.concat(vim.tbl_map(function(piece)
    return piece[1]
  end, pieces))
end

---@param piece ptso.Piece
---@return string?
local function group_of(piece)
  return GROUPS[piece[2]] and GROUPS[piece[2]][1]
end

--- For 'foldexpr'.
---@return string
function M.fold_level()
  local it = shown[vim.api.nvim_get_current_buf()]
  return it and it.levels[vim.v.lnum] or "0"
end

--- For 'foldtext'.
---@return [string, string][]
function M.fold_text()
  local it = shown[vim.api.nvim_get_current_buf()]
  return vim.tbl_map(function(piece)
    return { piece[1], group_of(piece) or "Folded" }
  end, it and it.summaries[vim.v.foldstart] or {})
end

--- For 'winbar': the title, and the column heads once they have scrolled out of the window.
---@return string
function M.bar()
  local it = shown[vim.api.nvim_get_current_buf()]
  if not it then
    return ""
  end
  local sheet, view = it.sheet, vim.fn.winsaveview()
  local function escaped(text)
    return (text:gsub("%%", "%%%%"))
  end
  local caution = sheet.caution and "%#ptsoTraceAlert# " .. escaped(sheet.caution) or ""
  local info = vim.fn.getwininfo(vim.api.nvim_get_current_win())[1]
  local text = sheet.title
  if sheet.heads and view.topline > sheet.heads + 1 then
    text = (" "):rep(info.textoff) .. vim.fn.strcharpart(text_of(sheet.lines[sheet.heads + 1].pieces), view.leftcol)
  end
  local room = info.width - (sheet.caution and vim.fn.strdisplaywidth(sheet.caution) + 1 or 0)
  return escaped(vim.fn.strcharpart(text, 0, room)) .. "%=" .. caution
end

--- Sets the options of a window that has just been given a trace. They go when that buffer does.
---@param window integer
function M.prepare(window)
  local options = vim.wo[window][0]
  options.wrap, options.number, options.relativenumber = false, false, false
  options.spell, options.list, options.cursorline = false, false, true
  options.signcolumn, options.foldcolumn, options.colorcolumn, options.statuscolumn = "no", "0", "", ""
  options.foldexpr = "v:lua.require'ptso.trace.view'.fold_level()"
  options.foldtext = "v:lua.require'ptso.trace.view'.fold_text()"
  options.foldmethod, options.foldlevel, options.foldenable = "expr", 0, true
  options.winbar = "%{%v:lua.require'ptso.trace.view'.bar()%}"
  vim.api.nvim_win_call(window, function()
    vim.opt_local.fillchars:append({ fold = " " })
  end)
end

--- A text that is the same as before is not written again, so open folds stay open.
---@param bufnr integer
---@param sheet ptso.Sheet
function M.show(bufnr, sheet)
  local it = { sheet = sheet, levels = {}, summaries = {} }
  for _, fold in ipairs(sheet.folds) do
    for line = fold.first + 1, fold.last + 1 do
      it.levels[line] = line == fold.first + 1 and ">1" or "1"
    end
    it.summaries[fold.first + 1] = fold.summary
  end
  shown[bufnr] = it
  local lines = vim.tbl_map(function(line)
    return text_of(line.pieces)
  end, sheet.lines)
  if not vim.deep_equal(lines, vim.api.nvim_buf_get_lines(bufnr, 0, -1, false)) then
    vim.api.nvim_buf_clear_namespace(bufnr, namespace, 0, -1)
    vim.bo[bufnr].modifiable = true
    vim.api.nvim_buf_set_lines(bufnr, 0, -1, false, lines)
    vim.bo[bufnr].modifiable = false
    for row, line in ipairs(sheet.lines) do
      local column = 0
      for _, piece in ipairs(line.pieces) do
        if group_of(piece) then
          local look = { end_col = column + #piece[1], hl_group = group_of(piece) }
          vim.api.nvim_buf_set_extmark(bufnr, namespace, row - 1, column, look)
        end
        column = column + #piece[1]
      end
    end
  end
  vim.cmd.redrawstatus({ bang = true })
end

---@param bufnr integer
function M.forget(bufnr)
  shown[bufnr] = nil
end

return M
