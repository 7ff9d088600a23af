" Highlighting for procalg's proof files.
if exists('b:current_syntax')
  finish
endif

syntax match proofHeader /^\%(procalg-proof\|specification\|module\|claim\)\>/
syntax match proofLabel /^\u\+\d*\ze\s*[:=]/
syntax match proofKeyword /\s\@1<=\%(for\|reversed\|at\|with\)\ze\%(\s\|$\)/
syntax match proofKeyword /^\s\+by\>/ nextgroup=proofRule skipwhite
syntax match proofRule /[[:alnum:]_-]\+/ contained
syntax match proofComment /^\s*#.*/ contains=@Spell

highlight default link proofHeader Statement
highlight default link proofLabel Label
highlight default link proofKeyword Keyword
highlight default link proofRule Function
highlight default link proofComment Comment

let b:current_syntax = 'procalg-proof'
