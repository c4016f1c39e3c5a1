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
"proc" @keyword.function
["if" "then" "else"] @keyword.conditional
["while" (break_statement) (continue_statement)] @keyword.repeat
(term_statement) @keyword.return

(label_name) @label
(process name: (identifier) @function)
(family index: (identifier) @constant)
(constants (declaration name: (identifier) @constant))
(target name: (identifier) @type)
(claim target: (identifier) @type)
(member process: (identifier) @function)
(member process: (element name: (identifier) @function))
(member name: (identifier) @variable.member)
(cost kind: (identifier) @constant.builtin)

(claim question: _ @function.builtin)
((call function: (identifier) @function.builtin)
  (#any-of? @function.builtin "cas" "CAS" "cmpxchg" "xchg" "fadd" "count" "final"))

[":=" "=" "||" "&&" "==" "!=" "<" "<=" ">" ">=" "+" "-" "*" "/" "%" "!" ".."] @operator
["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";" ":" "."] @punctuation.delimiter
