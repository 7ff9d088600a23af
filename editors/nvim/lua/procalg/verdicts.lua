-- Draws an answer with its evidence: a run, groups of deadlocks, or a part of the system.
local Sheet = require('procalg.sheet')

local M = {}

---@param sheet procalg.Sheet
---@param verdict procalg.Verdict
---@param sides? procalg.Sides
local function add_run(sheet, verdict, sides)
  local labels = verdict.run or verdict.simulate and verdict.simulate.trace or verdict.trace
  if not labels then
    return
  end
  local runner = sides and sides[verdict.side]
  sheet:heading(runner and ('A run of the %s: %s'):format(verdict.side, runner) or 'Trace')
  for number, label in ipairs(labels) do
    if number - 1 == verdict.loopStart then
      sheet:add({ { 'Then for ever', 'ProcalgHeading' } })
    end
    sheet:add({ { ('%3d '):format(number), 'ProcalgDim' }, label })
  end
end

---@param sheet procalg.Sheet
---@param groups procalg.DeadlockGroup[]
local function add_deadlocks(sheet, groups)
  for number, group in ipairs(groups) do
    local count, first = #group.deadlocks, { start = group.deadlocks[1].simulate }
    sheet:heading(('Group %d: %d deadlock%s'):format(number, count, count == 1 and '' or 's'))
    sheet.items[#sheet.lines] = first
    if group.cycle[1] then
      local cycle = table.concat(group.cycle, ' → ') .. ' → ' .. group.cycle[1]
      sheet:add({ '  Each waits for the next: ', { cycle, 'ProcalgTitle' } }, first)
    end
    for _, sentence in ipairs(group.waiting) do
      sheet:add_sentence(sentence, first)
    end
    for index, deadlock in ipairs(group.deadlocks) do
      local run = table.concat(deadlock.run or deadlock.trace, '; ')
      sheet:add(
        { { ('%3d '):format(index), 'ProcalgDim' }, run == '' and 'at the start' or run },
        { start = deadlock.simulate }
      )
    end
  end
end

---@param verdict procalg.Verdict
---@param good boolean
---@param sides? procalg.Sides
---@return procalg.Sheet
function M.sheet(verdict, good, sides)
  local sheet = Sheet.new()
  if sides then
    sheet:add({ { 'left:  ', 'ProcalgDim' }, sides.left })
    sheet:add({ { 'right: ', 'ProcalgDim' }, sides.right })
    sheet:add({})
  end
  local answer = ({ [true] = 'yes: ', [false] = 'no: ' })[verdict.holds] or ''
  sheet:say({ answer .. verdict.message }, good and 'ProcalgGood' or 'ProcalgBad')
  sheet:say(verdict.warnings, 'ProcalgWarning')
  if verdict.formula then
    sheet:heading('True of the left, false of the right')
    sheet:say({ verdict.formula })
  end
  if next(verdict.valuation or {}) then
    sheet:heading('Values of the variables')
  end
  for name, value in vim.spairs(verdict.valuation or {}) do
    sheet:add({ '  ', name, ' = ', value })
  end
  if verdict.deadlockGroups then
    add_deadlocks(sheet, verdict.deadlockGroups)
  else
    add_run(sheet, verdict, sides)
  end
  return sheet
end

---Each state with its steps. A step stands for the state that it leads to.
---@param graph procalg.Graph
---@return procalg.Sheet
function M.graph(graph)
  local sheet, items, steps = Sheet.new(), {}, vim.defaulttable()
  for _, node in ipairs(graph.nodes) do
    items[node.id] = { start = node.replay }
  end
  for _, edge in ipairs(graph.edges) do
    table.insert(steps[edge.from], edge)
  end
  sheet:say({ graph.message })
  for _, node in ipairs(graph.nodes) do
    local note = node.deadlock and '  deadlock' or node.frontier and '  leads further' or ''
    sheet:add({ { 'State ' .. node.id, 'ProcalgHeading' }, { note, 'ProcalgDim' } }, items[node.id])
    for _, edge in ipairs(steps[node.id]) do
      sheet:add({ '  ', edge.label, { ' → ' .. edge.to, 'ProcalgDim' } }, items[edge.to])
    end
  end
  return sheet
end

return M
