//! The guided search for fences against trying every subset.

use ptso_engine::{Options, Query, Site, analyze, minimal_fences, with_fences};
use ptso_program::{Op, Pc};

use crate::generate::{Loops, Shape, processes, program};
use crate::{compile, condition, seeds};

#[test]
fn the_sets_found_are_exactly_the_minimal_ones() {
    let (mut needing, mut several) = (0, 0);
    for seed in seeds(120) {
        let loops = if seed % 2 == 0 { Loops::Any } else { Loops::None };
        let text = program(
            seed,
            Shape {
                loops,
                pending: seed % 7 == 0,
                policies: false,
                extra: 5 - processes(seed, 5),
                processes: processes(seed, 5),
            },
        );
        let program = compile(&text);
        let mut writes = Vec::new();
        for process in &program.processes {
            let code =
                process.code.iter().enumerate().filter(|(_, it)| matches!(it.op, Op::Write { .. }));
            writes.extend(code.map(|(pc, _)| Site { family: process.family, pc: Pc::from(pc) }));
        }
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
            needing += u32::from(expected.iter().any(|set| !set.is_empty()));
            several += u32::from(expected.len() > 1);
        }
    }
    assert!(needing >= 30 && several >= 3, "{needing} needed fences, {several} had several sets");
}
