//! The guided search for fences against trying every subset.

use std::collections::HashSet;

use ptso_engine::{Options, Query, Site, analyze, minimal_fences, with_fences};
use ptso_program::{Op, Pc, Program, Timing};

use crate::generate::{Loops, Shape, Style, processes, program};
use crate::tally::Tally;
use crate::{compile, condition, styled_seeds};

/// The writes in the text that go through a buffer, each named by its first copy.
pub fn writes(program: &Program) -> Vec<Site> {
    let (mut writes, mut seen) = (Vec::new(), HashSet::new());
    for process in &program.processes {
        for (pc, it) in process.code.iter().enumerate() {
            let is_buffered = matches!(it.op, Op::Write { .. }) && it.timing != Timing::Inside;
            if is_buffered && seen.insert(it.origin) {
                writes.push(Site { family: process.family, pc: Pc::from(pc) });
            }
        }
    }
    writes
}

#[test]
fn the_sets_found_are_exactly_the_minimal_ones() {
    let [mut needing, mut several, mut in_calls] = <[Tally; 3]>::default();
    for (style, seed) in styled_seeds(120, 80) {
        let loops = if seed % 2 == 0 { Loops::Any } else { Loops::None };
        let text = program(
            seed,
            Shape {
                style,
                loops,
                pending: seed % 7 == 0,
                policies: false,
                extra: match style {
                    Style::Basic => 5 - processes(seed, 5),
                    Style::Full => 3 * (3 - processes(seed, 5)),
                },
                processes: processes(seed, 5),
            },
        );
        let program = compile(&text);
        let writes = writes(&program);
        let has_copies = |site: &Site| {
            program.processes.iter().flat_map(|process| site.copies(&program, process)).count() > 1
        };
        for name in ["all", "other"] {
            let forbidden = condition(&program, name);
            let sites = |mask: u32| -> Vec<Site> {
                writes
                    .iter()
                    .enumerate()
                    .filter(|(bit, _)| mask >> bit & 1 == 1)
                    .map(|it| *it.1)
                    .collect()
            };
            let mut minimal: Vec<u32> = Vec::new();
            for mask in 0..1 << writes.len() {
                let (fenced, queries) =
                    (with_fences(&program, &sites(mask)), [Query::reachable(forbidden.clone())]);
                if !minimal.iter().any(|smaller| smaller & mask == *smaller)
                    && analyze(&fenced, &queries, &Options::default(), &mut |_| {}).answers[0]
                        .reach
                        .is_zero
                        .unwrap()
                {
                    minimal.push(mask);
                }
            }
            let mut expected: Vec<Vec<Site>> = minimal.into_iter().map(sites).collect();
            expected.sort_by_key(|set| (set.len(), set.clone()));
            let found = minimal_fences(&program, &forbidden, &Options::default());
            assert_eq!(
                (&found.sets, found.exhausted),
                (&expected, None),
                "seed {seed}, {name}\n{text}"
            );
            needing.note(style, expected.iter().any(|set| !set.is_empty()));
            several.note(style, expected.len() > 1);
            in_calls.note(style, expected.iter().flatten().any(has_copies));
        }
    }
    needing.assert_at_least(30, 20);
    several.assert_at_least(3, 1);
    in_calls.assert_at_least(0, 5);
}
