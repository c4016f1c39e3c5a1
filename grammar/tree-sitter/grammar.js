// The shape of a .ptso program, for highlighting, folding and indentation.
// It accepts every program that ptso does, and leaves the finer checks to the language server.
//
// A line end is a token only where a statement or an item may end, and white space everywhere else.
// That alone gives the rules for continuing a line.

/** Binary operators, loosest first. */
const OPERATORS = [
  "||",
  "&&",
  choice("==", "!=", "<", "<=", ">", ">="),
  "|",
  "^",
  "&",
  choice("<<", ">>"),
  choice("+", "-"),
  choice("*", "/", "%"),
];
const COMPOUND_SIGNS = ["+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];

// A word that is not reserved is a name already, except where its keyword could stand too.
const CALLABLE_WORDS = ["start", "pending", "let", "loop", "do", "for", "atomic"];
const STATEMENT_WORDS = [...CALLABLE_WORDS, "await", "return"];
const QUANTIFIERS = ["exists", "forall"];

/** @type {($: GrammarSymbols<string>, words: string[]) => Rule} */
const nameOr = ($, words) => choice($.identifier, alias(choice(...words), $.identifier));

/** @type {($: GrammarSymbols<string>) => Rule} */
const place = ($) => field("place", choice(nameOr($, STATEMENT_WORDS), alias($._cell, $.element)));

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
    source_file: ($) => entries($, $._item, choice($.process, $.function)),

    _item: ($) => choice($.constants, $.domain, $.variables, $.scheduler, $.update, $.costs, $.target, $.claim),
    constants: ($) => seq("const", commaList($.declaration)),
    domain: ($) => seq("domain", $._expression, optional(seq("..", $._expression))),
    variables: ($) => seq("var", commaList($.declaration)),
    declaration: ($) =>
      seq(
        field("name", $.identifier),
        repeat(seq("[", field("length", $._expression), "]")),
        optional($.range),
        optional(seq(choice(":=", "="), field("value", $._initial_value))),
      ),
    range: ($) => seq(":", $._expression, optional(seq("..", $._expression))),
    _initial_value: ($) => choice($._expression, $.list),
    list: ($) => seq("[", optional(seq(commaList($._initial_value), optional(","))), "]"),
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
    family: ($) => seq("[", $._counter, "]"),
    _counter: ($) => seq(field("index", $.identifier), "in", $._expression, "..", $._expression),
    function: ($) => seq("fn", field("name", $.identifier), $.parameters, field("body", $.block)),
    parameters: ($) => seq("(", optional(seq(commaList($.parameter), optional(","))), ")"),
    parameter: ($) =>
      seq(optional("var"), field("name", choice($.identifier, alias("var", $.identifier))), optional($.range)),

    block: ($) => seq("{", entries($, $._statement, $._closed_statement), "}"),
    _closed_statement: ($) =>
      choice($.label, $.if_statement, $.while_statement, $.loop_statement, $.for_statement, $.atomic_statement),
    _statement: ($) =>
      choice(
        $.registers,
        $.start,
        $.pending,
        $.assignment,
        $.compound_assignment,
        alias($._call_statement, $.call),
        $.let_statement,
        $.await_statement,
        $.do_statement,
        $.return_statement,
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
    _label_name: ($) => alias(choice($.identifier, $.integer, ...STATEMENT_WORDS), $.label_name),
    registers: ($) => seq("reg", commaList($.declaration)),
    start: ($) => seq("start", $._label_name),
    pending: ($) => seq("pending", commaList($.assignment)),
    assignment: ($) => seq(place($), $._assigned_value),
    compound_assignment: ($) =>
      seq(place($), choice("++", "--", seq(choice(...COMPOUND_SIGNS), field("value", $._expression)))),
    _cell: ($) => seq(field("name", nameOr($, STATEMENT_WORDS)), repeat1($._index)),
    _call_statement: ($) => seq(field("function", nameOr($, CALLABLE_WORDS)), $.arguments),
    let_statement: ($) => seq("let", field("name", $.identifier), optional($.range), $._assigned_value),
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
    await_statement: ($) => seq("await", field("condition", $._expression)),
    loop_statement: ($) => seq("loop", field("body", $.block)),
    do_statement: ($) => seq("do", field("body", $.block), "while", field("condition", $._expression)),
    for_statement: ($) => seq("for", $._counter, field("body", $.block)),
    atomic_statement: ($) => seq("atomic", field("body", $.block)),
    return_statement: ($) => seq("return", optional($._expression)),
    goto_statement: ($) => seq("goto", $._label_name),
    assert_statement: ($) => seq("assert", $._expression),
    fence_statement: () => "fence",
    skip_statement: () => "skip",
    break_statement: () => "break",
    continue_statement: () => "continue",
    term_statement: () => "term",

    _expression: ($) =>
      choice(
        $._name,
        $.integer,
        $.real,
        $.boolean,
        $.element,
        $.member,
        $.call,
        $.unary,
        $.binary,
        $.conditional,
        $.quantifier,
        $.parenthesized,
      ),
    _name: ($) => nameOr($, QUANTIFIERS),
    element: ($) => seq(field("name", $._name), repeat1($._index)),
    _index: ($) => seq("[", field("index", $._expression), "]"),
    member: ($) =>
      seq(
        field("process", choice($._name, $.element)),
        optional(seq(".", field("function", $.identifier))),
        ".",
        field("name", choice($.identifier, $.integer)),
      ),
    call: ($) => seq(field("function", $._name), $.arguments),
    arguments: ($) => seq("(", optional(commaList($._expression)), ")"),
    // After `await` and `return`, which may be names, two minus signs are read as one token.
    unary: ($) => prec(OPERATORS.length, seq(choice("!", "-", "--", "~"), $._expression)),
    conditional: ($) => prec.right(-1, seq($._expression, "?", $._expression, ":", $._expression)),
    quantifier: ($) => prec.right(-2, seq(choice(...QUANTIFIERS), $._counter, ":", $._expression)),
    binary: ($) => choice(...OPERATORS.map((level, rank) => prec.left(rank, seq($._expression, level, $._expression)))),
    parenthesized: ($) => seq("(", $._expression, ")"),

    boolean: () => choice("true", "false"),
    integer: () => /[0-9][0-9_]*|0[xX][0-9a-fA-F_]+|0[bB][01_]+/,
    real: () => /[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)/,
    identifier: () => /[\p{XID_Start}_]\p{XID_Continue}*/u,
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
    _line_end: () => /[\r\n]/,
  },
});
