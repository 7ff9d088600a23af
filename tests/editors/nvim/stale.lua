-- No view is stale without saying so. The files are those of ../workspace, and a few more.
local user = require('user')

---@type [string, fun()][]
local scenarios = {}

---@param name string
---@param play fun()
local function scenario(name, play)
  table.insert(scenarios, { 'outdated: ' .. name, play })
end

---Writes the files into a folder of their own.
---@param folder string
---@param ... string
local function copy_into(folder, ...)
  vim.fn.mkdir(folder)
  for _, name in ipairs({ ... }) do
    vim.fn.writefile(vim.fn.readfile(name), folder .. '/' .. name)
  end
end

---@param path string
---@param old string
---@param new string
local function replace_on_disk(path, old, new)
  local text = table.concat(vim.fn.readfile(path), '\n'):gsub(vim.pesc(old), new, 1)
  vim.fn.writefile(vim.split(text, '\n'), path)
end

scenario('a proof is neither shown nor saved as proved', function()
  user.open('Choice.psf')
  user.run_lens('Left =', 'Prove')
  user.see('Put the cursor')
  user.will_reply('Left = Right')
  user.press('cS')
  user.see('Left = Right  proved')
  user.press('<C-w>p')
  user.go_to('Right =')
  user.press('A + c<Esc><C-w>p')
  user.see_notice('Choice.psf has changed')
  user.see('Left = Right  outdated')
  user.will_reply('false.proof')
  user.press('s')
  user.see_message('does not hold on the present text')
  user.equal(vim.fn.filereadable('false.proof'), 0)
  user.press('e')
  user.see('Left = Right  open')
  user.equal(vim.wo.winbar, '')
end)

scenario('a run minds its import on disk, and no other file', function()
  copy_into('run', 'Relay.psf', 'Amounts.psf', 'Choice.psf')
  user.open('run/Relay.psf')
  user.run_lens('Clock =', 'Simulate')
  user.see('step 0')
  user.press('<C-w>p')
  user.open('run/Choice.psf')
  user.press('ggix<Esc>')
  user.await('an error', function()
    return vim.diagnostic.get(0)[1]
  end)
  user.press('<C-w>p1')
  user.see('step 1')
  user.equal(vim.wo.winbar, '')
  replace_on_disk('run/Amounts.psf', '= next(plus(m, n))', '= zero')
  user.see_notice('Amounts.psf has changed')
  user.press('e')
  user.see('deliver(zero)')
  user.equal(vim.wo.winbar, '')
end)

scenario('a result is asked again, and its trace says so', function()
  copy_into('result', 'Relay.psf', 'Amounts.psf')
  user.open('result/Relay.psf')
  local function explore_and_change(old, new)
    vim.cmd('Procalg explore Jam')
    user.see('Trace')
    replace_on_disk('result/Amounts.psf', old, new)
    user.see_notice('Amounts.psf has changed')
  end
  explore_and_change('P0', 'Q0')
  user.press('e')
  user.see('Trace')
  user.equal(vim.wo.winbar, '')
  user.press('q')
  explore_and_change('P1', 'Q1')
  user.press('<CR>')
  user.see('Amounts.psf has changed since this trace was found')
end)

scenario('a normal form is asked again, of the same module', function()
  copy_into('flat', 'Pair.psf')
  user.open('flat/Pair.psf')
  user.go_to('P = c')
  vim.cmd('Procalg normal-form')
  user.await('the normal form', function()
    return vim.bo.buftype == 'nofile'
  end)
  vim.fn.setbufline('flat/Pair.psf', 19, '    P = c . c')
  vim.fn.appendbufline('flat/Pair.psf', 1, vim.fn['repeat']({ '' }, 20))
  user.see_notice('Pair.psf has changed')
  user.press('e')
  user.await('the new normal form', function()
    return vim.bo.buftype == 'nofile' and user.text():find('c . c', 1, true)
  end)
  user.equal(vim.wo.winbar, '')
end)

scenario('a place follows an edit and a rename', function()
  copy_into('place', 'Relay.psf', 'Amounts.psf')
  user.open('place/Relay.psf')
  vim.cmd('Procalg rewrite-steps plus(zero, next(zero))')
  user.see('[P0]')
  replace_on_disk('place/Amounts.psf', 'data', '\n\n\ndata')
  user.see_notice('Amounts.psf has changed')
  vim.fn.rename('place/Amounts.psf', 'place/Sums.psf')
  user.see_notice('Amounts.psf has been renamed')
  user.go_to('[P1]')
  user.press('<CR>')
  user.see('data module Amounts')
  user.equal({ vim.fn.expand('%:t'), vim.fn.getline('.'):match('%S+') }, { 'Sums.psf', '[P1]' })
end)

scenario('an import that is saved under another ending is missing', function()
  copy_into('ending', 'Relay.psf', 'Amounts.psf')
  user.open('ending/Amounts.psf')
  vim.cmd('silent saveas ending/Amounts.psf.bak | set filetype=psf')
  vim.fn.delete('ending/Amounts.psf')
  vim.cmd('vertical split')
  user.open('ending/Relay.psf')
  user.await('a missing import', function()
    return vim.iter(vim.diagnostic.get(0)):any(function(diagnostic)
      return diagnostic.code == 'unresolved-module'
    end)
  end)
end)

scenario('an assertion asks for values, and a suggested claim is valid', function()
  copy_into('values', 'Relay.psf', 'Amounts.psf')
  replace_on_disk('values/Relay.psf', '@deadlock-free Clock', '@deadlock-free Relay')
  user.open('values/Relay.psf')
  user.will_reply('NUMBER=zero')
  user.run_lens('@deadlock-free Relay', 'Run')
  user.see_lens('@deadlock-free Relay', '✓')
  vim.cmd('Procalg prove Count(n) for n: NUMBER')
  user.see('Put the cursor')
  user.will_reply(user.suggestion)
  user.press('c')
  user.see('Count(n) = Count(n) for n: NUMBER')
end)

return scenarios
