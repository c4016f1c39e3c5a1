//! An exported statement, read as PRISM reads it, does what the evaluator says.

mod expression;
mod machine;

use expression::Value::{Bool, Int};
use machine::Machine;
use ptso_engine::Model;
use ptso_formats::prism::{self, Exported, Refusal};
use ptso_program::{Atomic, Compiled, Expr, Fault, Observation, Op, Operand, Place, Program};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const DOMAINS: [i64; 10] =
    [2, 4, 7, 256, 65_536, 60_000_000, 2_000_000_000, (1 << 31) - 1, 1 << 31, 1 << 40];
const SIGNS: [&str; 18] = [
    "+", "+", "-", "-", "*", "/", "/", "/", "%", "%", "==", "!=", "<", "<=", ">", ">=", "&&", "||",
];

struct Generator {
    random: Xoshiro256PlusPlus,
    domain: i64,
    /// A statement may access shared memory once.
    may_read: bool,
}

impl Generator {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.random_range(..options.len())]
    }

    fn value(&mut self) -> i64 {
        let any = self.random.random_range(0..self.domain);
        self.pick(&[0, 1, self.domain - 2, self.domain - 1, any, any])
    }

    fn place(&mut self) -> String {
        self.may_read = false;
        if self.pick(&[true, false]) { "x".into() } else { format!("a[r % 2 + {}]", self.term(1)) }
    }

    fn term(&mut self, depth: u32) -> String {
        match self.random.random_range(0..if depth == 0 { 5 } else { 16 }) {
            0 if self.may_read => self.place(),
            0..=2 => self.pick(&["r", "s"]).into(),
            3 => self.pick(&[0, 1, 1, 2, 3, 4, -1, -3]).to_string(),
            4 => self.pick(&[1, self.domain, self.domain - 1, 1 << 31, -3_000_000_000]).to_string(),
            5 => format!("{}({})", self.pick(&["!", "-"]), self.term(depth - 1)),
            _ => {
                format!("({} {} {})", self.term(depth - 1), self.pick(&SIGNS), self.term(depth - 1))
            }
        }
    }

    fn program(&mut self) -> String {
        let depth = self.pick(&[1, 2, 2, 3]);
        let statement = match self.random.random_range(0..9) {
            0..=2 => format!("r := {}", self.term(depth)),
            3 => format!("assert {}", self.term(depth)),
            4 => format!("if {} {{ s := 0 }}", self.term(depth)),
            5 => format!("{} := {}", self.place(), self.term(depth)),
            6 | 7 => {
                let name = self.pick(&["fadd", "fadd", "xchg"]);
                format!("r := {name}({}, {})", self.place(), self.term(depth))
            }
            _ => {
                let name = self.pick(&["cas", "cmpxchg"]);
                format!("r := {name}({}, {}, {})", self.place(), self.term(depth), self.term(1))
            }
        };
        self.may_read = false;
        let target = self.term(2).replace('r', "p.r").replace('s', "p.s");
        let [x, r, s] = [(); 3].map(|()| self.value());
        format!(
            "domain {}\nvar x = {x}, a[3]\nproc p {{\nreg r = {r}, s = {s}\n{statement}\n}}\n\
             target t = {target}\n",
            self.domain
        )
    }
}

/// The one process of a program, run on the evaluator.
struct Reference {
    domain: i64,
    memory: Vec<i64>,
    registers: Vec<i64>,
}

impl Reference {
    fn evaluate(&self, expr: &Expr<Operand>) -> Result<i64, Fault> {
        expr.evaluate(&mut |operand| match operand {
            Operand::Register(id) => Ok(self.registers[id.index()]),
            Operand::Read(place) => Ok(self.memory[self.address(place)?]),
        })
    }

    fn stored(&self, expr: &Expr<Operand>) -> Result<i64, Fault> {
        Ok(self.evaluate(expr)?.rem_euclid(self.domain))
    }

    fn address(&self, place: &Place) -> Result<usize, Fault> {
        match place {
            Place::Cell(address) => Ok(address.index()),
            Place::Element { base, length, index } => match u32::try_from(self.evaluate(index)?) {
                Ok(offset) if offset < *length => Ok(base.index() + offset as usize),
                _ => Err(Fault::IndexOutOfRange),
            },
        }
    }

    fn run(&mut self, program: &Program) -> Result<(), Fault> {
        let code = &program.processes[0].code;
        let mut instruction = &code[0];
        loop {
            let mut next = instruction.next;
            match &instruction.op {
                Op::Term => return Ok(()),
                Op::Assign { register, value } => {
                    self.registers[register.index()] = self.stored(value)?;
                }
                Op::Assert(test) if self.evaluate(test)? == 0 => return Err(Fault::Assertion),
                Op::Branch { test, taken } if self.evaluate(test)? != 0 => next = *taken,
                Op::Write { place, value } => {
                    let at = self.address(place)?;
                    self.memory[at] = self.stored(value)?;
                }
                Op::Atomic { result, place, atomic } => {
                    let at = self.address(place)?;
                    let (new, returned) = self.atomic(self.memory[at], atomic)?;
                    self.memory[at] = new;
                    self.registers[result.unwrap().index()] = returned;
                }
                _ => {}
            }
            instruction = &code[next.index()];
        }
    }

    fn atomic(&self, held: i64, atomic: &Atomic) -> Result<(i64, i64), Fault> {
        Ok(match atomic {
            Atomic::Exchange(value) => (self.stored(value)?, held),
            Atomic::FetchAdd(value) => ((held + self.stored(value)?) % self.domain, held),
            Atomic::Cas { old, new } | Atomic::CompareExchange { old, new } => {
                let (succeeds, new) = (self.stored(old)? == held, self.stored(new)?);
                let returned = if let Atomic::Cas { .. } = atomic { succeeds.into() } else { held };
                (if succeeds { new } else { held }, returned)
            }
            _ => unreachable!("the export refuses the other atomics"),
        })
    }
}

fn compile(text: &str) -> Compiled {
    ptso_program::compile(text, &[]).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
}

fn export(text: &str, model: Model) -> Result<Exported, Refusal> {
    let compiled = compile(text);
    prism::export_with_notes(&compiled.program, &compiled.source_map, text, model, None)
}

/// Runs a model until its process `p` has stopped and nothing is pending.
fn run(exported: &Exported) -> Machine {
    let largest = if exported.storm_only.is_some() { i64::MAX } else { i32::MAX.into() };
    let mut machine = Machine::load(&exported.text, largest);
    for _ in 0..20 {
        if machine.get("label_p_end").truth() || machine.get("label_p_fault").truth() {
            return machine;
        }
        machine.step();
    }
    panic!("the model does not stop");
}

fn compare(program: &Program, exported: &Exported) {
    let registers = program.processes[0].registers.iter().map(|it| it.initial).collect();
    let mut expected =
        Reference { domain: program.domain, memory: program.memory.clone(), registers };
    let faults = expected.run(program).is_err();
    let machine = run(exported);
    assert_eq!(machine.get("label_p_fault"), Bool(faults));
    let names = ["x", "a_0", "a_1", "a_2", "p_r", "p_s"];
    for (name, &value) in names.iter().zip(expected.memory.iter().chain(&expected.registers)) {
        assert_eq!(machine.get(name), Int(value), "{name}");
    }
    let target = &program.target(program.target_named("t").unwrap()).condition;
    let value = target.evaluate::<Fault>(&mut |leaf| match leaf {
        Observation::Register(_, id) => Ok(expected.registers[id.index()]),
        _ => unreachable!("the target names only registers"),
    });
    assert_eq!(machine.get("label_t"), Bool(value.is_ok_and(|value| value != 0)));
}

#[test]
fn an_exported_statement_does_what_the_evaluator_says() {
    let (mut for_prism, mut for_storm) = (0, 0);
    for seed in 0..3000 {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut generator = Generator { random, domain: 0, may_read: true };
        generator.domain = generator.pick(&DOMAINS);
        let text = generator.program();
        let exported = match export(&text, generator.pick(&[Model::Sc, Model::Tso])) {
            Ok(exported) => exported,
            Err(Refusal::Operation { line: 5 | 7, .. }) => continue,
            Err(refusal) => panic!("{refusal}\n{text}"),
        };
        let program = compile(&text).program;
        let outcome = std::panic::catch_unwind(|| compare(&program, &exported));
        assert!(outcome.is_ok(), "\n{text}\n{}", exported.text);
        *(if exported.storm_only.is_some() { &mut for_storm } else { &mut for_prism }) += 1;
    }
    assert!(for_prism > 1800 && for_storm > 300, "{for_prism} and {for_storm}");
}

#[test]
fn a_quotient_that_is_known_is_still_rounded() {
    let text = include_str!("../../../../tests/storm/programs/known_quotient.ptso");
    assert_eq!(run(&export(text, Model::Tso).unwrap()).get("label_set"), Bool(true));
}

#[test]
fn large_numbers_stay_within_32_bits() {
    for (statement, name, value) in [
        ("fadd(x, r)", "x", 1_999_999_998),
        ("r := 1 - r", "p_r", 2),
        ("r := r - 5", "p_r", 1_999_999_994),
        ("r := r + x", "p_r", 1_999_999_998),
        ("r := -r % 2147483648", "p_r", 147_483_649),
        ("r := r * 2000000 % 7", "p_r", 1_999_999_999 * 2_000_000 % 7),
    ] {
        let text = format!(
            "domain 2000000000\nvar x = 1999999999\ncost p.it = 3000000000\n\
             proc p weight 5000000000 {{ reg r = 1999999999; it: {statement} }}"
        );
        let exported = export(&text, Model::Tso).unwrap();
        assert_eq!(exported.storm_only, None, "{statement}");
        let machine = run(&exported);
        assert_eq!((machine.get(name), machine.cost), (Int(value), 3e9), "{statement}");
    }
}

#[test]
#[should_panic(expected = "the integer 4294967296 overflows")]
fn prism_rejects_a_model_that_is_for_storm_only() {
    let exported = export("domain 60000000\nproc p { reg r; r := r * r / 2 }", Model::Sc).unwrap();
    assert_eq!(exported.storm_only.as_deref(), Some("a quotient on line 2"));
    Machine::load(&exported.text, i32::MAX.into());
}
