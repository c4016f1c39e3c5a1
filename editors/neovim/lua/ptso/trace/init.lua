-- Opens the trace of a program in a window of its own, keeps it current, and leads from its steps to the source.

local server = require("ptso.server")
local view = require("ptso.trace.view")
local windows = require("ptso.windows")

local M = {}

--- A window is split side by side only if each half gets this many columns.
local ROOM_FOR_LANES = 70

local namespace = vim.api.nvim_create_namespace("ptso.trace.statements")

---@class ptso.Trace
---@field bufnr integer
---@field source integer The buffer of the program.
---@field client vim.lsp.Client The server that found it.
---@field uri string Of the program, as that server knows it.
---@field width integer? That which was last asked for.
---@field sheet ptso.Sheet?
---@field tick integer? The source's b:changedtick when the sheet was asked for.
---@field marks integer[] An extmark in the source for each of the sheet's statements.

--- By the buffer of the program, which has at most one.
---@type table<integer, ptso.Trace>
local traces = {}

--- Whether the server that found the trace still sees its program.
---@param trace ptso.Trace
---@return boolean
local function is_followed(trace)
  return traces[trace.source] == trace
    and vim.api.nvim_buf_is_loaded(trace.source)
    and server.client(trace.source) == trace.client
    and vim.uri_from_bufnr(trace.source) == trace.uri
end

--- Extmarks follow the statements through edits, so a trace that is out of date still leads to the right lines.
---@param trace ptso.Trace
---@param sheet ptso.Sheet
local function mark_statements(trace, sheet)
  if sheet.caution and trace.sheet and trace.sheet.run == sheet.run then
    return
  end
  vim.api.nvim_buf_clear_namespace(trace.source, namespace, 0, -1)
  trace.marks = {}
  local function byte(position)
    local text = vim.api.nvim_buf_get_lines(trace.source, position.line, position.line + 1, false)[1] or ""
    return vim.str_byteindex(text, trace.client.offset_encoding, position.character, false)
  end
  for index, range in ipairs(sheet.statements or {}) do
    local extent = { end_row = range["end"].line, end_col = byte(range["end"]), invalidate = true, strict = false }
    local row, column = range.start.line, byte(range.start)
    trace.marks[index] = vim.api.nvim_buf_set_extmark(trace.source, namespace, row, column, extent)
  end
end

--- Has the server lay the trace out for its window.
---@param trace ptso.Trace
---@param after? fun()
local function fetch(trace, after)
  local tick = vim.b[trace.source].changedtick
  trace.width = windows.text_width(trace.bufnr) or trace.width or vim.o.columns
  local params = { textDocument = { uri = trace.uri }, width = trace.width }
  trace.client:request("ptso/traceText", params, function(_, sheet)
    if not sheet or not is_followed(trace) then
      return
    elseif vim.b[trace.source].changedtick ~= tick then
      return fetch(trace, after)
    end
    mark_statements(trace, sheet)
    trace.sheet, trace.tick = sheet, tick
    view.show(trace.bufnr, sheet)
    if after then
      after()
    end
  end, trace.source)
end

---@param trace ptso.Trace
---@param line integer From 1.
local function go_to_statement(trace, line)
  local statement = vim.tbl_get(trace.sheet or {}, "lines", line, "statement")
  if not statement then
    return server.tell("There is no step on this line.")
  end
  local id = vim.api.nvim_buf_is_loaded(trace.source) and trace.marks[statement + 1]
  local mark = id and vim.api.nvim_buf_get_extmark_by_id(trace.source, namespace, id, { details = true }) or {}
  if not mark[1] or mark[3].invalid then
    return server.tell("That statement is no longer in the text.")
  end
  local window = vim.fn.bufwinid(trace.source)
  if window == -1 then
    window = vim.api.nvim_open_win(trace.source, false, { split = "above" })
  end
  vim.api.nvim_set_current_win(window)
  vim.cmd.normal({ "m'", bang = true })
  vim.api.nvim_win_set_cursor(window, { mark[1] + 1, mark[2] })
  vim.cmd.normal({ "zv", bang = true })
end

---@param trace ptso.Trace
local function enter(trace)
  local line = vim.fn.line(".")
  if vim.fn.foldclosed(line) ~= -1 then
    vim.cmd.foldopen()
  elseif is_followed(trace) and not (trace.sheet or {}).caution and trace.tick ~= vim.b[trace.source].changedtick then
    -- The server says nothing of an edit that leaves the trace as it is, but a new indent may have cost a mark.
    fetch(trace, function()
      go_to_statement(trace, line)
    end)
  else
    go_to_statement(trace, line)
  end
end

---@param trace ptso.Trace
local function step_through(trace)
  if not (trace.sheet and trace.sheet.moves and is_followed(trace)) then
    return server.tell("This is no run of the present text.")
  end
  require("ptso.dap").start(trace.source, { moves = trace.sheet.moves })
end

---@param trace ptso.Trace
local function forget(trace)
  traces[trace.source] = nil
  view.forget(trace.bufnr)
  if vim.api.nvim_buf_is_valid(trace.source) then
    vim.api.nvim_buf_clear_namespace(trace.source, namespace, 0, -1)
    trace.client:notify("ptso/didCloseTrace", { textDocument = { uri = trace.uri } })
  end
end

---@param source integer
---@return ptso.Trace
local function create(source)
  local bufnr = vim.api.nvim_create_buf(false, true)
  local trace = { bufnr = bufnr, source = source, marks = {} }
  local file = vim.fs.basename(vim.api.nvim_buf_get_name(source))
  vim.api.nvim_buf_set_name(bufnr, ("ptso://%d/%s.trace"):format(bufnr, file))
  vim.bo[bufnr].bufhidden, vim.bo[bufnr].modifiable, vim.bo[bufnr].undolevels = "wipe", false, -1
  vim.keymap.set("n", "<CR>", function()
    enter(trace)
  end, { buffer = bufnr, desc = "Go to this step's statement" })
  vim.keymap.set("n", "s", function()
    step_through(trace)
  end, { buffer = bufnr, nowait = true, desc = "Step through this run" })
  vim.keymap.set("n", "q", "<Cmd>quit<CR>", { buffer = bufnr, nowait = true, desc = "Close the trace" })
  vim.api.nvim_create_autocmd("BufWipeout", {
    buffer = bufnr,
    callback = function()
      forget(trace)
    end,
  })
  -- :edit empties the buffer, and has no file to fill it from.
  vim.api.nvim_create_autocmd("BufReadCmd", {
    buffer = bufnr,
    callback = function()
      if trace.sheet then
        view.show(bufnr, trace.sheet)
      end
    end,
  })
  -- No mark can follow a statement into a text that is read anew, and the server takes a new name for another program.
  vim.api.nvim_create_autocmd({ "BufReadPost", "BufFilePost" }, {
    group = vim.api.nvim_create_augroup("ptso.trace." .. source, {}),
    buffer = source,
    callback = function(event)
      if event.event == "BufReadPost" then
        trace.marks = {}
      elseif vim.uri_from_bufnr(source) ~= trace.uri then
        M.abandon(source)
      end
    end,
  })
  vim.api.nvim_create_autocmd("WinResized", {
    group = vim.api.nvim_create_augroup("ptso.trace", {}),
    callback = function()
      for _, it in pairs(traces) do
        if is_followed(it) and (windows.text_width(it.bufnr) or it.width) ~= it.width then
          fetch(it)
        end
      end
    end,
  })
  return trace
end

--- A trace is read against its source, so it takes the window of another trace, or a new one beside that source.
---@param trace ptso.Trace
---@return integer window
local function window_for(trace)
  local window = vim.fn.bufwinid(trace.bufnr)
  if window ~= -1 then
    return window
  end
  for _, other in pairs(traces) do
    window = math.max(window, vim.fn.bufwinid(other.bufnr))
  end
  if window ~= -1 then
    vim.api.nvim_win_set_buf(window, trace.bufnr)
  else
    local beside = math.max(vim.fn.bufwinid(trace.source), 0)
    local split = vim.api.nvim_win_get_width(beside) > 2 * ROOM_FOR_LANES and "right" or "below"
    window = vim.api.nvim_open_win(trace.bufnr, false, { split = split, win = beside })
  end
  view.prepare(window)
  vim.bo[trace.bufnr].filetype = "ptsotrace"
  return window
end

--- Handles ptso/showTrace.
---@param params { uri: string, reveal: boolean }
---@param ctx lsp.HandlerContext
function M.handler(_, params, ctx)
  local source = vim.uri_to_bufnr(params.uri)
  local client, trace = server.client(source), traces[source]
  if not client or client.id ~= ctx.client_id or not (trace or params.reveal) then
    return
  end
  trace = trace or create(source)
  traces[source], trace.client, trace.uri = trace, client, params.uri
  if not params.reveal then
    return fetch(trace)
  end
  trace.sheet = nil
  local window = window_for(trace)
  -- Keys that are typed while a search ends are meant for where the user is.
  if vim.fn.mode() == "n" and vim.api.nvim_get_current_buf() == source then
    vim.api.nvim_set_current_win(window)
  end
  fetch(trace, function()
    if vim.fn.bufwinid(trace.bufnr) == window then
      vim.api.nvim_win_set_cursor(window, { 1, 0 })
    end
  end)
end

--- Marks the trace of a program that has lost its server, since nothing keeps it current any more.
---@param source integer
function M.abandon(source)
  local trace = traces[source]
  if trace and trace.sheet then
    trace.sheet.caution = "no longer updated"
    view.show(trace.bufnr, trace.sheet)
  end
end

--- Takes that mark off again if the same server has attached anew, as it does after :edit.
---@param source integer
function M.resume(source)
  if traces[source] and is_followed(traces[source]) then
    fetch(traces[source])
  end
end

--- The program of a trace's buffer. Any other buffer stands for itself.
---@param bufnr integer
---@return integer
function M.source_of(bufnr)
  for source, trace in pairs(traces) do
    if trace.bufnr == bufnr then
      return source
    end
  end
  return bufnr
end

return M
