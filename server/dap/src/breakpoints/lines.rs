//! What a breakpoint on a line stands for.

use std::collections::BTreeMap;

use ptso_ide::Source;
use ptso_program::{FamilyId, Pc, ProcessId, TargetId, Timing};
use ptso_syntax::{LineIndex, Parse, Span};

use crate::frames::Stack;

/// Lines count from 0.
pub struct Lines<'a> {
    source: &'a Source,
    /// That of a litmus test is empty.
    parse: &'a Parse,
    pub index: LineIndex<'a>,
    /// Each line on which a step or a call starts, with one such place in each family.
    steps: BTreeMap<usize, Vec<(FamilyId, Pc)>>,
}

pub enum Spot {
    Statements(usize),
    Target(TargetId),
}

impl<'a> Lines<'a> {
    pub fn new(source: &'a Source, parse: &'a Parse) -> Self {
        let (index, mut steps) = (LineIndex::new(&source.text), BTreeMap::<_, Vec<_>>::new());
        for &first in source.map.families.iter().filter_map(|family| family.members.first()) {
            let process = source.program.process(first);
            let rests = process.code.iter().zip((0..).map(Pc));
            for (_, pc) in rests.filter(|(it, _)| it.timing == Timing::Starts) {
                for frame in Stack::at(source, first, pc).frames {
                    let places = steps.entry(index.line_of(frame.span.start)).or_default();
                    if places.last().is_none_or(|&(family, _)| family != process.family) {
                        places.push((process.family, pc));
                    }
                }
            }
        }
        Self { source, parse, index, steps }
    }

    pub fn line_of(&self, span: Span) -> usize {
        self.index.line_of(span.start)
    }

    /// A line with no step stands for the next one of its process or function.
    pub fn spot(&self, line: usize) -> Option<Spot> {
        if self.steps.contains_key(&line) {
            return Some(Spot::Statements(line));
        }
        let covers =
            |span: Span| (self.line_of(span)..=self.index.line_of(span.end)).contains(&line);
        if let Some(target) = self.source.map.targets.iter().find(|it| covers(it.span)) {
            return Some(Spot::Target(target.id));
        }
        let item = self.parse.sections().map(|it| it.item_span()).find(|&span| covers(span))?;
        let (&next, _) = self.steps.range(line..=self.index.line_of(item.end)).next()?;
        Some(Spot::Statements(next))
    }

    /// For each family with a step on the line, how a member sees it.
    pub fn stacks(&self, line: usize) -> impl Iterator<Item = Stack> {
        self.steps.get(&line).into_iter().flatten().filter_map(move |&(family, pc)| {
            let first: ProcessId = *self.source.map.family(family).members.first()?;
            let stack = Stack::at(self.source, first, pc);
            let depth = stack.frames.iter().position(|it| self.line_of(it.span) == line)?;
            Some(stack.down_to(depth))
        })
    }
}
