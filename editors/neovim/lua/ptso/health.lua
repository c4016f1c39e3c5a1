local server = require("ptso.server")

local M = {}

local function check_binary()
  local missing, program = server.missing(), server.program()
  if missing then
    vim.health.error(missing)
  elseif program then
    local run = vim.system({ program, "--version" }, { text = true }):wait(10000)
    if run.code == 0 and vim.startswith(run.stdout, "ptso ") then
      vim.health.ok(("%s at %s"):format(vim.trim(run.stdout), vim.fn.exepath(program)))
    else
      vim.health.error(("`%s --version` does not answer as ptso does"):format(program), "See :help ptso-setup")
    end
  end
end

local function check_clients()
  local clients = vim.lsp.get_clients({ name = "ptso" })
  for _, client in ipairs(clients) do
    vim.health.ok(("The server is running, attached to %d buffer(s)"):format(vim.tbl_count(client.attached_buffers)))
  end
  if server.has_stopped() then
    vim.health.warn("The server has stopped", ":PtsoRestart starts it")
  elseif #clients > 0 then
    return
  elseif server.is_enabled() == false then
    vim.health.warn("The server is not enabled", 'Add vim.lsp.enable("ptso") to your configuration')
  else
    vim.health.info("The server starts when a .ptso or .litmus file is opened")
  end
end

function M.check()
  vim.health.start("ptso")
  if vim.fn.has("nvim-0.11") == 0 then
    vim.health.error("The plugin needs Neovim 0.11 or later")
    return
  end
  check_binary()
  check_clients()
  if vim.treesitter.language.add("ptso") then
    vim.health.ok("The tree-sitter parser is installed")
  else
    vim.health.info("The optional tree-sitter parser is not installed: see :help ptso-tree-sitter")
  end
end

return M
