-- Finds the language server, and runs its commands with progress and cancellation.
local untitled = require('procalg.untitled')

local M = {}

---The requests that have no answer yet, by their progress token.
---@type table<string, { client: vim.lsp.Client, id: integer, on_failure: function, shown?: boolean }>
local pending = {}
local requests_made = 0
local start_limit_ms = 30000
local has_complained = false

---@param message string
function M.complain(message)
  has_complained = true
  vim.notify('procalg: ' .. message, vim.log.levels.ERROR)
end

---Clears the message line, where an error would stay under a later result.
function M.withdraw_complaint()
  if has_complained then
    has_complained = false
    vim.api.nvim_echo({ { '' } }, false, {})
  end
end

---The program that was installed with the plug-in, else the one on PATH.
---@return string
function M.default_program()
  return vim.api.nvim_get_runtime_file('bin/procalg', false)[1] or 'procalg'
end

---@return string? message Why the server cannot start, if it cannot.
function M.missing()
  local command = vim.lsp.config.procalg.cmd
  if type(command) ~= 'table' or vim.fn.executable(command[1]) == 1 then
    return nil
  end
  return ('the server is missing: %s is not a program. Run editors/install, or see :help procalg-settings'):format(
    command[1]
  )
end

---The repository that holds the file, else its folder; but never one that holds the home folder,
---which would take long to search. A buffer that is no file counts as one in the current folder.
---@param buffer integer
---@param on_root fun(folder?: string)
function M.find_root(buffer, on_root)
  untitled.name(buffer)
  local folder = untitled.is(buffer) and vim.fn.getcwd()
    or vim.fs.dirname(vim.api.nvim_buf_get_name(buffer))
  folder = vim.fs.root(folder, '.git') or folder
  on_root(not vim.fs.relpath(folder, vim.fs.normalize('~')) and folder or nil)
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client_of(buffer)
  return vim.iter(vim.lsp.get_clients({ bufnr = buffer, name = 'procalg' })):find(function(client)
    return not client:is_stopped()
  end)
end

---Starts the server if it has stopped, for this buffer and the others that it served.
---@param buffer integer
---@return vim.lsp.Client?
function M.start_for(buffer)
  vim.fn.bufload(buffer)
  if M.client_of(buffer) or M.missing() then
    return M.client_of(buffer)
  end
  for _, other in ipairs(vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())) do
    local filetype = vim.bo[other].filetype
    if vim.list_contains(vim.lsp.config.procalg.filetypes, filetype) and not M.client_of(other) then
      vim.bo[other].filetype = filetype
    end
  end
  vim.wait(start_limit_ms, function()
    return M.client_of(buffer) ~= nil
  end)
  return M.client_of(buffer)
end

---@param value any
---@return any value The same, with JSON's null as nil.
local function without_nulls(value)
  if value == vim.NIL then
    return nil
  end
  if type(value) == 'table' then
    for key, member in pairs(value) do
      value[key] = without_nulls(member)
    end
  end
  return value
end

---The relations, strategies and forms that the server knows.
---@param client vim.lsp.Client
---@return procalg.Choices
function M.choices(client)
  return client.server_capabilities.experimental.procalg.choices
end

---Runs `procalg.<name>`.
---@param client vim.lsp.Client
---@param name string
---@param argument table
---@param on_answer fun(answer: any)
---@param on_failure? fun(message: string, cancelled: boolean, remedy?: string, code?: string, found?: procalg.Verdict) By default the message is shown.
function M.run(client, name, argument, on_answer, on_failure)
  on_failure = on_failure or M.complain
  requests_made = requests_made + 1
  local token = 'procalg-' .. requests_made
  local params = {
    command = 'procalg.' .. name,
    arguments = { next(argument) and argument or vim.empty_dict() },
    workDoneToken = token,
  }
  local sent, id = client:request('workspace/executeCommand', params, function(failure, answer)
    local request = pending[token]
    pending[token] = nil
    if not request then
      return
    elseif request.shown then
      vim.api.nvim_echo({ { '' } }, false, {})
    end
    if failure then
      local details = type(failure.data) == 'table' and failure.data or {}
      on_failure(failure.message, false, details.remedy, details.code, details)
    else
      on_answer(without_nulls(answer))
    end
  end)
  if sent and id then
    pending[token] = { client = client, id = id, on_failure = on_failure }
  else
    on_failure('the server has stopped; :edit starts it again', false)
  end
end

---Runs a command whose outcome does not matter, such as ending what a dead server has forgotten.
---@param client vim.lsp.Client
---@param name string
---@param argument table
function M.tell(client, name, argument)
  local function ignore() end
  M.run(client, name, argument, ignore, ignore)
end

---Cancels every command that is still running.
function M.cancel()
  local cancelled = pending
  pending = {}
  if next(cancelled) == nil then
    vim.notify('procalg: nothing is running')
  end
  for _, request in pairs(cancelled) do
    request.client:cancel_request(request.id)
    request.on_failure('cancelled', true)
  end
end

vim.api.nvim_create_autocmd('LspProgress', {
  group = vim.api.nvim_create_augroup('procalg.progress', {}),
  pattern = 'report',
  callback = function(event)
    local request = pending[event.data.params.token]
    if request then
      request.shown = true
      local text = ('%s  (:Procalg cancel)'):format(event.data.params.value.message or 'working')
      vim.api.nvim_echo({ { vim.fn.strcharpart(text, 0, vim.v.echospace) } }, false, {})
    end
  end,
})

return M
