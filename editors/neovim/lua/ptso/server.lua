-- Finds, starts and restarts the language server, however the user has set it up.

local M = {}

--- How long a server may take to exit before it is terminated.
local EXIT_PATIENCE_MS = 2000

--- By buffer, the configuration of the last server that it had. A dead server leaves no client to ask.
---@type table<integer, vim.lsp.ClientConfig>
local last_config = {}

---@param message string
---@param level? integer One of vim.log.levels; INFO by default.
function M.tell(message, level)
  vim.notify("ptso: " .. message, level or vim.log.levels.INFO)
end

--- nvim-lspconfig's entry for ptso, once its `setup` has been called. This never loads that plugin.
---@return { cmd: string[]|function, launch: fun(bufnr: integer) }?
local function lspconfig_entry()
  local configs = package.loaded["lspconfig.configs"]
  local entry = type(configs) == "table" and rawget(configs, "ptso")
  return entry and entry.manager and entry or nil
end

--- Whether vim.lsp.enable("ptso") was called. Nil before Neovim 0.11.2, which cannot tell.
---@return boolean?
function M.is_enabled_natively()
  return vim.lsp.is_enabled and vim.lsp.is_enabled("ptso")
end

--- Whether the server starts by itself, through vim.lsp.enable or nvim-lspconfig. Nil if Neovim cannot tell.
---@return boolean?
function M.is_enabled()
  return lspconfig_entry() ~= nil or M.is_enabled_natively()
end

--- The program that the configuration names, unless it starts the server through a function.
---@return string?
function M.program()
  local cmd = (not M.is_enabled_natively() and lspconfig_entry() or vim.lsp.config.ptso).cmd
  return type(cmd) == "table" and cmd[1] or nil
end

--- What to tell the user if the server's program cannot be found.
---@return string?
function M.missing()
  local program = M.program()
  if program and vim.fn.executable(program) == 0 then
    local advice = "Put it on your PATH, or name it in `cmd`: see :help ptso-setup"
    return ('The ptso server "%s" was not found. %s'):format(program, advice)
  end
end

---@param bufnr integer
---@return boolean
local function is_program(bufnr)
  return vim.api.nvim_buf_is_loaded(bufnr) and vim.list_contains({ "ptso", "litmus" }, vim.bo[bufnr].filetype)
end

--- The running server of a buffer.
---@param bufnr integer
---@return vim.lsp.Client?
function M.client(bufnr)
  return vim.iter(vim.lsp.get_clients({ name = "ptso", bufnr = bufnr })):find(function(client)
    return not client:is_stopped()
  end)
end

--- The same for a command that the user gave, who is told why if there is none.
---@param bufnr integer
---@return vim.lsp.Client?
function M.require_client(bufnr)
  local client = M.client(bufnr)
  if not client then
    local reason = is_program(bufnr) and (M.missing() or "The server is not running. :PtsoRestart starts it.")
    M.tell(reason or "This needs a .ptso or .litmus buffer.", vim.log.levels.WARN)
  end
  return client
end

--- Whether some open program has had a server, and has none now.
---@return boolean
function M.has_stopped()
  return vim.iter(vim.tbl_keys(last_config)):any(function(bufnr)
    return is_program(bufnr) and not M.client(bufnr)
  end)
end

---@param client vim.lsp.Client
---@param bufnr integer
function M.remember(client, bufnr)
  last_config[bufnr] = client.config
end

---@param client vim.lsp.Client
local function stop(client)
  for bufnr in pairs(vim.deepcopy(client.attached_buffers)) do
    vim.lsp.buf_detach_client(bufnr, client.id)
  end
  client:stop()
  -- A server that is stuck never answers the request to shut down.
  vim.defer_fn(function()
    if not client.rpc.is_closing() then
      client.rpc.terminate()
    end
  end, EXIT_PATIENCE_MS)
end

--- Takes the configuration as it is now where there is one, so that a new `cmd` counts.
---@param bufnr integer
local function start(bufnr)
  local config = last_config[bufnr]
  if not config or M.is_enabled_natively() ~= false then
    local root = config and config.root_dir or vim.fs.root(bufnr, vim.lsp.config.ptso.root_markers or {})
    config = vim.deepcopy(vim.lsp.config.ptso)
    config.root_dir = root
  end
  vim.lsp.start(config, { bufnr = bufnr })
end

--- Stops every ptso server, and starts one for each open program.
function M.restart()
  local programs = vim.tbl_filter(function(bufnr)
    return is_program(bufnr) and (last_config[bufnr] ~= nil or vim.bo[bufnr].buftype == "")
  end, vim.api.nvim_list_bufs())
  local missing = M.missing()
  if #programs == 0 or missing then
    return M.tell(missing or "No .ptso or .litmus file is open.", vim.log.levels.WARN)
  end
  vim.iter(vim.lsp.get_clients({ name = "ptso" })):each(stop)
  local lspconfig = not M.is_enabled_natively() and lspconfig_entry()
  for _, bufnr in ipairs(programs) do
    vim.api.nvim_buf_call(bufnr, function()
      (lspconfig and lspconfig.launch or start)(bufnr)
    end)
  end
  M.tell("The server was restarted.")
end

return M
