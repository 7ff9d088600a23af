" Highlighting for mCRL2. The server's semantic tokens refine it.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,'
syntax keyword mcrl2Section sort cons map var eqn glob act proc init
syntax keyword mcrl2Keyword struct sum dist allow block comm hide rename
syntax keyword mcrl2Keyword forall exists lambda whr end div mod in
syntax keyword mcrl2Sort Bool Pos Nat Int Real List Set Bag FSet FBag
syntax keyword mcrl2Constant delta tau true false
syntax match mcrl2Number /\<\d\+\>/
syntax match mcrl2Operator /||_\|[-+*/.@#=!?<>|&]/
syntax match mcrl2Comment /%.*/ contains=mcrl2Assertion,@Spell
syntax match mcrl2Assertion /@[a-z][a-z-]*/ contained

highlight default link mcrl2Section Statement
highlight default link mcrl2Keyword Keyword
highlight default link mcrl2Sort Type
highlight default link mcrl2Constant Constant
highlight default link mcrl2Number Number
highlight default link mcrl2Operator Operator
highlight default link mcrl2Comment Comment
highlight default link mcrl2Assertion SpecialComment

let b:current_syntax = 'mcrl2'
