-- Finds out what a command is about, and asks for what was left out or has a slip.
local server = require('procalg.server')
local source = require('procalg.source')

local M = {}

---@alias procalg.OnSlip fun(message: string, code?: string)

---Whether the fault is in a text that came with the command, and not in a file or a run.
---@param details? table The `data` of the server's error.
---@return boolean
function M.is_slip(details)
  return details ~= nil
    and details.kind == 'input'
    and details.code ~= 'file'
    and not (details.location or details.remedy or details.simulate)
end

---Reads `SORT=t1,t2; OTHER=t3` as the `values` of a command.
---@param text string
---@return string[]
function M.values(text)
  return vim.split(text, '%s*;%s*', { trimempty = true })
end

---Asks for a text and uses it. After a slip the prompt returns with the text.
---@param prompt string
---@param default string?
---@param use fun(text: string, on_slip: procalg.OnSlip)
function M.ask(prompt, default, use)
  vim.ui.input({ prompt = prompt .. ': ', default = default }, function(text)
    if text and vim.trim(text) ~= '' then
      M.use_or_ask(prompt, vim.trim(text), use)
    end
  end)
end

---As `ask`, for a text that may have been given already.
---@param prompt string
---@param text string
---@param use fun(text: string, on_slip: procalg.OnSlip)
function M.use_or_ask(prompt, text, use)
  if text == '' then
    return M.ask(prompt, nil, use)
  end
  use(text, function(message)
    server.complain(message)
    M.ask(prompt, text, use)
  end)
end

---Offers the initial process and those without parameters.
---@param client vim.lsp.Client
---@param uri string
---@param prompt string
---@param on_target fun(target: procalg.Target)
function M.pick_process(client, uri, prompt, on_target)
  server.run(client, 'processes', { uri = uri }, function(answer)
    local closed = vim.tbl_filter(function(process)
      return process.parameters == 0
    end, answer.processes)
    if #closed == 0 then
      return on_target({ uri = uri })
    end
    local has_modules = closed[1].module ~= closed[#closed].module
    vim.ui.select(vim.list_extend(answer.init and { {} } or {}, closed), {
      prompt = prompt,
      format_item = function(process)
        local name = process.name or 'init'
        return has_modules and process.module and ('%s (%s)'):format(name, process.module) or name
      end,
    }, function(process)
      return process and on_target({ uri = uri, module = process.module, process = process.name })
    end)
  end)
end

---Reads the process that was typed, so that a later slip is not in it. Without one, offers a list.
---@param client vim.lsp.Client
---@param typed procalg.Target
---@param prompt string
---@param on_target fun(target: procalg.Target)
function M.process(client, typed, prompt, on_target)
  if not typed.process then
    return M.pick_process(client, typed.uri, prompt, on_target)
  end
  M.use_or_ask(prompt, typed.process, function(text, on_slip)
    local target = { uri = typed.uri, module = typed.module, process = text }
    server.run(client, 'readProcess', target, function()
      on_target(target)
    end, function(message, _, _, _, details)
      return (M.is_slip(details) and on_slip or server.complain)(message)
    end)
  end)
end

---@param buffer integer
---@return boolean
local function is_about_another(buffer)
  return vim.list_contains({ 'procalg-proof', 'mcf' }, vim.bo[buffer].filetype)
end

---@return integer? buffer The served buffer that was used last.
local function last_served()
  local served = vim.tbl_filter(function(info)
    return server.client_of(info.bufnr) ~= nil
  end, vim.fn.getbufinfo({ bufloaded = 1 }))
  local alternate = vim.fn.bufnr('#')
  table.sort(served, function(a, b)
    return a.lastused > b.lastused
  end)
  return alternate > 0 and server.client_of(alternate) and alternate
    or served[1] and served[1].bufnr
end

---Finds the specification in view, else the one used last. A proof or a formula stands for its own.
---@param on_found fun(client: vim.lsp.Client, uri: string, position?: lsp.Position)
function M.specification(on_found)
  local window = source.window()
  local buffer = window and vim.api.nvim_win_get_buf(window) or last_served()
  if not buffer then
    local advice = 'open a PSF, μCRL, mCRL2, ACS, XP or TIL file first'
    return server.complain(server.missing() or advice)
  end
  local client, uri = assert(server.client_of(buffer)), vim.uri_from_bufnr(buffer)
  if not is_about_another(buffer) then
    local position = window
        and vim.lsp.util.make_position_params(window, client.offset_encoding).position
      or { line = math.max(vim.fn.getbufinfo(buffer)[1].lnum - 1, 0), character = 0 }
    return on_found(client, uri, position)
  end
  server.run(client, 'specification', { uri = uri }, function(target)
    if not target then
      local is_formula = vim.bo[buffer].filetype == 'mcf'
      return server.complain(
        is_formula and 'this formula has no specification; :Procalg tie picks one'
          or 'this proof has no specification; open one first'
      )
    end
    on_found(client, target.uri)
  end)
end

return M
