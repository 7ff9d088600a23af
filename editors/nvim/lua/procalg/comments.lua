-- `gc` for PSF, where a second `--` ends a comment. So when a line is commented out, each `--` in
-- it is doubled, which ends the comment and starts the next; and it is halved when the line comes back.
local M = {}

---@param line string
---@return string
local function uncommented(line)
  local indent, space, rest = line:match('^(%s*)%-%-( ?)(.*)$')
  if not indent then
    return line
  elseif rest == '' then
    return ''
  end
  return indent .. (space == '' and rest or rest:gsub('%-%-%-%-', '--'))
end

---@param lines string[]
---@return string[]
local function toggled(lines)
  local indent, is_comment = nil, true
  for _, line in ipairs(lines) do
    local own = line:match('^(%s*)%S')
    if own then
      indent = indent and #indent <= #own and indent or own
      is_comment = is_comment and line:find('^%s*%-%-') ~= nil
    end
  end
  return vim.tbl_map(is_comment and uncommented or function(line)
    local code = line:sub(#indent + 1):gsub('%-%-', '----')
    return indent .. (code:find('%S') and '-- ' .. code or '--')
  end, lines)
end

---The 'operatorfunc'.
function M.toggle()
  local first, last = vim.fn.line("'["), vim.fn.line("']")
  if first <= last then
    vim.fn.setline(first, toggled(vim.api.nvim_buf_get_lines(0, first - 1, last, true)))
  end
end

---Takes the place of Neovim's own mappings in this buffer, but not that of the user's.
---@return string undo The commands that remove them.
function M.map()
  local undo = ''
  for _, mapping in ipairs({ { 'n', 'gc', 'g@' }, { 'x', 'gc', 'g@' }, { 'n', 'gcc', 'g@_' } }) do
    local mode, keys, operator = unpack(mapping)
    local description = vim.fn.maparg(keys, mode, false, true).desc
    if description == 'Toggle comment' or description == 'Toggle comment line' then
      vim.keymap.set(mode, keys, function()
        vim.o.operatorfunc = "v:lua.require'procalg.comments'.toggle"
        return operator
      end, { buffer = true, expr = true, desc = description })
      undo = undo .. (" | silent! execute '%sunmap <buffer> %s'"):format(mode, keys)
    end
  end
  return undo
end

return M
