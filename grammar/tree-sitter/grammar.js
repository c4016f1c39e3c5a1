// The shape of a .ptso program, for highlighting, folding and indentation.
// It accepts every program that ptso does, and leaves the finer checks to the language server.
//
// A line end is a token only where a statement or an item may end, and white space everywhere else.
// That alone gives the rules for continuing a line.

/** Binary operators, loosest first. */
const OPERATORS = ["||", "&&", choice("==", "!=", "<", "<=", ">", ">="), choice("+", "-"), choice("*", "/", "%")];

/** @type {(rule: RuleOrLiteral) => Rule} */
const commaList = (rule) => seq(rule, repeat(seq(",", rule)));

/**
 * A `simple` entry must be ended unless it is the last; a `closed` one ends by itself.
 * @type {($: GrammarSymbols<string>, simple: Rule, closed: Rule) => Rule}
 */
const entries = ($, simple, closed) =>
  seq(repeat(choice(seq(simple, choice($._line_end, ";")), closed, ";")), optional(simple));

module.exports = grammar({
  name: "ptso",
  word: ($) => $.identifier,
  extras: ($) => [new RustRegex("[\\p{White_Space}\\x{200B}\\x{200E}\\x{200F}\\x{2060}\\x{FEFF}]"), $.comment],

  rules: {
    source_file: ($) => entries($, $._item, $.process),

    _item: ($) => choice($.constants, $.domain, $.variables, $.scheduler, $.update, $.costs, $.target, $.claim),
    constants: ($) => seq("const", commaList($.declaration)),
    domain: ($) => seq("domain", $._expression),
    variables: ($) => seq("var", commaList($.declaration)),
    declaration: ($) =>
      seq(
        field("name", $.identifier),
        optional(seq("[", field("length", $._expression), "]")),
        optional($._assigned_value),
      ),
    scheduler: ($) => seq("scheduler", "sticky", $._expression),
    update: ($) => seq("update", "lazy", field("probability", $._expression), "below", field("below", $._expression)),
    costs: ($) => seq("cost", commaList($.cost)),
    cost: ($) => seq(choice(field("kind", $.identifier), field("label", $.member)), $._assigned_value),
    target: ($) => seq("target", field("name", $.identifier), $._assigned_value),
    claim: ($) =>
      seq(
        "expect",
        choice(
          seq(choice("never", "eventually", "repeatedly", "finitely"), field("target", $._expression)),
          seq(
            field("question", choice("reach", "repeat", "cost")),
            "(",
            field("target", $._expression),
            ")",
            choice("<", "<=", ">", ">="),
            field("bound", $._expression),
          ),
        ),
      ),
    process: ($) =>
      seq(
        "proc",
        field("name", $.identifier),
        optional($.family),
        optional(seq("weight", field("weight", $._expression))),
        field("body", $.block),
      ),
    family: ($) => seq("[", field("index", $.identifier), "in", $._expression, "..", $._expression, "]"),

    block: ($) => seq("{", entries($, $._statement, choice($.label, $.if_statement, $.while_statement)), "}"),
    _statement: ($) =>
      choice(
        $.registers,
        $.start,
        $.pending,
        $.assignment,
        $.call,
        $.branch,
        $.goto_statement,
        $.assert_statement,
        $.fence_statement,
        $.skip_statement,
        $.break_statement,
        $.continue_statement,
        $.term_statement,
      ),
    label: ($) => seq($._label_name, ":"),
    _label_name: ($) => alias(choice($.identifier, $.integer, "start", "pending"), $.label_name),
    registers: ($) => seq("reg", commaList($.declaration)),
    start: ($) => seq("start", $._label_name),
    pending: ($) => seq("pending", commaList($.assignment)),
    assignment: ($) => seq(field("place", choice($._name, $.element)), $._assigned_value),
    _assigned_value: ($) => seq(choice(":=", "="), field("value", $._expression)),
    branch: ($) => seq("if", field("condition", $._expression), "then", $._label_name),
    if_statement: ($) =>
      seq(
        "if",
        field("condition", $._expression),
        field("consequence", $.block),
        optional(seq("else", field("alternative", choice($.block, $.if_statement)))),
      ),
    while_statement: ($) => seq("while", field("condition", $._expression), field("body", $.block)),
    goto_statement: ($) => seq("goto", $._label_name),
    assert_statement: ($) => seq("assert", $._expression),
    fence_statement: () => "fence",
    skip_statement: () => "skip",
    break_statement: () => "break",
    continue_statement: () => "continue",
    term_statement: () => "term",

    _expression: ($) =>
      choice($._name, $.integer, $.real, $.boolean, $.element, $.member, $.call, $.unary, $.binary, $.parenthesized),
    // These two words can begin a statement both as a keyword and as a name.
    _name: ($) => choice($.identifier, alias(choice("start", "pending"), $.identifier)),
    element: ($) => seq(field("name", $._name), "[", field("index", $._expression), "]"),
    member: ($) =>
      seq(field("process", choice($._name, $.element)), ".", field("name", choice($.identifier, $.integer))),
    call: ($) => seq(field("function", $.identifier), $.arguments),
    arguments: ($) => seq("(", commaList($._expression), ")"),
    unary: ($) => prec(OPERATORS.length, seq(choice("!", "-"), $._expression)),
    binary: ($) => choice(...OPERATORS.map((level, rank) => prec.left(rank, seq($._expression, level, $._expression)))),
    parenthesized: ($) => seq("(", $._expression, ")"),

    boolean: () => choice("true", "false"),
    integer: () => /[0-9]+/,
    real: () => /[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)/,
    identifier: () => /[\p{XID_Start}_]\p{XID_Continue}*/u,
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
    _line_end: () => /[\r\n]/,
  },
});
