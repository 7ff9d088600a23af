-- An mCRL2 file, from an error to a deadlock, and the questions about it.
local user = require('user')

---@return vim.Diagnostic[]
local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function mended_and_replayed()
  local text = table.concat(vim.fn.readfile('Canteen.mcrl2'), '\n')
  local faulty = text:gsub('eat;', 'eat')
  vim.fn.writefile(vim.split(faulty, '\n'), 'Faulty.mcrl2')
  user.open('Faulty.mcrl2')
  user.equal(vim.bo.filetype, 'mcrl2')
  user.equal(vim.fn.synIDattr(vim.fn.synID(2, 1, 1), 'name'), 'mcrl2Section')
  user.await('the error', function()
    return #errors() == 1
  end)
  user.equal(errors()[1].message, 'expected `;` after `eat`')

  user.go_to('eat')
  user.will_reply('Insert `;`')
  vim.lsp.buf.code_action()
  user.see('eat;')
  user.await('no error', function()
    return #errors() == 0
  end)

  user.run_lens('init allow', 'Explore')
  user.see('hold(fork)')
  user.see('hold(knife)')
  user.press('<CR>')
  user.see('deadlock  step 2')
end

local function formula_tied_and_checked()
  vim.fn.writefile({ 'forall t: Tool . [true* . hold(t)]<true* . eats>true' }, 'eats.mcf')
  user.open('eats.mcf')
  user.equal(vim.fn.synIDattr(vim.fn.synID(1, 1, 1), 'name'), 'mcfKeyword')
  user.will_reply('Canteen.mcrl2', 'init')
  user.run_lens('forall', 'Pick its specification')
  user.await('the error', function()
    return #errors() == 1
  end)
  user.equal(#require('procalg.formulas').picks(), 1)
  vim.cmd('substitute/eats/eat/')

  user.run_lens('forall', 'Check on Canteen.mcrl2')
  user.see('no: ')
  user.see('Values of the variables')
  user.press('<CR>')
  user.see('step 2')
end

local function evidence_listed_and_saved()
  user.open('Canteen.mcrl2')
  vim.cmd('Procalg formula init : forall t: Tool . <hold(t)>true')
  user.see('yes: ')
  user.will_reply('part.aut')
  user.press('s')
  user.see_message('the evidence is in part.aut')
  user.equal(vim.fn.readfile('part.aut')[1]:gsub(' ', ''), 'des(0,2,3)')
  vim.cmd('Procalg formula init : forall t: Tool . <hold(t)>true')
  user.see('yes: ')
  user.press('p')
  user.see('hold(knife) →')
  user.go_to('hold(knife)')
  user.press('<CR>')
  user.see('step 1')
end

local function liveness_and_ends()
  vim.fn.writefile({
    'map N: Pos; eqn N = 1;',
    'act ask, get, idle; stop: Pos;',
    'proc Idle = idle . Idle; Done(n: Pos) = delta;',
    '     Stops = sum n: Pos . (n <= N) -> stop(n) . Done(n);',
    'init allow({ask, get, idle}, ask . get || Idle);',
  }, 'Fair.mcrl2')
  user.open('Fair.mcrl2')
  vim.cmd('Procalg leads-to init : ask ~> get')
  user.see('Then for ever')
  user.press('f')
  user.see('yes: ')
  user.press('q')

  vim.cmd('Procalg compare ++hide=idle ++rename-left=ask=get init = get . get . delta')
  user.see('yes: ')
  user.press('q')

  vim.cmd('Procalg deadlocks ++define=N=3 ++timeout=600 Stops unless at(Done(2))')
  user.see('Group 1: 2 deadlocks')
  user.go_to('2 stop(3)')
  user.press('<CR>')
  user.see('deadlock  step 1')
  user.see('stop(3)')
end

local function project_tested()
  vim.fn.mkdir('course/properties', 'p')
  vim.fn.writefile(vim.fn.readfile('Canteen.mcrl2'), 'course/Meal.mcrl2')
  vim.fn.writefile({ '[true* . eat]false' }, 'course/properties/Nobody eats.mcf')
  vim.fn.writefile({ 'SPEC Meal.mcrl2' }, 'course/Meal.mcrl2proj')
  user.open('course/Meal.mcrl2')
  vim.cmd('Procalg test')
  user.see_message('0 passed, 1 failed')
  user.equal(vim.fn.getqflist()[1].text:match('^[^:]*'), 'Nobody eats')
  vim.cmd('silent cfirst')
  user.run_lens('init allow', 'Show trace')
  user.see('step 3')
  vim.fn.delete('course', 'rf')
end

---@type [string, fun()][]
return {
  { 'mCRL2: mends an error, and replays a deadlock', mended_and_replayed },
  { 'mCRL2: tests the properties of a project', project_tested },
  { 'mCRL2: ties a formula file, and checks it', formula_tied_and_checked },
  { 'mCRL2: lists and saves evidence that is no run', evidence_listed_and_saved },
  { 'mCRL2: asks about fairness, hiding and valid ends', liveness_and_ends },
}
