-- Lays a proof out as a sheet, and finds the subterm of its goal under a column.
local Sheet = require('procalg.sheet')

local M = {}

---@param sheet procalg.Sheet
---@param proof procalg.Proof
local function add_sequences(sheet, proof)
  for _, sequence in ipairs(proof.sequences) do
    local item = { sequence = sequence.label }
    local group = sequence.label == proof.current and 'ProcalgChanged' or 'ProcalgKey'
    sheet:add({})
    sheet:add({ { ('%-4s'):format(sequence.label), group }, sequence.start }, item)
    for _, line in ipairs(sequence.lines) do
      local label = { ('%-4s'):format(line.label), 'ProcalgDim' }
      sheet:add({ label, '= ', line.text, { '  by ' .. line.rule, 'ProcalgDim' } }, item)
    end
  end
  if #proof.definitions > 0 then
    sheet:heading('Definitions')
  end
  for _, definition in ipairs(proof.definitions) do
    sheet:add({ definition.name, ' = ', definition.text })
  end
  for _, expression in ipairs(proof.pending) do
    sheet:add({ { '<CR> ', 'ProcalgKey' }, 'work on ', expression }, { expression = expression })
  end
end

---@param proof procalg.Proof
---@param is_outdated boolean
---@return procalg.Sheet sheet Its last line is the goal.
function M.sheet(proof, is_outdated)
  local sheet = Sheet.new()
  local status = proof.proved and { '  proved', 'ProcalgGood' } or { '  open', 'ProcalgChanged' }
  status = is_outdated and { '  outdated', 'ProcalgWarning' } or status
  sheet:add({ { proof.claim or 'Proof', 'ProcalgTitle' }, proof.claim and status or '' })
  sheet:add({ { '<CR> steps here  u undo  c claim  S search  g? keys', 'ProcalgDim' } })
  if not is_outdated then
    sheet:say({ proof.message }, proof.proved and 'ProcalgGood' or 'ProcalgChanged')
  end
  add_sequences(sheet, proof)
  if proof.goal then
    sheet:heading('Put the cursor on a subterm or its operator')
    sheet:add({ proof.goal.text }, { goal = true })
  end
  return sheet
end

---@param goal { text: string, tree: procalg.Subterm }
---@param column integer A byte of the goal's text, from 0.
---@return string position Of the innermost subterm there.
---@return integer from
---@return integer to
function M.subterm_at(goal, column)
  local offset = vim.str_utfindex(goal.text, 'utf-16', column, false)
  local node, inner = nil, goal.tree
  while inner do
    node = inner
    inner = vim.iter(node.children):find(function(child)
      return child.start <= offset and offset < child['end']
    end)
  end
  local from = vim.str_byteindex(goal.text, 'utf-16', node.start, false)
  return node.position, from, vim.str_byteindex(goal.text, 'utf-16', node['end'], false)
end

return M
