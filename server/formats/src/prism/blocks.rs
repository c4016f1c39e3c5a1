//! Undoing an `atomic` block that faults, from copies that are made when it begins.

use std::collections::BTreeMap;

use ptso_program::{RegisterId, Timing};

use super::effects::Effect;
use super::evaluate::Site;
use super::registers::reset;
use super::term::Term;
use super::{Update, Writer};

/// Each variable that a block may change, with its copy. Empty for a block that cannot fault.
#[derive(Default)]
pub struct Copies(Vec<(Term, Term)>);

impl Copies {
    pub fn make(&self) -> Vec<Update> {
        self.0.iter().map(|(variable, copy)| (copy.clone(), variable.clone())).collect()
    }

    pub fn clear(&self) -> Vec<Update> {
        self.0.iter().map(|(_, copy)| reset(copy.clone())).collect()
    }

    pub fn restore(&self) -> Vec<Update> {
        [self.0.clone(), self.clear()].concat()
    }
}

impl Writer<'_> {
    /// For the block that begins at `site`. `effects` are those of the whole process.
    pub fn copies(&mut self, site: Site, effects: &[Option<Effect>]) -> Copies {
        let code = self.program.process(site.process).code.iter().zip(effects);
        let inside: Vec<(&Effect, Option<RegisterId>)> = (code.skip(site.pc.index() + 1))
            .take_while(|(instruction, _)| instruction.timing == Timing::Inside)
            .filter_map(|(it, effect)| Some((effect.as_ref()?, it.op.assigned_register())))
            .collect();
        if inside.iter().all(|(effect, _)| effect.faults.is_false()) {
            return Copies::default();
        }
        let registers = &self.program.process(site.process).registers;
        let mut changed = BTreeMap::new();
        for &(effect, register) in &inside {
            let updates = effect.outcomes.iter().flat_map(|outcome| &outcome.updates);
            let changes = updates.filter(|(name, value)| name.to_string() != value.to_string());
            changed.extend(changes.map(|(name, _)| (name.to_string(), name.clone())));
            // A fault resets the temporaries anyway.
            if let Some(temporary) = register.filter(|it| registers[it.index()].range.is_none()) {
                changed.remove(&self.register(site.process, temporary).to_string());
            }
        }
        if !self.spend(changed.len() * inside.len(), "an `atomic` block of this size") {
            return Copies::default();
        }
        let pair = |(name, variable): (String, Term)| {
            let copy = self.vocabulary.scratch(&format!("saved_{name}"), variable.lo, variable.hi);
            (variable, copy)
        };
        Copies(changed.into_iter().map(pair).collect())
    }
}
