-- Which module of a file a typed process is about. Without one, the server takes the last.
local M = {}

local answer_limit_ms = 30000

---@param client vim.lsp.Client
---@param uri string
---@return lsp.DocumentSymbol[]
local function modules_of(client, uri)
  local params = { textDocument = { uri = uri } }
  local answer, failure =
    client:request_sync('textDocument/documentSymbol', params, answer_limit_ms)
  assert(answer, 'procalg: the server does not answer: ' .. (failure or 'it has stopped'))
  return vim.tbl_filter(function(symbol)
    return symbol.kind == vim.lsp.protocol.SymbolKind.Module
  end, type(answer.result) == 'table' and answer.result or {})
end

---@param symbol lsp.DocumentSymbol
---@param name string
---@return boolean
local function declares(symbol, name)
  return vim.iter(symbol.children or {}):any(function(child)
    return child.name == name or declares(child, name)
  end)
end

---@param modules lsp.DocumentSymbol[]
---@param position? lsp.Position
---@return lsp.DocumentSymbol?
local function around(modules, position)
  return position
    and vim.iter(modules):find(function(module)
      return module.range.start.line <= position.line and position.line <= module.range['end'].line
    end)
end

---A name stays right through edits, which a position does not.
---@param call procalg.Call
---@return string?
function M.at_cursor(call)
  local module = around(modules_of(call.client, call.uri), call.position)
  return module and module.name
end

---In the module around the cursor, unless the text names a module or what only another declares.
---@param call procalg.Call
---@param text? string
---@return procalg.Target
function M.target(call, text)
  local modules = text and modules_of(call.client, call.uri) or {}
  local own = around(modules, call.position)
  local is_own = false
  for name, dot in (text or ''):gmatch("([%w_'-]+)(%.?)") do
    local is_declared = own and declares(own, name)
    local leads_away = vim.iter(modules):any(function(module)
      return dot ~= '' and module.name == name or not is_declared and declares(module, name)
    end)
    if leads_away then
      return { uri = call.uri, process = text }
    end
    is_own = is_own or is_declared
  end
  return { uri = call.uri, module = is_own and own.name or nil, process = text }
end

---Takes `Module.` off the front of a process. A proof is about one module, and has no such names.
---@param client vim.lsp.Client
---@param target procalg.Target
---@return procalg.Target
function M.unqualified(client, target)
  local name, process = (target.process or ''):match("^([%w_'-]+)%.(%S.*)$")
  local is_module = name
    and vim.iter(modules_of(client, target.uri)):any(function(module)
      return module.name == name
    end)
  return is_module and { uri = target.uri, module = name, process = process } or target
end

return M
