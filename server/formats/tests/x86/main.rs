//! Random litmus tests end in the same states as on a plain x86-TSO machine, or are refused.

mod machine;

use std::collections::BTreeSet;

use machine::{Instruction, Operand, REGISTERS, Search, State, VARIABLES, search};
use ptso_engine::Options;
use ptso_formats::litmus::{self, Failure};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

struct Generator {
    random: Xoshiro256PlusPlus,
    numbers: &'static [i32],
}

impl Generator {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.random_range(..options.len())]
    }

    fn instruction(&mut self, index: usize, length: usize) -> Instruction {
        let [first, second] = [(); 2].map(|()| Operand::Register(self.pick(&[0, 0, 1, 2])));
        let memory = Operand::Memory(self.pick(&[0, 1]));
        let number = Operand::Number(self.pick(self.numbers));
        let code = self.pick(&["E", "NE", "S", "NS", "B", "NB", "A", "NA", "L", "NL", "G", "NG"]);
        let (to, from) = self.pick(&[
            (first, second),
            (first, number),
            (first, memory),
            (memory, first),
            (memory, number),
        ]);
        let (name, locked, to, from) = match self.random.random_range(0..20) {
            0 => return Instruction::Fence,
            1 => return Instruction::Jump(code, self.random.random_range(0..=index)),
            2..=5 => {
                let code = self.pick(&[code, code, code, "MP"]);
                return Instruction::Jump(code, self.random.random_range(index + 1..=length));
            }
            6 => return Instruction::MoveIf(code, first, self.pick(&[second, memory])),
            7..=9 => ("MOV", false, to, from),
            10..=14 => {
                let names = [
                    "ADD", "SUB", "CMP", "CMP", "TEST", "AND", "OR", "XOR", "INC", "DEC", "NEG",
                    "NOT",
                ];
                (self.pick(&names), false, to, from)
            }
            15 => (
                self.pick(&["ADD", "SUB", "INC", "DEC"]),
                true,
                memory,
                self.pick(&[first, number]),
            ),
            16 => ("XCHG", false, self.pick(&[memory, second]), first),
            17 => ("XADD", self.pick(&[true, true, false]), memory, first),
            _ => ("CMPXCHG", true, memory, first),
        };
        Instruction::Plain { name, locked, to, from }
    }
}

fn spell(instruction: Instruction) -> String {
    let operand = |operand| match operand {
        Operand::Register(index) => REGISTERS[index].to_owned(),
        Operand::Memory(cell) => format!("[{}]", VARIABLES[cell]),
        Operand::Number(value) => format!("${value}"),
    };
    match instruction {
        Instruction::Fence => "MFENCE".to_owned(),
        Instruction::Jump(code, target) => format!("J{code} L{target}"),
        Instruction::MoveIf(code, to, from) => {
            format!("CMOV{code} {},{}", operand(to), operand(from))
        }
        Instruction::Plain { name, locked, to, from } => {
            let text = format!("{}{name} {}", if locked { "LOCK " } else { "" }, operand(to));
            let is_unary = ["INC", "DEC", "NEG", "NOT"].contains(&name);
            if is_unary { text } else { format!("{text},{}", operand(from)) }
        }
    }
}

/// A test, the states that it should end in, and the greatest magnitude that it holds.
fn case(seed: u64) -> Option<(String, BTreeSet<String>, u32)> {
    let numbers: &[i32] = match seed % 4 {
        0 => &[0, 1, -1, 5, i32::MAX, -i32::MAX, 1 << 30],
        1 => &[0, 1, 2, -1, -3, 200],
        _ => &[0, 1, 2, 3],
    };
    let mut generator = Generator { random: Xoshiro256PlusPlus::seed_from_u64(seed), numbers };
    let code =
        [6, 4].map(|length| (0..length).map(|at| generator.instruction(at, length)).collect());
    let mut initial = State::default();
    let registers = (0..2).flat_map(|core| REGISTERS.map(|name| format!("{core}:{name}")));
    let names: Vec<String> = registers.chain(VARIABLES.map(|name| format!("[{name}]"))).collect();
    let cells =
        initial.cores.iter_mut().flat_map(|core| &mut core.registers).chain(&mut initial.memory);
    let mut text = "X86 random\n{".to_owned();
    for (cell, name) in cells.zip(&names) {
        *cell = generator.pick(numbers);
        text += &format!(" {name}={cell};");
    }
    text += " }\n P0 | P1 ;\n";
    for row in 0..=6 {
        let cells = code.each_ref().map(|code: &Vec<Instruction>| {
            format!("L{row}: {}", code.get(row).copied().map(spell).unwrap_or_default())
        });
        text += &format!("{} ;\n", cells.join(" | "));
    }
    // What is not shown may be dead, which the lowering makes use of.
    let shown: Vec<usize> =
        (0..names.len()).filter(|_| generator.pick(&[true, true, false])).collect();
    let list: String = shown.iter().map(|&at| format!("{};", names[at])).collect();
    let Search { ends, largest } = search(&code, &initial)?;
    let state = |values: &Vec<i32>| {
        shown
            .iter()
            .map(|&at| format!("{}={};", names[at], values[at]))
            .collect::<Vec<_>>()
            .join(" ")
    };
    Some((format!("{text}locations [{list}]\n"), ends.iter().map(state).collect(), largest))
}

#[test]
fn final_states_are_those_of_the_machine() {
    let options = Options::default();
    let (mut compared, mut refused) = (0, 0);
    for (text, expected, largest) in (0..1500).filter_map(case) {
        let test = litmus::compile(&text).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
        match test.check_range(&options) {
            Ok(()) => compared += 1,
            Err(Failure::Refused(_)) if largest > 4096 => {
                refused += 1;
                continue;
            }
            Err(failure) => panic!("{failure:?}\n{text}"),
        }
        let states = test.final_states(1e-3, &options).unwrap();
        let states: BTreeSet<String> = states.into_iter().map(|state| state.text).collect();
        assert_eq!(states, expected, "\n{text}");
    }
    assert!(compared > 1000 && refused > 30, "{compared} compared, {refused} refused");
}

#[test]
fn an_import_compiles_to_the_same_steps() {
    for (text, ..) in (0..300).filter_map(case) {
        let direct = litmus::compile(&text).unwrap().program;
        let printed = litmus::import(&text).unwrap();
        let compiled = ptso_program::compile(&printed, &[]);
        let again = compiled.unwrap_or_else(|errors| panic!("{errors:?}\n{printed}")).program;
        let ends = |program: &ptso_program::Program| {
            let cells =
                (0..program.memory.len()).map(|at| ptso_program::Observation::Memory(at.into()));
            let overflow =
                program.target_named(litmus::OVERFLOW).map(ptso_program::Observation::Target);
            let observed: Vec<_> = cells.chain(overflow).collect();
            ptso_engine::outcomes(program, &observed, None, 1e-6, &Options::default()).unwrap()
        };
        let (direct, again) = (ends(&direct), ends(&again));
        assert_eq!(direct.len(), again.len(), "\n{printed}");
        for (first, second) in direct.iter().zip(&again) {
            assert_eq!(first.values, second.values, "\n{printed}");
            let (first, second) = (first.probability, second.probability);
            assert!(first.lo <= second.hi && second.lo <= first.hi, "\n{printed}");
        }
    }
}

#[test]
fn a_damaged_test_compiles_or_gets_a_located_error() {
    let pieces = "@;@|@(@)@[@]@{@}@:@,@-@%@$@\n@é@(*@LOCK;@exists@0x7fffffffffffffff@SHL EAX,30;\
                  @IMUL EAX,EAX;@0:EAX=x;@BYTE PTR ";
    let pieces: Vec<&str> = pieces.split('@').collect();
    let mut generator = Generator { random: Xoshiro256PlusPlus::seed_from_u64(0), numbers: &[] };
    let mut compiled = 0;
    for (text, ..) in (0..60).filter_map(case) {
        for _ in 0..200 {
            let start = generator.random.random_range(..text.len());
            let end = text.len().min(start + generator.pick(&[0, 1, 2, 9, 500]));
            let text = [&text[..start], generator.pick(&pieces), &text[end..]].concat();
            match litmus::import(&text) {
                Ok(_) => compiled += 1,
                Err(errors) => assert!(text.get(errors[0].span.range()).is_some(), "{text}"),
            }
        }
    }
    assert!(compiled > 100, "{compiled}");
}
