local filetypes = {
  psf = 'psf',
  mcrl = 'mcrl',
  mcrl2 = 'mcrl2',
  acs = 'acs',
  xp = 'xp',
  til = 'til',
  mcf = 'mcf',
  proof = 'procalg-proof',
}

-- Endings count in any letter case, which only a pattern can say.
local patterns = {}
for ending, filetype in pairs(filetypes) do
  local any_case = ending:gsub('%a', function(letter)
    return '[' .. letter .. letter:upper() .. ']'
  end)
  patterns['.*%.' .. any_case] = filetype
end

vim.filetype.add({ extension = filetypes, pattern = patterns })
