" Highlighting for modal formulas. The server's semantic tokens refine it.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,'
syntax keyword mcfSection form sort cons map var eqn act
syntax keyword mcfKeyword mu nu forall exists struct lambda whr end div mod in
syntax match mcfKeyword /\<\%(val\|at\)\ze\s*(/
syntax keyword mcfSort Bool Pos Nat Int Real List Set Bag FSet FBag
syntax keyword mcfConstant tau true false _
syntax match mcfNumber /\<\d\+\>/
syntax match mcfOperator /[-+*/.#=!<>|&]/
syntax region mcfLabel start=/"/ skip=/\\./ end=/"/ oneline
syntax match mcfComment /%.*/ contains=@Spell

highlight default link mcfSection Statement
highlight default link mcfKeyword Keyword
highlight default link mcfSort Type
highlight default link mcfConstant Constant
highlight default link mcfNumber Number
highlight default link mcfOperator Operator
highlight default link mcfLabel String
highlight default link mcfComment Comment

let b:current_syntax = 'mcf'
