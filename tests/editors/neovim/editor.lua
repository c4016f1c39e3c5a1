-- What a user does in Neovim, and what they then see on the screen.

local M = {}

--- Only a failing test waits this long.
local PATIENCE_MS = 90000

--- A case runs in a coroutine, so that Neovim reads keys and draws the screen while the case waits.
function M.main()
  vim.o.columns, vim.o.lines = 160, 50
  local case = coroutine.wrap(function()
    local ok, problem = xpcall(function()
      assert(loadfile(vim.env.PTSO_CASE))()
    end, debug.traceback)
    if ok and vim.v.errmsg ~= "" then
      ok, problem = false, "Neovim showed an error: " .. vim.v.errmsg
    end
    if not ok then
      io.stderr:write("\n", problem, "\n")
    end
    vim.cmd(ok and "qall!" or "cquit")
  end)
  vim.schedule(case)
end

local function pause()
  local case = coroutine.running()
  vim.defer_fn(function()
    coroutine.resume(case)
  end, 10)
  coroutine.yield()
end

--- Whether `test` came true in time.
local function wait(test)
  local deadline = vim.uv.now() + PATIENCE_MS
  while not test() do
    if vim.uv.now() > deadline then
      return false
    end
    pause()
  end
  return true
end

--- Types keys, and waits until Neovim has read them.
function M.type(keys)
  vim.g.has_typed = false
  vim.api.nvim_input(keys .. "<Cmd>let g:has_typed = v:true<CR>")
  local function has_typed()
    return vim.g.has_typed
  end
  assert(wait(has_typed), "Neovim did not get past these keys: " .. keys)
end

function M.equal(actual, expected)
  assert(vim.deep_equal(actual, expected), ("expected %s, got %s"):format(vim.inspect(expected), vim.inspect(actual)))
end

--- Waits until the text that `look` returns matches the Lua pattern, and returns that text.
function M.sees(look, pattern)
  local text
  local found = wait(function()
    text = look()
    return text:find(pattern) ~= nil
  end)
  assert(found, ("never saw %q in:\n%s"):format(pattern, text))
  return text
end

function M.client()
  return vim.lsp.get_clients({ name = "ptso", bufnr = 0 })[1]
end

function M.open(file)
  vim.cmd.edit(file)
  assert(wait(M.client), "the server did not attach")
end

--- Puts the cursor on the first match of a Vim pattern.
function M.go(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "cW") > 0, "not in the buffer: " .. pattern)
end

function M.text(bufnr)
  return table.concat(vim.api.nvim_buf_get_lines(bufnr or 0, 0, -1, true), "\n")
end

--- What is drawn in a window, its bar included, or else on the whole screen.
function M.screen(window)
  vim.cmd.redraw()
  local info = window and vim.fn.getwininfo(window)[1]
    or { winrow = 1, wincol = 1, winbar = 0, height = vim.o.lines, width = vim.o.columns }
  local rows = {}
  for row = info.winrow, info.winrow + info.winbar + info.height - 1 do
    local cells = {}
    for column = info.wincol, info.wincol + info.width - 1 do
      table.insert(cells, vim.fn.screenstring(row, column))
    end
    table.insert(rows, (table.concat(cells):gsub("%s+$", "")))
  end
  return table.concat(rows, "\n")
end

function M.messages()
  return vim.fn.execute("messages")
end

--- The window that shows a trace, once there is one.
function M.trace_window()
  local function find()
    return vim.iter(vim.api.nvim_list_wins()):find(function(window)
      return vim.bo[vim.api.nvim_win_get_buf(window)].filetype == "ptsotrace"
    end)
  end
  assert(wait(find), "no trace opened")
  return find()
end

--- What that window shows.
function M.trace()
  return M.screen(M.trace_window())
end

--- The diagnostics of the cursor's line, as "SEVERITY code: message".
function M.diagnostics()
  local lines = vim.tbl_map(function(it)
    return ("%s %s: %s"):format(vim.diagnostic.severity[it.severity], it.code, it.message)
  end, vim.diagnostic.get(0, { lnum = vim.fn.line(".") - 1 }))
  return table.concat(lines, "\n")
end

--- The lenses that are drawn above the cursor's line.
function M.lenses()
  local line, parts = vim.fn.line(".") - 1, {}
  local namespace = vim.api.nvim_create_namespace("ptso.lenses")
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, { line, 0 }, { line, -1 }, { details = true })) do
    for _, chunk in vim.iter(mark[4].virt_lines or {}):flatten():enumerate() do
      table.insert(parts, chunk[1])
    end
  end
  return table.concat(parts)
end

--- The inlay hints of the cursor's line.
function M.hints()
  local line = vim.fn.line(".")
  local range = { start = { line = line - 1, character = 0 }, ["end"] = { line = line - 1, character = 999 } }
  local labels = vim.tbl_map(function(it)
    return it.inlay_hint.label
  end, vim.lsp.inlay_hint.get({ bufnr = 0, range = range }))
  return table.concat(labels, " ")
end

--- The text of the floating window that was just asked for.
local function preview()
  local function window()
    return vim.b.lsp_floating_preview and vim.api.nvim_win_is_valid(vim.b.lsp_floating_preview)
  end
  assert(wait(window), "no window opened")
  local text = M.text(vim.api.nvim_win_get_buf(vim.b.lsp_floating_preview))
  vim.api.nvim_win_close(vim.b.lsp_floating_preview, true)
  return text
end

--- Presses K, and returns the text of the window that opens.
function M.hover()
  vim.cmd.normal("K")
  return preview()
end

--- The same for CTRL-S in insert mode.
function M.signature()
  vim.lsp.buf.signature_help()
  return preview()
end

--- Opens a menu with `open` and picks the entry that matches the Lua pattern.
local function pick(open, pattern)
  local menu, picked = nil, false
  vim.ui.select = function(items, options, choose)
    menu = table.concat(vim.tbl_map(options.format_item, items), "\n")
    local item = vim.iter(items):find(function(it)
      return options.format_item(it):find(pattern)
    end)
    picked = item ~= nil
    choose(item)
  end
  open()
  wait(function()
    return menu ~= nil
  end)
  assert(picked, ("%q is not in the menu:\n%s"):format(pattern, menu))
end

function M.run_lens(pattern)
  M.sees(M.lenses, pattern)
  pick(vim.cmd.PtsoLens, pattern)
end

function M.quick_fix(pattern)
  pick(function()
    vim.cmd.normal("gra")
  end, pattern)
end

--- The highlight group that the syntax file gives to the first match of a Vim pattern.
function M.group(pattern)
  M.go(pattern)
  return vim.fn.synIDattr(vim.fn.synID(vim.fn.line("."), vim.fn.col("."), 1), "name")
end

--- The text of `:checkhealth ptso`.
function M.health()
  vim.cmd.checkhealth("ptso")
  local text = M.text()
  vim.cmd.bwipeout()
  return text
end

return M
