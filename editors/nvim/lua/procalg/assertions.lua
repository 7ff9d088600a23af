-- Runs the assertions in comments, and puts the failures into the quickfix list.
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
        table.insert(failures, { location = location, text = message, type = 'E' })
        run(index + 1)
      end
      server.run(client, 'assertion.run', assertion, function(verdict)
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
