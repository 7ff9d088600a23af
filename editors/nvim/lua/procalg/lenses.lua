-- Keeps the code lenses fresh, and shows their commands in the plug-in's own views.
local M = {}

local refresh_delay_ms = 150
-- From 0.12 on Neovim refreshes lenses itself.
local built_in_refresh = vim.lsp.codelens.enable

---@type table<integer, true>
local awaiting_refresh = {}

---@param client vim.lsp.Client
local function refresh_soon(client)
  if awaiting_refresh[client.id] then
    return
  end
  awaiting_refresh[client.id] = true
  vim.defer_fn(function()
    awaiting_refresh[client.id] = nil
    for buffer in pairs(client.attached_buffers) do
      local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
      client:request('textDocument/codeLens', params, function(failure, lenses, context)
        if not failure and vim.api.nvim_buf_is_loaded(buffer) then
          vim.lsp.codelens.on_codelens(nil, lenses or {}, context)
        end
      end, buffer)
    end
  end, refresh_delay_ms)
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  if vim.fn.maparg('grx', 'n') == '' then
    vim.keymap.set('n', 'grx', vim.lsp.codelens.run, { buffer = buffer, desc = 'Run the lens' })
  end
  if built_in_refresh then
    return built_in_refresh(true, { bufnr = buffer })
  end
  vim.api.nvim_create_autocmd('LspNotify', {
    group = vim.api.nvim_create_augroup('procalg.lenses.' .. client.id, {}),
    callback = function(event)
      if event.data.client_id == client.id and event.data.method == 'textDocument/didChange' then
        refresh_soon(client)
      end
    end,
  })
  refresh_soon(client)
end

---@type table<string, lsp.Handler>
M.handlers = {}
if not built_in_refresh then
  M.handlers['workspace/codeLens/refresh'] = function(_, _, context)
    refresh_soon(assert(vim.lsp.get_client_by_id(context.client_id)))
    return vim.NIL
  end
end

---@param module string
---@param name string A function of the module that takes the client and the lens's argument.
---@return fun(command: lsp.Command, context: { client_id: integer })
local function shown_by(module, name)
  return function(command, context)
    local client = assert(vim.lsp.get_client_by_id(context.client_id))
    require(module)[name](client, command.arguments[1])
  end
end

M.commands = {
  ['procalg.simulation.start'] = shown_by('procalg.simulator', 'start'),
  ['procalg.proof.start'] = shown_by('procalg.proof', 'start'),
  ['procalg.explore'] = shown_by('procalg.tools', 'explore'),
  ['procalg.assertion.run'] = shown_by('procalg.tools', 'check'),
  ['procalg.query'] = shown_by('procalg.formulas', 'check'),
  ['procalg.ties'] = shown_by('procalg.formulas', 'tie'),
  ['procalg.initial'] = shown_by('procalg.tools', 'initial'),
}

return M
