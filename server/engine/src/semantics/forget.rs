//! Forgets the values that decide nothing.
//!
//! A value is *needed* if it can flow into a test, an index, a draw, a futex, an operation that may
//! fault, or a condition. The others are replaced by constants. Every access stays where it is, so
//! the runs of the two programs correspond one to one, with the same odds and costs.

use fixedbitset::FixedBitSet;
use ptso_program::{Address, Atomic, BinaryOp, Expr, Op, Operand, Pc, Place, Program, RegisterId};

use super::Flow;
use crate::conditions::{Watch, Watched};

/// The analysis keeps a bit for each register at each instruction. Past this many, it is left out.
const LARGEST_ANALYSIS: usize = 1 << 24;

pub(crate) struct Forgetful {
    pub program: Program,
    /// The cells that always hold one value.
    pub cells: FixedBitSet,
}

enum Need {
    /// All that this instruction of this process works out.
    Values(usize, Pc),
    /// What the register holds before the instruction.
    Register(usize, Pc, RegisterId),
    Variable(usize),
}

struct Needs<'a> {
    program: &'a Program,
    flows: &'a [Flow],
    values: Vec<FixedBitSet>,
    registers: Vec<FixedBitSet>,
    variables: FixedBitSet,
    /// For each variable, the instructions that store to it.
    stores: Vec<Vec<(usize, Pc)>>,
    pending: Vec<Need>,
}

/// `None` if the program is too large to look at.
pub(crate) fn forget(program: &Program, flows: &[Flow], watch: &Watch) -> Option<Forgetful> {
    let sizes = program.processes.iter().map(|it| it.code.len() * it.registers.len());
    if sizes.clone().sum::<usize>() > LARGEST_ANALYSIS {
        return None;
    }
    let mut needs = Needs {
        program,
        flows,
        values: program
            .processes
            .iter()
            .map(|it| FixedBitSet::with_capacity(it.code.len()))
            .collect(),
        registers: sizes.map(FixedBitSet::with_capacity).collect(),
        variables: FixedBitSet::with_capacity(program.variables.len()),
        stores: vec![Vec::new(); program.variables.len()],
        pending: watch.variables.ones().map(Need::Variable).collect(),
    };
    (0..program.processes.len()).for_each(|process| needs.seed(process, &watch.registers[process]));
    while let Some(need) = needs.pending.pop() {
        needs.follow(need);
    }
    Some(needs.rewrite())
}

impl Needs<'_> {
    fn variable_of(&self, place: &Place) -> usize {
        self.program.variable_index(place.base())
    }

    fn seed(&mut self, process: usize, watched: &[Watched]) {
        let flow = &self.flows[process];
        for (instruction, pc) in self.program.processes[process].code.iter().zip((0..).map(Pc)) {
            let op = &instruction.op;
            let decides = match op {
                Op::Write { place, .. } | Op::Atomic { place, .. } => {
                    let variable = self.variable_of(place);
                    self.stores[variable].push((process, pc));
                    false
                }
                // Whether it reads at all may depend on its values.
                Op::Assign { value, .. } => op.has_read() && can_skip(value),
                Op::Branch { .. } | Op::Assert(_) | Op::Draw { .. } | Op::FutexWait { .. } => true,
                Op::Fence
                | Op::Skip
                | Op::Term
                | Op::Asleep(_)
                | Op::FutexWake { .. }
                | Op::AtomicBlock => false,
            };
            let is_watched =
                op.assigned_register().is_some_and(|it| watched[it.index()] == Watched::Always);
            if decides || is_watched || flow.risky_values.binary_search(&pc).is_ok() {
                self.pending.push(Need::Values(process, pc));
            }
            for index in op.place().into_iter().chain(read_of(op)).filter_map(Place::index) {
                index.for_each_leaf(&mut |operand| self.need_operand(process, pc, operand));
            }
        }
        for (register, _) in watched.iter().enumerate().filter(|(_, it)| **it == Watched::AtTheEnd)
        {
            self.pending
                .extend(flow.terms.iter().map(|&pc| Need::Register(process, pc, register.into())));
        }
    }

    fn need_operand(&mut self, process: usize, pc: Pc, operand: &Operand) {
        self.pending.push(match operand {
            Operand::Register(register) => Need::Register(process, pc, *register),
            Operand::Read(place) => Need::Variable(self.variable_of(place)),
        });
    }

    fn follow(&mut self, need: Need) {
        match need {
            Need::Values(process, pc) if !self.values[process].put(pc.index()) => {
                let op = &self.program.processes[process].code[pc.index()].op;
                op.for_each_operand(&mut |operand| self.need_operand(process, pc, operand));
                if !matches!(op, Op::FutexWake { .. }) {
                    self.pending
                        .extend(op.place().map(|place| Need::Variable(self.variable_of(place))));
                }
            }
            Need::Register(id, pc, register) => {
                let process = &self.program.processes[id];
                if self.registers[id].put(pc.index() * process.registers.len() + register.index()) {
                    return;
                }
                self.pending.extend(self.flows[id].graph.predecessors(pc).iter().map(|&before| {
                    match process.code[before.index()].op.assigned_register() == Some(register) {
                        true => Need::Values(id, before),
                        false => Need::Register(id, before, register),
                    }
                }));
            }
            Need::Variable(variable) if !self.variables.put(variable) => {
                self.pending.extend(
                    self.stores[variable].iter().map(|&(process, pc)| Need::Values(process, pc)),
                );
            }
            Need::Values(..) | Need::Variable(_) => {}
        }
    }

    fn rewrite(self) -> Forgetful {
        let mut program = self.program.clone();
        let constant = |address: Address| self.program.variable_at(address).range.wrap(0);
        let mut cells = FixedBitSet::with_capacity(program.memory.len());
        for (cell, value) in program.memory.iter_mut().enumerate() {
            if !self.variables[self.program.variable_index(cell.into())] {
                cells.insert(cell);
                *value = constant(cell.into());
            }
        }
        for (process, needed) in program.processes.iter_mut().zip(&self.values) {
            for write in process.pending.iter_mut().filter(|write| cells[write.address.index()]) {
                write.value = constant(write.address);
            }
            for (_, instruction) in
                process.code.iter_mut().enumerate().filter(|&(pc, _)| !needed[pc])
            {
                let read = read_of(&instruction.op).cloned();
                match &mut instruction.op {
                    Op::Write { place, value } => *value = Expr::Constant(constant(place.base())),
                    Op::Atomic { place, atomic, .. } => {
                        *atomic = Atomic::Exchange(Expr::Constant(constant(place.base())));
                    }
                    Op::Assign { value, .. } => {
                        *value = read
                            .map_or(Expr::Constant(0), |place| Expr::Leaf(Operand::Read(place)));
                    }
                    Op::Fence
                    | Op::Branch { .. }
                    | Op::Skip
                    | Op::Assert(_)
                    | Op::Term
                    | Op::Draw { .. }
                    | Op::FutexWait { .. }
                    | Op::Asleep(_)
                    | Op::FutexWake { .. }
                    | Op::AtomicBlock => {}
                }
            }
        }
        Forgetful { program, cells }
    }
}

fn read_of(op: &Op) -> Option<&Place> {
    let mut read = None;
    op.for_each_argument(|argument| {
        argument.for_each_leaf(&mut |operand| {
            if let Operand::Read(place) = operand {
                read = Some(place);
            }
        });
    });
    read
}

/// Whether some part of it is not always evaluated.
fn can_skip(expr: &Expr<Operand>) -> bool {
    let mut skips = match expr {
        Expr::Conditional(..) => true,
        Expr::Chain(_, rest) => {
            rest.iter().any(|(op, _)| matches!(op, BinaryOp::And | BinaryOp::Or))
        }
        Expr::Constant(_) | Expr::Leaf(_) | Expr::Unary(..) => false,
    };
    expr.for_each_child(&mut |child| skips |= can_skip(child));
    skips
}
