-- The subcommands of :Procalg.
local assertions = require('procalg.assertions')
local formulas = require('procalg.formulas')
local modules = require('procalg.modules')
local options = require('procalg.options')
local prompts = require('procalg.prompts')
local proof = require('procalg.proof')
local server = require('procalg.server')
local simulator = require('procalg.simulator')
local tools = require('procalg.tools')

local M = {}

---@class procalg.Call A subcommand as it was typed, in a specification.
---@field client vim.lsp.Client
---@field uri string
---@field position? lsp.Position
---@field options procalg.Options
---@field text string What follows the options, else the selection.

---@param choices { name: string }[]
---@return string[]
local function names_of(choices)
  return vim.tbl_map(function(choice)
    return choice.name
  end, choices)
end

---@param text string
---@return string?
local function unless_empty(text)
  return text ~= '' and text or nil
end

---@param text string
---@return string
local function path_of(text)
  return vim.fs.abspath(vim.fs.normalize((text:gsub('\\ ', ' '))))
end

---Takes the name of a choice off the front of the text, if it stands there.
---@param text string
---@param choices { name: string }[]
---@return string? name
---@return string rest
local function split_choice(text, choices)
  local first, rest = text:match('^(%S*)%s*(.*)$')
  if vim.list_contains(names_of(choices), first) and not vim.startswith(rest, '=') then
    return first, rest
  end
  return nil, text
end

---Uses the process that was typed, or else lets the user pick a declared one.
---@param action fun(client: vim.lsp.Client, target: procalg.Target)
---@return fun(call: procalg.Call)
local function on_process(action)
  return function(call)
    if call.text ~= '' then
      return action(call.client, options.added(call.options, modules.target(call, call.text)))
    end
    prompts.pick_process(call.client, call.uri, 'Process', function(target)
      action(call.client, options.added(call.options, target))
    end)
  end
end

---`PROCESS unless FORMULA`
---@param deadlocks? integer How many to list.
---@return fun(call: procalg.Call)
local function explore(deadlocks)
  return function(call)
    local process, unless = (' ' .. call.text):match('^(.-)%s+unless%s+(.+)$')
    on_process(function(client, target)
      local function run(text, on_slip)
        local ends = { deadlocks = deadlocks, unless = text }
        tools.explore(client, vim.tbl_extend('error', target, ends), on_slip)
      end
      if unless then
        prompts.use_or_ask('Valid ends', unless, run)
      else
        run()
      end
    end)(vim.tbl_extend('force', call, { text = vim.trim(process or call.text) }))
  end
end

local query_prompts = { path = 'Path', formula = 'Formula', leadsTo = 'A ~> B' }

---@param kind 'path'|'formula'|'leadsTo'
---@param weak? boolean
---@return fun(call: procalg.Call)
local function query(kind, weak)
  return function(call)
    local process, question = (' ' .. call.text .. ' '):match('^(.-)%s+:%s+(.-)%s*$')
    local typed = modules.target(call, unless_empty(vim.trim(process or call.text)))
    prompts.process(call.client, typed, 'Process', function(target)
      prompts.use_or_ask(query_prompts[kind], question or '', function(text, on_slip)
        local file = kind == 'formula' and text:match('^@(.+)$')
        local asked = file and { formulaUri = vim.uri_from_fname(path_of(file)) }
          or { weak = weak, fair = call.options.fair, [kind] = text }
        local argument = vim.tbl_extend('error', options.added(call.options, target), asked)
        tools.query(call.client, argument, on_slip)
      end)
    end)
  end
end

---@param trace boolean
---@return fun(call: procalg.Call)
local function rewrite(trace)
  return function(call)
    if call.text == '' then
      return server.complain('give a term, or select one')
    end
    tools.rewrite(call.client, {
      uri = call.uri,
      position = call.position,
      term = call.text,
      trace = trace,
      strategy = call.options.strategy,
      reverse = call.options.reverse,
      define = call.options.define,
      timeout = call.options.timeout,
    })
  end
end

---@param call procalg.Call
---@param left procalg.Target
---@param right procalg.Target
---@param relation? string
local function compare_targets(call, left, right, relation)
  local given = call.options
  right = right.uri == left.uri and options.added(given, right) or right
  tools.compare(call.client, options.added(given, left), right, {
    equivalence = relation,
    tau = given.hide,
    rename = given.rename,
    renameLeft = given['rename-left'],
    renameRight = given['rename-right'],
  })
end

---@param call procalg.Call
local function compare(call)
  local relation, rest = split_choice(call.text, server.choices(call.client).relations)
  local left, right = rest:match('^(.-)%s+=%s+(.+)$')
  if not left and rest ~= '' then
    return server.complain('expected [RELATION] [PROCESS = PROCESS]')
  end
  local client = call.client
  prompts.process(client, modules.target(call, left), 'Left process', function(first)
    prompts.process(client, modules.target(call, right), 'Right process', function(second)
      compare_targets(call, first, second, relation)
    end)
  end)
end

---@param call procalg.Call
local function compare_file(call)
  local relation, rest = split_choice(call.text, server.choices(call.client).relations)
  local file, processes = rest:match('^(.-[^\\])%s+(.+)$')
  local left, right = (processes or ''):match('^(.-)%s*=%s*(.*)$')
  if rest == '' or processes and not left then
    return server.complain('expected [RELATION] FILE [[PROCESS] = [PROCESS]]')
  end
  compare_targets(
    call,
    modules.target(call, unless_empty(left or '')),
    { uri = vim.uri_from_fname(path_of(file or rest)), process = unless_empty(right or '') },
    relation
  )
end

---@param call procalg.Call
local function reduce(call)
  local equivalences = server.choices(call.client).equivalences
  local equivalence, rest = split_choice(call.text, equivalences)
  local subject, output = (' ' .. rest):match('^%s*(.-)%s+>%s+(.+)$')
  subject = subject or rest
  local stored = vim.endswith(subject:lower(), '.aut')
  local target = stored and { uri = vim.uri_from_fname(path_of(subject)) }
    or modules.target(call, unless_empty(subject))
  tools.reduce(call.client, options.added(call.options, target), {
    stored = stored,
    equivalence = equivalence or equivalences[1].name,
    output = output and path_of(output),
  })
end

---@param call procalg.Call
local function export(call)
  local forms = server.choices(call.client).forms
  local form, process = split_choice(call.text, forms)
  if not form then
    return server.complain('name a form: ' .. table.concat(names_of(forms), ', '))
  end
  tools.export(
    call.client,
    { uri = call.uri, position = call.position, process = unless_empty(process), to = form }
  )
end

---@param text string
---@param action fun(path: string)
local function with_file(text, action)
  if text == '' then
    return server.complain('name a file')
  end
  action(path_of(text))
end

---The subcommands that need a specification.
---@type table<string, fun(call: procalg.Call)>
local on_specification = {
  simulate = on_process(simulator.start),
  explore = explore(),
  deadlocks = explore(tools.listed_deadlocks),
  prove = on_process(function(client, target)
    proof.start(client, modules.unqualified(client, target))
  end),
  ['load-proof'] = function(call)
    with_file(call.text, function(path)
      proof.start(call.client, { uri = call.uri, proofFile = path })
    end)
  end,
  compare = compare,
  ['compare-file'] = compare_file,
  reduce = reduce,
  export = export,
  formula = query('formula'),
  ['leads-to'] = query('leadsTo'),
  path = query('path'),
  ['weak-path'] = query('path', true),
  rewrite = rewrite(false),
  ['rewrite-steps'] = rewrite(true),
  initial = function(call)
    local sort = unless_empty(call.text)
    tools.initial(call.client, { uri = call.uri, sort = sort, finite = not sort })
  end,
  ['normal-form'] = function(call)
    local module = unless_empty(call.text) or modules.at_cursor(call)
    tools.normal_form(call.client, { uri = call.uri, position = call.position, module = module })
  end,
  imports = function(call)
    tools.imports(call.client, { uri = call.uri })
  end,
  test = function(call)
    assertions.run_all(call.client, { uri = call.text ~= 'all' and call.uri or nil })
  end,
  load = function(call)
    with_file(call.text, function(path)
      simulator.load(call.client, call.uri, path)
    end)
  end,
}

---The subcommands that work from any window.
---@type table<string, fun(text: string)>
local anywhere = {
  cancel = server.cancel,
  random = simulator.random,
  check = function()
    formulas.on_current(formulas.check_file)
  end,
  tie = function()
    formulas.on_current(formulas.tie)
  end,
  lens = function()
    vim.lsp.codelens.run()
  end,
  step = function(text)
    simulator.step(tonumber(text))
  end,
  save = function(text)
    with_file(text, function(path)
      simulator.act('save', { path = path })
    end)
  end,
}
for _, action in ipairs({ 'undo', 'redo', 'reset', 'replay' }) do
  anywhere[action] = function()
    simulator.act(action)
  end
end

---@param command vim.api.keyset.create_user_command.command_args
---@return string
local function selected_text(command)
  if command.range == 0 then
    return ''
  end
  local from, to = vim.fn.getpos("'<"), vim.fn.getpos("'>")
  local is_selection = from[2] == command.line1 and to[2] == command.line2
  local lines = is_selection and vim.fn.getregion(from, to, { type = vim.fn.visualmode() })
    or vim.api.nvim_buf_get_lines(0, command.line1 - 1, command.line2, true)
  return vim.trim(table.concat(lines, '\n'))
end

---@return string[]
local function names()
  local all = vim.list_extend(vim.tbl_keys(on_specification), vim.tbl_keys(anywhere))
  table.sort(all)
  return all
end

---@param command vim.api.keyset.create_user_command.command_args
function M.run(command)
  local name, text = command.args:match('^%s*(%S*)%s*(.-)%s*$')
  if anywhere[name] then
    return anywhere[name](text)
  elseif not on_specification[name] then
    local lead = name == '' and 'name a subcommand'
      or ('there is no subcommand "%s"; use'):format(name)
    return server.complain(lead .. ': ' .. table.concat(names(), ', '))
  end
  local given, rest = options.split(name, text)
  if not given then
    return server.complain(rest)
  end
  text = unless_empty(rest) or selected_text(command)
  prompts.specification(function(client, uri, position)
    local call = { client = client, uri = uri, position = position, options = given, text = text }
    on_specification[name](call)
  end)
end

---@param lead string The word being typed.
---@param line string The whole command line.
---@return string[]
function M.complete(lead, line)
  local name = line:match('Procalg%s+(%S+)%s')
  if name == 'save' or name == 'load' or name == 'load-proof' then
    return vim.fn.getcompletion(lead, 'file')
  end
  local client = vim.lsp.get_clients({ name = 'procalg' })[1]
  local choices = client and server.choices(client) or vim.defaulttable()
  local files = vim.fn.getcompletion(lead, 'file')
  local words = {
    compare = names_of(choices.relations),
    ['compare-file'] = vim.list_extend(names_of(choices.relations), files),
    reduce = vim.list_extend(names_of(choices.equivalences), files),
    export = names_of(choices.forms),
    test = { 'all' },
    random = { 'weighted' },
  }
  if name and (vim.startswith(lead, '+') or not words[name]) then
    words[name] = options.words(name, choices.strategies)
  end
  return vim.tbl_filter(function(word)
    return vim.startswith(word, lead)
  end, name and words[name] or names())
end

return M
