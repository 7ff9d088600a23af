-- Typing, commenting and formatting.
local user = require('user')

---Insert mode needs an editor that waits for keys, so this one runs as a child.
local function typed_module()
  local plugin = vim.api.nvim_get_runtime_file('lua/procalg', false)[1] .. '/../..'
  local child = vim.fn.jobstart({
    vim.v.progpath,
    '--embed',
    '--headless',
    '--clean',
    '-n',
    '--cmd',
    ('lua vim.opt.runtimepath:prepend(%q)'):format(vim.fs.normalize(plugin)),
    'Typed.psf',
  }, { rpc = true })
  local function evaluate(code)
    return vim.rpcrequest(child, 'nvim_exec_lua', 'return ' .. code, {})
  end
  local function type(keys, line)
    vim.rpcrequest(child, 'nvim_input', keys)
    user.await(('%q after %s'):format(line, keys), function()
      return evaluate('vim.api.nvim_get_current_line()') == line
    end)
  end
  local ok, failure = pcall(function()
    user.await('the server', function()
      return evaluate('#vim.lsp.get_clients({ bufnr = 0 })') > 0
    end)
    type('iprocess module Typed', 'process module Typed')
    type('<CR>', '')
    type('begin<CR>', '  ')
    type('atoms<CR>', '    ')
    type('a, b', '    a, b')
    type('<CR>definitions', '  definitions')
    type('<Esc>o', '    ')
    type('P =<CR>', '      ')
    type('a<CR>', '    ')
    type('+ ', '      + ')
    type('b<CR>', '    ')
    type('end ', 'end ')
    type('Typed', 'end Typed')
    user.equal(evaluate('vim.fn.getline(2, "$")'), {
      'begin',
      '  atoms',
      '    a, b',
      '  definitions',
      '    P =',
      '        a',
      '      + b',
      'end Typed',
    })
  end)
  vim.fn.jobstop(child)
  assert(ok, failure)
end

local function toggled_comment()
  user.open('Lamp.psf')
  local lines = { '  atoms  -- All of them.', '    -- Light.', '    shine : BOOLEAN' }
  vim.api.nvim_buf_set_lines(0, 4, 6, true, lines)
  user.press('5Ggc2j')
  user.equal(vim.fn.getline(5, 7), {
    '  -- atoms  ---- All of them.',
    '  --   ---- Light.',
    '  --   shine : BOOLEAN',
  })
  user.press('5GVjjgc')
  user.equal(vim.fn.getline(5, 7), lines)
  user.press('5Ggcc')
  user.equal(vim.fn.getline(5), '  -- atoms  ---- All of them.')
  user.press('.')
  user.equal(vim.fn.getline(5, 7), lines)
end

local function refused_format()
  user.open('Lamp.psf')
  vim.fn.setline(10, '    Lamp = shine(true) . . Lamp')
  vim.lsp.buf.format({ async = true })
  user.see_message('Nothing is formatted, because of the error at Lamp.psf:10')
end

local function misspelt_equivalence()
  user.open('Lamp.psf')
  vim.fn.append(10, '    -- @compare strnog Lamp = Lamp')
  user.await('the warning', function()
    return vim.diagnostic.get(0, { lnum = 10 })[1]
  end)
  user.go_to('strnog')
  user.will_reply('Replace with `strong`')
  vim.lsp.buf.code_action()
  user.see('@compare strong Lamp')
end

---@type [string, fun()][]
return {
  { 'typing: a module gets the layout of the formatter', typed_module },
  { 'typing: a line with a comment is commented out, and comes back', toggled_comment },
  { 'typing: formatting tells of the syntax error that stops it', refused_format },
  { 'typing: a misspelt equivalence has a quick fix', misspelt_equivalence },
}
