//! A plain x86-TSO machine with real 32-bit registers and flags, searched exhaustively.

use std::collections::{BTreeSet, HashSet, VecDeque};

pub const REGISTERS: [&str; 3] = ["EAX", "EBX", "ECX"];
pub const VARIABLES: [&str; 2] = ["x", "y"];

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Register(usize),
    Memory(usize),
    Number(i32),
}

#[derive(Clone, Copy)]
pub enum Instruction {
    Fence,
    Jump(&'static str, usize),
    MoveIf(&'static str, Operand, Operand),
    Plain { name: &'static str, locked: bool, to: Operand, from: Operand },
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Core {
    pub registers: [i32; 3],
    pc: usize,
    zero: bool,
    sign: bool,
    carry: bool,
    overflow: bool,
    buffer: VecDeque<(usize, i32)>,
    /// The second half of a read-modify-write without `LOCK`.
    unwritten: Option<(usize, i32)>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub cores: [Core; 2],
    pub memory: [i32; 2],
}

impl Core {
    fn holds(&self, code: &str) -> bool {
        match code {
            "MP" => true,
            "E" => self.zero,
            "S" => self.sign,
            "B" => self.carry,
            "A" => !self.carry && !self.zero,
            "L" => self.sign != self.overflow,
            "G" => !self.zero && self.sign == self.overflow,
            _ => !self.holds(code.strip_prefix('N').unwrap()),
        }
    }

    fn set_flags(&mut self, (result, overflow): (i32, bool), carry: bool) -> i32 {
        (self.zero, self.sign) = (result == 0, result < 0);
        (self.overflow, self.carry) = (overflow, carry);
        result
    }

    fn compute(&mut self, name: &str, a: i32, b: i32) -> i32 {
        let (unsigned_a, unsigned_b) = (a.cast_unsigned(), b.cast_unsigned());
        match name {
            "ADD" | "XADD" => {
                self.set_flags(a.overflowing_add(b), unsigned_a.checked_add(unsigned_b).is_none())
            }
            "SUB" | "CMP" => self.set_flags(a.overflowing_sub(b), unsigned_a < unsigned_b),
            "INC" => self.set_flags(a.overflowing_add(1), self.carry),
            "DEC" => self.set_flags(a.overflowing_sub(1), self.carry),
            "NEG" => self.set_flags(a.overflowing_neg(), a != 0),
            "AND" | "TEST" => self.set_flags((a & b, false), false),
            "OR" => self.set_flags((a | b, false), false),
            "XOR" => self.set_flags((a ^ b, false), false),
            "NOT" => !a,
            _ => b,
        }
    }

    fn read(&self, memory: &[i32; 2], operand: Operand) -> i32 {
        match operand {
            Operand::Register(index) => self.registers[index],
            Operand::Number(value) => value,
            Operand::Memory(cell) => {
                let newest = self.buffer.iter().rev().find(|write| write.0 == cell);
                newest.map_or(memory[cell], |write| write.1)
            }
        }
    }

    /// False if the instruction must wait for the buffer to drain.
    fn execute(&mut self, memory: &mut [i32; 2], instruction: Instruction) -> bool {
        self.pc += 1;
        let (name, locked, to, from) = match instruction {
            Instruction::Fence => return self.buffer.is_empty(),
            Instruction::Jump(code, target) => {
                self.pc = if self.holds(code) { target } else { self.pc };
                return true;
            }
            Instruction::MoveIf(code, to, from) => {
                ("MOV", false, to, if self.holds(code) { from } else { to })
            }
            Instruction::Plain { name, locked, to, from } => (name, locked, to, from),
        };
        let (old, operand) = (self.read(memory, to), self.read(memory, from));
        let mut new = self.compute(name, old, operand);
        match (name, from) {
            ("CMP" | "TEST", _) => return true,
            ("XCHG" | "XADD", Operand::Register(index)) => self.registers[index] = old,
            ("CMPXCHG", _) => {
                self.compute("CMP", self.registers[0], old);
                self.registers[0] = old;
                new = if self.zero { operand } else { old };
            }
            _ => {}
        }
        match to {
            Operand::Memory(cell) if locked || name == "XCHG" => {
                memory[cell] = new;
                return self.buffer.is_empty();
            }
            Operand::Memory(cell) if name == "MOV" => self.buffer.push_back((cell, new)),
            Operand::Memory(cell) => self.unwritten = Some((cell, new)),
            Operand::Register(index) => self.registers[index] = new,
            Operand::Number(_) => unreachable!(),
        }
        true
    }
}

pub struct Search {
    /// The registers of both cores and then the memory, at every end.
    pub ends: BTreeSet<Vec<i32>>,
    /// The greatest magnitude of any value on the way.
    pub largest: u32,
}

/// `None` if there is too much to search.
pub fn search(code: &[Vec<Instruction>; 2], initial: &State) -> Option<Search> {
    let (mut seen, mut stack) = (HashSet::new(), vec![initial.clone()]);
    let (mut ends, mut largest) = (BTreeSet::new(), 0);
    while let Some(state) = stack.pop() {
        if !seen.insert(state.clone()) {
            continue;
        }
        if seen.len() > 3000 || state.cores.iter().any(|core| core.buffer.len() > 8) {
            return None;
        }
        let before = stack.len();
        for (id, code) in code.iter().enumerate() {
            let mut next = state.clone();
            if let Some((cell, value)) = next.cores[id].buffer.pop_front() {
                next.memory[cell] = value;
                stack.push(next);
            }
            let mut next = state.clone();
            let core = &mut next.cores[id];
            if let Some(write) = core.unwritten.take() {
                core.buffer.push_back(write);
                stack.push(next);
            } else if code.get(core.pc).is_some_and(|&it| core.execute(&mut next.memory, it)) {
                stack.push(next);
            }
        }
        let registers = state.cores.iter().flat_map(|core| core.registers);
        let values: Vec<i32> = registers.chain(state.memory).collect();
        largest = values.iter().map(|value| value.unsigned_abs()).fold(largest, u32::max);
        if stack.len() == before {
            ends.insert(values);
        }
    }
    Some(Search { ends, largest })
}
