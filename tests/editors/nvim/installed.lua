-- Takes one step with the plug-in that this Neovim has installed, and prints the simulator.
local user = dofile(vim.fs.dirname(debug.getinfo(1, 'S').source:sub(2)) .. '/user.lua')

local ok, failure = pcall(function()
  user.open('Relay.psf')
  user.run_lens('Clock =', 'Simulate')
  user.see('step 0')
  vim.cmd('Procalg step 1')
  user.see('step 1')
end)
io.write(ok and user.text() or failure, '\n')
vim.cmd.cquit({ count = ok and 0 or 1, bang = true })
