" Highlighting for ACS. The server's semantic tokens refine it.
if exists('b:current_syntax')
  finish
endif

syntax keyword acsKeyword if where and or not mod isin
syntax keyword acsConstant true false tau SKIP STOP
syntax match acsStatement /\<\%(infix\|prefix\|postfix\)\s\+\%(left\|right\|non\|assoc\)\>/
syntax match acsStatement /\<\%(strace\|ssim\|wsim\)\ze\s*(/
syntax match acsAgent /\<\u\w*/
syntax match acsAgentVariable /\$\w\+/
syntax match acsOutput /'\w\+/
syntax match acsString /"[^"]*"\|'\w\+'/
syntax match acsNumber /\<\d\+\>/
syntax match acsOperator /:=\|[-;|+\\#\/*^!<>=]/
syntax match acsComment /%.*/ contains=acsAssertion,@Spell
syntax match acsAssertion /@[a-z][a-z-]*/ contained

highlight default link acsKeyword Keyword
highlight default link acsConstant Constant
highlight default link acsStatement Statement
highlight default link acsAgent Type
highlight default link acsAgentVariable Identifier
highlight default link acsOutput Function
highlight default link acsString String
highlight default link acsNumber Number
highlight default link acsOperator Operator
highlight default link acsComment Comment
highlight default link acsAssertion SpecialComment

let b:current_syntax = 'acs'
