//! What the lowering records so that a test's own values can be read off its program.

use ptso_engine::Configuration;
use ptso_program::{Condition, Observation, Value};

use super::bounds::Bounds;
use super::registers::Width;
use super::residues::Residues;

/// How to read a final state off the lowered program.
#[derive(Clone, Debug)]
pub struct Observer {
    pub columns: Vec<Column>,
    pub filter: Option<Condition>,
    /// Over the same registers and cells as the columns.
    pub proposition: Condition,
    pub residues: Residues,
    pub guards: Vec<(Observation, Bounds)>,
}

/// One location of a final state.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub value: Condition,
    /// The width of its type, if that is unsigned.
    pub unsigned: Option<Width>,
}

impl Observer {
    pub fn out_of_range(&self, configuration: &Configuration) -> Option<(Value, Bounds)> {
        self.guards.iter().find_map(|(observation, range)| {
            let residues = match *observation {
                Observation::Register(process, register) => {
                    vec![configuration.processes[process.index()].registers[register.index()]]
                }
                Observation::Memory(address) => (configuration.processes.iter())
                    .flat_map(|process| &process.buffer)
                    .filter_map(|write| (write.address == address).then_some(write.value))
                    .chain([configuration.memory[address.index()]])
                    .collect(),
                _ => Vec::new(),
            };
            let mut values = residues.into_iter().map(|residue| self.residues.decode(residue));
            Some((values.find(|&value| !range.contains(value.into()))?, *range))
        })
    }
}

impl Column {
    pub fn show(&self, value: Value) -> i128 {
        self.unsigned.map_or(value.into(), |width| i128::from(value).rem_euclid(1 << width))
    }
}
