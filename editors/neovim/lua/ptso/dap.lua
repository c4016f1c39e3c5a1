-- Connects nvim-dap, if it is installed, to `ptso dap`.

local M = {}

--- The search for a trace is part of the launch, and nvim-dap warns of a launch that takes longer than this.
local LAUNCH_SECONDS = 65

--- Hands over the text of an open buffer, which need not be saved.
local function add_text(config, on_config)
  local bufnr = vim.iter(vim.api.nvim_list_bufs()):find(function(it)
    return vim.api.nvim_buf_is_loaded(it) and vim.api.nvim_buf_get_name(it) == config.program
  end)
  local language = bufnr and vim.bo[bufnr].filetype
  if language ~= "ptso" and language ~= "litmus" then
    return on_config(config)
  end
  local text = table.concat(vim.api.nvim_buf_get_lines(bufnr, 0, -1, true), "\n") .. "\n"
  on_config(vim.tbl_extend("keep", config, { text = text, language = language }))
end

--- The binary is that of the language server, as it is configured when a run starts.
local function adapter(start)
  start({
    type = "executable",
    command = require("ptso").program() or "ptso",
    args = { "dap" },
    enrich_config = add_text,
    options = { initialize_timeout_sec = LAUNCH_SECONDS },
  })
end

---@param program string
local function configuration(program)
  return { type = "ptso", request = "launch", name = "Step through this file", program = program, stopOnEntry = true }
end

--- Adds the adapter and a configuration for each language, and leaves the user's own alone.
---@return table? dap Nil if nvim-dap is not installed.
function M.register()
  local is_installed, dap = pcall(require, "dap")
  if not is_installed then
    return nil
  end
  dap.adapters.ptso = dap.adapters.ptso or adapter
  for _, filetype in ipairs({ "ptso", "litmus" }) do
    dap.configurations[filetype] = dap.configurations[filetype] or { configuration("${file}") }
  end
  return dap
end

--- Starts a run of the program in a buffer.
---@param bufnr integer
---@param trace { target: string?, miss: boolean?, moves: string? }
function M.start(bufnr, trace)
  local dap, program = M.register(), vim.api.nvim_buf_get_name(bufnr)
  local problem = not dap and "Stepping through a run needs the plugin nvim-dap."
    or not vim.list_contains({ "ptso", "litmus" }, vim.bo[bufnr].filetype) and "This needs a .ptso or .litmus buffer."
    or program == "" and "Give the buffer a name first."
  if problem then
    return vim.notify("ptso: " .. problem, vim.log.levels.WARN)
  end
  dap.run(vim.tbl_extend("error", configuration(program), trace))
end

return M
