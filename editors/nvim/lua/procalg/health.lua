-- :checkhealth procalg
local M = {}

local function check_server()
  local missing = require('procalg.server').missing()
  if missing then
    return vim.health.error(missing)
  end
  local command = vim.lsp.config.procalg.cmd
  if type(command) ~= 'table' then
    return vim.health.info('a function of yours starts the server')
  end
  local version = vim.system({ command[1], '--version' }, { text = true }):wait(10000)
  if version.code == 0 then
    vim.health.ok(('%s at %s'):format(vim.trim(version.stdout), vim.fn.exepath(command[1])))
  else
    vim.health.error(('%s --version failed: %s'):format(command[1], version.stderr))
  end
end

local function check_clients()
  local clients = vim.lsp.get_clients({ name = 'procalg' })
  if #clients == 0 then
    vim.health.info('no server is running; one starts when you open a specification')
  end
  for _, client in ipairs(clients) do
    vim.health.ok('a server is running in ' .. (client.root_dir or 'no folder'))
  end
end

function M.check()
  vim.health.start('procalg')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('procalg needs Neovim 0.11 or later')
  end
  vim.health.ok('Neovim ' .. tostring(vim.version()))
  check_server()
  check_clients()
end

return M
