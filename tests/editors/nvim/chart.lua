-- The simulator's chart, its endings, and its window.
local user = require('user')

---@param file string
---@param process string
---@return integer buffer The source.
local function simulate(file, process)
  user.open(file)
  local buffer = vim.api.nvim_get_current_buf()
  vim.cmd.Procalg('simulate ' .. process)
  user.see('step 0')
  return buffer
end

return {
  {
    'chart: has a head only where data arrives, and shows the source of a chosen step',
    function()
      local source = simulate('link.mcrl', 'Link')
      user.press('c1111')
      user.see(table.concat({
        '     Caller  Line',
        '>  4 │◀──────●     got(T)',
        '   3 │       ●     tau',
        '   2 ●──────▶│     sent(T)',
        '   1 ●───────●     rung',
      }, '\n'))
      user.go_to('sent(T)')
      user.press('<CR>')
      user.see('step 2 of 4')
      user.equal(user.highlighted(source), { 'put(T)', 'take(b)' })
      user.press('c')
      user.see('>  2 sent(T)  Caller → Line')
    end,
  },
  {
    'chart: a deadlock starts with its cycle, and a wide chart is not wrapped',
    function()
      simulate('dinner.acs', 'Dinner')
      for number = 0, 3 do
        user.will_reply(('Guest(%d,_) → Fork(%d)'):format(number, number))
        user.press('p')
        user.see('step ' .. number + 1)
      end
      user.see('Deadlock.\n  Each waits for the next: Fork(0) → Guest(0,_) → Fork(1) → ')
      user.see("Guest(0,_) offers 'take(1), and waits for Fork(1)")
      user.equal(vim.wo.wrap, true)
      user.press('c')
      user.see('Fork(0)  Guest(0,_)  Fork(1)')
      user.equal(vim.wo.wrap, false)
    end,
  },
  {
    'chart: a state that may also terminate says so',
    function()
      simulate('dinner.acs', 'Tip')
      user.press('1')
      user.see('It may also terminate here.')
    end,
  },
  {
    'chart: the simulator closes when it is the only window',
    function()
      local source = simulate('link.mcrl', 'Link')
      user.press('<C-w>o1')
      user.see('step 1')
      user.press('q')
      user.equal({ vim.api.nvim_get_current_buf(), vim.wo.winfixbuf }, { source, false })
    end,
  },
}
