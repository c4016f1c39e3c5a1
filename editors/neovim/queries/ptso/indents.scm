[(block) (arguments) (parameters) (list) (parenthesized)] @indent.begin
[(constants) (variables) (registers) (pending) (costs) (target)] @indent.begin

["}" ")" "]"] @indent.branch
"}" @indent.end

(comment) @indent.auto
