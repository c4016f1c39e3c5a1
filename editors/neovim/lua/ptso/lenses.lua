-- Draws lenses above their line and in the server's order. Neovim 0.11 puts them at the end of the line, against
-- the inlay hint, and sorts those of one name in a way that is not stable.

local server = require("ptso.server")
local windows = require("ptso.windows")

local M = {}

local namespace = vim.api.nvim_create_namespace("ptso.lenses")
local SEPARATOR = " | "

--- The lenses of one name in the text.
---@class ptso.LensGroup
---@field name string
---@field commands lsp.Command[]

--- The lenses of one line. Its extmark follows that line through edits.
---@class ptso.LensLine
---@field groups ptso.LensGroup[]

--- By buffer, and then by extmark.
---@type table<integer, table<integer, ptso.LensLine>>
local shown = {}

--- A name has a row of its own, and more if the window is too narrow for its lenses.
---@param line ptso.LensLine
---@param indent string
---@param width integer
---@return [string, string?][][]
local function rows_of(line, indent, width)
  local rows = {}
  for _, group in ipairs(line.groups) do
    local lead, used = indent .. (#line.groups > 1 and group.name .. ": " or ""), nil
    for _, command in ipairs(group.commands) do
      local length = vim.fn.strdisplaywidth(command.title)
      if used and used + #SEPARATOR + length <= width then
        table.insert(rows[#rows], { SEPARATOR, "LspCodeLensSeparator" })
        used = used + #SEPARATOR + length
      else
        table.insert(rows, { { lead, "LspCodeLens" } })
        used = vim.fn.strdisplaywidth(lead) + length
      end
      table.insert(rows[#rows], { command.title, "LspCodeLens" })
    end
  end
  return rows
end

--- Neovim 0.12 can draw lenses above their line itself, if the user has asked it to.
---@param bufnr integer
---@return boolean
local function neovim_draws(bufnr)
  return vim.lsp.codelens.is_enabled ~= nil and vim.lsp.codelens.is_enabled({ bufnr = bufnr })
end

---@param bufnr integer
local function draw(bufnr)
  local width = windows.text_width(bufnr) or vim.o.columns
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(bufnr, namespace, 0, -1, {})) do
    local id, row = mark[1], mark[2]
    local text = vim.api.nvim_buf_get_lines(bufnr, row, row + 1, false)[1]
    if text then
      local indent = (" "):rep(vim.fn.strdisplaywidth(text:match("^%s*")))
      local rows = neovim_draws(bufnr) and {} or rows_of(shown[bufnr][id], indent, width)
      -- Neovim does not scroll to what is above the first line, so that line has its lenses below it.
      local look = { id = id, virt_lines = rows, virt_lines_above = row > 0 }
      vim.api.nvim_buf_set_extmark(bufnr, namespace, row, mark[3], look)
    end
  end
end

---@param bufnr integer
function M.clear(bufnr)
  shown[bufnr] = nil
  if vim.api.nvim_buf_is_valid(bufnr) then
    vim.api.nvim_buf_clear_namespace(bufnr, namespace, 0, -1)
  end
end

---@param client vim.lsp.Client
---@param bufnr integer
---@param lenses lsp.CodeLens[]
local function show(client, bufnr, lenses)
  M.clear(bufnr)
  shown[bufnr] = {}
  ---@type table<integer, ptso.LensLine>, table<string, ptso.LensGroup>
  local lines, groups = {}, {}
  for _, lens in ipairs(lenses) do
    local start, finish = lens.range.start, lens.range["end"]
    local place = start.line .. ":" .. start.character
    local text = vim.api.nvim_buf_get_lines(bufnr, start.line, start.line + 1, false)[1]
    if text and not groups[place] then
      local from = vim.str_byteindex(text, client.offset_encoding, start.character, false)
      local to = finish.line == start.line and vim.str_byteindex(text, client.offset_encoding, finish.character, false)
      if not lines[start.line] then
        lines[start.line] = { groups = {} }
        shown[bufnr][vim.api.nvim_buf_set_extmark(bufnr, namespace, start.line, from, {})] = lines[start.line]
      end
      groups[place] = { name = text:sub(from + 1, to or -1), commands = {} }
      table.insert(lines[start.line].groups, groups[place])
    end
    if text then
      table.insert(groups[place].commands, lens.command)
    end
  end
  draw(bufnr)
  -- With these, vim.lsp.codelens.run works as :PtsoLens does.
  if not vim.lsp.codelens.enable then
    vim.lsp.codelens.save(lenses, bufnr, client.id)
  end
end

--- Asks for the lenses, and again if the text has changed by the time they come.
---@param client vim.lsp.Client
---@param bufnr integer
function M.refresh(client, bufnr)
  local params = { textDocument = vim.lsp.util.make_text_document_params(bufnr) }
  local tick = vim.b[bufnr].changedtick
  client:request("textDocument/codeLens", params, function(err, lenses)
    if err or server.client(bufnr) ~= client then
      return
    elseif vim.b[bufnr].changedtick == tick then
      show(client, bufnr, lenses or {})
    else
      M.refresh(client, bufnr)
    end
  end, bufnr)
end

---@param client vim.lsp.Client
---@param bufnr integer
function M.attach(client, bufnr)
  -- Many configurations call vim.lsp.codelens.refresh, after which Neovim 0.11 has drawn a second copy.
  vim.api.nvim_create_autocmd("LspRequest", {
    group = vim.api.nvim_create_augroup("ptso.lenses." .. bufnr, {}),
    buffer = bufnr,
    callback = vim.schedule_wrap(function(event)
      local copies = not vim.lsp.codelens.enable and vim.api.nvim_get_namespaces()["nvim.lsp.codelens:" .. client.id]
      if copies and event.data.request.method == "textDocument/codeLens" and vim.api.nvim_buf_is_valid(bufnr) then
        vim.api.nvim_buf_clear_namespace(bufnr, copies, 0, -1)
      end
    end),
  })
  vim.api.nvim_create_autocmd("WinResized", {
    group = vim.api.nvim_create_augroup("ptso.lenses", {}),
    callback = function()
      vim.iter(vim.tbl_keys(shown)):filter(vim.api.nvim_buf_is_loaded):each(draw)
    end,
  })
  -- Neovim 0.12's own key for a lens knows only the lenses that Neovim draws.
  if vim.fn.maparg("grx", "n", false, true).desc == "vim.lsp.codelens.run()" then
    vim.keymap.set("n", "grx", M.run, { buffer = bufnr, desc = "Run a lens of this line" })
  end
  M.refresh(client, bufnr)
end

--- Runs a lens of the cursor's line, and asks which if there are several.
function M.run()
  local bufnr, row = vim.api.nvim_get_current_buf(), vim.fn.line(".") - 1
  local client = server.require_client(bufnr)
  if not client then
    return
  end
  local choices = {}
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(bufnr, namespace, { row, 0 }, { row, -1 }, {})) do
    local groups = shown[bufnr][mark[1]].groups
    for _, group in ipairs(groups) do
      local lead = #groups > 1 and group.name .. ": " or ""
      for _, command in ipairs(group.commands) do
        table.insert(choices, { title = lead .. command.title, command = command })
      end
    end
  end
  local function execute(choice)
    if choice then
      client:exec_cmd(choice.command, { bufnr = bufnr })
    end
  end
  if #choices == 0 then
    server.tell("This line has no lens.")
  elseif #choices == 1 then
    execute(choices[1])
  else
    local function title(choice)
      return choice.title
    end
    vim.ui.select(choices, { prompt = "Lens:", kind = "codelens", format_item = title }, execute)
  end
end

return M
