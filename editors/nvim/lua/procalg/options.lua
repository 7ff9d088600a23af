-- The `++name=value` and `++name` that may follow a subcommand.
local M = {}

---@class procalg.Options
---@field strategy? string
---@field reverse? boolean
---@field fair? boolean
---@field timeout? number|string
---@field define? string[]
---@field hide? string[]
---@field rename? string[]
---@field rename-left? string[]
---@field rename-right? string[]

local asking = { 'define', 'timeout' }
local comparing = { 'hide', 'rename', 'rename-left', 'rename-right', unpack(asking) }
local rewriting = { 'strategy', 'reverse', unpack(asking) }

---@type table<string, string[]> By subcommand.
local allowed = {
  simulate = asking,
  explore = asking,
  deadlocks = asking,
  reduce = asking,
  formula = asking,
  path = asking,
  ['weak-path'] = asking,
  ['leads-to'] = { 'fair', unpack(asking) },
  compare = comparing,
  ['compare-file'] = comparing,
  rewrite = rewriting,
  ['rewrite-steps'] = rewriting,
}
local switches = { reverse = true, fair = true }

---Takes the options off the front of a subcommand's text.
---@param subcommand string
---@param text string
---@return procalg.Options? options Nothing if one is wrong.
---@return string rest The rest of the text, or what is wrong.
function M.split(subcommand, text)
  local options = {}
  while text:find('^%+%+%a') do
    local name, value, rest = text:match('^%+%+([%a-]+)=?(%S*)%s*(.*)$')
    if not vim.list_contains(allowed[subcommand] or {}, name) then
      return nil, ('%s has no option ++%s'):format(subcommand, name)
    elseif switches[name] then
      options[name] = true
    elseif name == 'strategy' then
      options[name] = value
    elseif name == 'timeout' then
      options[name] = tonumber(value) or value
    else
      local values = name == 'define' and { value } or vim.split(value, ',')
      options[name] = vim.list_extend(options[name] or {}, values)
    end
    text = rest
  end
  return options, text
end

---The target with the options that every question takes.
---@generic T: table
---@param options procalg.Options
---@param target T
---@return T
function M.added(options, target)
  return vim.tbl_extend('force', target, { define = options.define, timeout = options.timeout })
end

---@param subcommand string
---@param strategies string[]
---@return string[]
function M.words(subcommand, strategies)
  local words = {}
  for _, name in ipairs(allowed[subcommand] or {}) do
    for _, value in ipairs(name == 'strategy' and strategies or { '' }) do
      table.insert(words, '++' .. name .. (switches[name] and '' or '=' .. value))
    end
  end
  return words
end

return M
