//! What right programs lower to.

use ptso_program::{
    Address, ClaimKind, Comparison, CompileError, Costs, Decimal, Expr, Fault, LazyUpdate, Op,
    Operand, Pc, Place, Question, Ratio, TargetKind, Write, compile,
};
use ptso_syntax::Span;

use crate::compiled;

/// Each statement of the first process, as `labels: text → successors`. A test has the way on
/// first and the way taken second.
pub fn flow(body: &str) -> Vec<String> {
    let text = format!("var x\nproc p {{ {body} }}");
    let result = compiled(&text);
    let family = &result.source_map.families[0];
    let code = result.program.processes[0].code.iter().zip(&family.statements).enumerate();
    code.map(|(pc, (instruction, source))| {
        let labels = family.labels.iter().filter(|label| label.pc.index() == pc);
        let labels: String = labels.map(|label| format!("{}: ", label.name)).collect();
        let next: Vec<u32> = instruction.successors().map(|pc| pc.0).collect();
        format!("{labels}{} → {next:?}", &text[source.header.range()])
    })
    .collect()
}

pub fn value(expression: &str) -> Result<i64, Fault> {
    let result = compiled(&format!("proc p {{ reg zero; assert {expression} }}"));
    let Op::Assert(test) = &result.program.processes[0].code[0].op else { unreachable!() };
    test.evaluate(&mut |_| Ok(0))
}

#[test]
fn a_label_before_a_brace_names_what_runs_next() {
    assert_eq!(
        flow("while x { if x { skip; a: } else { b: } c: } if x { goto a; d: } e:"),
        [
            "a: b: c: while x → [3, 1]",
            "if x → [0, 2]",
            "skip → [0]",
            "if x → [5, 4]",
            "goto a → [0]",
            "d: e: } → []"
        ]
    );
}

#[test]
fn branches_loops_and_jumps() {
    assert_eq!(
        flow(
            "while true { while x { continue }; if x { break } else if !x { fence } else { term } }"
        ),
        [
            "while true → [8, 1]",
            "while x → [3, 2]",
            "continue → [1]",
            "if x → [5, 4]",
            "break → [8]",
            "if !x → [7, 6]",
            "fence → [0]",
            "term → []",
            "} → []"
        ]
    );
    assert_eq!(
        flow("0: if x then 02\n1:\nreg r\nterm; 2: term"),
        ["0: if x then 02 → [1, 2]", "1: term → []", "2: term → []", "} → []"]
    );
}

#[test]
fn operators() {
    for (expression, expected) in [
        ("1 + 2 * 3", Ok(7)),
        ("10 - 3 - 2", Ok(5)),
        ("3 > 2 > 1", Ok(0)),
        ("2 == 2 < 2", Ok(1)),
        ("1 || 0 && 0", Ok(1)),
        ("!0 + 1", Ok(2)),
        ("2 && 3", Ok(1)),
        ("-7 / 2", Ok(-4)),
        ("-7 % -2", Ok(1)),
        ("5--2", Ok(7)),
        ("(zero + 1) * 2 - (3 - zero)", Ok(-1)),
        ("true + true + false", Ok(2)),
        ("-9223372036854775808", Ok(i64::MIN)),
        ("0 && 1 / 0", Ok(0)),
        ("1 / 0 && 0", Err(Fault::DivisionByZero)),
        ("0 * (1 % zero)", Err(Fault::DivisionByZero)),
        ("9223372036854775807 + 1 - 1", Err(Fault::Overflow)),
        ("- -9223372036854775808", Err(Fault::Overflow)),
    ] {
        assert_eq!(value(expression), expected, "{expression}");
    }
}

#[test]
fn a_constant_index_is_a_cell_unless_it_faults() {
    let program = compiled("var x, a[2]\nproc p[i in 1..3] { a[i] := 1; if x && 0 {} }").program;
    let place = |member: usize| match &program.processes[member].code[0].op {
        Op::Write { place, .. } => place.clone(),
        _ => unreachable!(),
    };
    assert_eq!(place(0), Place::Cell(Address(2)));
    let index = Box::new(Expr::Constant(2));
    assert_eq!(place(1), Place::Element { base: Address(1), length: 2, index });
    let mut reads = 0;
    let count = &mut |operand: &Operand| reads += usize::from(matches!(operand, Operand::Read(_)));
    program.processes[0].code[1].op.for_each_operand(count);
    assert_eq!(reads, 1);
}

#[test]
fn keywords_that_are_not_reserved_are_names() {
    let text = "const in = 1, below = 2, weight = 3, lazy = 0
var cost, pending, var, final, cas, end
update lazy lazy below below
proc proc[proc in in..below] weight weight {
start: cost := 1
pending := 2
pending pending = 1
start target
target: var = 3; cas(cas, 0, 1)
if final then start
}
target never = final(final) + proc[in].start
target cost = never && final(cost)
expect never never; expect cost(cost) < weight";
    let program = compiled(text).program;
    let process = &program.processes[0];
    assert_eq!((&*process.name, process.weight, process.start), ("proc[1]", 3, Pc(2)));
    assert_eq!((process.code.len(), process.pending.len(), program.claims.len()), (6, 1, 2));
    crate::invariants::check_text(text);
}

#[test]
fn lines_continue_and_braces_end_statements() {
    let plain =
        "const A = 1, B = 2\nvar x, a[2]\nproc p {\nx := A + B\nif a[0] {\n} else {\n}\nskip\n}";
    let spread =
        "const A =\n1,\nB := 2 /* c */; var x,\n\n a[\n2\n] \nproc p\n// c\n{ x =\nA + // c\nB
        if (\na[0]\n)\n{}\n\nelse\n{} skip }";
    assert_eq!(compiled(spread).program, compiled(plain).program);
}

#[test]
fn initial_values_are_reduced_and_items_stand_in_any_order() {
    let text = "proc p[i in 0..2] { reg r = i - 2; pending a[i] = 9, x = -1 }
        var x = D + 1, a[2] = -2; domain D; const D = E * 2, E = 2";
    let program = compiled(text).program;
    assert_eq!((program.domain, &program.memory[..]), (4, &[1, 2, 2][..]));
    let second = &program.processes[1];
    assert_eq!(second.registers[0].initial, 3);
    let write = |address, value| Write { address: Address(address), value };
    assert_eq!(second.pending, [write(2, 1), write(0, 3)]);
    assert_eq!(
        compiled("domain 9223372036854775807; var x = -1; proc p {}").program.memory,
        [i64::MAX - 1]
    );
}

#[test]
fn overrides_replace_constants() {
    let text = "const SIZE = 1 / 0, M = SIZE + 1; proc p[i in 0..M] {}";
    let set = |name: &str, value| (name.to_owned(), value);
    assert_eq!(
        compile(text, &[set("SIZE", 9), set("SIZE", 2)]).unwrap().program.processes.len(),
        3
    );
    let unknown =
        CompileError::UnknownOverride { name: "size".into(), near_miss: Some("SIZE".into()) };
    assert_eq!(compile(text, &[set("size", 2)]), Err(unknown));
}

#[test]
fn policies_and_bounds_are_exact() {
    let text = "scheduler sticky 2.50; update lazy 75e-2 below 1 + 2; proc p { l: skip }
        expect repeat(p.l) >= 0.100000000000000000000000";
    let program = compiled(text).program;
    assert_eq!(program.sticky, Some(Ratio { numerator: 5, denominator: 2 }));
    assert_eq!(
        program.lazy,
        Some(LazyUpdate { skip: Ratio { numerator: 3, denominator: 4 }, below: 3 })
    );
    let bound = Decimal { digits: 1, exponent: -1 };
    assert_eq!(
        program.claims[0].kind,
        ClaimKind::Compare(Question::Repeat, Comparison::GreaterOrEqual, bound)
    );
    assert_eq!(Some(program.claims[0].target), program.target_named("p.l"));
}

#[test]
fn a_members_cost_overrides_its_familys_in_either_order() {
    for costs in ["p.cs = 7, p[1].cs = 9", "p[1].cs = 9; cost p.cs = 7"] {
        let text =
            format!("proc p[i in 0..3] {{ skip; cs: skip }}\ncost read = 5, fence = 2, {costs}");
        let program = compiled(&text).program;
        let costs =
            program.processes.iter().map(|process| (process.code[0].cost, process.code[1].cost));
        assert!(costs.eq([(None, Some(7)), (None, Some(9)), (None, Some(7))]));
        assert_eq!(program.costs, Costs { read: 5, forward: 5, fence: 2, ..Costs::default() });
    }
}

#[test]
fn an_empty_family_counts_as_zero() {
    let program =
        compiled("proc p[i in 0..0] { cs: skip }; proc q {}; target t = count(p.cs)").program;
    let targets: Vec<_> = program.targets.iter().map(|target| &*target.name).collect();
    assert_eq!(targets, ["q.end", "q.fault", "t"]);
    assert_eq!(program.targets[2].condition, Expr::Constant(0));
}

#[test]
fn the_source_map_locates_every_part() {
    let text = "var x
proc p[i in 0..2] {
  a: if x { goto b } else if i { skip } // ptso: allow(weak-only, fault): on purpose
  c: skip
  // ptso: allow(unreachable)
  // and more
  b: if x then b
}
target t = count(p.b); target u = t
expect never t; expect never p[1].a";
    let result = compiled(text);
    let (program, map) = (&result.program, &result.source_map);
    let at = |span: Span| &text[span.range()];
    let family = &map.families[0];
    assert_eq!(at(family.statements[0].span), "if x { goto b } else if i { skip }");
    assert_eq!(at(family.statements[2].span), "if i { skip }");
    let label = &family.labels[2];
    assert_eq!(label.jumps.iter().map(|jump| at(*jump)).collect::<Vec<_>>(), ["b", "b"]);
    assert_eq!(program.target(label.targets[1]).name, "p[1].b");
    assert!(matches!(program.target(label.targets[1]).kind, TargetKind::Label(_, Pc(5))));
    assert_eq!(map.target_span(program, label.targets[1]), label.span);
    assert_eq!((at(map.mentions[0].span), &map.mentions[0].targets), ("p.b", &label.targets));
    assert_eq!((at(map.targets[0].span), map.targets[0].uses.len()), ("target t = count(p.b)", 2));
    assert_eq!(at(map.claims[1].span), "expect never p[1].a");
    let allowed =
        |code| family.labels.iter().filter(move |label| map.is_allowed(code, label.span.start));
    assert!(allowed("fault").map(|label| &label.name).eq(["a"]));
    assert!(allowed("unreachable").map(|label| &label.name).eq(["b"]));
}
