if exists('b:current_syntax')
  finish
endif

syntax keyword ptsoConditional if else
syntax keyword ptsoConditional then nextgroup=ptsoJump skipwhite
syntax keyword ptsoRepeat while break continue
syntax keyword ptsoStatement skip fence term assert
syntax keyword ptsoStatement goto nextgroup=ptsoJump skipwhite
syntax keyword ptsoDeclaration reg
syntax keyword ptsoBoolean true false

" The other words are keywords only where a name cannot stand: before another name, a number or a parenthesis.
syntax match ptsoDeclaration /\v<%(const|var|pending)\ze\s+%(then>)@!\k/
syntax match ptsoDeclaration /\v<proc\ze\s+%(then>)@!\k/ nextgroup=ptsoProcess skipwhite
syntax match ptsoDeclaration /\v<target\ze\s+%(then>)@!\k/ nextgroup=ptsoTarget skipwhite
syntax match ptsoKeyword /\v<start\ze\s+%(then>)@!\k/ nextgroup=ptsoJump skipwhite
syntax match ptsoKeyword /\v<%(domain|cost|weight|in|below)\ze\s+%(then>)@!%(\k|\()/
syntax match ptsoKeyword /\v<%(scheduler\s+sticky|update\s+lazy)>/
syntax match ptsoKeyword /\v<expect\s+%(never|eventually|repeatedly|finitely|reach|repeat|cost)>/
syntax match ptsoBuiltin /\v<%(cas|CAS|cmpxchg|xchg|fadd|count|final)\ze\s*\(/

syntax match ptsoProcess /\k\+/ contained
syntax match ptsoTarget /\k\+/ contained
syntax match ptsoJump /\k\+/ contained
syntax match ptsoNumber /\v<\d+%(\.\d+)?%([eE][+-]?\d+)?>/
syntax match ptsoOperator /\v[:=!<>]\=|\&\&|\|\||\.\.|[-+*\/%!<>=]/
syntax match ptsoLabel /\v<\k+\ze\s*:\=@!/

syntax match ptsoDirective /ptso:\s*allow([^)]*)/ contained
syntax match ptsoComment "//.*" contains=ptsoDirective,@Spell
syntax region ptsoComment start="/\*" end="\*/" contains=@Spell
syntax sync ccomment ptsoComment minlines=100

highlight default link ptsoBoolean Boolean
highlight default link ptsoBuiltin Special
highlight default link ptsoComment Comment
highlight default link ptsoConditional Conditional
highlight default link ptsoDeclaration Keyword
highlight default link ptsoDirective SpecialComment
highlight default link ptsoJump Label
highlight default link ptsoKeyword Keyword
highlight default link ptsoLabel Label
highlight default link ptsoNumber Number
highlight default link ptsoOperator Operator
highlight default link ptsoProcess Function
highlight default link ptsoRepeat Repeat
highlight default link ptsoStatement Statement
highlight default link ptsoTarget Type

let b:current_syntax = 'ptso'
