//! Programs at and past each limit. All run on a quarter of the stack that ptso gives its threads.

use std::hash::{BuildHasher, RandomState};

use ptso_syntax::{ErrorCode, format, limits, parse};

use crate::{compiled, errors_in};

const TALL: &str = "r || r && r == r + r * -(";
/// Every precedence, each with a read.
const TALLEST: &str = "x || x && x == x | x ^ x & x << x + x * -(";

fn on_a_small_stack(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(16 << 20).spawn_scoped(scope, work).unwrap();
    });
}

fn accepts(text: &str) {
    on_a_small_stack(|| {
        let program = compiled(text).program;
        assert!(program.clone() == program);
        std::hint::black_box(RandomState::new().hash_one(&program));
    });
}

fn refuses(text: &str, limit: &str) {
    on_a_small_stack(|| {
        let errors = errors_in(text);
        assert_eq!((errors.len(), errors[0].code), (1, ErrorCode::Limit), "{:?}", errors[0]);
        assert!(errors[0].message.contains(limit), "{}", errors[0]);
    });
}

fn process(body: &str) -> String {
    format!("var x\nproc p {{ reg r; {body} }}\n")
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

#[test]
fn nesting() {
    let shapes: [&dyn Fn(usize) -> String; 14] = [
        &|depth| process(&format!("r := ~{}x", "~".repeat(depth))),
        &|depth| process(&format!("r := {}", nested("x ? ", "x", " : x", depth))),
        &|depth| process(&nested("fadd(x, ", "x", ")", depth)),
        &|depth| process(&nested("f(", "x", ")", depth)) + "fn f(n) { return n }",
        &|depth| process(&nested("do {", "skip", "} while x\n", depth)),
        &|depth| process(&nested("atomic {", "x++", "}", depth)),
        &|depth| {
            let quantifiers = numbered(depth, |n| format!("exists j{n} in 0..1: "));
            process("") + "expect never " + &quantifiers + "p.end"
        },
        &|depth| process(&format!("r := {}", nested(TALLEST, "x", ") ? x : x", depth))),
        &|depth| process(&format!("r := {}", nested("(", "x", ")", depth))),
        &|depth| process(&format!("r := !{}x", "!".repeat(depth))),
        &|depth| process(&nested("while x {", "skip", "}", depth)),
        &|depth| process(&nested("if x {} else {", "", "}", depth)),
        &|depth| {
            process(&nested("if x {", &format!("r := {}", nested(TALL, "x", ")", depth)), "}", 256))
        },
        &|depth| {
            process("")
                + "target t = "
                + &nested(&TALL.replace('r', "p.r").replace('(', "final("), "x", ")", depth)
        },
    ];
    for shape in shapes {
        accepts(&shape(limits::NESTING));
        refuses(&shape(limits::NESTING + 1), "256 levels");
        refuses(&shape(5_000), "256 levels");
    }
    refuses(&process(&"{".repeat(100_000)), "256 levels");
}

#[test]
fn long_flat_constructs_are_not_nesting() {
    let sum = process(&format!("r := x{}", " + r".repeat(200_000)));
    accepts(&sum);
    assert!(format(&parse(&sum)).unwrap() == sum);
    accepts(&process(&format!("if x {{}}{}", " else if r {}".repeat(100_000))));
    accepts(&process(&format!("r := {}x", "x ? 1 : ".repeat(5_000))));
    accepts(&process(&nested(
        "fadd(x, r + r * -",
        &format!("(r{})", " + r".repeat(20_000)),
        ")",
        250,
    )));
    let constants = numbered(50_000, |n| format!("const c{} = c{n}\n", n - 1));
    accepts(&(constants + "const c50000 = 1\nproc p weight c0 {}"));
}

/// `f1` to `f{count}`. Each but the last has `body`, in which `NEXT` is the one after it.
fn functions(count: usize, parameters: &str, body: &str, last: &str) -> String {
    numbered(count, |n| {
        let body = if n == count { last } else { &body.replace("NEXT", &format!("f{}", n + 1)) };
        format!("fn f{n}({parameters}) {{ {body} }}\n")
    })
}

#[test]
fn calls_within_calls() {
    let chain = |count| process("r := f1()") + &functions(count, "", "return NEXT()", "return x");
    accepts(&chain(limits::CALL_DEPTH));
    refuses(&chain(limits::CALL_DEPTH + 1), "limit of 32");
    refuses(&chain(10_000), "limit of 32");
}

#[test]
fn nesting_through_calls() {
    let deepest = nested("if x {", &format!("x := {}", nested(TALLEST, "x", ")", 256)), "}", 256);
    // The bodies of the process and of `f1` are a level each.
    let program = |depth: usize| {
        process(&nested("if x {", "f1()", "}", 255))
            + &functions(2, "", &nested("if x {", "NEXT()", "}", depth - 257), &deepest)
    };
    accepts(&program(limits::NESTING_THROUGH_CALLS));
    refuses(&program(limits::NESTING_THROUGH_CALLS + 1), "512 levels");
    let arguments = format!("return {}", nested("fadd(x, ", "NEXT()", ")", 255));
    refuses(&(process("f1()") + &functions(30, "", &arguments, "return 1")), "512 levels");
}

/// None of these would end, or fit in memory, if the work came before the count.
#[test]
fn size_with_calls_written_out() {
    let doubling = |count, last| functions(count, "", "NEXT(); NEXT()", last);
    accepts(&(process("f1()") + &doubling(12, "x++")));
    accepts(&(process("") + &doubling(32, "x++")));
    for count in [20, 32] {
        refuses(&(process("f1()") + &doubling(count, "x++")), "2000000");
    }
    refuses(&format!("proc p[i in 0..256] {{ f1() }}\n{}", doubling(13, "skip")), "2000000");
    let mentions = format!("target t = 0{}", " + p.f13.l".repeat(20_000));
    refuses(&(process("f1()") + &doubling(13, "l: skip") + &mentions), "2000000");
    let (name, labels) = ("f".repeat(256), numbered(4_000, |n| format!("{n}: ")));
    refuses(&format!("fn {name}() {{ {labels} }}; proc p[i in 0..256] {{ {name}() }}"), "2000000");
}

#[test]
fn the_index_of_a_var_parameter_counts_where_it_is_used() {
    let program = |last| {
        let call = process(&format!("f1(a[r{}])", " + r".repeat(20_000)));
        call + "var a[2]\n" + &functions(15, "var m", "NEXT(m); NEXT(m)", last)
    };
    accepts(&program("skip"));
    refuses(&program("m := 1"), "2000000");
}

#[test]
fn an_error_in_a_function_is_worked_out_once() {
    let names = numbered(2_000, |n| format!("const name{n} = 1\n"));
    let text = names + &process("f1()") + &functions(16, "", "NEXT(); NEXT()", "assert nameless");
    assert_eq!(errors_in(&text).len(), 1);
}

#[test]
fn quantifiers_are_written_out() {
    let target = |condition: &str| format!("{}target t = {condition}", process(""));
    accepts(&target("exists j in 0..20_000: p.r == j"));
    refuses(&target("exists j in 0..700_000: p.r == j"), "2000000");
    refuses(&target("forall j in -0x7fff_ffff_ffff_ffff..0x7fff_ffff_ffff_ffff: j"), "2000000");
    refuses(&target("exists j in 0..390_000: exists k in 0..10_000: 0"), "2000000");
}

#[test]
fn outcomes_of_an_atomic_block() {
    let block = |body: &str| process(&format!("atomic {{ {body} }}"));
    accepts(&block("random(256); random(256)"));
    refuses(&block("random(256); random(257)"), "65536 outcomes");
    accepts(&block("for k in 0..2 { random(r) }"));
    refuses(&block("for k in 0..17 { flip(0.5) }"), "65536 outcomes");
    let wakes = |count| {
        format!(
            "var x; proc p[i in 0..17] {{ atomic {{ for k in 0..{count} {{ futex_wake(x) }} }} }}"
        )
    };
    accepts(&wakes(3));
    refuses(&wakes(5), "65536 outcomes");
}

#[test]
fn work_in_an_atomic_block() {
    let block = |body: &str| process(&format!("atomic {{ {body} }}"));
    // A round is its test, its body and its increment.
    accepts(&block("for k in 0..333_000 { skip }"));
    refuses(&block("for k in 0..334_000 { skip }"), "1000000 statements");
    refuses(&block("random(100); for k in 0..4_000 { skip }"), "1000000 statements");
    accepts(&block("for j in 0..r { for k in 0..r { x++ } }"));
    refuses(&block("for j in 0..r { for k in 0..r { for l in 0..r {} } }"), "1000000 statements");
    for value in ["x", "random(4)", "xchg(x, 0)", "1 + cas(x, 0, 1)", "futex_wake_all(x)"] {
        accepts(&block(&format!("let n = {value}; for k in 0..n {{ x++ }}")));
    }
    refuses(&block("let n = random(4); n++; for k in 0..n {}"), "1000000 statements");
    accepts(&block("let n: 0..9 = 1; n++; for k in 0..n {}"));
}

#[test]
fn indexes_of_an_array() {
    let array = |count| format!("var a{}\nproc p {{}}", "[2]".repeat(count));
    accepts(&array(limits::DIMENSIONS));
    refuses(&array(limits::DIMENSIONS + 1), "16 indexes");
    refuses("var a[256][257]\nproc p {}", "65536 cells");
    refuses(&format!("var a{}\nproc p {{}}", "[65536]".repeat(16)), "65536 cells");
}

#[test]
fn targets_that_name_targets() {
    let chain = |count: usize, condition: &str| {
        let line = |n: usize| {
            format!("target t{n} = {}\n", condition.replace('t', &format!("t{}", n - 1)))
        };
        process("") + "target t0 = p.end\n" + &numbered(count, line)
    };
    accepts(&chain(256, "!t"));
    refuses(&chain(257, "t"), "256 levels");
    refuses(&chain(100, &nested("!", "t", "", 200)), "256 levels");
    refuses(&chain(64, "t + t"), "2000000");
    refuses(&(chain(256, "t") + "expect never !t256"), "256 levels");
    refuses(&(chain(16, "t + t") + "expect never t16" + &" + t16".repeat(100)), "2000000");
}

#[test]
fn sizes() {
    accepts("var a[65535], x\nproc p[i in 0..255] {}\nproc q {}");
    refuses("var a[65536], x, y\nproc p {}", "65536 cells");
    refuses("var a[9223372036854775807]\nproc p {}", "65536");
    refuses("proc p[i in 0..256] {}\nproc q {}\nproc r {}", "256 processes");
    refuses("proc p[i in -9223372036854775808..9223372036854775807] {}", "256 processes");
    refuses(&format!("proc p[i in 0..256] {{ {} }}", "skip;".repeat(8_000)), "2000000");
    let counts = "count(p.end) + ".repeat(8_000);
    refuses(&format!("proc p[i in 0..256] {{}}\ntarget t = {counts} 1"), "2000000");
    accepts(&process(&format!("{}: skip", "é".repeat(256))));
    refuses(&process(&format!("{}: skip", "é".repeat(257))), "256 characters");
    let padded = |length: usize| format!("proc p {{}}//{}", "x".repeat(length - 11));
    accepts(&padded(limits::FILE_BYTES));
    refuses(&padded(limits::FILE_BYTES + 1), "4 MiB");
}

#[test]
fn floods_of_errors_are_cut_short() {
    for text in
        ["@\n".repeat(1_000_000), process(&"@\n".repeat(5_000)), process(&"y := 1\n".repeat(5_000))]
    {
        let errors = errors_in(&text);
        assert_eq!(errors.len(), limits::ERRORS + 1);
        assert!(errors[limits::ERRORS].message.starts_with("too many errors"));
    }
}
