-- Highlighted lines, each of which may stand for something. Every view is drawn as a sheet.

---Text, or text with its highlight group.
---@alias procalg.Chunk string|[string, string?]

---@class procalg.Item What a line stands for.
---@field locations? lsp.Location[] Highlighted in the source while the cursor is on the line.
---@field choice? integer An entry of the simulator's menu.
---@field step? integer A position in the simulator's trace.
---@field start? procalg.Start A run that opens in the simulator.
---@field sequence? string A sequence of a proof.
---@field expression? string Where a new sequence of a proof may start.
---@field goal? boolean The expression that a proof step works on.

---@class procalg.Sheet
---@field lines string[]
---@field items table<integer, procalg.Item> By line number.
---@field unbroken_width integer That of a drawing in it, which wrapping would spoil.
---@field private marks { row: integer, from: integer, to: integer, group: string }[]
local Sheet = {}
Sheet.__index = Sheet

local namespace = vim.api.nvim_create_namespace('procalg.sheet')

---@return procalg.Sheet
function Sheet.new()
  return setmetatable({ lines = {}, items = {}, unbroken_width = 0, marks = {} }, Sheet)
end

---@param chunks procalg.Chunk[]
---@param item? procalg.Item
function Sheet:add(chunks, item)
  local line = ''
  for _, chunk in ipairs(chunks) do
    local text, group = chunk, nil
    if type(chunk) == 'table' then
      text, group = chunk[1], chunk[2]
    end
    local from = #line
    line = line .. text:gsub('[\r\n]', ' ')
    if group then
      table.insert(self.marks, { row = #self.lines, from = from, to = #line, group = group })
    end
  end
  table.insert(self.lines, line)
  self.items[#self.lines] = item
end

---Adds an indented sentence that has terms between backticks.
---@param sentence string
---@param item? procalg.Item
function Sheet:add_sentence(sentence, item)
  local chunks = { '  ' }
  for index, part in ipairs(vim.split(sentence, '`', { plain = true })) do
    table.insert(chunks, { part, index % 2 == 0 and 'ProcalgKey' or nil })
  end
  self:add(chunks, item)
end

---Adds each message on lines of its own.
---@param messages? string[]
---@param group? string
function Sheet:say(messages, group)
  for _, message in ipairs(messages or {}) do
    for line in vim.gsplit(message, '\n') do
      self:add({ { line, group } })
    end
  end
end

---@param title string
function Sheet:heading(title)
  if #self.lines > 0 then
    self:add({})
  end
  self:add({ { title, 'ProcalgHeading' } })
end

---@param buffer integer
function Sheet:draw(buffer)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, self.lines)
  vim.bo[buffer].modifiable = false
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  for _, mark in ipairs(self.marks) do
    local options = { end_col = mark.to, hl_group = mark.group }
    vim.api.nvim_buf_set_extmark(buffer, namespace, mark.row, mark.from, options)
  end
end

return Sheet
