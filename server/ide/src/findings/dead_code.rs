//! The code that an editor fades after an unreachable label.

use ptso_program::{ControlFlow, FamilyId, Pc, TargetId, TargetKind};
use ptso_syntax::Span;
use rustc_hash::FxHashMap;

use super::facts::Facts;
use crate::Source;

pub(super) struct DeadCode<'a> {
    facts: &'a Facts,
    source: &'a Source,
    /// By family and statement, worked out when first needed.
    live: FxHashMap<FamilyId, Vec<bool>>,
}

impl<'a> DeadCode<'a> {
    pub fn new(facts: &'a Facts, source: &'a Source) -> Self {
        Self { facts, source, live: FxHashMap::default() }
    }

    /// The label and the dead statements from it on, up to the next label, which has a finding of
    /// its own.
    pub fn after(&mut self, label: TargetId) -> Vec<Span> {
        let Source { program, map, .. } = self.source;
        let TargetKind::Label(process, first) = program.target(label).kind else {
            return Vec::new();
        };
        let id = program.process(process).family;
        let family = map.family(id);
        let live =
            self.live.entry(id).or_insert_with(|| live_statements(self.facts, self.source, id));
        let span = map.target_span(program, label);
        let next = family.labels.get(family.labels.partition_point(|other| other.span <= span));
        // The last statement is the implied `term`, which has no text to fade.
        let stop = next.map_or(family.statements.len() - 1, |next| next.pc.index());
        // A label before a closing brace can name a statement further up.
        let dead = (first.index()..stop).take_while(|&pc| !live[pc]);
        let headers = dead.map(|pc| family.statements[pc].header);
        std::iter::once(span).chain(headers.take_while(|header| *header > span)).collect()
    }
}

/// Whether some member has a path to each statement that passes no label that it never reaches.
fn live_statements(facts: &Facts, source: &Source, id: FamilyId) -> Vec<bool> {
    let family = source.map.family(id);
    let is_dead = |target: TargetId| facts.tso[target.index()].reach.is_zero == Some(true);
    let mut live = vec![false; family.statements.len()];
    for (member, &process) in family.members.iter().enumerate() {
        let dead = family.labels.iter().filter(|label| is_dead(label.targets[member]));
        let dead: Vec<Pc> = dead.map(|label| label.pc).collect();
        let own = ControlFlow::of(source.program.process(process)).live(&dead);
        own.ones().for_each(|pc| live[pc] = true);
    }
    live
}
