-- Lets the server indent lines as they are typed. Neovim 0.11 does not ask for that by itself.
local M = {}

---@param buffer integer
---@return boolean
local function is_typed_in(buffer)
  return vim.api.nvim_get_current_buf() == buffer and vim.fn.mode() == 'i'
end

---The edits change only indentation, so the cursor keeps its distance from the end of its line.
---@param edits lsp.TextEdit[]
local function apply(edits)
  local from_end = vim.fn.col('$') - vim.fn.col('.')
  for _, edit in ipairs(edits) do
    local row = edit.range.start.line
    local width = #vim.fn.getline(row + 1):match('^[ \t]*')
    vim.api.nvim_buf_set_text(0, row, 0, row, width, { edit.newText })
  end
  vim.fn.cursor(0, math.max(vim.fn.col('$') - from_end, 1))
end

---@param client vim.lsp.Client
---@param buffer integer
---@param key string
local function ask(client, buffer, key)
  local tick = vim.b[buffer].changedtick
  local params =
    vim.tbl_extend('error', vim.lsp.util.make_position_params(0, client.offset_encoding), {
      ch = key,
      options = { tabSize = vim.fn.shiftwidth(), insertSpaces = true },
    })
  client:request('textDocument/onTypeFormatting', params, function(_, edits)
    if not (edits and edits[1] and is_typed_in(buffer)) then
      return
    elseif vim.b[buffer].changedtick == tick then
      apply(edits)
    else
      ask(client, buffer, '\n')
    end
  end, buffer)
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  local keys = client.server_capabilities.documentOnTypeFormattingProvider
  if not keys then
    return
  end
  local count = vim.api.nvim_buf_line_count(buffer)
  vim.api.nvim_create_autocmd({ 'TextChanged', 'InsertEnter', 'TextChangedI' }, {
    group = vim.api.nvim_create_augroup('procalg.indent.' .. buffer, {}),
    buffer = buffer,
    callback = function(event)
      local added = vim.fn.line('$') - count
      count = count + added
      if event.event == 'TextChanged' or vim.g.procalg_indent == false or client:is_stopped() then
        return
      end
      local column = vim.fn.col('.') - 1
      local key = vim.api.nvim_get_current_line():sub(column, column)
      if added == 1 then
        ask(client, buffer, '\n')
      elseif
        event.event == 'TextChangedI' and vim.list_contains(keys.moreTriggerCharacter, key)
      then
        ask(client, buffer, key)
      end
    end,
  })
end

return M
