if vim.g.loaded_procalg then
  return
end
vim.g.loaded_procalg = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('procalg needs Neovim 0.11 or later.', vim.log.levels.WARN)
  return
end

vim.lsp.enable('procalg')

vim.api.nvim_create_user_command('Procalg', function(call)
  require('procalg.commands').run(call)
end, {
  desc = 'Simulate, rewrite, compare or prove; see :help :Procalg',
  nargs = '*',
  range = true,
  complete = function(lead, line)
    return require('procalg.commands').complete(lead, line)
  end,
})

for group, link in pairs({
  ProcalgStep = 'Search',
  ProcalgTitle = 'Title',
  ProcalgHeading = 'Statement',
  ProcalgDim = 'Comment',
  ProcalgKey = 'Special',
  ProcalgChanged = 'DiagnosticInfo',
  ProcalgGood = 'DiagnosticOk',
  ProcalgWarning = 'DiagnosticWarn',
  ProcalgBad = 'DiagnosticError',
  ProcalgSubterm = 'Visual',
}) do
  vim.api.nvim_set_hl(0, group, { link = link, default = true })
end

vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('procalg', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'procalg' then
      require('procalg.lenses').attach(client, event.buf)
      require('procalg.indent').attach(client, event.buf)
    end
  end,
})

vim.api.nvim_create_autocmd('FileType', {
  group = 'procalg',
  pattern = { 'psf', 'mcrl', 'mcrl2', 'acs', 'xp', 'til', 'mcf', 'procalg-proof' },
  desc = 'Say so if the server is missing, which Neovim only logs',
  callback = function()
    local missing = require('procalg.server').missing()
    if missing then
      vim.notify_once('procalg: ' .. missing, vim.log.levels.WARN)
    end
  end,
})
