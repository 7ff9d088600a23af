-- Runs the assertions and the properties of projects, and puts the failures into the quickfix list.
local prompts = require('procalg.prompts')
local server = require('procalg.server')
local source = require('procalg.source')

local M = {}

---@param client vim.lsp.Client
---@param count integer
---@param failures { location: lsp.Location, text: string }[]
local function report(client, count, failures)
  source.fill_quickfix(client, 'Failed assertions', failures)
  vim.cmd('botright cwindow')
  vim.notify(('procalg: %d passed, %d failed'):format(count - #failures, #failures))
end

---Asks for values while a step is open. Without an answer, that is the assertion's failure.
---@param client vim.lsp.Client
---@param assertion procalg.Assertion
---@param on_verdict fun(verdict: procalg.Verdict)
---@param on_failure fun(message: string, cancelled?: boolean)
---@param typed? string The values so far.
local function check(client, assertion, on_verdict, on_failure, typed)
  local argument = vim.tbl_extend('force', assertion, { values = typed and prompts.values(typed) })
  server.run(
    client,
    'assertion.run',
    argument,
    on_verdict,
    function(message, cancelled, remedy, _, details)
      if remedy ~= 'values' and not (typed and prompts.is_slip(details)) then
        return on_failure(message, cancelled)
      end
      vim.notify(('procalg: %s: %s'):format(assertion.text, message), vim.log.levels.WARN)
      local default = typed and remedy == 'values' and typed .. '; ' or typed
      vim.ui.input({ prompt = 'Values to try: ', default = default }, function(text)
        if not text or vim.trim(text) == '' then
          return on_failure(message)
        end
        check(client, assertion, on_verdict, on_failure, vim.trim(text))
      end)
    end
  )
end

---@param client vim.lsp.Client
---@param scope { uri?: string } Without a document, the whole workspace.
function M.run_all(client, scope)
  server.run(client, 'assertions', scope, function(answer)
    local failures = {}
    local function run(index)
      local assertion = answer.assertions[index] ---@type procalg.Assertion?
      if not assertion then
        return report(client, index - 1, failures)
      end
      local function fail(message, cancelled)
        if cancelled then
          return server.complain(message)
        end
        local location = { uri = assertion.uri, range = assertion.range }
        local text = assertion.name and ('%s: %s'):format(assertion.name, message) or message
        table.insert(failures, { location = location, text = text, type = 'E' })
        run(index + 1)
      end
      check(client, assertion, function(verdict)
        if verdict.holds then
          run(index + 1)
        else
          fail(verdict.message)
        end
      end, fail)
    end
    run(1)
  end)
end

return M
