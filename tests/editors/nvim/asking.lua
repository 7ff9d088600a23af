-- A question is asked as the user meant it. The files are those of ../workspace.
local user = require('user')

local scenarios = {}

---@param name string
---@param play fun()
local function scenario(name, play)
  table.insert(scenarios, { 'asking: ' .. name, play })
end

scenario('compares namesakes of two modules, and names the sides', function()
  user.open('Pair.psf')
  user.will_reply('P (Second)', 'P (First)')
  vim.cmd('Procalg compare trace-inclusion')
  user.see('left:  P of Second\nright: P of First\n\nno: ')
  user.see('A run of the left: P of Second\n  1 c')
  user.press('q')
  vim.cmd('Procalg compare First.P = Second.P')
  user.see('left:  First.P\nright: Second.P\n\nno: ')
end)

scenario('reads a typed process in the module at the cursor, or in the one named', function()
  user.open('Pair.psf')
  user.go_to('Q = b')
  vim.cmd('Procalg explore P')
  user.see('3 transitions')
  user.press('qG')
  vim.cmd('Procalg explore P')
  user.see('2 transitions')
  user.press('q')
  vim.cmd('Procalg prove First.Q')
  user.see('A   Q')
end)

scenario('asks for the values of an open step among all assertions', function()
  user.open('Relay.psf')
  vim.fn.append(vim.fn.search('@deadlock-free Jam'), '-- @deadlock-free Relay')
  user.will_reply('NUMBER=zro', 'NUMBER=zero')
  vim.cmd('Procalg test')
  user.see_message('2 passed, 1 failed')
end)

scenario('keeps the prompt after a slip in a process, formula or value', function()
  user.open('Relay.psf')
  local suggest = user.suggestion
  user.will_reply('Relay', suggest, '[true*]<true>true', 'NUMBER=zro', suggest, 'NUMBER=zero')
  vim.cmd('Procalg formula Rely : [true*<true>true')
  user.see('yes: ')
  local messages = table.concat(user.messages, '\n')
  for _, slip in ipairs({ 'expected `]`', 'did you mean `zero`' }) do
    user.equal(#vim.split(messages, slip, { plain = true }) - 1, 2)
  end
end)

for _, command in ipairs({
  'explore init',
  'compare strong Ticks = init',
  'formula init : [true*]<true>true',
}) do
  scenario('opens the run to the failure of ' .. command, function()
    user.open('Stuck.mcrl')
    vim.cmd.Procalg(command)
    user.see('low(S(S(S(0))))')
    user.see('1 tick\n  2 tick\n  3 tick')
    user.press('<CR>')
    user.await('the simulator', function()
      return vim.bo.filetype == 'procalg_simulator'
    end)
    user.see('step 2')
    user.see('low(S(S(S(0))))')
  end)
end

scenario('offers init for a query, and proves from it', function()
  user.open('Stuck.mcrl')
  user.will_reply('init', 'tick')
  vim.cmd('Procalg path')
  user.see('1 tick')
  user.press('q')
  vim.cmd('Procalg prove init')
  user.see('A   Count(0)')
end)

scenario('takes commands while a trace or a proof is in front', function()
  user.open('Choice.psf')
  vim.cmd.edit('foreign.trace')
  vim.cmd('Procalg compare Left = Right')
  user.see('yes: ')
  user.press('q')
  user.open('first.proof')
  vim.cmd('Procalg compare First.P = First.Q')
  user.see('yes: First.P')
end)

scenario('clears an old error from under a later result', function()
  user.open('Relay.psf')
  vim.cmd('Procalg explore Nobody')
  user.see_message('Nobody')
  local echo, line = vim.api.nvim_echo, 'the error'
  ---@diagnostic disable-next-line: duplicate-set-field
  vim.api.nvim_echo = function(chunks)
    line = chunks[1][1]
  end
  vim.cmd('Procalg explore Clock')
  pcall(user.see, '2 states')
  vim.api.nvim_echo = echo
  user.equal(line, '')
end)

scenario('starts one job for a command that is given twice', function()
  user.open('Relay.psf')
  vim.cmd('Procalg explore Endless')
  vim.cmd('Procalg explore Endless')
  vim.cmd('Procalg cancel')
  user.equal(user.messages, {
    'procalg: that is still running; :Procalg cancel stops it',
    'procalg: cancelled',
  })
end)

scenario('indents a condition, and shows rewriting until cancelled', function()
  user.open('Binary.psf')
  vim.cmd('Procalg rewrite-steps odd(high(none))')
  user.see('1 │ up(high(none)) → ')
  user.see('3 odd(high(none)) → ')
  user.press('q')
  local has_reported = false
  vim.api.nvim_create_autocmd('LspProgress', {
    pattern = 'report',
    callback = function(event)
      has_reported = (event.data.params.value.message or ''):match('^rewriting: %d+ steps$') ~= nil
      return has_reported
    end,
  })
  vim.cmd('Procalg rewrite ++strategy=leftmost-outermost forever(none)')
  user.await('the progress', function()
    return has_reported
  end)
  vim.cmd('Procalg cancel')
  user.see_message('cancelled')
end)

return scenarios
