-- The proof split: the cursor chooses a subterm, and a pick list offers the steps that apply.
local View = require('procalg.view')
local drawing = require('procalg.proof.drawing')
local server = require('procalg.server')

local M = {}

---@type { client: vim.lsp.Client, uri: string, proof: procalg.Proof, view: procalg.View }?
local current

local namespace = vim.api.nvim_create_namespace('procalg.subterm')

---@return string? position Of the subterm under the cursor, which this highlights.
local function choose_subterm()
  local session = assert(current)
  local buffer = session.view.buffer
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  if not session.view:item().goal then
    return nil
  end
  local row, column = unpack(vim.api.nvim_win_get_cursor(vim.fn.win_findbuf(buffer)[1]))
  local position, from, to = drawing.subterm_at(session.proof.goal, column)
  vim.hl.range(buffer, namespace, 'ProcalgSubterm', { row - 1, from }, { row - 1, to })
  return position
end

local function draw()
  local session = assert(current)
  local sheet = drawing.sheet(session.proof)
  session.view:draw(sheet, #sheet.lines)
  choose_subterm()
end

---Runs `procalg.proof.<name>` on the open proof.
---@param name string
---@param details? table
---@param on_answer? fun(answer: any) By default the answer is the new proof, and is drawn.
local function request(name, details, on_answer)
  local session = assert(current)
  local argument = vim.tbl_extend('force', { proof = session.proof.proof }, details or {})
  server.run(session.client, 'proof.' .. name, argument, function(answer)
    if session ~= current then
      return
    elseif on_answer then
      return on_answer(answer)
    end
    session.proof = answer
    draw()
  end)
end

---@param options vim.ui.input.Opts
---@param on_text fun(text: string)
local function ask(options, on_text)
  vim.ui.input(options, function(text)
    return current and text and vim.trim(text) ~= '' and on_text(text)
  end)
end

---@param position string
---@param option procalg.ProofOption
local function apply(position, option)
  local function step(argument)
    request(
      'step',
      { position = position, rule = option.rule, reversed = option.reversed, argument = argument }
    )
  end
  if option.argument then
    ask({ prompt = option.argument.prompt .. ': ', default = option.argument.suggestion }, step)
  else
    step(nil)
  end
end

---@param position string
local function pick_step(position)
  request('options', { position = position }, function(answer)
    if #answer.options == 0 then
      return server.complain('no step applies to ' .. answer.subterm)
    end
    vim.ui.select(answer.options, {
      prompt = 'Steps for ' .. answer.subterm,
      ---@param option procalg.ProofOption
      format_item = function(option)
        return ('%-22s %s'):format(
          option.title,
          option.result and '→ ' .. option.result or option.description
        )
      end,
    }, function(option)
      return current and option and apply(position, option)
    end)
  end)
end

local function enter()
  local item = assert(current).view:item()
  if item.expression then
    request('sequence', { expression = item.expression })
  elseif item.sequence then
    request('select', { sequence = item.sequence })
  else
    pick_step(choose_subterm() or '')
  end
end

local function claim()
  local proof = assert(current).proof
  local start = proof.sequences[1] and proof.sequences[1].start .. ' = '
  ask({ prompt = 'The claim: ', default = proof.claim or start }, function(text)
    request('claim', { claim = text })
  end)
end

local function new_sequence()
  ask({ prompt = 'Start a sequence from: ' }, function(expression)
    request('sequence', { expression = expression })
  end)
end

local function save()
  local default = vim.fn.fnamemodify(vim.uri_to_fname(assert(current).uri), ':.:r') .. '.proof'
  ask({ prompt = 'Save the proof as: ', default = default, completion = 'file' }, function(name)
    local path = vim.fs.abspath(vim.fs.normalize(name))
    if
      not vim.uv.fs_stat(path) or vim.fn.confirm('Replace ' .. name .. '?', '&Yes\n&No', 2) == 1
    then
      request('save', { path = path })
    end
  end)
end

local function export()
  local filetypes = { markdown = 'markdown', latex = 'tex' }
  vim.ui.select(
    { 'markdown', 'latex' },
    { prompt = 'Export as', format_item = tostring },
    function(format)
      return current
        and format
        and request('export', { format = format }, function(answer)
          vim.cmd.tabnew()
          vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(vim.trim(answer.text), '\n'))
          vim.bo.filetype = filetypes[format]
        end)
    end
  )
end

---@param name string
---@return fun()
local function requesting(name)
  return function()
    request(name)
  end
end

---@type procalg.Key[]
local keys = {
  { '<CR>', 'pick a step for the subterm under the cursor, or go on in this sequence', enter },
  {
    'a',
    'pick a step for the whole expression',
    function()
      pick_step('')
    end,
  },
  { 'u', 'undo', requesting('undo') },
  { '<C-r>', 'redo', requesting('redo') },
  { 'o', 'start another sequence', new_sequence },
  { 'c', 'state the claim', claim },
  { 'S', 'search for a proof of the claim', requesting('search') },
  { 's', 'save the proof', save },
  { 'x', 'export to Markdown or LaTeX', export },
  { '<C-c>', 'cancel', server.cancel },
}

---@param client vim.lsp.Client
---@param start { uri: string, module?: string, process?: string, target?: string, proofFile?: string }
function M.start(client, start)
  server.run(client, 'proof.start', start, function(proof)
    if current then
      current.view:close()
    end
    local view = View.split('procalg_prover', keys)
    current = { client = client, uri = start.uri, proof = proof, view = view }
    view:on('CursorMoved', choose_subterm)
    view:on('BufWipeout', function()
      current = nil
      server.tell(client, 'proof.stop', { proof = proof.proof })
    end)
    draw()
  end)
end

return M
