-- Lays a simulation out as a sheet: the next steps, the components, and the trace or the chart.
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
  local detail = step.detail and step.detail ~= step.who and ' · ' .. step.detail or ''
  local about = step.who .. detail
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
  sheet:add({ { '<CR> step  u undo  <C-r> redo  r random  c chart  g? keys', 'ProcalgDim' } })
  if #run.breakpoints > 0 then
    sheet:add({
      { ('break (%s): '):format(run.mode), 'ProcalgDim' },
      table.concat(run.breakpoints, ', '),
    })
  end
  if #run.traced > 0 then
    sheet:add({ { 'traced: ', 'ProcalgDim' }, table.concat(run.traced, ', ') })
  end
  if run.stopped and run.status == 'running' then
    sheet:say({ 'The run halted: ' .. run.stopped }, 'ProcalgWarning')
  end
  sheet:say(run.notes, 'ProcalgChanged')
end

---@param sheet procalg.Sheet
---@param run procalg.Simulation
local function add_deadlock(sheet, run)
  sheet:say({ '  Deadlock.' }, 'ProcalgBad')
  if run.cycle[1] then
    local cycle = table.concat(run.cycle, ' → ') .. ' → ' .. run.cycle[1]
    sheet:add({ '  Each waits for the next: ', { cycle, 'ProcalgTitle' } })
  end
  for _, sentence in ipairs(run.waiting) do
    sheet:add_sentence(sentence)
  end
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
    add_deadlock(sheet, run)
  elseif run.terminates then
    sheet:say({ '  It may also terminate here.' }, 'ProcalgGood')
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
  local last = position + #run.future
  local digits = math.max(#tostring(last), 3)
  local margin = (' '):rep(digits + 2)
  if run.chart then
    sheet:add({ margin, { run.chart.heads, 'ProcalgTitle' } })
  end
  for number = last, oldest, -1 do
    local step = run.steps[number - oldest + 1] or run.future[number - position]
    local lead = ('%s%' .. digits .. 'd '):format(number == position and '>' or ' ', number)
    local group = number > position and 'ProcalgDim' or nil
    local chunks = M.describe(step, group)
    if run.chart then
      local row = run.chart.rows[number - oldest + 1]
      local width = vim.fn.strdisplaywidth(lead .. row .. chunks[1][1])
      sheet.unbroken_width = math.max(sheet.unbroken_width, width)
      chunks = { { row, group }, chunks[1] }
    end
    local item = { step = number, locations = step.locations }
    sheet:add({ { lead, 'ProcalgDim' }, unpack(chunks) }, item)
    for _, words in ipairs(run.chart and {} or step.traced) do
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
---@return procalg.Sheet sheet
---@return integer line The first line of the menu.
function M.sheet(run)
  local sheet = Sheet.new()
  add_header(sheet, run)
  sheet:heading('Next steps')
  local menu_line = #sheet.lines + 1
  add_menu(sheet, run)
  sheet:heading('Components')
  add_component(sheet, run.components, '')
  sheet:heading(run.chart and 'Chart, newest step first' or 'Trace')
  add_trace(sheet, run)
  return sheet, menu_line
end

---@param sheet procalg.Sheet
---@param step integer
---@return integer? line
function M.line_of(sheet, step)
  for line = 1, #sheet.lines do
    if sheet.items[line] and sheet.items[line].step == step then
      return line
    end
  end
end

return M
