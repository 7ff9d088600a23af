-- The simulator split: forwards its keys to the server, and draws each answer.
local Session = require('procalg.session')
local View = require('procalg.view')
local drawing = require('procalg.simulator.drawing')
local server = require('procalg.server')
local source = require('procalg.source')

local M = {}

---@class procalg.Simulator: procalg.Session
---@field answer procalg.Simulation
---@field view procalg.View
---@field is_charted? boolean The run is drawn as a chart, and not listed.
---@field resting_line? integer Where the cursor was put by the last answer, rather than by the user.

---@type procalg.Simulator?
local current

---How many steps either side of the current one are listed.
local reach = 200
local default_run_length = 20
local modes = {
  { 'on-execution', 'after taking a step with a breakpoint' },
  { 'stop-when-one', 'when a next step has a breakpoint' },
  { 'stop-when-all', 'when all next steps have a breakpoint' },
}

---@param session procalg.Simulator
---@param reveal boolean
local function point(session, reveal)
  local view = session.view
  local locations = view:item().locations
  view.standing:follow(locations or {}, function(present)
    if locations ~= view:item().locations then
      return
    elseif reveal then
      source.reveal(present)
    end
    source.highlight(session.client, present)
  end)
end

---@param session procalg.Simulator
local function draw(session)
  session.view:rest_on(session.client, session.answer.basis)
  local sheet, menu_line = drawing.sheet(session.answer)
  -- After a jump the cursor stays on its step, so the source shows that one.
  local position = session.answer.position
  local line = session.view:item().step == position and drawing.line_of(sheet, position)
  session.resting_line = line or menu_line
  session.view:draw(sheet, session.resting_line)
  point(session, false)
end

---The server gives a step that the last view holds as its number.
---@param last procalg.Simulation
---@param run procalg.Simulation
---@return procalg.Simulation
local function updated(last, run)
  local function whole(step)
    return type(step) ~= 'number' and step
      or last.future[step - last.position]
      or last.steps[step - last.position + #last.steps]
  end
  run.steps, run.future = vim.tbl_map(whole, run.steps), vim.tbl_map(whole, run.future)
  return run
end

---Runs `procalg.simulation.<action>` on the open simulation.
---@param action string
---@param details? table
---@param on_refusal? fun()
function M.act(action, details, on_refusal)
  local session = current
  if not session then
    return server.complain('no simulation is open; start one with :Procalg simulate')
  end
  local function argument()
    local viewing = { since = session.answer.revision, chart = session.is_charted }
    return vim.tbl_extend('force', viewing, details or {})
  end
  session:request(action, argument, function(run)
    session.answer = updated(session.answer, run)
    draw(session)
  end, on_refusal)
end

---Asks for the values of an open step one by one, and again if the server refuses them.
---@param entry procalg.MenuEntry
---@param choice integer
---@param values string[]
---@param refused string[]
local function step_with_values(entry, choice, values, refused)
  local open = entry.open[#values + 1]
  if not open then
    return M.act('step', { choice = choice - 1, values = values }, function()
      return #values > 0 and step_with_values(entry, choice, {}, values)
    end)
  end
  local examples = table.concat(vim.list_slice(open.suggestions, 1, 3), ', ')
  local hint = examples == '' and open.sort or ('%s, such as %s'):format(open.sort, examples)
  local condition = entry.condition and ' such that ' .. entry.condition or ''
  local prompt = ('%s (%s)%s: '):format(open.name, hint, condition)
  vim.ui.input({ prompt = prompt, default = refused[#values + 1] }, function(value)
    if value and vim.trim(value) ~= '' then
      step_with_values(entry, choice, vim.list_extend(values, { value }), refused)
    end
  end)
end

---Takes a step of the menu, or offers the menu as a pick list.
---@param choice? integer From 1.
local function step_now(choice)
  local menu = current and current.answer.menu or {}
  if choice and menu[choice] then
    return step_with_values(menu[choice], choice, {}, {})
  elseif choice or #menu == 0 then
    return M.act('step', { choice = (choice or 1) - 1 })
  end
  vim.ui.select(menu, {
    prompt = 'Next step',
    format_item = function(entry)
      local label, about = unpack(drawing.describe(entry))
      return label[1] .. about[1]
    end,
  }, function(_, index)
    return index and M.step(index)
  end)
end

---As `step_now`, on the menu that the answers to all earlier keys leave.
---@param choice? integer From 1.
function M.step(choice)
  local session = current
  if choice and choice < 1 then
    return server.complain('the steps of the menu count from 1')
  elseif not session then
    return step_now(choice)
  end
  session:in_turn(function()
    step_now(choice)
  end)
end

---@param list 'breakpoints'|'traced'
local function toggle(list)
  local run = assert(current).answer
  vim.ui.select(run.items, {
    prompt = list == 'traced' and 'Toggle tracing' or 'Toggle a breakpoint',
    format_item = function(item)
      local mark = vim.list_contains(run[list], item.name) and '●' or ' '
      return ('%s %s (%s)'):format(mark, item.name, item.kind)
    end,
  }, function(item)
    if not item then
      return
    end
    local names = vim.tbl_filter(function(name)
      return name ~= item.name
    end, run[list])
    if #names == #run[list] then
      table.insert(names, item.name)
    end
    M.act('configure', { [list] = names })
  end)
end

local function choose_mode()
  vim.ui.select(modes, {
    prompt = 'Halt a random run',
    format_item = function(mode)
      return mode[2]
    end,
  }, function(mode)
    return mode and M.act('configure', { mode = mode[1] })
  end)
end

local function toggle_chart()
  local session = assert(current)
  session.is_charted = not session.is_charted
  M.act('view')
end

local function enter()
  local session = assert(current)
  local item = session.view:item()
  if item.choice then
    M.step(item.choice)
  elseif item.step then
    M.act('jump', { step = item.step })
  end
end

local function open_source()
  local session = assert(current)
  source.open(session.client, session.view)
end

---@param weighted boolean
local function random_run(weighted)
  vim.ui.input(
    { prompt = 'Steps, and a seed if you like: ', default = tostring(default_run_length) },
    function(text)
      return text and M.random(text .. (weighted and ' weighted' or ''))
    end
  )
end

---@param words string `[STEPS [SEED]] [weighted]`
function M.random(words)
  local numbers, weighted = words:gsub('weighted', '')
  local steps, seed = numbers:match('^%s*(%d*)%s*(%d*)%s*$')
  if not steps then
    return server.complain(('expected [STEPS [SEED]] [weighted], not "%s"'):format(words))
  elseif #seed > 15 then
    return server.complain('a seed has at most 15 digits')
  end
  M.act('random', {
    steps = tonumber(steps) or default_run_length,
    seed = tonumber(seed),
    weighted = weighted > 0,
  })
end

---@param action string
---@param details? table
---@return fun()
local function acting(action, details)
  return function()
    M.act(action, details)
  end
end

---@param action function
---@param argument any
---@return fun()
local function calling(action, argument)
  return function()
    action(argument)
  end
end

---@param subcommand string
---@return fun()
local function typing(subcommand)
  return calling(vim.api.nvim_input, (':Procalg %s '):format(subcommand))
end

---@type procalg.Key[]
local keys = {
  { '<CR>', 'take this step, or go to it in the trace (1 to 9 take that step)', enter },
  { 'p', 'pick a step from a list', M.step },
  { 'u', 'undo', acting('undo') },
  { '<C-r>', 'redo', acting('redo') },
  { 'X', 'reset', acting('reset') },
  { 'r', 'take a random step', acting('random', { steps = 1 }) },
  { 'R', 'make a random run', calling(random_run, false) },
  { 'W', 'make a weighted random run', calling(random_run, true) },
  { 'c', 'switch between the trace and the sequence chart', toggle_chart },
  { 'b', 'toggle a breakpoint', calling(toggle, 'breakpoints') },
  { 'B', 'choose when breakpoints halt a run', choose_mode },
  { 't', 'toggle the tracing of an atom or process', calling(toggle, 'traced') },
  { 'e', 'restart on the edited text, and replay', acting('replay') },
  { 's', 'save the trace', typing('save') },
  { 'o', 'load a trace', typing('load') },
  { 'gd', 'go to the source of this line', open_source },
  { '<C-c>', 'cancel', server.cancel },
}
for number = 1, 9 do
  table.insert(
    keys,
    { tostring(number), 'take this step', calling(M.step, number), unlisted = true }
  )
end

---@param session procalg.Simulator
local function watch(session)
  session.view:on('CursorMoved', function()
    if vim.fn.line('.') ~= session.resting_line then
      session.resting_line = nil
      point(session, true)
    end
  end)
  session.view:on('BufWipeout', function()
    current = nil
    source.clear()
    session:close()
  end)
end

---@type procalg.SessionOptions
local options = {
  kind = 'simulation',
  always = { reach = reach },
  on_reopened = draw,
}

---@param session procalg.Simulator
local function show(session)
  if current then
    current.view:close()
  end
  session.view = View.split('procalg_simulator', keys)
  current = session
  watch(session)
  draw(session)
end

---@param client vim.lsp.Client
---@param start procalg.Start
function M.start(client, start)
  Session.open(client, start, options, show)
end

---A trace that does not fit may be of another specification, or of an earlier text of this one.
---@param loaded procalg.Simulator
local function show_if_it_fits(loaded)
  local shortfall = current and loaded.answer.shortfall
  if not shortfall then
    return show(loaded)
  end
  vim.notify('procalg: the trace does not fit: ' .. shortfall, vim.log.levels.WARN)
  if loaded.answer.position == 0 then
    return loaded:close()
  end
  local choices = { 'Keep the present run', 'Load the part that fits' }
  vim.ui.select(choices, { prompt = shortfall, format_item = tostring }, function(_, index)
    if index == 2 then
      show(loaded)
    else
      loaded:close()
    end
  end)
end

---Loads a trace into the specification of the open run, with its breakpoints; else into this one.
---@param client vim.lsp.Client
---@param uri string
---@param path string
function M.load(client, uri, path)
  local run = current and current.answer
  local start = { uri = uri, traceFile = path }
  if run then
    start.uri, start.module, start.define = run.uri, run.module, run.define
    start.watch = { breakpoints = run.breakpoints, traced = run.traced, mode = run.mode }
  end
  Session.open(client, start, options, show_if_it_fits)
end

return M
