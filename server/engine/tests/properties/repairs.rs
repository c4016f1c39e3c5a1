//! The search for fences that keep all claims, against trying every subset.

use ptso_engine::{Analyser, Demand, Options, Promises, Query, Site, Verdict, with_fences};
use ptso_program::{ClaimKind, Program, TargetKind, Wait};

use crate::fences::writes;
use crate::generate::waiting_program;
use crate::{compile, seeds};

/// `None` in the one case that has no verdict.
fn keeps_promises(program: &Program, safe: &[Wait]) -> Option<bool> {
    let demand = Some(Demand { verdict: true, ..Demand::default() });
    let conditions =
        program.targets.iter().map(|it| it.condition.clone()).chain([Wait::any(safe.to_vec())]);
    let queries: Vec<Query> = conditions
        .map(|condition| Query {
            condition,
            reach: demand.clone(),
            repeat: demand.clone(),
            cost: None,
        })
        .collect();
    let answers = Analyser::of(program, &Options::default()).analyze(&queries, &mut |_| {}).answers;
    let is_unwanted = |id: usize| {
        program.targets.get(id).is_none_or(|it| matches!(it.kind, TargetKind::Fault(_)))
    };
    let mut holds = answers
        .iter()
        .enumerate()
        .all(|(id, it)| !is_unwanted(id) || it.reach.verdict() == Verdict::Never);
    for claim in &program.claims {
        let (reach, repeat) =
            (answers[claim.target.index()].reach, answers[claim.target.index()].repeat.unwrap());
        holds &= match claim.kind {
            ClaimKind::Never => reach.is_zero?,
            ClaimKind::Eventually => reach.is_one?,
            ClaimKind::Repeatedly => repeat.is_one?,
            ClaimKind::Finitely => repeat.is_zero?,
            ClaimKind::Compare(..) => true,
        };
    }
    Some(holds)
}

#[test]
fn the_repairs_found_are_exactly_the_minimal_ones() {
    let claims = [
        "never hang",
        "never p0.hang",
        "eventually p0.end",
        "repeatedly p0.end",
        "eventually p0.end && p1.end",
        "finitely p1.end && !p0.end",
        "never p0.end",
    ];
    let (mut repaired, mut hopeless, mut spoilt) = (0, 0, 0);
    for seed in seeds(70) {
        let text = format!(
            "{}expect {}\n",
            waiting_program(seed, false),
            claims[seed as usize % claims.len()]
        );
        let program = compile(&text);
        let (analyser, writes) = (Analyser::of(&program, &Options::default()), writes(&program));
        if writes.len() > 6 {
            continue;
        }
        let is_safe = |&wait: &Wait| {
            analyser.analyze(&[Query::reachable(Wait::any([wait]))], &mut |_| {}).answers[0]
                .reach
                .is_zero
                .unwrap()
        };
        let safe: Vec<Wait> = program.waits().filter(is_safe).collect();
        let sites = |mask: usize| -> Vec<Site> {
            (0..writes.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| writes[bit]).collect()
        };
        let keeps = (0..1 << writes.len())
            .map(|mask| keeps_promises(&with_fences(&program, &sites(mask)), &safe));
        let Some(keeps) = keeps.collect::<Option<Vec<bool>>>() else { continue };
        let is_minimal = |&mask: &usize| {
            keeps[mask] && (0..mask).all(|part| part & mask != part || !keeps[part])
        };
        let mut expected: Vec<Vec<Site>> = (0..keeps.len()).filter(is_minimal).map(sites).collect();
        expected.sort_by_key(|set| (set.len(), set.clone()));
        let found = analyser.repairs(&Promises::of_claims(&program, safe));
        assert_eq!(
            (&found.sets, found.exhausted, found.is_open),
            (&expected, None, false),
            "{text}"
        );
        repaired += u32::from(expected.iter().any(|set| !set.is_empty()));
        hopeless += u32::from(expected.is_empty());
        spoilt += u32::from(!expected.is_empty() && !keeps[keeps.len() - 1]);
    }
    assert!(repaired >= 6 && hopeless >= 6 && spoilt >= 1, "{repaired}, {hopeless} and {spoilt}");
}
