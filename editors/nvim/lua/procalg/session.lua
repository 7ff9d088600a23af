-- An open run or proof. It outlives the server: after each action the server gives a snapshot,
-- from which any later server opens the session again.
local server = require('procalg.server')

---@class procalg.SessionOptions
---@field kind 'simulation'|'proof'
---@field always? table What each `start` takes besides the session itself.
---@field on_reopened fun(session: procalg.Session) It is now a session on the present text.

---@class procalg.Session
---@field client vim.lsp.Client
---@field answer table The last view.
---@field private options procalg.SessionOptions
---@field private start table Opens the session as it was at the last snapshot.
---@field private queue fun()[] Keys can come faster than answers, and must take effect in order.
---@field private snapshot_request? integer
---@field private is_forgotten? boolean The server runs, but has dropped the session.
---@field private awaits_server? boolean
---@field private is_closed? boolean
---@field private listener integer
local Session = {}
Session.__index = Session

---Opens a session in the server.
---@param client vim.lsp.Client
---@param start table
---@param options procalg.SessionOptions
---@param on_open fun(session: procalg.Session)
function Session.open(client, start, options, on_open)
  local argument = vim.tbl_extend('keep', start, options.always or {})
  server.run(client, options.kind .. '.start', argument, function(answer)
    local fields =
      { client = client, answer = answer, options = options, start = start, queue = {} }
    local session = setmetatable(fields, Session)
    session.listener = vim.api.nvim_create_autocmd('LspAttach', {
      callback = vim.schedule_wrap(function()
        if session.client:is_stopped() and server.client_of(session:buffer()) then
          session:enqueue(function(done)
            done()
          end)
        end
      end),
    })
    session:take_snapshot()
    on_open(session)
  end)
end

---Runs `procalg.<kind>.<action>` after all earlier actions. A refusal drops the later ones.
---@param action string
---@param details? table|fun(): table The keys besides the id, or what gives them in its turn.
---@param on_answer fun(answer: any)
---@param on_refusal? fun()
function Session:request(action, details, on_answer, on_refusal)
  self:enqueue(function(done, was_reopened)
    -- A step is chosen from a view, and that may have changed.
    if was_reopened and action == 'step' then
      return done()
    end
    local keys = type(details) == 'function' and details() or details or {}
    local name = self.options.kind .. '.' .. action
    server.run(self.client, name, vim.tbl_extend('force', self:id(), keys), function(answer)
      if not self.is_closed then
        on_answer(answer)
        done()
      end
    end, function(message, _, _, code)
      self.is_forgotten = code == 'unknown-session'
      self:give_up(message)
      return on_refusal and on_refusal()
    end)
  end)
end

---Calls the function after all earlier actions. Those that it asks for come before all later ones.
---@param callback fun()
function Session:in_turn(callback)
  self:enqueue(function(done)
    local later = vim.list_slice(self.queue, 2)
    self.queue = { self.queue[1] }
    callback()
    vim.list_extend(self.queue, later)
    done()
  end)
end

---@return boolean
function Session:is_busy()
  return #self.queue > 0 and (self.awaits_server or not self.client:is_stopped())
end

function Session:close()
  self.is_closed, self.queue = true, {}
  vim.api.nvim_del_autocmd(self.listener)
  -- A later server may have given the same id to another session.
  if not self.is_forgotten then
    server.tell(self.client, self.options.kind .. '.stop', self:id())
  end
end

---@private
---@return table
function Session:id()
  return { [self.options.kind] = self.answer[self.options.kind] }
end

---@private
---@return integer buffer The specification.
function Session:buffer()
  return vim.uri_to_bufnr(self.answer.uri)
end

---@private
---@param work fun(done: fun(), was_reopened: boolean)
function Session:enqueue(work)
  if self.is_closed then
    return
  elseif not self:is_busy() then
    -- What a dead server was asked gets no answer.
    self.queue = {}
  end
  local queue = self.queue
  local function done()
    table.remove(self.queue, 1)
    if self.queue[1] then
      self.queue[1]()
    else
      self:take_snapshot()
    end
  end
  table.insert(queue, function()
    if self.client:is_stopped() or self.is_forgotten then
      return self:reopen(function()
        work(done, true)
      end)
    end
    -- The snapshot of a long run would hold up the next step.
    if self.snapshot_request then
      self.client:cancel_request(self.snapshot_request)
      self.snapshot_request = nil
    end
    work(done, false)
  end)
  if #queue == 1 then
    queue[1]()
  end
end

---@private
---@param message string
function Session:give_up(message)
  self.queue = {}
  server.complain(message)
  self:take_snapshot()
end

---@private
---@param on_open fun()
function Session:reopen(on_open)
  local kind = self.options.kind
  local function refuse(message)
    self:give_up(('the %s is kept, but cannot go on yet: %s'):format(kind, message))
  end
  self.awaits_server = true
  local client = server.start_for(self:buffer())
  self.awaits_server = false
  if not client then
    return refuse(server.missing() or 'the server does not start')
  end
  self.client, self.is_forgotten, self.snapshot_request = client, true, nil
  local argument = vim.tbl_extend('keep', self.start, self.options.always or {})
  server.run(client, kind .. '.start', argument, function(answer)
    self.answer, self.is_forgotten = answer, false
    if self.is_closed then
      return server.tell(client, kind .. '.stop', self:id())
    end
    self.options.on_reopened(self)
    on_open()
  end, refuse)
end

---@private
function Session:take_snapshot()
  if self.is_closed or self.is_forgotten or self.client:is_stopped() then
    return
  end
  local command = ('procalg.%s.snapshot'):format(self.options.kind)
  local params = { command = command, arguments = { self:id() } }
  local _, request
  _, request = self.client:request('workspace/executeCommand', params, function(_, answer)
    if self.snapshot_request == request then
      self.snapshot_request = nil
    end
    if answer then
      self.start = {
        uri = self.answer.uri,
        module = self.answer.module,
        define = self.answer.define,
        snapshot = answer.snapshot,
      }
    end
  end)
  self.snapshot_request = request
end

return Session
