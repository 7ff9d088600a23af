-- Whether what a view shows is still of the present text, and where its places are now.
local server = require('procalg.server')

---@class procalg.Standing
---@field outdated? string What has changed since the answer was made.
---@field private client? vim.lsp.Client
---@field private basis? table
---@field private on_change fun()
local Standing = {}
Standing.__index = Standing

---@type table<procalg.Standing, true>
local followed = {}

---@param on_change fun() Called when `outdated` has changed.
---@return procalg.Standing
function Standing.new(on_change)
  return setmetatable({ on_change = on_change }, Standing)
end

---For when the server says that a text has changed.
function Standing.check_all()
  for standing in pairs(followed) do
    standing:check()
  end
end

---The view now shows an answer with this basis.
---@param client vim.lsp.Client
---@param basis? table
function Standing:rest_on(client, basis)
  if client ~= self.client or not vim.deep_equal(basis, self.basis) then
    self.client, self.basis, self.outdated = client, basis, nil
    followed[self] = basis and true
    -- The text may have changed while the answer was being made.
    self:check()
  end
end

function Standing:close()
  followed[self] = nil
end

---Leaves out a place whose text is gone.
---@param locations lsp.Location[]
---@param on_found fun(locations: lsp.Location[])
function Standing:follow(locations, on_found)
  if not self.outdated or #locations == 0 then
    return on_found(locations)
  end
  self:ask(locations, function(answer)
    on_found(answer.locations)
  end)
end

function Standing:check()
  self:ask(nil, function(answer)
    if answer.outdated ~= self.outdated then
      self.outdated = answer.outdated
      self.on_change()
    end
  end)
end

---@private
---@param locations? lsp.Location[]
---@param on_answer fun(answer: { outdated?: string, locations: lsp.Location[] })
function Standing:ask(locations, on_answer)
  local basis = self.basis
  if not basis then
    return
  end
  server.run(self.client, 'standing', { basis = basis, locations = locations }, function(answer)
    return followed[self] and basis == self.basis and on_answer(answer)
  end, function() end)
end

return Standing
