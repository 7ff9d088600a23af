-- Neovim gives all buffers without a name one address, and cannot find them again by it. So such
-- a buffer gets a stand-in name, and otherwise behaves as before: its first write names it.
local M = {}

local prefix = 'untitled://buffer-'
local group = vim.api.nvim_create_augroup('procalg.untitled', {})

---@param buffer integer
---@return boolean
function M.is(buffer)
  return vim.startswith(vim.api.nvim_buf_get_name(buffer), prefix)
end

---Neovim has already checked that the file may be overwritten.
---@param path string
local function write_as(path)
  if vim.startswith(path, prefix) then
    vim.notify('procalg: this buffer has no file yet; use :write {file}', vim.log.levels.ERROR)
    return
  end
  local arguments = vim.v.cmdarg
  vim.cmd('silent keepalt 0file')
  vim.cmd(('keepalt write! %s %s'):format(arguments, vim.fn.fnameescape(path)))
end

---@param buffer integer
local function follow_renaming(buffer)
  local function on(event, callback)
    vim.api.nvim_create_autocmd(
      event,
      { group = group, buffer = buffer, nested = true, callback = callback }
    )
  end
  on('BufWriteCmd', function(event)
    write_as(event.match)
  end)
  on('BufFilePre', function()
    for _, client in ipairs(vim.lsp.get_clients({ bufnr = buffer, name = 'procalg' })) do
      vim.lsp.buf_detach_client(buffer, client.id)
    end
  end)
  on('BufFilePost', function()
    vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
    vim.schedule(function()
      if vim.api.nvim_buf_is_loaded(buffer) then
        -- This attaches the server again.
        vim.bo[buffer].filetype = vim.bo[buffer].filetype
      end
    end)
  end)
end

---Gives the buffer a name if it has none.
---@param buffer integer
function M.name(buffer)
  if vim.api.nvim_buf_get_name(buffer) == '' then
    vim.api.nvim_buf_set_name(buffer, prefix .. buffer)
    follow_renaming(buffer)
  end
end

return M
