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

" These come first, since of two matches at one place the later wins.
syntax match ptsoCall /\v<\k+\ze\s*\(/
syntax match ptsoNumber /\v<%(0[xX][0-9a-fA-F_]+|0[bB][01_]+|\d[0-9_]*%(\.\d+)?%([eE][+-]?\d+)?)>/
syntax match ptsoOperator /\v[:=!<>]\=|\.\.|[-+*\/%!<>=&|^~]/

" The other words are keywords only where a name cannot stand: before another name, a number or a parenthesis.
syntax match ptsoDeclaration /\v<%(const|var|pending|let)\ze\s+%(then>)@!\k/
syntax match ptsoDeclaration /\v<%(proc|fn)\ze\s+%(then>)@!\k/ nextgroup=ptsoProcess skipwhite
syntax match ptsoDeclaration /\v<target\ze\s+%(then>)@!\k/ nextgroup=ptsoTarget skipwhite
syntax match ptsoKeyword /\v<start\ze\s+%(then>)@!\k/ nextgroup=ptsoJump skipwhite
syntax match ptsoKeyword /\v<%(domain|cost|weight|in|below)\ze\s+%(then>)@!%(\k|\()/
syntax match ptsoKeyword /\v<%(scheduler\s+sticky|update\s+lazy)>/
syntax match ptsoKeyword /\v<expect\s+%(never|eventually|repeatedly|finitely|reach|repeat|cost)>/
syntax match ptsoKeyword /\v^\s*\zsdomain\ze\s*[-~][-=]@!/
syntax match ptsoKeyword /\v<%(exists|forall)\ze\s+%(then>)@!\k+\s+in>/
syntax match ptsoRepeat /\v<for\ze\s+%(then>)@!\k+\s+in>/
syntax match ptsoKeyword /\v%(<%(for|exists|forall)\s+\k+\s+)@80<=in>/
syntax match ptsoBuiltin /\v<%(cas|CAS|cmpxchg|xchg|fadd|fetch_%(add|sub|or|and|xor))\ze\s*\(/
syntax match ptsoBuiltin /\v<%(futex_%(wait|wake|wake_all)|flip|random|count|final)\ze\s*\(/
syntax match ptsoRange /\v%(%(:|<domain)\s*)@20<=<[ui]%(8|16|32)>/

" These are keywords only at the start of a statement that is no assignment.
let s:start = '\v%(%(^|[;{}:]|\*\/)\s*)@200<=<'
let s:block = '\ze\s*%(\{|\/[/*]|$)'
let s:unassigned = '>%(\s*%([:[,=]|%([-+*/%&|^]|\<\<|\>\>)\=|\+\+|--\s*%([;}]|\/[/*]|$)))@!'
execute 'syntax match ptsoRepeat "' . s:start . '%(loop|do)' . s:block . '"'
execute 'syntax match ptsoStatement "' . s:start . 'atomic' . s:block . '"'
execute 'syntax match ptsoRepeat "' . s:start . 'await' . s:unassigned . '"'
execute 'syntax match ptsoStatement "' . s:start . 'return' . s:unassigned . '"'

" A name before a range is declared, and one before the colon of a `?` is an operand.
execute 'syntax match ptsoLabel "' . s:start . '\k+\ze\s*:%(\=|\s*%([ui]%(8|16|32)>|-?\k+\s*\.\.))@!"'
syntax region ptsoChoice matchgroup=ptsoOperator start=/?/ end=/\v:\=@!|\ze[{};]/
  \ contains=ptsoChoice,ptsoCall,ptsoBuiltin,ptsoBoolean,ptsoNumber,ptsoOperator,ptsoComment

syntax match ptsoHang /\v%(\.|<expect\s+\k+[ \t(]+)@40<=hang>[.[]@!/
syntax match ptsoProcess /\k\+/ contained
syntax match ptsoTarget /\k\+/ contained
syntax match ptsoJump /\k\+/ contained

syntax match ptsoDirective /ptso:\s*allow([^)]*)/ contained
syntax match ptsoComment "//.*" contains=ptsoDirective,@Spell
syntax region ptsoComment start="/\*" end="\*/" contains=@Spell
syntax sync ccomment ptsoComment minlines=100

highlight default link ptsoBoolean Boolean
highlight default link ptsoBuiltin Special
highlight default link ptsoCall Function
highlight default link ptsoComment Comment
highlight default link ptsoConditional Conditional
highlight default link ptsoDeclaration Keyword
highlight default link ptsoDirective SpecialComment
highlight default link ptsoHang Special
highlight default link ptsoJump Label
highlight default link ptsoKeyword Keyword
highlight default link ptsoLabel Label
highlight default link ptsoNumber Number
highlight default link ptsoOperator Operator
highlight default link ptsoProcess Function
highlight default link ptsoRange Type
highlight default link ptsoRepeat Repeat
highlight default link ptsoStatement Statement
highlight default link ptsoTarget Type

let b:current_syntax = 'ptso'
