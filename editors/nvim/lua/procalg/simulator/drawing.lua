-- Lays a simulation out as a sheet: the next steps, the components, and the trace.
local Sheet = require('procalg.sheet')

local M = {}

local status_groups = {
  running = 'ProcalgChanged',
  terminated = 'ProcalgGood',
  deadlock = 'ProcalgBad',
}

---@param step procalg.Step|procalg.MenuEntry
---@param group? string
---@return procalg.Chunk[]
function M.describe(step, group)
  local names = vim.tbl_map(function(participant)
    return participant.name
  end, step.participants)
  local about = table.concat(names, ' → ') .. (step.detail and ' · ' .. step.detail or '')
  local label = step.label == 'tau' and step.hidden and 'tau ' .. step.hidden or step.label
  return { { label, group }, { about ~= '' and '  ' .. about or '', 'ProcalgDim' } }
end

---@param sheet procalg.Sheet
---@param run procalg.Simulation
local function add_header(sheet, run)
  local of_all = #run.future > 0 and (' of %d'):format(run.length) or ''
  local seed = run.seed and (' · seed %d'):format(run.seed) or ''
  sheet:add({
    { run.process, 'ProcalgTitle' },
    { '  ' .. run.status, status_groups[run.status] },
    { ('  step %d%s%s'):format(run.position, of_all, seed), 'ProcalgDim' },
  })
  sheet:add({ { '<CR> step  u undo  <C-r> redo  r random  g? keys', 'ProcalgDim' } })
  if #run.breakpoints > 0 then
    sheet:add({
      { ('break (%s): '):format(run.mode), 'ProcalgDim' },
      table.concat(run.breakpoints, ', '),
    })
  end
  if #run.traced > 0 then
    sheet:add({ { 'traced: ', 'ProcalgDim' }, table.concat(run.traced, ', ') })
  end
  sheet:say({ run.stopped and 'The run halted: ' .. run.stopped }, 'ProcalgWarning')
  sheet:say(run.notes, 'ProcalgChanged')
end

---@param sheet procalg.Sheet
---@param run procalg.Simulation
local function add_menu(sheet, run)
  for index, entry in ipairs(run.menu) do
    local chunks = { { ('%3d '):format(index), 'ProcalgKey' }, unpack(M.describe(entry)) }
    table.insert(chunks, entry.breakpoint and { ' ●', 'ProcalgBad' } or '')
    sheet:add(chunks, { choice = index, locations = entry.locations })
  end
  if run.status == 'terminated' then
    sheet:say({ '  Terminated successfully.' }, 'ProcalgGood')
  elseif run.status == 'deadlock' then
    sheet:say({ '  Deadlock.' }, 'ProcalgBad')
    for _, words in ipairs(run.waiting or {}) do
      sheet:add({ '  ', words })
    end
  end
end

---@param sheet procalg.Sheet
---@param component procalg.Component
---@param indent string
local function add_component(sheet, component, indent)
  if #component.children > 0 then
    sheet:add({ '  ', indent, { component.name, 'ProcalgDim' } })
    for _, child in ipairs(component.children) do
      add_component(sheet, child, indent .. '  ')
    end
    return
  end
  local mark = component.changed and '* ' or '  '
  local name = { mark .. indent .. component.name, component.changed and 'ProcalgChanged' or nil }
  local owner = { component.lifeline and '  in ' .. component.lifeline or '', 'ProcalgDim' }
  sheet:add({ name, owner }, { locations = { component.location } })
  for _, atom in ipairs(component.atoms) do
    local status =
      { '  ' .. atom.status, atom.status == 'blocked' and 'ProcalgDim' or 'ProcalgGood' }
    sheet:add({ '    ', indent, atom.label, status }, { locations = { atom.location } })
  end
end

---Newest first, so that the last step stays in view however long the run is.
---@param sheet procalg.Sheet
---@param run procalg.Simulation
local function add_trace(sheet, run)
  local position = run.position
  local oldest = position - #run.steps + 1
  for number = position + #run.future, oldest, -1 do
    local step = run.steps[number - oldest + 1] or run.future[number - position]
    local lead = ('%s%3d '):format(number == position and '>' or ' ', number)
    local chunks = M.describe(step, number > position and 'ProcalgDim' or nil)
    local item = { step = number, locations = step.locations }
    sheet:add({ { lead, 'ProcalgDim' }, unpack(chunks) }, item)
    for _, words in ipairs(step.traced) do
      sheet:add({ '       ', { words, 'ProcalgKey' } }, item)
    end
  end
  if oldest > 1 then
    sheet:add(
      { { ('     %d earlier steps'):format(oldest - 1), 'ProcalgDim' } },
      { step = oldest - 1 }
    )
  end
  sheet:add({ { (position == 0 and '>' or ' ') .. '  0 start', 'ProcalgDim' } }, { step = 0 })
end

---@param run procalg.Simulation
---@param edited boolean Whether the text has changed since the run started.
---@return procalg.Sheet sheet
---@return integer line The first line of the menu.
function M.sheet(run, edited)
  local sheet = Sheet.new()
  add_header(sheet, run)
  if edited then
    sheet:say({ 'This run is of the text before your edit: e replays it.' }, 'ProcalgWarning')
  end
  sheet:heading('Next steps')
  local menu_line = #sheet.lines + 1
  add_menu(sheet, run)
  sheet:heading('Components')
  add_component(sheet, run.components, '')
  sheet:heading('Trace')
  add_trace(sheet, run)
  return sheet, menu_line
end

return M
