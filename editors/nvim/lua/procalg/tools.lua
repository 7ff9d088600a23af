-- Runs the tools that give one answer, and shows it in a float, a split or the quickfix list.
local Sheet = require('procalg.sheet')
local View = require('procalg.view')
local prompts = require('procalg.prompts')
local server = require('procalg.server')
local simulator = require('procalg.simulator')
local source = require('procalg.source')
local verdicts = require('procalg.verdicts')

local M = {}

local deepest_indent = 8
M.listed_deadlocks = 20
---@type table<string, true> The requests that have no answer yet.
local running = {}

---@param client vim.lsp.Client
---@param answer procalg.Answer
---@param title string
---@param sheet procalg.Sheet
---@param enter? [string, fun(view: procalg.View)] What `<CR>` does.
local function show(client, answer, title, sheet, enter)
  local view
  local keys = vim.list_extend({}, answer.keys or {})
  if enter then
    local function press()
      enter[2](view)
    end
    table.insert(keys, 1, { '<CR>', enter[1], press })
  end
  view = View.float(title, sheet, keys)
  view:rest_on(client, answer.basis)
  if answer.ask_again then
    vim.keymap.set('n', 'e', function()
      view:close()
      answer.ask_again()
    end, { buffer = view.buffer, nowait = true, desc = 'ask again' })
  end
end

---@param client vim.lsp.Client
---@return fun(view: procalg.View)
local function opening_source(client)
  return function(view)
    source.open(client, view)
  end
end

---Opens the run on the cursor's line, or else the given one.
---@param client vim.lsp.Client
---@param answer procalg.Answer
---@param otherwise procalg.Start
---@return [string, fun(view: procalg.View)]
local function simulating(client, answer, otherwise)
  local function simulate(view)
    local start = view:item().start or otherwise
    vim.cmd.close()
    simulator.start(client, vim.tbl_extend('force', start, { foundOn = answer.basis }))
  end
  return { 'open in the simulator', simulate }
end

---A key that closes the result, and then does something.
---@param key string
---@param description string
---@param action fun()
---@return procalg.Key
local function leaving(key, description, action)
  local function press()
    vim.cmd.close()
    action()
  end
  return { key, description, press }
end

---As `server.run`, unless the same request is under way.
---@param client vim.lsp.Client
---@param name string
---@param argument table
---@param on_answer fun(answer: any)
---@param on_failure function
local function run_once(client, name, argument, on_answer, on_failure)
  local key = vim.inspect({ client.id, name, argument })
  if running[key] then
    return vim.notify('procalg: that is still running; :Procalg cancel stops it')
  end
  running[key] = true
  local function ending(callback)
    return function(...)
      running[key] = nil
      callback(...)
    end
  end
  server.run(client, name, argument, ending(on_answer), ending(on_failure))
end

---@class procalg.Asking
---@field on_slip? procalg.OnSlip
---@field typed? string The values so far.
---@field sides? procalg.Sides

---Runs a command, and again with the user's values for as long as the server asks for some.
---@param client vim.lsp.Client
---@param name string
---@param argument table
---@param on_answer fun(answer: any, argument: table) It gets the argument with the values.
---@param asking? procalg.Asking
local function run_asking_for_values(client, name, argument, on_answer, asking)
  asking = asking or {}
  local function ask_for_values(message)
    vim.notify('procalg: ' .. message, vim.log.levels.WARN)
    prompts.ask('Values to try', asking.typed and asking.typed .. '; ', function(text, on_slip)
      local bounded = vim.tbl_extend('force', argument, { values = prompts.values(text) })
      local again = { on_slip = on_slip, typed = text, sides = asking.sides }
      run_asking_for_values(client, name, bounded, on_answer, again)
    end)
  end
  local function take(answer)
    function answer.ask_again()
      run_asking_for_values(client, name, argument, on_answer, { sides = asking.sides })
    end
    on_answer(answer, argument)
  end
  run_once(client, name, argument, take, function(message, _, remedy, code, found)
    if remedy == 'values' then
      return ask_for_values(message)
    elseif asking.on_slip and prompts.is_slip(found) then
      return asking.on_slip(message, code)
    elseif found and found.simulate and #found.simulate.trace > 0 then
      found.message = message
      return M.show_verdict(client, 'No answer', found, false, asking.sides)
    end
    server.complain(message)
  end)
end

---@param client vim.lsp.Client
---@param title string
---@param verdict procalg.Verdict
---@param good boolean
---@param sides? procalg.Sides
function M.show_verdict(client, title, verdict, good, sides)
  local sheet = verdicts.sheet(verdict, good, sides)
  local enter = verdict.simulate and simulating(client, verdict, verdict.simulate)
  show(client, verdict, title, sheet, enter)
end

---@param client vim.lsp.Client
---@param assertion procalg.Assertion
function M.check(client, assertion)
  run_asking_for_values(client, 'assertion.run', assertion, function(verdict)
    if verdict.holds and not verdict.simulate then
      vim.notify('procalg: ' .. verdict.message)
    else
      M.show_verdict(client, assertion.text, verdict, verdict.holds)
    end
  end)
end

---@param client vim.lsp.Client
---@param argument procalg.Target|{ unless?: string, deadlocks?: integer }
---@param on_slip? procalg.OnSlip
function M.explore(client, argument, on_slip)
  run_asking_for_values(client, 'explore', argument, function(answer, asked)
    local most = asked.deadlocks or 1
    local function list_more()
      local more = { deadlocks = math.max(M.listed_deadlocks, 4 * most) }
      M.explore(client, vim.tbl_extend('force', asked, more))
    end
    answer.keys = answer.deadlocks > most and { leaving('a', 'more deadlocks', list_more) } or nil
    M.show_verdict(client, 'Explore ' .. (argument.process or ''), answer, answer.deadlocks == 0)
  end, { on_slip = on_slip })
end

---@param side procalg.Target
---@param other procalg.Target
---@return string name With the file or the module, where the other's differs.
local function side_name(side, other)
  local file = vim.fn.fnamemodify(vim.uri_to_fname(side.uri), ':~:.')
  if vim.endswith(file:lower(), '.aut') then
    return file
  end
  local home = side.uri ~= other.uri and file or side.module ~= other.module and side.module
  return (side.process or 'init') .. (home and ' of ' .. home or '')
end

---@param client vim.lsp.Client
---@param left procalg.Target
---@param right procalg.Target
---@param how { equivalence?: string, tau?: string[], rename?: string[], renameLeft?: string[], renameRight?: string[] }
function M.compare(client, left, right, how)
  local sides = { left = side_name(left, right), right = side_name(right, left) }
  local argument = vim.tbl_extend('error', how, {
    uri = left.uri,
    module = left.module,
    left = left.process,
    rightUri = right.uri,
    rightModule = right.module,
    right = right.process,
    define = left.define,
    rightDefine = right.define,
    timeout = left.timeout,
  })
  run_asking_for_values(client, 'compare', argument, function(answer)
    local proposed = answer.alphabets and answer.alphabets.renameLeft or {}
    local function rename()
      local all = vim.list_extend(vim.list_slice(how.renameLeft or {}), proposed)
      M.compare(client, left, right, vim.tbl_extend('force', how, { renameLeft = all }))
    end
    answer.keys = proposed[1] and { leaving('r', 'compare with these renamings', rename) }
    M.show_verdict(client, sides.left .. ' = ' .. sides.right, answer, answer.holds, sides)
  end, { sides = sides })
end

---@param client vim.lsp.Client
---@param target procalg.Target
---@param argument { stored?: boolean, equivalence?: string, output?: string }
function M.reduce(client, target, argument)
  local name = argument.stored and 'reduce' or 'explore'
  local request = vim.tbl_extend('error', target, { output = argument.output })
  request[argument.stored and 'equivalence' or 'reduce'] = argument.equivalence
  run_asking_for_values(client, name, request, function(answer)
    M.show_verdict(client, 'Reduce ' .. (target.process or ''), answer, true)
  end)
end

---Opens the text in a new buffer, so that no file is written over.
---@param client vim.lsp.Client
---@param argument { uri: string, position: lsp.Position, process?: string, to: string }
function M.export(client, argument)
  server.run(client, 'export', argument, function(answer)
    local form = vim.iter(server.choices(client).forms):find(function(candidate)
      return candidate.name == argument.to
    end)
    local buffer = vim.api.nvim_create_buf(true, false)
    vim.api.nvim_buf_set_lines(buffer, 0, -1, true, vim.split(vim.trim(answer.text), '\n'))
    vim.api.nvim_open_win(buffer, true, { split = 'right', win = -1 })
    vim.bo[buffer].syntax = form.ending
  end)
end

---@param client vim.lsp.Client
---@param query procalg.Query
local function show_evidence(client, query)
  run_asking_for_values(client, 'graph', query, function(graph)
    local enter = simulating(client, graph, graph.nodes[1].replay)
    show(client, graph, 'Evidence', verdicts.graph(graph), enter)
  end)
end

---@param client vim.lsp.Client
---@param query procalg.Query
local function save_evidence(client, query)
  local options = { prompt = 'Save as: ', default = 'evidence.aut', completion = 'file' }
  vim.ui.input(options, function(name)
    if not name or name == '' then
      return
    end
    local output = vim.fs.abspath(vim.fs.normalize(name))
    if
      vim.uv.fs_stat(output) and vim.fn.confirm(name .. ' exists. Replace it?', '&Yes\n&No') ~= 1
    then
      return
    end
    local argument = vim.tbl_extend('force', query, { output = output, limit = 1 })
    server.run(client, 'graph', argument, function()
      vim.notify('procalg: the evidence is in ' .. name)
    end)
  end)
end

---@param client vim.lsp.Client
---@param query procalg.Query
---@param verdict procalg.Verdict
---@return procalg.Key[]?
local function query_keys(client, query, verdict)
  if query.leadsTo then
    local function switch()
      M.query(client, vim.tbl_extend('force', query, { fair = not query.fair }))
    end
    return { leaving('f', query.fair and 'all runs' or 'only fair runs', switch) }
  elseif not (query.path or verdict.trace) then
    return {
      leaving('p', 'show the evidence', function()
        show_evidence(client, query)
      end),
      leaving('s', 'save it', function()
        save_evidence(client, query)
      end),
    }
  end
end

---@param client vim.lsp.Client
---@param argument procalg.Query
---@param on_slip? procalg.OnSlip
function M.query(client, argument, on_slip)
  local file = argument.formulaUri and vim.fs.basename(vim.uri_to_fname(argument.formulaUri))
  local title = file or argument.path or argument.leadsTo or argument.formula or 'Query'
  run_asking_for_values(client, 'query', argument, function(answer, asked)
    answer.keys = query_keys(client, asked, answer)
    M.show_verdict(client, title, answer, answer.holds)
  end, { on_slip = on_slip })
end

---@param client vim.lsp.Client
---@param argument { uri: string, term: string, trace?: boolean, strategy?: string, reverse?: boolean, position?: lsp.Position }
function M.rewrite(client, argument)
  ---@param answer procalg.Rewriting
  run_asking_for_values(client, 'rewrite', argument, function(answer)
    local sheet = Sheet.new()
    sheet:say({ answer.normalForm }, 'ProcalgGood')
    sheet:say(answer.warnings, 'ProcalgWarning')
    if answer.trace then
      sheet:heading('Steps')
    end
    for number, step in ipairs(answer.trace or {}) do
      sheet:add({
        { ('%3d '):format(number), 'ProcalgDim' },
        { ('│ '):rep(math.min(step.depth, deepest_indent)), 'ProcalgDim' },
        step.redex,
        { ' → ', 'ProcalgKey' },
        step.result,
        { step.equation ~= '' and ('  [%s]'):format(step.equation) or '', 'ProcalgDim' },
      }, { locations = { step.location } })
    end
    local enter = answer.trace and { 'go to the equation', opening_source(client) }
    show(client, answer, argument.term, sheet, enter)
  end)
end

---@param client vim.lsp.Client
---@param argument { uri: string, sort?: string, finite?: boolean }
function M.initial(client, argument)
  run_asking_for_values(client, 'initial', argument, function(answer)
    local sheet = Sheet.new()
    for name, sort in vim.spairs(answer.sorts) do
      sheet:heading(
        ('%s (%s%d)'):format(name, sort.complete and '' or 'the first ', #sort.elements)
      )
      sheet:say(sort.warnings, 'ProcalgWarning')
      for _, element in ipairs(sort.elements) do
        sheet:add({ '  ', element })
      end
    end
    if answer.domains then
      sheet:heading('Which sorts and sets are finite')
    end
    for _, domain in ipairs(answer.domains or {}) do
      sheet:add({ '  ', { domain.kind, 'ProcalgDim' }, ' ', domain.name, ': ', domain.extent })
    end
    show(client, answer, 'Initial algebra', sheet)
  end)
end

---@param client vim.lsp.Client
---@param argument { uri: string, module?: string, position?: lsp.Position }
function M.normal_form(client, argument)
  server.run(client, 'normalForm', argument, function(answer)
    local sheet, view = Sheet.new(), View.listing(answer.language)
    sheet:say({ vim.trim(answer.text) })
    view:draw(sheet)
    view:rest_on(client, answer.basis)
    vim.keymap.set('n', 'e', function()
      view:close()
      M.normal_form(client, argument)
    end, { buffer = view.buffer, nowait = true, desc = 'ask again' })
  end)
end

---Shows the import graph as a tree. A module's imports are listed where it first appears.
---@param client vim.lsp.Client
---@param argument { uri: string }
function M.imports(client, argument)
  run_asking_for_values(client, 'imports', argument, function(graph)
    local imports, imported = vim.defaulttable(), {}
    for _, edge in ipairs(graph.edges) do
      table.insert(imports[edge.from + 1], edge.to + 1)
      imported[edge.to + 1] = true
    end
    local sheet, listed = Sheet.new(), {}
    local function add(index, indent)
      local node, again = graph.nodes[index], listed[index]
      listed[index] = true
      sheet:add(
        { indent, { node.name, again and 'ProcalgDim' or nil } },
        { locations = { node.location } }
      )
      for _, target in ipairs(again and {} or imports[index]) do
        add(target, indent .. '  ')
      end
    end
    -- The second round finds the modules that are only on a cycle.
    for _, skipped in ipairs({ imported, listed }) do
      for index in ipairs(graph.nodes) do
        if not skipped[index] then
          add(index, '')
        end
      end
    end
    show(client, graph, 'Imports', sheet, { 'open the module', opening_source(client) })
  end)
end

return M
