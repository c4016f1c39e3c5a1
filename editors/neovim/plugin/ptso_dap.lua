-- nvim-dap is looked for only once a program is open, so that a plugin manager can load it late.
vim.api.nvim_create_autocmd("FileType", {
  group = vim.api.nvim_create_augroup("ptso.dap", {}),
  pattern = { "ptso", "litmus" },
  callback = function()
    require("ptso.dap").register()
  end,
})

vim.api.nvim_create_user_command("PtsoDebug", function(command)
  local target = command.args ~= "" and command.args or nil
  require("ptso.dap").start(vim.api.nvim_get_current_buf(), { target = target, miss = command.bang or nil })
end, { nargs = "?", bang = true, desc = "Step through this file, or through its trace to a target" })
