-- Shows places in the source: highlights them, scrolls to them, opens them.
local server = require('procalg.server')

local M = {}

local namespace = vim.api.nvim_create_namespace('procalg.step')
---@type table<integer, true>
local highlighted = {}

---The current window if it holds a specification, else another one that does.
---@return integer? window
function M.window()
  local windows = { vim.api.nvim_get_current_win(), vim.fn.win_getid(vim.fn.winnr('#')) }
  vim.list_extend(windows, vim.api.nvim_tabpage_list_wins(0))
  return vim.iter(windows):find(function(window)
    return window ~= 0 and server.client_of(vim.api.nvim_win_get_buf(window)) ~= nil
  end)
end

---@param buffer integer
---@param position lsp.Position
---@param encoding string
---@return [integer, integer]? place The row and the byte in it, from 0.
local function place_of(buffer, position, encoding)
  local line = vim.api.nvim_buf_get_lines(buffer, position.line, position.line + 1, false)[1]
  return line and { position.line, vim.str_byteindex(line, encoding, position.character, false) }
end

function M.clear()
  for buffer in pairs(highlighted) do
    if vim.api.nvim_buf_is_valid(buffer) then
      vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
    end
  end
  highlighted = {}
end

---Highlights those of the places that are in loaded buffers, instead of the earlier ones.
---@param client vim.lsp.Client
---@param locations lsp.Location[]
function M.highlight(client, locations)
  M.clear()
  for _, location in ipairs(locations) do
    local buffer = vim.uri_to_bufnr(location.uri)
    local from = place_of(buffer, location.range.start, client.offset_encoding)
    local to = place_of(buffer, location.range['end'], client.offset_encoding)
    if from and to then
      highlighted[buffer] = true
      vim.hl.range(buffer, namespace, 'ProcalgStep', from, to)
    end
  end
end

---Brings one of the places into view, and leaves the focus where it is.
---@param locations lsp.Location[]
function M.reveal(locations)
  local location = vim.iter(locations):find(function(candidate)
    return vim.fn.bufwinid(vim.uri_to_bufnr(candidate.uri)) ~= -1
  end) or locations[1]
  local window = M.window()
  if not location or not window or vim.g.procalg_follow_source == false then
    return
  end
  local buffer = vim.uri_to_bufnr(location.uri)
  if vim.fn.bufwinid(buffer) ~= -1 then
    window = vim.fn.bufwinid(buffer)
  elseif not pcall(vim.api.nvim_win_set_buf, window, buffer) then
    return
  end
  vim.api.nvim_win_call(window, function()
    local line = location.range.start.line + 1
    if line < vim.fn.line('w0') or line > vim.fn.line('w$') then
      vim.cmd(('keepjumps normal! %dGzz'):format(line))
    end
  end)
end

---@param client vim.lsp.Client
---@param location lsp.Location
local function open(client, location)
  local window = M.window()
  if window then
    vim.api.nvim_set_current_win(window)
  else
    vim.cmd.new()
  end
  vim.lsp.util.show_document(location, client.offset_encoding, { reuse_win = true })
end

---Goes to where the text of the cursor's line in a view is now.
---@param client vim.lsp.Client
---@param view procalg.View
function M.open(client, view)
  local location = (view:item().locations or {})[1]
  if not location then
    return
  end
  view.standing:follow({ location }, function(present)
    if not present[1] then
      return server.complain('that text is no longer there')
    end
    open(client, present[1])
  end)
end

---@param client vim.lsp.Client
---@param title string
---@param entries { location: lsp.Location, text: string, type?: string }[]
function M.fill_quickfix(client, title, entries)
  local items = vim.tbl_map(function(entry)
    local item = vim.lsp.util.locations_to_items({ entry.location }, client.offset_encoding)[1]
    return vim.tbl_extend('force', item, { text = entry.text, type = entry.type })
  end, entries)
  vim.fn.setqflist({}, ' ', { title = title, items = items })
end

return M
