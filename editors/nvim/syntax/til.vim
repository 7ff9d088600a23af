" Highlighting for TIL.
if exists('b:current_syntax')
  finish
endif

syntax match tilIndex /\[\d\+\.\d\+\]/
syntax match tilDefinedIndex /^\s*\[\d\+\.\d\+\]/
syntax match tilOperator /<[^<> ,]\+\%(,\s*\d\+\)\?>/
syntax region tilFreeFormat start=/{/ end=/}/

highlight default link tilIndex Number
highlight default link tilDefinedIndex Type
highlight default link tilOperator Keyword
highlight default link tilFreeFormat Comment

let b:current_syntax = 'til'
