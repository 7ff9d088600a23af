-- No proof and no run is lost without the user's word. The files are those of ../workspace.
local user = require('user')

---@type [string, fun()][]
local scenarios = {}

---@param name string
---@param play fun()
local function scenario(name, play)
  table.insert(scenarios, { name, play })
end

---@param name string
---@return string
local function read(name)
  return table.concat(vim.fn.readfile(name), '\n')
end

local function unfold_left()
  user.open('Choice.psf')
  user.run_lens('Left =', 'Prove')
  user.see('Put the cursor')
  user.will_reply('UNFOLD')
  user.press('a')
  user.see('A1  = a . (b + c)')
end

---Two steps, of which one is undone, and a breakpoint.
local function run_clock()
  user.open('Relay.psf')
  user.run_lens('Clock =', 'Simulate')
  user.see('step 0')
  user.press('12u')
  user.see('step 1 of 2')
  user.will_reply('deliver')
  user.press('b')
  user.see('break (on-execution): deliver')
end

local function redo_on_clock()
  user.see('step 1 of 2')
  user.press('<C-r>')
  user.see('>  2 deliver(next(next(zero)))')
  user.see('break (on-execution): deliver')
end

---Kills the server once it has answered all that it was asked.
local function kill_server()
  local client = vim.lsp.get_clients({ name = 'procalg' })[1]
  user.await('an idle server', function()
    return next(client.requests) == nil
  end)
  client:stop(true)
  user.await('the end of the server', function()
    return not vim.lsp.get_client_by_id(client.id)
  end)
end

scenario('asks before q closes a proof', function()
  unfold_left()
  user.will_reply('Cancel')
  user.press('q')
  user.has_replied()
  user.see('A1  = a . (b + c)')
  user.will_reply('Save', 'closed.proof')
  user.press('q')
  user.see('process module Choice')
  assert(read('closed.proof'):find('a . (b + c)', 1, true))
end)

scenario('refuses :quit on an unsaved proof, and saves it with :wq', function()
  unfold_left()
  local _, refusal = pcall(vim.cmd.quit)
  assert(tostring(refusal):find('E37'), refusal)
  user.will_reply('written.proof')
  vim.cmd.wq()
  user.see('process module Choice')
  assert(read('written.proof'):find('a . (b + c)', 1, true))
end)

scenario('asks before another Prove lens replaces a proof', function()
  unfold_left()
  user.press('<C-w>p')
  user.will_reply('Cancel')
  user.run_lens('Right =', 'Prove')
  user.has_replied()
  user.press('<C-w>p')
  user.see('A1  = a . (b + c)')
  user.press('<C-w>p')
  user.will_reply('Discard')
  user.run_lens('Right =', 'Prove')
  user.see('A   Right')
end)

scenario('keeps a proof when the server dies', function()
  unfold_left()
  kill_server()
  user.will_reply('Left = Right')
  user.press('c')
  user.see('Left = Right  open')
  user.see('A1  = a . (b + c)')
  user.equal(vim.bo.modified, true)
  kill_server()
  user.will_reply('survived.proof')
  user.press('s')
  user.see('Saved to')
  user.equal(vim.bo.modified, false)
  assert(read('survived.proof'):find('claim Left = Right', 1, true))
end)

scenario("goes on with a proof's own module, unsaved text and name", function()
  local typed = read('first.proof'):gsub('claim', '# Not yet saved.\nclaim')
  user.open('first.proof')
  user.go_to('claim')
  local is_sent = false
  vim.api.nvim_create_autocmd('LspNotify', {
    callback = function(event)
      is_sent = event.data.method == 'textDocument/didChange'
      return is_sent
    end,
  })
  vim.fn.append(vim.fn.line('.') - 1, '# Not yet saved.')
  user.await('the edit sent', function()
    return is_sent
  end)
  vim.cmd('vertical split')
  user.open('Pair.psf')
  vim.cmd('Procalg load-proof first.proof')
  user.see('P = Q  proved')
  user.will_reply(user.suggestion, 'Yes')
  user.press('s')
  user.see('Saved to')
  user.equal(read('first.proof'), typed)
end)

scenario('keeps a run when the server dies', function()
  run_clock()
  kill_server()
  redo_on_clock()
end)

scenario('keeps a run when the server is restarted', function()
  run_clock()
  kill_server()
  user.press('<C-w>p')
  user.open('Relay.psf')
  user.press('<C-w>p')
  redo_on_clock()
end)

scenario('keeps a run when a trace of something else is loaded', function()
  run_clock()
  vim.cmd('Procalg load foreign.trace')
  user.see_message('the trace does not fit')
  redo_on_clock()
end)

scenario('asks before it loads a trace that fits in part', function()
  run_clock()
  vim.fn.writefile({ 'procalg-trace 1', 'process Clock', 'step tick', 'step ring' }, 'part.trace')
  user.will_reply('Keep')
  vim.cmd('Procalg load part.trace')
  user.has_replied()
  redo_on_clock()
  user.will_reply('Load the part')
  vim.cmd('Procalg load part.trace')
  user.see('replayed 1 of 2 steps')
  user.see('break (on-execution): deliver')
end)

return scenarios
