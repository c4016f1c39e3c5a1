//! What every [`Program`] must satisfy, whoever made it. The engine relies on all of it.

use crate::{
    Address, Condition, Instruction, Observation, Op, Operand, Pc, Place, Process, ProcessId,
    Program, RegisterId, TargetId, TargetKind, Value,
};

/// The first invariant that is broken.
type Checked = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl Program {
    /// Both lowerings keep these, so an error is a bug in whatever built or changed the program.
    pub fn check_invariants(&self) -> Result<(), &'static str> {
        require(self.domain >= 1, "the domain is empty")?;
        let mut cells = 0;
        for variable in &self.variables {
            require(variable.base.index() == cells, "the variables do not tile the memory")?;
            cells += variable.length.unwrap_or(1) as usize;
        }
        require(cells == self.memory.len(), "the variables do not tile the memory")?;
        self.memory.iter().try_for_each(|&value| self.check_value(value))?;
        let policies = self.sticky.is_none_or(|it| it.numerator > 0 && it.denominator > 0)
            && self.lazy.is_none_or(|it| it.skip.numerator < it.skip.denominator);
        require(policies, "a policy's ratio is out of range")?;
        self.processes.iter().try_for_each(|process| self.check_process(process))?;
        for target in &self.targets {
            match target.kind {
                TargetKind::Label(process, pc) => self.check_place_of(process, pc)?,
                TargetKind::End(process) | TargetKind::Fault(process) => {
                    self.existing(process)?;
                }
                TargetKind::Named => {}
            }
            self.check_condition(&target.condition, false)?;
        }
        self.claims.iter().try_for_each(|claim| self.check_target(claim.target))
    }

    fn check_process(&self, process: &Process) -> Checked {
        require(process.weight > 0, "a weight is 0")?;
        check_pc(process, process.start)?;
        process.registers.iter().try_for_each(|register| self.check_value(register.initial))?;
        for write in &process.pending {
            self.check_address(write.address)?;
            self.check_value(write.value)?;
        }
        process.code.iter().try_for_each(|it| self.check_instruction(process, it))
    }

    fn check_instruction(&self, process: &Process, instruction: &Instruction) -> Checked {
        instruction.successors().try_for_each(|next| check_pc(process, next))?;
        require(instruction.cost != Some(0), "a cost is 0")?;
        let mut registers = Vec::from_iter(instruction.op.assigned_register());
        let mut places = match &instruction.op {
            Op::Write { place, .. } | Op::Atomic { place, .. } => vec![self.check_place(place)],
            Op::Assign { .. }
            | Op::Branch { .. }
            | Op::Assert(_)
            | Op::Fence
            | Op::Skip
            | Op::Term => Vec::new(),
        };
        instruction.op.for_each_operand(&mut |operand| match operand {
            Operand::Register(register) => registers.push(*register),
            Operand::Read(place) => places.push(self.check_place(place)),
        });
        require(places.len() <= 1, "an instruction has two shared accesses")?;
        registers.into_iter().try_for_each(|register| check_register(process, register))?;
        places.into_iter().collect()
    }

    fn check_place(&self, place: &Place) -> Checked {
        match *place {
            Place::Cell(address) => self.check_address(address),
            Place::Element { base, length, .. } => {
                require(base.index() + length as usize <= self.memory.len(), "no such cell")
            }
        }
    }

    fn check_condition(&self, condition: &Condition, is_final: bool) -> Checked {
        let mut checked = Ok(());
        condition.for_each_leaf(&mut |leaf| {
            checked = checked.and_then(|()| self.check_observation(leaf, is_final));
        });
        checked
    }

    fn check_observation(&self, observation: &Observation, is_final: bool) -> Checked {
        match *observation {
            Observation::At(process, pc) | Observation::FaultedAt(process, pc) => {
                self.check_place_of(process, pc)
            }
            Observation::Ended(process) | Observation::Faulted(process) => {
                self.existing(process).map(drop)
            }
            Observation::Register(process, id) => check_register(self.existing(process)?, id),
            Observation::Memory(address) => {
                require(is_final, "a condition looks at memory outside `final`")?;
                self.check_address(address)
            }
            Observation::Final(ref inner) => self.check_condition(inner, true),
            Observation::Target(target) => self.check_target(target),
        }
    }

    fn existing(&self, process: ProcessId) -> Result<&Process, &'static str> {
        self.processes.get(process.index()).ok_or("no such process")
    }

    fn check_place_of(&self, process: ProcessId, pc: Pc) -> Checked {
        check_pc(self.existing(process)?, pc)
    }

    fn check_target(&self, target: TargetId) -> Checked {
        require(target.index() < self.targets.len(), "no such target")
    }

    fn check_address(&self, address: Address) -> Checked {
        require(address.index() < self.memory.len(), "no such cell")
    }

    fn check_value(&self, value: Value) -> Checked {
        require((0..self.domain).contains(&value), "a value lies outside the domain")
    }
}

fn check_pc(process: &Process, pc: Pc) -> Checked {
    require(pc.index() < process.code.len(), "no such statement")
}

fn check_register(process: &Process, register: RegisterId) -> Checked {
    require(register.index() < process.registers.len(), "no such register")
}
