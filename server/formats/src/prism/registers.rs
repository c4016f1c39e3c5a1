//! Reading, assigning and resetting registers.

use ptso_program::{Pc, ProcessId, RegisterId};

use super::evaluate::Site;
use super::term::Term;
use super::{Update, Writer};

impl Writer<'_> {
    /// Its variable, or a number for a temporary that has only one value.
    pub fn register(&self, process: ProcessId, register: RegisterId) -> Term {
        self.process(process).registers[register.index()].clone()
    }

    /// A temporary is clamped to what it can hold at this place. Only assuming so would let a guard
    /// divide by zero or overflow in the states in which the process is elsewhere.
    pub fn register_at(&self, site: Site, register: RegisterId) -> Term {
        let assumed = self.assumed.get(&register).cloned();
        let held = assumed.unwrap_or_else(|| self.register(site.process, register));
        match self.flow(site.process).bounds(site.pc, register) {
            Some(bounds) => held.clamped(bounds.min.into(), bounds.max.into()),
            None => held,
        }
    }

    /// A temporary is kept only while it may be read. Any other register is always kept.
    pub fn is_kept(&self, site: Site, register: RegisterId) -> bool {
        self.program.process(site.process).registers[register.index()].range.is_some()
            || self.flow(site.process).bounds(site.pc, register).is_some()
    }

    /// What a register holds after being given this value.
    pub fn fitted(&mut self, process: ProcessId, register: RegisterId, value: Term) -> Term {
        match self.program.process(process).registers[register.index()].range {
            Some(range) => self.reduce(value, range),
            None => value.into_integer(),
        }
    }

    /// Gives the instruction's register this value, if it has one.
    pub fn assign(&mut self, site: Site, value: Term) -> Option<Update> {
        let instruction = self.instruction(site);
        let register = instruction.op.assigned_register()?;
        let variable = self.register(site.process, register);
        if !self.is_kept(Site { pc: instruction.next, ..site }, register) || variable.is_number() {
            return None;
        }
        Some((variable, self.fitted(site.process, register, value).into_int()))
    }

    /// Resets the temporaries that nothing reads from `next` on, or all after a fault. States that
    /// differ only in them are then one.
    pub fn resets(&self, site: Site, next: Option<Pc>) -> Vec<Update> {
        (self.flow(site.process).live(site.pc))
            .filter(|&it| next.is_none_or(|pc| !self.is_kept(Site { pc, ..site }, it)))
            .map(|register| self.register(site.process, register))
            .filter(|variable| !variable.is_number())
            .map(reset)
            .collect()
    }
}

/// What a variable holds while it is not in use.
pub fn idle_value(variable: &Term) -> i128 {
    0.clamp(variable.lo, variable.hi)
}

pub fn reset(variable: Term) -> Update {
    let idle = Term::number(idle_value(&variable)).into_int();
    (variable, idle)
}
