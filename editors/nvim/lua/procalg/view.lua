-- A window that shows a sheet and answers to keys: a split beside the source, or a float.
local Sheet = require('procalg.sheet')
local Standing = require('procalg.standing')
local server = require('procalg.server')

---@class procalg.Key
---@field [1] string The key.
---@field [2] string What it does, for the help.
---@field [3] fun()
---@field unlisted? boolean

---@class procalg.View
---@field buffer integer
---@field sheet procalg.Sheet
---@field standing procalg.Standing
---@field on_standing? fun() Called when the view has become outdated, or is so no longer.
local View = {}
View.__index = View

local window_options = {
  number = false,
  relativenumber = false,
  signcolumn = 'no',
  foldenable = false,
  list = false,
  spell = false,
  cursorline = true,
  wrap = true,
  linebreak = true,
  breakindent = true,
  breakindentopt = 'shift:4',
  winfixbuf = true,
}

---@param filetype string
---@param keys procalg.Key[]
---@param config vim.api.keyset.win_config
---@return procalg.View
local function open(filetype, keys, config)
  local buffer = vim.api.nvim_create_buf(false, true)
  local view = setmetatable({ buffer = buffer, sheet = Sheet.new() }, View)
  view.standing = Standing.new(function()
    view:show_standing()
    return view.on_standing and view.on_standing()
  end)
  view:on('BufWipeout', function()
    view.standing:close()
  end)
  local window = vim.api.nvim_open_win(buffer, true, config)
  for name, value in pairs(window_options) do
    vim.wo[window][0][name] = value
  end
  local function close()
    view:close()
  end
  for _, key in ipairs({ { 'q', 'close', close }, unpack(keys) }) do
    vim.keymap.set('n', key[1], key[3], { buffer = buffer, nowait = true, desc = key[2] })
  end
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].filetype = filetype
  return view
end

---Opens a window over the text, which closes when it loses the focus.
---@param title string
---@param sheet procalg.Sheet
---@param keys? procalg.Key[]
---@return procalg.View
function View.float(title, sheet, keys)
  local hints = vim.tbl_map(function(key)
    return key[1] .. ' ' .. key[2]
  end, keys or {})
  local footer = ' ' .. table.concat(vim.list_extend(hints, { 'q close' }), ' · ') .. ' '
  local width = math.max(vim.fn.strdisplaywidth(title) + 2, vim.fn.strdisplaywidth(footer))
  for _, line in ipairs(sheet.lines) do
    width = math.max(width, vim.fn.strdisplaywidth(line))
  end
  width = math.max(math.min(width + 1, vim.o.columns - 8, 100), 1)

  local view = open('procalg_result', keys or {}, {
    relative = 'editor',
    row = 0,
    col = 0,
    width = width,
    height = 1,
    border = 'rounded',
    title = ' ' .. title:gsub('%s+', ' ') .. ' ',
    footer = footer,
  })
  view:draw(sheet)
  local height = math.max(math.min(vim.api.nvim_win_text_height(0, {}).all, vim.o.lines - 6), 1)
  vim.api.nvim_win_set_config(0, {
    relative = 'editor',
    height = height,
    row = math.floor((vim.o.lines - height) / 2) - 2,
    col = math.floor((vim.o.columns - width) / 2) - 1,
  })
  vim.keymap.set('n', '<Esc>', 'q', { buffer = view.buffer, remap = true })
  view:on(
    'WinLeave',
    vim.schedule_wrap(function()
      view:close()
    end)
  )
  return view
end

---Opens a window at the right for the text of a specification.
---@param syntax string
---@return procalg.View
function View.listing(syntax)
  local view = open('procalg_listing', {}, { split = 'right', win = -1 })
  vim.bo[view.buffer].syntax = syntax
  return view
end

---Opens a window at the right, in which `g?` lists the keys.
---@param filetype string
---@param keys procalg.Key[]
---@return procalg.View
function View.split(filetype, keys)
  local function help()
    local sheet = Sheet.new()
    for _, key in ipairs(keys) do
      if not key.unlisted then
        sheet:add({ { (' %-6s'):format(key[1]), 'ProcalgKey' }, key[2] })
      end
    end
    View.float('Keys', sheet)
  end
  local width = math.min(72, math.floor(vim.o.columns * 0.45))
  local config = { split = 'right', win = -1, width = width }
  local view = open(filetype, { { 'g?', 'list the keys', help }, unpack(keys) }, config)
  vim.api.nvim_buf_set_name(view.buffer, (filetype:gsub('_', '://', 1)))
  return view
end

---@param sheet procalg.Sheet
---@param cursor? integer The line to put the cursor on.
function View:draw(sheet, cursor)
  server.withdraw_complaint()
  self.sheet = sheet
  sheet:draw(self.buffer)
  for _, window in ipairs(vim.fn.win_findbuf(self.buffer)) do
    vim.wo[window][0].wrap = sheet.unbroken_width <= vim.api.nvim_win_get_width(window)
  end
  for _, window in ipairs(cursor and vim.fn.win_findbuf(self.buffer) or {}) do
    vim.api.nvim_win_set_cursor(window, { cursor, 0 })
  end
end

---Says what the view's answer was made from. Once that changes, a notice offers the key `e`.
---@param client vim.lsp.Client
---@param basis? table
function View:rest_on(client, basis)
  self.standing:rest_on(client, basis)
  self:show_standing()
end

---@private
function View:show_standing()
  local change = self.standing.outdated
  local notice = change
    and ('%%#ProcalgWarning#Outdated (e asks again): %%<%s'):format((change:gsub('%%', '%%%%')))
  for _, window in ipairs(vim.fn.win_findbuf(self.buffer)) do
    local config = vim.api.nvim_win_get_config(window)
    if notice and config.relative ~= '' and vim.wo[window].winbar == '' then
      local width = math.max(config.width, math.min(#notice, vim.o.columns - 8))
      vim.api.nvim_win_set_config(window, { height = config.height + 1, width = width })
    end
    vim.wo[window][0].winbar = notice or ''
  end
end

---@return procalg.Item item What the cursor's line stands for.
function View:item()
  local window = vim.fn.win_findbuf(self.buffer)[1]
  return window and self.sheet.items[vim.api.nvim_win_get_cursor(window)[1]] or {}
end

---@param event string
---@param callback fun(event: vim.api.keyset.create_autocmd.callback_args)
function View:on(event, callback)
  vim.api.nvim_create_autocmd(event, {
    buffer = self.buffer,
    nested = true,
    callback = function(details)
      callback(details)
    end,
  })
end

function View:close()
  if vim.api.nvim_buf_is_valid(self.buffer) then
    -- The last window cannot close, so it must be free to show another buffer.
    for _, window in ipairs(vim.fn.win_findbuf(self.buffer)) do
      vim.wo[window].winfixbuf = false
    end
    vim.api.nvim_buf_delete(self.buffer, { force = true })
  end
end

return View
