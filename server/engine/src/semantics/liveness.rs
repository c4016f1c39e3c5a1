//! Which registers can still be read. Zeroing the others merges states with equal futures.

use fixedbitset::FixedBitSet;
use ptso_program::{Operand, Pc, Process, RegisterId};

use super::Flow;
use crate::conditions::Watched;

/// The analysis is quadratic. Past its share of this many register-statement pairs, a process
/// keeps every register live.
const LARGEST_ANALYSIS: usize = 1 << 22;

/// For one process.
#[derive(Default)]
pub(crate) struct Liveness {
    /// The registers that are not always live, with the places where they are.
    mortal: Vec<(RegisterId, FixedBitSet)>,
}

impl Liveness {
    pub fn new(process: &Process, flow: &Flow, watched: &[Watched], processes: usize) -> Self {
        if process.registers.len() * process.code.len() > LARGEST_ANALYSIS / processes {
            return Self::default();
        }
        let mut readers = vec![Vec::new(); process.registers.len()];
        for (pc, instruction) in process.code.iter().enumerate() {
            instruction.op.for_each_operand(&mut |operand| {
                if let Operand::Register(register) = operand {
                    readers[register.index()].push(Pc::from(pc));
                }
            });
        }
        let mut mortal = Vec::new();
        for (register, mut readers) in readers.into_iter().enumerate() {
            match watched[register] {
                Watched::Always => continue,
                Watched::AtTheEnd => readers.extend(&flow.terms),
                Watched::Never => {}
            }
            let register = RegisterId::from(register);
            let keeps = |pc: Pc| process.code[pc.index()].op.assigned_register() != Some(register);
            mortal.push((register, flow.graph.leading_to(&readers, keeps)));
        }
        Self { mortal }
    }

    /// The dead registers at a place, or after a fault if there is none.
    pub fn dead(&self, place: Option<Pc>) -> impl Iterator<Item = RegisterId> {
        self.mortal
            .iter()
            .filter(move |(_, live)| !place.is_some_and(|pc| live.contains(pc.index())))
            .map(|(register, _)| *register)
    }
}
