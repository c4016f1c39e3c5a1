-- No package registry has nvim-dap. This stands in for its tables and its `run`, and starts the real adapter.
local editor = require("editor")

local said
vim.notify = function(message)
  said = message
end
editor.open("peterson.ptso")
vim.cmd.PtsoDebug()
editor.equal(said, "ptso: Stepping through a run needs the plugin nvim-dap.")

local own = { { name = "The user's own" } }
local dap, output = { adapters = {}, configurations = { litmus = own } }, ""
package.loaded.dap = dap

local function launch(adapter, config)
  local requests = { { "initialize", { adapterID = "nvim-dap" } }, { "launch", config }, { "configurationDone" } }
  table.insert(requests, { "continue", { threadId = 1 } })
  output = ""
  local process = vim.system({ adapter.command, unpack(adapter.args) }, {
    stdin = true,
    stdout = function(_, data)
      output = output .. (data or "")
    end,
  })
  for seq, request in ipairs(requests) do
    local body = vim.json.encode({ seq = seq, type = "request", command = request[1], arguments = request[2] })
    process:write(("Content-Length: %d\r\n\r\n%s"):format(#body, body))
  end
end

function dap.run(config)
  dap.adapters[config.type](function(adapter)
    adapter.enrich_config(config, function(enriched)
      launch(adapter, enriched)
    end)
  end, config)
end

local function console()
  return output
end

editor.open("dekker.ptso")
editor.equal(dap.configurations.ptso[1].program, "${file}")
editor.equal(dap.configurations.litmus, own)

-- The target is in no file.
vim.api.nvim_buf_set_lines(0, -1, -1, true, { "target unsaved = clash" })
vim.cmd.PtsoDebug("unsaved")
editor.sees(console, "most likely run to unsaved.*! misses.*end of the trace")

vim.lsp.get_clients({ name = "ptso" })[1]:exec_cmd({
  title = "trace",
  command = "ptso.trace",
  arguments = { { uri = vim.uri_from_bufnr(0), target = "clash" } },
})
editor.sees(function()
  return vim.bo.filetype .. vim.fn.getline(1)
end, "^ptsotraceThe most likely run")
vim.cmd.normal("s")
editor.sees(console, "A trace of %d+ steps.*! misses.*end of the trace")
