//! Loaded traces, held against the engine's own.

use std::fs;

use ptso_engine::{Action, Analyser, Options, Trace};
use ptso_ide::requests::find_trace;
use ptso_ide::trace::Layout;
use ptso_ide::{Language, Source, targets};
use ptso_syntax::LineIndex;
use serde_json::json;

use crate::client::Debugger;
use crate::in_repository;

struct Expected {
    source: Source,
    trace: Trace,
    layout: Layout,
}

fn load(path: &str) -> Source {
    Source::load(&fs::read_to_string(path).unwrap(), Language::of_name(path), &[]).unwrap()
}

/// `None` if there is no such run.
fn expected(path: &str, target: &str, miss: bool) -> Option<Expected> {
    let source = load(path);
    let condition = targets::condition(&source.program, target).unwrap();
    let outcome = find_trace(&Analyser::of(&source.program, &Options::default()), &condition, miss);
    let trace = outcome.run()?.clone();
    let layout = Layout::new(&source, &trace, target, outcome.goal());
    Some(Expected { source, trace, layout })
}

fn assert_at_end(debugger: &mut Debugger, Expected { source, trace, .. }: &Expected) {
    let (program, end) = (&source.program, trace.end());
    for (id, (process, state)) in program.processes.iter().zip(&end.processes).enumerate() {
        let site = source.site(id.into(), process.place_in_text(state.pc));
        let place = LineIndex::new(&source.text).position(source.statement(site).header.start);
        let top = debugger.frames(&process.name).remove(0);
        assert_eq!(json!([top["line"], top["column"]]), json!(place));
        let writes =
            state.buffer.iter().map(|it| format!("{}={}", program.cell_name(it.address), it.value));
        assert_eq!(
            debugger.scope(&process.name, "Store buffer"),
            writes.collect::<Vec<_>>().join(" ")
        );
        let shown = debugger.scope(&process.name, "Registers");
        let registers = || process.registers.iter().zip(&state.registers);
        for (register, _) in registers() {
            let found =
                shown.split(' ').find_map(|it| it.strip_prefix(&format!("{}=", register.name)));
            // A `let`, a counter or a parameter is shown only within its scope, and each call has its own.
            let is_local = || {
                let forms = [("let ", " "), ("for ", " in"), ("(", ") {"), (", ", ") {")];
                forms.iter().any(|(a, b)| source.text.contains(&format!("{a}{}{b}", register.name)))
            };
            let mut namesakes = registers().filter(|(other, _)| other.name == register.name);
            match found {
                Some(found) => {
                    assert!(namesakes.any(|(_, it)| it.to_string() == found), "{}", register.name)
                }
                None => assert!(register.name.is_empty() || is_local(), "{}", register.name),
            }
        }
    }
    let cells = end
        .memory
        .iter()
        .enumerate()
        .map(|(at, it)| format!("{}={it}", program.cell_name(at.into())));
    assert_eq!(
        debugger.scope(&program.processes[0].name, "Memory"),
        cells.collect::<Vec<_>>().join(" ")
    );
}

/// Follows the trace by `continue`, and then step by step from the `moves` that its page has. It
/// says whether there was one.
fn replay(path: &str, target: &str, miss: bool) -> bool {
    let expected = expected(path, target, miss).filter(|it| !it.trace.events.is_empty());
    let Some(expected) = expected else { return false };
    let mut debugger = Debugger::with(json!({ "program": path, "target": target, "miss": miss }));
    let start = debugger.picture();
    debugger.press("continue");
    assert_at_end(&mut debugger, &expected);
    let console = debugger.console();
    let lines: Vec<&str> = console.lines().collect();
    for (row, line) in expected.layout.rows.iter().zip(&lines) {
        let alerts = row.alerts.iter().map(|alert| format!("! {alert}"));
        let statement = row.step.iter().map(|(_, statement)| statement.text.clone());
        for words in statement.chain(row.effects.clone()).chain(alerts) {
            assert!(line.contains(&words), "{path}: {words} is not in {line}");
        }
    }
    assert_eq!(lines[expected.layout.rows.len()], "This is the end of the trace.");

    debugger.press("reverseContinue");
    assert_eq!(debugger.picture(), start);

    let mut debugger = Debugger::with(json!({ "program": path, "moves": expected.layout.moves }));
    for event in &expected.trace.events {
        let name = &expected.source.program.process(event.process).name;
        let owner = if let Action::Flush(_) = event.action { "buffer of " } else { "" };
        assert_eq!(debugger.focus(), format!("{owner}{name}"), "{path}");
        debugger.press("stepIn");
    }
    assert_at_end(&mut debugger, &expected);
    assert!(console.starts_with(&debugger.console()), "{path}");
    true
}

#[test]
fn the_trace_of_every_example_ends_in_its_last_configuration() {
    let mut examples = 0;
    for entry in fs::read_dir(in_repository("examples")).unwrap() {
        let path = entry.unwrap().path().to_string_lossy().into_owned();
        // Named targets come last. Where all are unreachable, as behind a sound lock, a label serves.
        let names = load(&path).program.targets.into_iter().rev().map(|target| target.name);
        // An endless program without labels has only its hang.
        let mut names = names.filter(|name| !name.ends_with(".fault")).chain(["hang".to_owned()]);
        assert!(names.any(|name| replay(&path, &name, false)), "{path} has no trace");
        examples += 1;
    }
    assert!(examples >= 18, "{examples}");
}

#[test]
fn so_do_those_of_a_miss_a_hang_a_fault_and_a_litmus_test() {
    let wakeup = in_repository("examples/lost_wakeup.ptso");
    assert!(replay(&wakeup, "worker.end", true));
    assert!(replay(&wakeup, "hang", false));
    assert!(replay(&in_repository("tests/litmus/store_buffering.litmus"), "condition", false));
    let file = tempfile::Builder::new().suffix(".ptso").tempfile().unwrap();
    let text = "var x\nproc p {\n reg a, b\n a := random(5)\n \
                atomic { b := flip(0.5) + random(3) }\n x := 1\n assert a + b < 7\n}";
    fs::write(&file, text).unwrap();
    assert!(replay(file.path().to_str().unwrap(), "p.fault", false));
}

#[test]
fn a_trace_can_be_left_and_rejoined() {
    let program = in_repository("examples/store_buffering.ptso");
    let mut debugger = Debugger::with(json!({ "program": program, "target": "both_zero" }));
    assert_eq!(debugger.stop["description"], "next in the trace");
    let next = debugger.focus();
    let other = if next == "left" { "right" } else { "left" };
    debugger.go("next", other);
    assert!(debugger.console().ends_with("The run has left the trace. Step back to rejoin it.\n"));
    assert_eq!(debugger.focus(), other);
    debugger.press("stepBack");
    assert_eq!(debugger.focus(), next);
    assert_eq!(debugger.press("continue")["description"], "end of the trace");
    assert_eq!(debugger.watch("left", "both_zero"), "1");
}

#[test]
fn the_end_of_a_hang_says_who_is_stuck() {
    let program = in_repository("examples/lost_wakeup.ptso");
    let mut debugger = Debugger::with(json!({ "program": program, "target": "hang" }));
    debugger.press("continue");
    let console = debugger.console();
    assert!(console.contains("worker waits for ever on wake=0"), "{console}");
}
