//! What every [`Program`] must satisfy, whoever made it. The engine relies on all of it.

use crate::{
    Address, Condition, Observation, Op, Operand, Pc, Place, Process, ProcessId, Program,
    RegisterId, TargetId, TargetKind, Timing, Value, ValueRange,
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
            let length = variable.length.unwrap_or(1);
            require(
                variable.lengths.iter().product::<u32>() == length,
                "an array's lengths disagree",
            )?;
            let own = self.memory.get(cells..cells + length as usize).ok_or("no such cell")?;
            own.iter().try_for_each(|&value| check_value(Some(variable.range), value))?;
            cells += length as usize;
        }
        require(cells == self.memory.len(), "the variables do not tile the memory")?;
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
        process.resumed.iter().try_for_each(|it| check_pc(process, it.first_start))?;
        process.registers.iter().try_for_each(|it| check_value(it.range, it.initial))?;
        for write in &process.pending {
            self.check_address(write.address)?;
            check_value(Some(self.variable_at(write.address).range), write.value)?;
        }
        for (statement, caller) in process.callers.iter().enumerate() {
            require(caller.is_none_or(|it| it.index() < statement), "a call comes after its body")?;
        }
        let is_code = |pcs: &std::ops::Range<Pc>| {
            pcs.start < pcs.end && pcs.end.index() <= process.code.len()
        };
        require(
            process.loops.iter().map(|it| &it.pcs).all(is_code),
            "a loop lies outside the code",
        )?;
        (0..process.code.len()).try_for_each(|pc| self.check_instruction(process, pc.into()))
    }

    fn check_instruction(&self, process: &Process, pc: Pc) -> Checked {
        let instruction = &process.code[pc.index()];
        instruction.successors().try_for_each(|next| check_pc(process, next))?;
        require(instruction.cost != Some(0), "a cost is 0")?;
        let mut registers = Vec::from_iter(instruction.op.assigned_register());
        require(instruction.statement.index() < process.callers.len(), "no such statement")?;
        // A step that could go round a loop might never end. Those in an `atomic` block are counted.
        let is_in_order = |next: Pc| match process.code[next.index()].timing {
            Timing::Starts | Timing::Precedes => {
                instruction.timing != Timing::Precedes || next > pc
            }
            Timing::Continues => next > pc && instruction.timing != Timing::Inside,
            Timing::Inside => {
                instruction.timing == Timing::Inside || instruction.op == Op::AtomicBlock
            }
        };
        require(instruction.successors().all(is_in_order), "a step can run for ever")?;
        let mut places = Vec::from_iter(instruction.op.place().map(|it| self.check_place(it)));
        places.extend(matches!(instruction.op, Op::Draw { .. }).then_some(Ok(())));
        instruction.op.for_each_operand(&mut |operand| match operand {
            Operand::Register(register) => registers.push(*register),
            Operand::Read(place) => places.push(self.check_place(place)),
        });
        require(places.len() <= 1, "an instruction has two events")?;
        require(
            instruction.timing != Timing::Precedes || places.is_empty(),
            "work on registers has an event",
        )?;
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
            Observation::In(process, statement) => require(
                statement.index() < self.existing(process)?.callers.len(),
                "no such statement",
            ),
            Observation::Ended(process) | Observation::Faulted(process) => {
                self.existing(process).map(drop)
            }
            Observation::Hangs(wait) => {
                require(wait.id.index() < self.existing(wait.process)?.loops.len(), "no such loop")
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
}

fn check_value(range: Option<ValueRange>, value: Value) -> Checked {
    require(range.is_none_or(|range| range.contains(value)), "a value lies outside its range")
}

fn check_pc(process: &Process, pc: Pc) -> Checked {
    require(pc.index() < process.code.len(), "no such instruction")
}

fn check_register(process: &Process, register: RegisterId) -> Checked {
    require(register.index() < process.registers.len(), "no such register")
}
