//! Programs at and past each limit. All run on a 2 MiB stack, that of a spawned thread.

use std::hash::{BuildHasher, RandomState};

use ptso_syntax::{ErrorCode, format, limits, parse};

use crate::{compiled, errors_in};

fn on_a_small_stack(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, work).unwrap();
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
    const TALL: &str = "r || r && r == r + r * -(";
    let shapes: [&dyn Fn(usize) -> String; 6] = [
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
        refuses(&shape(10_000), "256 levels");
    }
    refuses(&process(&"{".repeat(100_000)), "256 levels");
}

#[test]
fn long_flat_constructs_are_not_nesting() {
    let sum = process(&format!("r := x{}", " + r".repeat(200_000)));
    accepts(&sum);
    assert!(format(&parse(&sum)).unwrap() == sum);
    accepts(&process(&format!("if x {{}}{}", " else if r {}".repeat(100_000))));
    let constants = numbered(50_000, |n| format!("const c{} = c{n}\n", n - 1));
    accepts(&(constants + "const c50000 = 1\nproc p weight c0 {}"));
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
        ["?\n".repeat(1_000_000), process(&"?\n".repeat(5_000)), process(&"y := 1\n".repeat(5_000))]
    {
        let errors = errors_in(&text);
        assert_eq!(errors.len(), limits::ERRORS + 1);
        assert!(errors[limits::ERRORS].message.starts_with("too many errors"));
    }
}
