-- An mCRL2 file, from an error to a deadlock.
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

---@type [string, fun()][]
return {
  { 'mCRL2: mends an error, and replays a deadlock', mended_and_replayed },
}
