-- `.mcf` files: checks them, and remembers which specification the user has picked for each.
local prompts = require('procalg.prompts')
local server = require('procalg.server')

local M = {}

---@class procalg.Property: procalg.Query
---@field formulaUri string

---@return string
local function store()
  return vim.fs.joinpath(vim.fn.stdpath('state'), 'procalg', 'ties.json')
end

---@return procalg.Property[]
function M.picks()
  local is_read, picks = pcall(function()
    return vim.json.decode(table.concat(vim.fn.readfile(store())))
  end)
  return is_read and vim.islist(picks) and picks or {}
end

---@param formula_uri string
---@return fun(pick: procalg.Property): boolean
local function is_about(formula_uri)
  return function(pick)
    return vim.uri_decode(pick.formulaUri) == vim.uri_decode(formula_uri)
  end
end

---@param formula_uri string
---@param property? procalg.Property Without it, the pick is forgotten.
local function remember(formula_uri, property)
  local picks, is_replaced = { property }, is_about(formula_uri)
  for _, pick in ipairs(M.picks()) do
    if not is_replaced(pick) then
      table.insert(picks, pick)
    end
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = 'procalg' })) do
    client.settings.procalg.ties = picks
    client:notify('workspace/didChangeConfiguration', { settings = client.settings })
  end
  local is_written = pcall(function()
    vim.fn.mkdir(vim.fs.dirname(store()), 'p')
    vim.fn.writefile({ vim.json.encode(picks) }, store())
  end)
  if not is_written then
    server.complain(('cannot write %s, so the pick will not last'):format(store()))
  end
end

---@param client vim.lsp.Client
---@param formula_uri string
---@param uri string
---@param on_tied? fun(property: procalg.Property)
local function tie_to_process(client, formula_uri, uri, on_tied)
  prompts.pick_process(client, uri, 'Process', function(target)
    local property = vim.tbl_extend('error', target, { formulaUri = formula_uri })
    remember(formula_uri, property)
    return on_tied and on_tied(property)
  end)
end

---Lets the user pick the specification and the process, or take an earlier pick back.
---@param client vim.lsp.Client
---@param argument { formulaUri: string }
---@param on_tied? fun(property: procalg.Property)
function M.tie(client, argument, on_tied)
  local formula_uri, forget = argument.formulaUri, 'Forget my pick'
  server.run(client, 'ties', argument, function(answer)
    local choices = answer.specifications
    if #choices == 0 then
      return server.complain('open the specification first')
    elseif vim.iter(M.picks()):any(is_about(formula_uri)) then
      table.insert(choices, forget)
    end
    vim.ui.select(choices, {
      prompt = 'Specification',
      format_item = function(uri)
        return uri == forget and uri or vim.fn.fnamemodify(vim.uri_to_fname(uri), ':~:.')
      end,
    }, function(uri)
      if uri == forget then
        remember(formula_uri)
      elseif uri then
        tie_to_process(client, formula_uri, uri, on_tied)
      end
    end)
  end)
end

---Runs a query. If its formula file is tied to no process, the user picks one.
---@param client vim.lsp.Client
---@param argument procalg.Query
function M.check(client, argument)
  local tools = require('procalg.tools')
  tools.query(client, argument, argument.formulaUri and function(message, code)
    if code ~= 'no-initial-process' then
      return server.complain(message)
    end
    tie_to_process(client, argument.formulaUri, argument.uri, function(property)
      tools.query(client, property)
    end)
  end)
end

---Checks the file on what it is tied to. An untied one gets its specification first.
---@param client vim.lsp.Client
---@param argument { formulaUri: string }
function M.check_file(client, argument)
  server.run(client, 'ties', argument, function(answer)
    if answer.ties[1] then
      return M.check(client, answer.ties[1])
    end
    M.tie(client, argument, function(property)
      M.check(client, property)
    end)
  end)
end

---@param action fun(client: vim.lsp.Client, argument: { formulaUri: string })
function M.on_current(action)
  local client = vim.bo.filetype == 'mcf' and server.client_of(0)
  if not client then
    return server.complain(server.missing() or 'open a .mcf file first')
  end
  action(client, { formulaUri = vim.uri_from_bufnr(0) })
end

return M
