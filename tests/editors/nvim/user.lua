-- What a user does and sees in Neovim: keys, answers to prompts, and the text of windows.
local M = {}

local patience_ms = tonumber(vim.env.PROCALG_TEST_PATIENCE_MS) or 60000

---@type string[]
M.messages = {}
---@type string[] What the user will type or pick at the next prompts.
local replies = {}
---@type string? From 0.12 on, Neovim asks the server before it offers the lenses of a line.
local wanted_lens

---The reply that takes what the prompt suggests.
M.suggestion = '<suggestion>'

---@diagnostic disable: duplicate-set-field
vim.notify = function(message)
  table.insert(M.messages, message)
end

vim.lsp.handlers['window/showMessage'] = function(_, params)
  table.insert(M.messages, params.message)
end

vim.ui.input = function(options, on_input)
  local reply = table.remove(replies, 1)
  on_input(reply == M.suggestion and options.default or reply)
end

vim.fn.confirm = function(question)
  table.insert(M.messages, question)
  return table.remove(replies, 1) == 'Yes' and 1 or 2
end

vim.ui.select = function(items, options, on_choice)
  local wanted = options.kind == 'codelens' and wanted_lens or table.remove(replies, 1)
  local offered = vim.tbl_map(options.format_item, items)
  for index, text in ipairs(offered) do
    if wanted and text:find(wanted, 1, true) then
      return on_choice(items[index], index)
    end
  end
  error(('%s is not among %s'):format(wanted, vim.inspect(offered)))
end

---@param ... string
function M.will_reply(...)
  replies = { ... }
end

function M.has_replied()
  M.await('a prompt for ' .. tostring(replies[1]), function()
    return #replies == 0
  end)
end

---@param keys string
function M.press(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), 'mtx', false)
end

---@return string text Of the current window.
function M.text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\n')
end

---@param what string
---@param condition fun(): any
function M.await(what, condition)
  local function holds()
    return condition() and true or false
  end
  if not vim.wait(patience_ms, holds, 20) then
    error(('never saw %s in:\n%s\nmessages: %s'):format(what, M.text(), vim.inspect(M.messages)), 2)
  end
end

---Waits until the current window shows the text.
---@param text string
function M.see(text)
  M.await(text, function()
    return M.text():find(text, 1, true)
  end)
end

---Waits until the current window says that it is outdated for this reason.
---@param reason string
function M.see_notice(reason)
  M.await('the notice ' .. reason, function()
    return vim.wo.winbar:find('Outdated.*' .. vim.pesc(reason))
  end)
end

---@param text string
function M.see_message(text)
  M.await('the message ' .. text, function()
    return table.concat(M.messages, '\n'):find(text, 1, true)
  end)
end

---Puts the cursor on the first occurrence of the text.
---@param text string
function M.go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search('\\C\\V' .. text, 'cW') > 0, text .. ' is not in:\n' .. M.text())
  -- A script gets no such event by itself.
  vim.api.nvim_exec_autocmds('CursorMoved', { buffer = 0 })
end

---Opens a file and waits for the server to take it.
---@param name string
function M.open(name)
  vim.cmd.edit({ name, bang = true })
  M.await('the server', function()
    return vim.lsp.get_clients({ bufnr = 0, name = 'procalg' })[1]
  end)
end

---@return lsp.CodeLens[]
local function lenses()
  if vim.fn.has('nvim-0.12') == 0 then
    return vim.lsp.codelens.get(0)
  end
  return vim.tbl_map(function(found)
    return found.lens
  end, vim.lsp.codelens.get({ bufnr = 0 }))
end

---Waits for a lens on the line that holds the text.
---@param text string
---@param title string
function M.see_lens(text, title)
  M.go_to(text)
  M.await('the lens ' .. title, function()
    return vim.iter(lenses()):any(function(lens)
      return lens.range.start.line == vim.fn.line('.') - 1
        and lens.command.title:find(title, 1, true)
    end)
  end)
end

---@param text string
---@param title string
function M.run_lens(text, title)
  M.see_lens(text, title)
  wanted_lens = title
  M.press('grx')
end

---@param buffer integer
---@return string[] texts What the simulator has highlighted in the buffer.
function M.highlighted(buffer)
  local namespace = vim.api.nvim_get_namespaces()['procalg.step']
  return vim.tbl_map(function(mark)
    local to = mark[4]
    return vim.api.nvim_buf_get_text(buffer, mark[2], mark[3], to.end_row, to.end_col, {})[1]
  end, vim.api.nvim_buf_get_extmarks(buffer, namespace, 0, -1, { details = true }))
end

---@param actual any
---@param expected any
function M.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

return M
