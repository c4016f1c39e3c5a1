//! The code that an editor fades after an unreachable label.

use ptso_program::{ControlFlow, OriginId, Pc, TargetId, TargetKind};
use ptso_syntax::Span;
use rustc_hash::FxHashSet;

use super::facts::Facts;
use crate::{Source, targets};

pub(super) struct DeadCode<'a> {
    facts: &'a Facts,
    source: &'a Source,
    /// Worked out when first needed.
    live: Option<FxHashSet<OriginId>>,
}

impl<'a> DeadCode<'a> {
    pub fn new(facts: &'a Facts, source: &'a Source) -> Self {
        Self { facts, source, live: None }
    }

    /// The label and the dead statements from it on, up to the next label, which has a finding of
    /// its own.
    pub fn after(&mut self, label: TargetId) -> Vec<Span> {
        let Source { program, map, .. } = self.source;
        let TargetKind::Label(process, first) = program.target(label).kind else {
            return Vec::new();
        };
        let (process, span) = (program.process(process), map.target_span(program, label));
        let family = map.family(process.family);
        let live = self.live.get_or_insert_with(|| live_statements(self.facts, self.source));
        let later = family.labels.iter().map(|other| other.span).filter(|&other| other > span);
        let stop = later.min().map_or(usize::MAX, |next| next.start);
        // The call that the label's own text is in, and the text of that function or process.
        let own = (first.index()..family.statements.len())
            .map(|pc| family.statements[pc])
            .find(|it| it.header > span)
            .filter(|it| it.call.is_some() == program.target(label).is_in_function());
        let Some(own) = own else { return vec![span] };
        // The last statement is the implied `term`, which has no text to fade.
        let mut headers: Vec<Span> = (first.index()..family.statements.len() - 1)
            .filter(|&pc| family.statements[pc].call == own.call)
            .take_while(|&pc| !live.contains(&process.code[pc].origin))
            .map(|pc| family.statements[pc].header)
            // A label before a closing brace can name a statement further up.
            .take_while(|header| *header > span && header.start < stop)
            .collect();
        headers.insert(0, span);
        headers.sort_unstable();
        headers.dedup();
        headers
    }
}

/// Those to which some process has a path that passes no label that it never reaches.
fn live_statements(facts: &Facts, source: &Source) -> FxHashSet<OriginId> {
    let program = &source.program;
    let mut dead: Vec<Vec<Pc>> = vec![Vec::new(); program.processes.len()];
    for (target, answer) in program.targets.iter().zip(&facts.tso) {
        if let (TargetKind::Label(process, _), Some(true)) = (target.kind, answer.reach.is_zero) {
            dead[process.index()].extend(targets::places(program, target));
        }
    }
    let mut live = FxHashSet::default();
    for (process, dead) in program.processes.iter().zip(dead) {
        live.extend(ControlFlow::of(process).live(&dead).ones().map(|pc| process.code[pc].origin));
    }
    live
}
