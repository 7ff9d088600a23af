" Highlighting for XP. The server's semantic tokens refine it.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,-
syntax keyword xpSection module end sort func atom proc
syntax keyword xpKeyword for when sum merge in
syntax keyword xpConstant skip delta
syntax match xpOperator /<-\|->\|-|\|[|+.=]/
syntax match xpComment /--.*/ contains=xpAssertion,@Spell
syntax match xpAssertion /@[a-z][a-z-]*/ contained

highlight default link xpSection Statement
highlight default link xpKeyword Keyword
highlight default link xpConstant Constant
highlight default link xpOperator Operator
highlight default link xpComment Comment
highlight default link xpAssertion SpecialComment

let b:current_syntax = 'xp'
