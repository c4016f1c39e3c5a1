//! The log that `PTSO_LOG` turns on.

use crate::support::{Run, command, ptso};

fn logged(level: &str, line: &str) -> Run {
    command(line).env("PTSO_LOG", level).output().unwrap().into()
}

#[test]
fn a_command_builds_no_graph_of_its_program_twice() {
    for line in [
        "check examples/peterson.ptso",
        "fence examples/peterson.ptso --forbid clash --rank-by p[0].cs",
        "report examples/peterson.ptso -o -",
    ] {
        let log = logged("debug", line).stderr;
        let graphs = log.lines().filter(|line| line.contains("graph program=Given model=Tso"));
        // Only a cost needs a second graph, which merges no steps.
        let unmerged = graphs.clone().filter(|line| line.contains("merged=false")).count();
        assert!(graphs.count() - unmerged <= 1 && unmerged <= 1, "{log}");
        assert!(log.contains("graph program=Given model=Tso"), "{log}");
        assert!(log.contains(" turn effort="), "{log}");
    }
    assert!(logged("debug", "analyze examples/peterson.ptso").stderr.contains(" round question="));
}

#[test]
fn the_log_is_off_unless_asked_for_and_leaves_the_results_alone() {
    let line = "analyze examples/dekker.ptso --json";
    let quiet = ptso(line);
    assert_eq!(quiet.stderr, "");
    assert_eq!(logged("debug", line).stdout, quiet.stdout);
    assert!(logged("loud", line).exits(0).stderr.contains("try PTSO_LOG=debug"));
}
