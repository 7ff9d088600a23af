-- The proof split: the cursor chooses a subterm, and a pick list offers the steps that apply.
local Session = require('procalg.session')
local View = require('procalg.view')
local drawing = require('procalg.proof.drawing')
local server = require('procalg.server')

local M = {}

---@class procalg.Prover: procalg.Session
---@field answer procalg.Proof
---@field view procalg.View

---@type procalg.Prover?
local current

---How long `:write` waits for the server, so that `:wq` finds the proof saved.
local write_limit_ms = 30000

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
  local position, from, to = drawing.subterm_at(session.answer.goal, column)
  vim.hl.range(buffer, namespace, 'ProcalgSubterm', { row - 1, from }, { row - 1, to })
  return position
end

local function draw()
  local session = assert(current)
  session.view:rest_on(session.client, session.answer.basis)
  local sheet = drawing.sheet(session.answer, session.view.standing.outdated ~= nil)
  session.view:draw(sheet, #sheet.lines)
  vim.bo[session.view.buffer].modified = session.answer.unsaved
  choose_subterm()
end

---Runs `procalg.proof.<name>` on the open proof.
---@param name string
---@param details? table
---@param on_answer? fun(answer: any) By default the answer is the new proof, and is drawn.
local function request(name, details, on_answer)
  local session = assert(current)
  session:request(name, details, on_answer or function(answer)
    session.answer = answer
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
  local suggested = assert(current).answer.suggestedClaim
  ask({ prompt = 'The claim: ', default = suggested and suggested.text }, function(text)
    request('claim', { claim = text })
  end)
end

local function new_sequence()
  ask({ prompt = 'Start a sequence from: ' }, function(expression)
    request('sequence', { expression = expression })
  end)
end

---@param name string
---@param on_saved? fun()
local function save_as(name, on_saved)
  local session, path = assert(current), vim.fs.abspath(vim.fs.normalize(name))
  if vim.uv.fs_stat(path) and vim.fn.confirm('Replace ' .. name .. '?', '&Yes\n&No', 2) ~= 1 then
    return
  end
  request('save', { path = path }, function(answer)
    session.answer = answer
    draw()
    return on_saved and on_saved()
  end)
end

---@param on_saved? fun()
local function save(on_saved)
  local proof = assert(current).answer
  local path = proof.proofFile or vim.fn.fnamemodify(vim.uri_to_fname(proof.uri), ':r') .. '.proof'
  local default = vim.fn.fnamemodify(path, ':.')
  ask({ prompt = 'Save the proof as: ', default = default, completion = 'file' }, function(name)
    save_as(name, on_saved)
  end)
end

---@param event { match: string } Of `:write`, with or without a file.
local function write(event)
  local session = assert(current)
  if event.match == vim.api.nvim_buf_get_name(session.view.buffer) then
    save()
  else
    save_as(event.match)
  end
  vim.wait(write_limit_ms, function()
    return not session:is_busy()
  end)
end

---Goes on once the open proof, if there is one, is saved or given up.
---@param go_on fun()
local function leave(go_on)
  local session = current
  if not session or not (session.answer.unsaved or session:is_busy()) then
    return go_on()
  end
  local options = { prompt = 'The proof is not saved', format_item = tostring }
  vim.ui.select({ 'Save', 'Discard', 'Cancel' }, options, function(choice)
    if choice == 'Discard' then
      go_on()
    elseif choice == 'Save' and session == current then
      save(go_on)
    end
  end)
end

local function close()
  local view = assert(current).view
  leave(function()
    view:close()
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
  { 'e', 'check the proof again on the edited text', requesting('replay') },
  { 's', 'save the proof', save },
  { 'x', 'export to Markdown or LaTeX', export },
  { '<C-c>', 'cancel', server.cancel },
  { 'q', 'close', close },
}

---@param session procalg.Prover
local function show(session)
  if current then
    current.view:close()
  end
  local view = View.split('procalg_prover', keys)
  current, session.view = session, view
  -- Neovim guards the buffer of an unsaved proof as it does any that is modified.
  vim.bo[view.buffer].buftype = 'acwrite'
  view.on_standing = draw
  view:on('BufWriteCmd', write)
  view:on('CursorMoved', choose_subterm)
  view:on('BufWipeout', function()
    current = nil
    session:close()
  end)
  draw()
end

---@param client vim.lsp.Client
---@param start { uri: string, module?: string, process?: string, target?: string, proofFile?: string }
function M.start(client, start)
  leave(function()
    Session.open(client, start, { kind = 'proof', on_reopened = draw }, show)
  end)
end

return M
