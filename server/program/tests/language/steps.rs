//! How statements fall into steps, and in which order their events happen.

use ptso_program::{Op, Operand, Place, Program, Timing};

use crate::compiled;

const ITEMS: &str = "var x, y, z, a[2], grid[2][2]
fn nothing() {}
fn one() { return 1 }
fn get(var m) { return m }
fn set(var m, value) { m := value }";

fn event(program: &Program, op: &Op) -> Option<String> {
    let name = |place: &Place| &program.variable_at(place.base()).name;
    let mut event = op.place().map(|place| {
        let verb = if matches!(op, Op::Write { .. }) { "write" } else { "atomic" };
        format!("{verb} {}", name(place))
    });
    op.for_each_operand(&mut |operand| {
        if let Operand::Read(place) = operand {
            event = Some(format!("read {}", name(place)));
        }
    });
    match op {
        Op::Draw { .. } => Some("draw".to_owned()),
        Op::AtomicBlock => Some("block".to_owned()),
        _ => event,
    }
}

/// The steps of a statement's instructions, taken in their order as if none were skipped.
fn steps(statement: &str) -> String {
    let program = compiled(&format!("{ITEMS}\nproc p {{ reg r; {statement} }}")).program;
    let mut steps: Vec<Option<String>> = Vec::new();
    for instruction in program.processes[0].code.iter().filter(|it| it.op != Op::Term) {
        let event = event(&program, &instruction.op);
        match (instruction.timing, steps.last_mut()) {
            (Timing::Precedes | Timing::Inside, _) => {}
            (Timing::Continues, Some(last @ None)) => *last = event,
            (Timing::Continues, _) if event.is_none() => {}
            _ => steps.push(event),
        }
    }
    steps.iter().map(|step| step.as_deref().unwrap_or("local")).collect::<Vec<_>>().join(", ")
}

#[test]
fn each_event_is_a_step_from_left_to_right() {
    for (statement, expected) in [
        ("r := r * 2 + 1", "local"),
        ("let k = x", "read x"),
        ("x := x + 1", "read x, write x"),
        ("r := x + y * z", "read x, read y, read z"),
        ("a[x] := y", "read x, read y, write a"),
        ("a[x] += y", "read x, read a, read y, write a"),
        ("r := grid[x][a[y]]", "read x, read y, read a, read grid"),
        ("x := cas(a[y], z, x)", "read y, read z, read x, atomic a, write x"),
        ("assert 1 + fetch_or(x, r + 1)", "atomic x"),
        ("await x && y", "read x, read y"),
        ("r := x ? y : z", "read x, read y, read z"),
        ("x := random(y) + flip(0.5)", "read y, draw, draw, write x"),
        ("atomic { x := y + random(2); set(z, 1) }", "block"),
    ] {
        assert_eq!(steps(statement), expected, "{statement}");
    }
}

#[test]
fn a_call_takes_the_steps_of_its_arguments_and_its_body() {
    for (statement, expected) in [
        ("nothing()", "local"),
        ("get(a[r + 1])", "read a"),
        ("set(x, 1)", "local, write x"),
        ("set(x, y)", "read y, write x"),
        ("r := get(x)", "read x, local"),
        ("y := get(x)", "read x, write y"),
        ("r := (r + 1) * get(x) + get(y)", "read x, read y, local"),
        ("r := z + get(x)", "read z, read x, local"),
    ] {
        assert_eq!(steps(statement), expected, "{statement}");
    }
}

#[test]
fn a_test_that_decides_on_a_call_is_part_of_a_step() {
    for (statement, expected) in [
        ("assert r && get(x)", "local, read x, local"),
        ("assert y && get(x)", "read y, read x, local"),
        ("assert get(x) || get(y)", "read x, local, read y, local"),
        ("assert r ? one() : 0", "local, local, local"),
    ] {
        assert_eq!(steps(statement), expected, "{statement}");
    }
}
