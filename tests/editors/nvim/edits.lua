-- A rename fits the texts that Neovim has. Each scenario writes its files in a folder of its own.
local user = require('user')

---@param sort string
---@return string[]
local function levels(sort)
  return { 'data module Levels begin exports begin', 'sorts ' .. sort, 'end end Levels' }
end

---@param folder string
local function open_importer(folder)
  vim.fn.mkdir(folder)
  vim.fn.writefile(levels('LEVEL'), folder .. '/Levels.psf')
  local importer = { 'data module User begin imports Levels', 'functions low : -> LEVEL end User' }
  vim.fn.writefile(importer, folder .. '/User.psf')
  user.open(folder .. '/User.psf')
end

local function rename()
  user.go_to('LEVEL')
  vim.lsp.buf.rename('HEIGHT')
end

---@param name string
---@return string[]
local function buffer_lines(name)
  return vim.fn.getbufline(name, 1, '$')
end

local function changed_on_disk()
  open_importer('changed')
  vim.fn.writefile({ '-- new', unpack(levels('LEVEL')) }, 'changed/Levels.psf')
  rename()
  user.see('low : -> HEIGHT end')
  user.equal(buffer_lines('changed/Levels.psf'), { '-- new', unpack(levels('HEIGHT')) })
end

local function stray_return()
  open_importer('stray')
  vim.api.nvim_buf_set_text(0, 0, 4, 0, 5, { '\r' })
  user.await('the warning', function()
    return vim.iter(vim.diagnostic.get(0)):any(function(diagnostic)
      return diagnostic.code == 'out-of-step'
    end)
  end)
  vim.api.nvim_buf_set_text(0, 1, 10, 1, 10, { 'very-' })
  vim.api.nvim_buf_set_text(0, 0, 4, 0, 5, { ' ' })
  vim.cmd('silent write')
  rename()
  user.see('functions very-low : -> HEIGHT end User')
  user.equal(buffer_lines('stray/Levels.psf'), levels('HEIGHT'))
end

---@type [string, fun()][]
return {
  { 'renames in an import that has changed on disk', changed_on_disk },
  { 'renames once a stray carriage return is removed and saved', stray_return },
}
