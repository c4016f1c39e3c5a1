//! Whether the control flow still lets a condition become true.
//!
//! This needs no exploration, so it also bounds probabilities in programs that are too large for
//! a verdict graph, and it applies while writes are pending.

use fixedbitset::FixedBitSet;
use ptso_program::{Condition, Observation, Pc, TargetId, ValueBounds};
use rustc_hash::FxHashMap;

use super::evaluate::{Evaluator, observe, subject};
use crate::context::Context;
use crate::semantics::{LocalId, Locals};

/// The analysis is quadratic. Past a process's share of this many atom-statement pairs, its atoms
/// stay possible.
const LARGEST_ANALYSIS: usize = 1 << 22;

pub(super) struct Prospects<'c> {
    is_enabled: bool,
    /// The places from which each atom can become true. One that is missing always can.
    sources: FxHashMap<&'c Observation, FixedBitSet>,
    /// For each process, the places from which it can end. Empty if nothing asks.
    ending: Vec<FixedBitSet>,
}

impl<'c> Prospects<'c> {
    pub fn new(context: &Context, atoms: &[Vec<&'c Observation>], mentions_final: bool) -> Self {
        let is_enabled = context.reductions.control_flow;
        let mut prospects = Self { is_enabled, sources: FxHashMap::default(), ending: Vec::new() };
        for (flow, atoms) in context.flows.iter().zip(atoms) {
            if mentions_final {
                prospects.ending.push(flow.graph.leading_to(&flow.terms, |_| true));
            }
            if atoms.len() > 1
                && atoms.len() * flow.graph.statements() > LARGEST_ANALYSIS / context.processes()
            {
                continue;
            }
            for &atom in atoms {
                let ends: &[Pc] = match atom {
                    Observation::At(_, pc) => &[*pc],
                    Observation::In(process, statement) => {
                        let process = context.program.process(*process);
                        let places = (0..process.code.len()).map(Pc::from);
                        &places.filter(|&pc| process.is_in(pc, *statement)).collect::<Vec<Pc>>()
                    }
                    Observation::Hangs(wait) => {
                        let process = context.program.process(wait.process);
                        let places = (0..process.code.len()).map(Pc::from);
                        &places.filter(|&pc| process.is_within(pc, wait.id)).collect::<Vec<Pc>>()
                    }
                    Observation::FaultedAt(_, pc) if flow.risky.binary_search(pc).is_ok() => &[*pc],
                    Observation::FaultedAt(..) => &[],
                    Observation::Ended(_) => &flow.terms,
                    Observation::Faulted(_) => &flow.risky,
                    Observation::Register(..)
                    | Observation::Memory(_)
                    | Observation::Final(_)
                    | Observation::Target(_) => continue,
                };
                prospects.sources.insert(atom, flow.graph.leading_to(ends, |_| true));
            }
        }
        prospects
    }

    pub fn can_end(&self, process: usize, locals: &Locals, local: LocalId) -> bool {
        self.ending.get(process).is_none_or(|places| {
            locals.fault(local).is_none() && places.contains(locals.pc(local).index())
        })
    }

    pub fn can_become_true(&self, atom: &Observation, locals: &Locals, local: LocalId) -> bool {
        self.sources.get(atom).is_none_or(|places| match locals.fault(local) {
            Some(_) => observe(atom, locals, local) != 0,
            None => places.contains(locals.pc(local).index()),
        })
    }

    pub fn can_hold(
        &self,
        evaluator: &Evaluator,
        locals: &Locals,
        local: &dyn Fn(usize) -> LocalId,
    ) -> bool {
        if !self.is_enabled {
            return true;
        }
        let program = evaluator.program;
        let all_can_end = (0..self.ending.len()).all(|p| self.can_end(p, locals, local(p)));
        let can_hold = |condition: &Condition, named: &FxHashMap<TargetId, bool>| {
            let mut range = |atom: &Observation| match (atom, subject(atom)) {
                (Observation::Register(process, register), _) => ValueBounds::holding(
                    program.process(*process).registers[register.index()].range,
                ),
                (Observation::Memory(address), _) => {
                    ValueBounds::holding(Some(program.variable_at(*address).range))
                }
                (Observation::Target(target), _) => ValueBounds::truth(true, named[target]),
                (_, Some(process)) => ValueBounds::truth(
                    true,
                    self.can_become_true(atom, locals, local(process.index())),
                ),
                (_, None) => ValueBounds::truth(true, all_can_end),
            };
            ValueBounds::of(condition, &mut range).can_be_true()
        };
        let mut named = FxHashMap::default();
        for &target in &evaluator.named {
            named.insert(target, can_hold(&program.target(target).condition, &named));
        }
        can_hold(evaluator.condition, &named)
    }
}
