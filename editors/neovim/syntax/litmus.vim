if exists('b:current_syntax')
  finish
endif

syntax case ignore

syntax keyword litmusArchitecture X86 X86_64 nextgroup=litmusName skipwhite
syntax match litmusName /\S\+/ contained
syntax keyword litmusQuantifier exists forall final with locations filter
syntax keyword litmusBoolean true false
syntax keyword litmusOperator not
syntax keyword litmusControl lock mfence lfence sfence ret retq
syntax match litmusControl /\v<j%(mp|n?%([abgl]e?|[cesz]))q?\ze\s+[[:alnum:]_.]/
syntax match litmusMnemonic /\v<%(%(mov|xchg|cmpxchg|xadd|add|sub|inc|dec|neg|and|x?or|cmp|test|nop)[bwlq]?|pause)>/
syntax match litmusType /\v<%(u?int\d*%(_t)?|long|char)\ze\s+\S/
syntax match litmusRegister /\v\%\w+|<%([er]%([a-d]x|[sd]i|[sb]p)|r%([89]|1[0-5])[dwb]?|[a-d][xlh])>/
syntax match litmusNumber /\v\$?-?<%(0x\x+|\d+)>/
syntax match litmusOperator +/\\\|\\/\|[~=]+
syntax match litmusLabel /\v<\h\w*\ze\s*:/
syntax match litmusThread /\v<P\d+>|<\d+\ze:/

" Key=value lines stand before the initial state. Their keys are capitalised, and they have no semicolon.
syntax match litmusKey /\v\C^\u\l\w*\=[^;\\)]*%(\(.*)?$/ contains=litmusComment
syntax region litmusString start=/"/ end=/"\|$/
syntax region litmusComment start=/(\*/ end=/\*)/ contains=litmusComment,@Spell
syntax region litmusComment start=/<</ end=/>>/
syntax sync fromstart

highlight default link litmusArchitecture Keyword
highlight default link litmusBoolean Boolean
highlight default link litmusComment Comment
highlight default link litmusControl Statement
highlight default link litmusKey PreProc
highlight default link litmusLabel Label
highlight default link litmusMnemonic Function
highlight default link litmusName Title
highlight default link litmusNumber Number
highlight default link litmusOperator Operator
highlight default link litmusQuantifier Keyword
highlight default link litmusRegister Identifier
highlight default link litmusString String
highlight default link litmusThread Type
highlight default link litmusType Type

let b:current_syntax = 'litmus'
