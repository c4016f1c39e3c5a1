; No node matches two patterns, because editors disagree on whether the first or the last one wins.

(comment) @comment
(integer) @number
(real) @number.float
(boolean) @boolean

["const" "var" "reg" "domain" "scheduler" "sticky" "update" "lazy" "below" "weight" "in" "target"] @keyword
["expect" "never" "eventually" "repeatedly" "finitely"] @keyword
(costs "cost" @keyword)
(start "start" @keyword)
(pending "pending" @keyword)
["goto" "assert" (fence_statement) (skip_statement)] @keyword
(let_statement "let" @keyword)
(atomic_statement "atomic" @keyword)
(quantifier ["exists" "forall"] @keyword)
["proc" "fn"] @keyword.function
["if" "then" "else"] @keyword.conditional
["while" (break_statement) (continue_statement)] @keyword.repeat
(await_statement "await" @keyword.repeat)
(loop_statement "loop" @keyword.repeat)
(do_statement "do" @keyword.repeat)
(for_statement "for" @keyword.repeat)
(term_statement) @keyword.return
(return_statement "return" @keyword.return)

(label_name) @label
(process name: (identifier) @function)
(function name: (identifier) @function)
(parameter name: (identifier) @variable.parameter)
(family index: (identifier) @constant)
(quantifier index: (identifier) @constant)
(constants (declaration name: (identifier) @constant))
(target name: (identifier) @type)
((claim target: (identifier) @type) (#not-eq? @type "hang"))
((claim target: (identifier) @constant.builtin) (#eq? @constant.builtin "hang"))
([(range (identifier) @type.builtin) (domain (identifier) @type.builtin)]
  (#any-of? @type.builtin "u8" "u16" "u32" "i8" "i16" "i32"))
(member process: (identifier) @function)
(member process: (element name: (identifier) @function))
(member function: (identifier) @function)
(member name: (identifier) @variable.member)
(cost kind: (identifier) @constant.builtin)

(claim question: _ @function.builtin)
((call function: (identifier) @function.builtin)
  (#any-of? @function.builtin
    "cas" "CAS" "cmpxchg" "xchg" "fadd" "fetch_add" "fetch_sub" "fetch_or" "fetch_and" "fetch_xor"
    "futex_wait" "futex_wake" "futex_wake_all" "flip" "random" "count" "final"))
((call function: (identifier) @function.call)
  (#not-any-of? @function.call
    "cas" "CAS" "cmpxchg" "xchg" "fadd" "fetch_add" "fetch_sub" "fetch_or" "fetch_and" "fetch_xor"
    "futex_wait" "futex_wake" "futex_wake_all" "flip" "random" "count" "final"))

[":=" "=" "||" "&&" "==" "!=" "<" "<=" ">" ">=" "+" "-" "*" "/" "%" "!" ".."] @operator
["~" "<<" ">>" "&" "^" "|" "?" "++" "--" "+=" "-=" "*=" "/=" "%=" "&=" "|=" "^=" "<<=" ">>="] @operator
["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";" ":" "."] @punctuation.delimiter
