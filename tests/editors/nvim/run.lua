-- Installs the plug-in into a scratch folder and runs the scenarios in this Neovim.
-- Usage: PROCALG_BIN=FILE nvim --headless --clean -n -l run.lua [WORDS OF A SCENARIO'S NAME]
local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
local scratch = vim.fn.tempname()
local plugin = scratch .. '/site/pack/test/opt/procalg'
local workspace = scratch .. '/spécs and more'

---@param from string
---@param to string
local function copy(from, to)
  vim.fn.mkdir(to, 'p')
  assert(vim.system({ 'cp', '-R', from .. '/.', to }):wait().code == 0)
end

copy(here .. '/../../../editors/nvim', plugin)
copy(here .. '/../workspace', workspace)
vim.fn.mkdir(plugin .. '/bin')
assert(
  vim.uv.fs_symlink(assert(vim.env.PROCALG_BIN, 'PROCALG_BIN is not set'), plugin .. '/bin/procalg')
)
vim.env.XDG_CACHE_HOME = scratch .. '/cache'
vim.env.XDG_STATE_HOME = scratch .. '/state'
vim.o.showmode = false
vim.opt.shortmess:append('F')
vim.opt.packpath:prepend(scratch .. '/site')
vim.cmd(
  'filetype plugin on | syntax enable | packadd procalg | helptags '
    .. vim.fn.fnameescape(plugin .. '/doc')
)
vim.fn.chdir(workspace)

---Neovim 0.12 raises an error if a buffer is wiped just as its lenses are due to be refreshed.
local function settle_lenses()
  for _, buffer in ipairs(vim.lsp.codelens.enable and vim.api.nvim_list_bufs() or {}) do
    vim.lsp.codelens.enable(false, { bufnr = buffer })
  end
  local is_settled = false
  vim.schedule(function()
    is_settled = true
  end)
  vim.wait(60000, function()
    return is_settled
  end)
end

package.path = here .. '/?.lua;' .. package.path
local user = require('user')
local passed, failed = 0, 0
local all = vim
  .iter({
    require('chart'),
    require('edits'),
    require('kept_work'),
    require('mcrl2'),
    require('asking'),
    require('stale'),
    require('typing'),
    -- Its last scenario takes the server away.
    require('scenarios'),
  })
  :flatten()
for scenario in all do
  local name, play = unpack(scenario)
  if name:find(arg[1] or '', 1, true) then
    user.messages, vim.v.errmsg = {}, ''
    user.will_reply()
    local ok, failure = pcall(play)
    if ok and vim.v.errmsg == '' then
      passed = passed + 1
      io.write('ok    ', name, '\n')
    else
      failed = failed + 1
      io.write('FAIL  ', name, '\n', failure or vim.v.errmsg, '\n')
    end
    settle_lenses()
    vim.cmd('silent tabnew')
    vim.cmd('silent tabonly!')
    vim.cmd('silent! %bwipeout!')
  end
end

io.write(('nvim: %d passed, %d failed\n'):format(passed, failed))
vim.cmd.cquit({ count = (failed > 0 or passed == 0) and 1 or 0, bang = true })
