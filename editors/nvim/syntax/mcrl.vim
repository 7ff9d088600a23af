" Highlighting for μCRL. The server's semantic tokens refine it.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,',-,92,94
syntax keyword mcrlSection sort func map var rew act comm proc init
syntax keyword mcrlKeyword sum encap encaps hide rename
syntax keyword mcrlConstant delta tau T F
syntax match mcrlOperator /->\|||_\|<<\|[|+.@#=]/
syntax match mcrlKeyword /<|\||>/
syntax match mcrlComment /%.*/ contains=mcrlAssertion,@Spell
syntax match mcrlAssertion /@[a-z][a-z-]*/ contained

highlight default link mcrlSection Statement
highlight default link mcrlKeyword Keyword
highlight default link mcrlConstant Constant
highlight default link mcrlOperator Operator
highlight default link mcrlComment Comment
highlight default link mcrlAssertion SpecialComment

let b:current_syntax = 'mcrl'
