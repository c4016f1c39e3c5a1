-- Shows what the server is working on in a corner of the screen. Neovim by itself shows nothing.

local M = {}

local TICK_MS = 500

---@class ptso.Work
---@field client integer
---@field token string|integer
---@field title string
---@field detail string?
---@field started integer In the milliseconds of vim.uv.now.

--- Oldest first.
---@type ptso.Work[]
local running = {}
---@type integer?
local window
local timer = assert(vim.uv.new_timer())

local function close()
  if window and vim.api.nvim_win_is_valid(window) then
    -- No window can be closed while the command-line window is open. The next tick tries again.
    if not pcall(vim.api.nvim_win_close, window, true) then
      return
    end
  end
  window = nil
end

---@param work ptso.Work
---@return string
local function describe(work)
  local seconds = math.floor((vim.uv.now() - work.started) / 1000)
  local detail = work.detail or seconds > 0 and ("%d s"):format(seconds)
  return (" ptso: %s…%s "):format(work.title, detail and " " .. detail or "")
end

local function draw()
  running = vim.tbl_filter(function(work)
    local client = vim.lsp.get_client_by_id(work.client)
    return client ~= nil and not client:is_stopped()
  end, running)
  local is_here = window and vim.list_contains(vim.api.nvim_tabpage_list_wins(0), window)
  if #running == 0 or not is_here then
    close()
  end
  if #running == 0 and not window then
    timer:stop()
  end
  if #running == 0 or vim.fn.getcmdwintype() ~= "" then
    return
  end
  local lines = vim.list_extend(vim.tbl_map(describe, running), { " :PtsoCancel stops it " })
  local config = {
    relative = "editor",
    anchor = "SE",
    row = vim.o.lines - vim.o.cmdheight - 1,
    col = vim.o.columns,
    width = math.min(vim.o.columns, math.max(unpack(vim.tbl_map(vim.fn.strdisplaywidth, lines)))),
    height = #lines,
  }
  if window then
    vim.api.nvim_win_set_config(window, config)
  else
    local bufnr = vim.api.nvim_create_buf(false, true)
    vim.bo[bufnr].bufhidden = "wipe"
    local looks = { style = "minimal", border = "none", focusable = false, noautocmd = true, zindex = 40 }
    window = vim.api.nvim_open_win(bufnr, false, vim.tbl_extend("error", config, looks))
    vim.wo[window].wrap = false
  end
  vim.api.nvim_buf_set_lines(vim.api.nvim_win_get_buf(window), 0, -1, false, lines)
end

--- Takes the data of an LspProgress event. Work that ends before the first tick is never shown.
---@param client integer
---@param params { token: string|integer, value: { kind: string, title: string?, message: string? } }
function M.update(client, params)
  if vim.g.ptso_progress == false or vim.g.ptso_progress == 0 then
    return
  end
  local value = params.value
  if value.kind == "begin" then
    table.insert(running, { client = client, token = params.token, title = value.title, started = vim.uv.now() })
    if not timer:is_active() then
      timer:start(TICK_MS / 2, TICK_MS, vim.schedule_wrap(draw))
    end
  end
  for index, work in ipairs(running) do
    if work.client == client and work.token == params.token then
      work.detail = value.message
      if value.kind == "end" then
        table.remove(running, index)
      end
    end
  end
  if window then
    draw()
  end
end

return M
