-- The language server's configuration. Change it with vim.lsp.config('procalg', { ... }).
local Standing = require('procalg.standing')
local lenses = require('procalg.lenses')
local server = require('procalg.server')

---@type vim.lsp.Config
return {
  cmd = { server.default_program(), 'lsp' },
  filetypes = { 'psf', 'mcrl', 'mcrl2', 'acs', 'xp', 'til', 'mcf', 'procalg-proof' },
  root_dir = server.find_root,
  settings = { procalg = { showResults = false } },
  before_init = function(params, config)
    config.settings.procalg.ties = require('procalg.formulas').picks()
    params.initializationOptions = config.settings.procalg
  end,
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  commands = lenses.commands,
  handlers = vim.tbl_extend('error', lenses.handlers, { ['procalg/changed'] = Standing.check_all }),
}
