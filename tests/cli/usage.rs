use crate::support::{piped, ptso};

#[test]
fn bad_option_values_are_usage_errors() {
    for option in [
        "--epsilon 0",
        "--epsilon NaN",
        "--epsilon=-1",
        "--time-limit 0",
        "--time-limit inf",
        "--memory-limit 0",
        "--memory-limit 1.5",
        "--threads 0",
        "--model arm",
        "--only everything",
        "--set N",
        "--set N=x",
        "--set N=99999999999999999999",
    ] {
        let run = ptso(&format!("analyze examples/ticket_lock.ptso {option}")).exits(2);
        assert!(
            run.stdout.is_empty() && run.stderr.starts_with("error: invalid value"),
            "{option}"
        );
    }
    ptso("check examples --threshold 2").exits(2);
    ptso("simulate examples/dekker.ptso --runs 0").exits(2);
    ptso("trace examples/dekker.ptso").exits(2);
    ptso("").exits(2);
}

#[test]
fn enormous_limits_are_no_limits() {
    ptso("analyze examples/dekker.ptso --time-limit 1e300 --memory-limit 1e15").exits(0);
}

#[test]
fn a_wrong_name_gets_the_near_miss() {
    for (line, advice) in [
        ("analyze examples/dekker.ptso --target clsh", "did you mean `clash`?"),
        ("trace examples/dekker.ptso --target cs", "did you mean `p.cs`?"),
        ("fence examples/dekker.ptso --forbid nothing_like_it", "it has `clash`"),
        ("analyze examples/ring_buffer.ptso --set SIZ=3", "did you mean `SIZE`?"),
        (
            "analyze examples/dekker.ptso --target 'p[0].cs && p[1].cs'",
            "add `target NAME = p[0].cs && p[1].cs`",
        ),
        ("fence examples/dekker.ptso --forbid 'count(p.cs) > 1'", "is a condition, not a name"),
        ("example petersen", "did you mean `peterson`?"),
    ] {
        let message = ptso(line).exits(2).stderr;
        assert!(message.contains(advice), "{message}");
    }
}

#[test]
fn pending_writes_have_no_reading_under_sc() {
    for command in ["analyze", "check", "simulate", "trace --target reader.end"] {
        let run = ptso(&format!("{command} tests/cases/pending_writes.ptso --model sc")).exits(2);
        assert!(run.stderr.contains("`pending`"), "{}", run.stderr);
    }
}

#[test]
fn a_program_that_does_not_compile_gets_a_located_error() {
    for command in ["analyze -", "simulate -", "trace - --target t", "fence - --forbid t"] {
        let run = piped(command, "var x\nproc p { y := 1 }").exits(1);
        assert!(run.stdout.is_empty() && run.stderr.contains("<stdin>:2:10"), "{}", run.stderr);
    }
}

#[test]
fn completions_cover_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(ptso(&format!("completions {shell}")).exits(0).stdout.contains("rank-by"));
    }
    assert_eq!(
        ptso("--version").exits(0).stdout,
        concat!("ptso ", env!("CARGO_PKG_VERSION"), "\n")
    );
}
