" Highlighting for PSF. The server's semantic tokens refine it.

" Neovim ships rules for an unrelated format of this name, which may have been read first.
syntax clear

syntax iskeyword @,48-57,_,',-
syntax keyword psfSection module begin end exports imports parameters sorts functions variables
syntax keyword psfSection equations atoms processes sets communications definitions to of
syntax match psfSection /\<\%(data\|process\)\ze\s\+module\>\|\<\%(bound\|renamed\)\s\+by\>/
syntax keyword psfKeyword when for in sum merge hide encaps
syntax match psfKeyword /\<\%(interrupt\|disrupt\|prio\|if\)\ze\s*(/
syntax keyword psfConstant skip delta true false
syntax match psfTag /\[\s*\k\+\s*\]/
syntax match psfOperator /->\|==>\|[|+.#=]/
syntax region psfComment start=/--/ end=/--\|$/ contains=psfAssertion,@Spell
syntax match psfAssertion /@[a-z][a-z-]*/ contained

highlight default link psfSection Statement
highlight default link psfKeyword Keyword
highlight default link psfConstant Constant
highlight default link psfTag Label
highlight default link psfOperator Operator
highlight default link psfComment Comment
highlight default link psfAssertion SpecialComment

let b:current_syntax = 'psf'
