-- What the plug-in must do, as a user meets it. The files are those of ../workspace.
local user = require('user')

---@type [string, fun()][]
local scenarios = {}

---@param name string
---@param play fun()
local function scenario(name, play)
  table.insert(scenarios, { name, play })
end

---@return vim.Diagnostic[]
local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

---@param process string
---@return integer buffer The source.
local function simulate(process)
  user.open('Relay.psf')
  local buffer = vim.api.nvim_get_current_buf()
  user.run_lens(process .. ' =', 'Simulate')
  user.see('step 0')
  return buffer
end

scenario('knows the file types in any letter case, and highlights them', function()
  for name, expected in pairs({
    ['a.PSF'] = { 'psf', 'sorts', 'psfSection' },
    ['a.mCRL'] = { 'mcrl', 'delta', 'mcrlConstant' },
    ['a.acs'] = { 'acs', 'STOP', 'acsConstant' },
    ['a.xp'] = { 'xp', 'module', 'xpSection' },
    ['a.proof'] = { 'procalg-proof', 'claim', 'proofHeader' },
    ['a.til'] = { 'til', '<seq,2>', 'tilOperator' },
  }) do
    vim.cmd.edit(name)
    vim.fn.setline(1, expected[2])
    local group = vim.fn.synIDattr(vim.fn.synID(1, 1, 0), 'name')
    user.equal({ vim.bo.filetype, expected[2], group }, expected)
    vim.cmd('bwipeout!')
  end
end)

scenario('shows an error as it is typed, and drops it when it is mended', function()
  user.open('Relay.psf')
  user.go_to('Count(zero)')
  user.press('ix<Esc>')
  user.await('an error', function()
    return errors()[1]
  end)
  user.equal({ errors()[1].code, errors()[1].lnum + 1 }, { 'unresolved-name', vim.fn.line('.') })
  user.press('x')
  user.await('no error', function()
    return #errors() == 0
  end)
end)

scenario('serves buffers without a name, and names one when it is written', function()
  local function new_buffer(atom)
    vim.cmd('new | set filetype=acs')
    vim.fn.setline(1, ('Go := %s; Gone.'):format(atom))
    user.await('an error', function()
      return errors()[1]
    end)
    user.press('$hhxx')
    user.await('no error', function()
      return #errors() == 0
    end)
    return vim.api.nvim_get_current_buf()
  end
  local function simulates(buffer, atom)
    user.run_lens('Go :=', 'Simulate')
    user.see('1 ' .. atom)
    user.equal(user.highlighted(buffer), { atom })
    user.press('q')
    vim.api.nvim_set_current_win(vim.fn.bufwinid(buffer))
  end
  local first, second = new_buffer('one'), new_buffer('two')
  simulates(second, 'two')
  vim.api.nvim_set_current_win(vim.fn.bufwinid(first))
  simulates(first, 'one')

  vim.cmd('silent write')
  user.see_message('no file yet')
  vim.cmd('silent write named.acs')
  user.equal({ vim.fn.expand('%:t'), vim.bo.modified }, { 'named.acs', false })
  user.await('the server', function()
    return vim.lsp.get_clients({ bufnr = first })[1]
  end)
  vim.fn.setline(1, 'Go := three; Gone.')
  user.await('an error', function()
    return errors()[1]
  end)
  vim.cmd('silent write')
  user.equal(vim.fn.readfile('named.acs'), { 'Go := three; Gone.' })
end)

scenario('jumps to a definition across an import', function()
  user.open('Relay.psf')
  user.go_to('plus(')
  user.press('<C-]>')
  user.see('data module Amounts')
  user.equal(vim.trim(vim.fn.getline('.')), 'plus : NUMBER # NUMBER -> NUMBER')
end)

scenario('opens the built-in library read-only', function()
  user.open('Lamp.psf')
  user.go_to('true')
  user.press('<C-]>')
  user.see('module Booleans')
  user.equal(vim.bo.readonly, true)
end)

scenario('steps from a lens, fills an open value, undoes and redoes', function()
  local source = simulate('Relay')
  user.see('accept(?n)')
  user.will_reply('nonsense', 'next(zero)')
  user.press('<CR>')
  user.see_message('nonsense')
  user.see('>  1 accept(next(zero))')
  user.go_to('tau pass(next(zero))')
  user.equal(user.highlighted(source), { 'send(n)', 'receive(n)' })
  user.press('1')
  user.see('step 2')
  user.press('uu')
  user.see('step 0 of 2')
  user.press('<C-r>')
  user.see('step 1 of 2')
  user.press('q')
  user.equal(user.highlighted(source), {})
end)

scenario('reads a digit against the menu that the keys before it leave', function()
  simulate('Relay')
  user.will_reply('zero')
  user.press('1')
  user.see('step 1')
  user.will_reply('next(zero)')
  user.press('u11u')
  user.see('step 1 of 2')
  user.see('>  1 accept(next(zero))')
  user.press('q')
end)

scenario('steps from a pick list, and jumps back in the trace', function()
  simulate('Clock')
  user.press('1')
  user.see('step 1')
  user.will_reply('deliver')
  user.press('p')
  user.see('>  2 deliver(next(next(zero)))')
  user.go_to('0 start')
  user.press('<CR>')
  user.see('step 0 of 2')
end)

scenario('halts a seeded random run at a breakpoint', function()
  simulate('Clock')
  user.will_reply('deliver')
  user.press('b')
  user.see('break (on-execution): deliver')
  user.will_reply('1000 7')
  user.press('R')
  user.see('seed 7')
  assert(user.text():find('\n>%s*%d+ deliver'), user.text())
end)

scenario('saves a trace and loads it', function()
  simulate('Clock')
  user.press('12')
  user.see('step 2')
  vim.cmd('Procalg save my run.trace')
  user.press('X')
  user.see('step 0')
  vim.cmd('Procalg load my run.trace')
  user.see('>  2 deliver(next(next(zero)))')
end)

scenario('replays a run on the edited text', function()
  simulate('Clock')
  user.press('1')
  user.see('deliver(next(next(zero)))')
  user.press('<C-w>p')
  user.go_to('plus(')
  user.press('cib' .. 'zero<Esc><C-w>p')
  user.see_notice('Relay.psf has changed')
  user.press('e')
  user.see('deliver(zero)')
  user.see('step 1')
end)

scenario('opens the counterexample of an assertion, and refreshes its lens', function()
  user.open('Relay.psf')
  user.run_lens('@deadlock-free Jam', 'Run')
  user.see('3 deliver(zero)')
  user.press('<CR>')
  user.see('Jam  deadlock  step 3')
  user.press('q')
  user.see_lens('@deadlock-free Jam', '✗')
end)

scenario('moves the lenses after an edit', function()
  user.open('Relay.psf')
  user.press('ggO<CR><CR><Esc>')
  user.see_lens('Endless =', 'Simulate')
end)

scenario('lists failed assertions in the quickfix list', function()
  user.open('Relay.psf')
  vim.cmd('Procalg test')
  user.see_message('1 passed, 1 failed')
  vim.cmd('silent cfirst')
  user.equal(vim.trim(vim.fn.getline('.')), '-- @deadlock-free Jam')
end)

scenario('rewrites the selection, with its steps', function()
  user.open('Relay.psf')
  user.go_to('deliver(plus')
  user.press('f(vib:Procalg rewrite-steps<CR>')
  user.see('[P0]')
  user.equal(vim.fn.getline(1), 'next(next(zero))')
  user.go_to('[P1]')
  user.press('<CR>')
  user.equal(vim.trim(vim.fn.getline('.')):sub(1, 4), '[P1]')
end)

scenario('rewrites by another strategy', function()
  user.open('Relay.psf')
  vim.cmd('Procalg rewrite-steps ++strategy=leftmost-outermost plus(plus(zero, zero), zero)')
  user.see('1 plus(plus(zero,zero),zero) → ')
end)

scenario('asks for the values of an open step to explore with', function()
  user.open('Relay.psf')
  user.will_reply('NUMBER=zero')
  vim.cmd('Procalg explore Relay')
  user.see('4 states')
end)

scenario('lists the end of a long run', function()
  simulate('Clock')
  vim.cmd('Procalg random 5000')
  user.see('4800 earlier steps')
  user.go_to('4800 earlier')
  user.press('<CR>')
  user.see('step 4800 of 5000')
  user.see('>4800 ')
end)

scenario('makes a proof step at a subterm, and undoes it', function()
  user.open('Choice.psf')
  user.run_lens('Left =', 'Prove')
  user.see('Put the cursor')
  user.will_reply('UNFOLD')
  user.press('a')
  user.see('A1  = a . (b + c)')
  user.will_reply('ALT_COMM')
  user.press('f+<CR>')
  user.see('A2  = a . (c + b)')
  user.press('u')
  user.await('the step undone', function()
    return not user.text():find('A2')
  end)
end)

scenario('finds a proof, saves it, and checks the saved file', function()
  user.open('Choice.psf')
  vim.cmd('Procalg prove Left')
  user.see('Put the cursor')
  user.will_reply('Left = Right')
  user.press('c')
  user.see('Left = Right  open')
  user.press('S')
  user.see('Left = Right  proved')
  user.will_reply('Choice.proof')
  user.press('s')
  user.see('Saved to')
  user.press('q')
  user.open('Choice.proof')
  user.go_to('A1 =')
  user.press('A . b<Esc>')
  user.await('an error in the proof', function()
    return errors()[1]
  end)
end)

for command, expected in
  vim.spairs({
    ['explore Clock'] = '2 states',
    ['compare strong Clock = Jam'] = 'True of the left',
    ['compare-file weak-trace Relay.psf Clock = Jam'] = 'no: ',
    ['reduce weak Jam'] = 'after weak reduction',
    ['formula Jam : [true*]<true>true'] = 'deliver(zero)',
    ['path Clock : tick; tick'] = '2 tick',
    ['initial NUMBER'] = 'next(next(zero))',
    ['normal-form'] = 'plus',
    ['imports'] = 'Relay\n  Amounts',
  })
do
  scenario(':Procalg ' .. command, function()
    user.open('Relay.psf')
    vim.cmd.Procalg(command)
    user.await('a window with the result', function()
      return vim.bo.buftype == 'nofile'
    end)
    user.see(expected)
  end)
end

scenario('writes a reduced state space, reduces it again, and compares with it', function()
  user.open('Relay.psf')
  for _, step in ipairs({
    { 'reduce strong Jam > jam.aut', '4 states' },
    { 'reduce trace jam.aut', 'from 4 states' },
    { 'compare-file strong jam.aut Jam =', 'strongly bisimilar' },
  }) do
    vim.cmd.Procalg(step[1])
    user.see(step[2])
    user.press('q')
  end
end)

scenario('exports to a new buffer, and completes what the server offers', function()
  user.open('Relay.psf')
  user.equal(vim.fn.getcompletion('Procalg export m', 'cmdline'), { 'mtil', 'mcrl2' })
  user.equal(vim.fn.getcompletion('Procalg compare rooted-w', 'cmdline'), { 'rooted-weak' })
  vim.cmd('Procalg export mcrl2 Clock')
  user.see('\ninit')
  user.equal({ vim.api.nvim_buf_get_name(0), vim.bo.modified }, { '', true })
  vim.cmd('bwipeout!')
end)

scenario('cancels an endless exploration', function()
  user.open('Relay.psf')
  vim.cmd('Procalg explore Endless')
  vim.cmd('Procalg cancel')
  user.see_message('cancelled')
  vim.cmd('Procalg rewrite plus(zero, zero)')
  user.await('the next answer', function()
    return user.text() == 'zero'
  end)
end)

scenario('names what is wrong with a command', function()
  vim.cmd('Procalg simulate')
  user.see_message('open a PSF')
  vim.cmd('Procalg fly')
  user.see_message('there is no subcommand "fly"')
  user.open('Relay.psf')
  vim.cmd('Procalg simulate Nobody')
  user.see_message('Nobody')
end)

scenario('expands the folders of libraryPath, and warns of a missing one', function()
  user.open('Importer.psf')
  user.await('an error', function()
    return errors()[1]
  end)
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  client.settings.procalg.libraryPath = { '${workspaceFolder}/library', '~/no such folder' }
  client:notify('workspace/didChangeConfiguration', { settings = client.settings })
  user.await('no error', function()
    return #errors() == 0
  end)
  user.see_message(vim.fs.normalize('~/no such folder') .. '`, which is not a folder')
end)

scenario('has help on every subcommand', function()
  vim.cmd.help(':Procalg')
  for _, name in ipairs(vim.fn.getcompletion('Procalg ', 'cmdline')) do
    assert(user.text():find(':Procalg ' .. name, 1, true), 'no help on ' .. name)
  end
end)

scenario('reports its health, and a missing server', function()
  vim.cmd('silent checkhealth procalg')
  user.see('OK procalg ')
  vim.lsp.config('procalg', { cmd = { 'no-such-procalg', 'lsp' } })
  vim.cmd('silent checkhealth procalg')
  user.see('the server is missing: no-such-procalg')
  vim.cmd('tabnew other.psf')
  user.see_message('the server is missing')
end)

return scenarios
