//! A random statement leaves the values that the evaluator gives.

use ptso_engine::Model;
use ptso_formats::prism::{Exported, Refusal};
use ptso_program::{
    Atomic, Expr, Fault, Observation, Op, Operand, Place, Program, RegisterId, ValueRange,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::expression::Value::{Bool, Int};
use crate::{compile, export, run};

const DOMAINS: [i64; 10] =
    [2, 4, 7, 256, 65_536, 60_000_000, 2_000_000_000, (1 << 31) - 1, 1 << 31, 1 << 40];
const SIGNS: [&str; 18] = [
    "+", "+", "-", "-", "*", "/", "/", "/", "%", "%", "==", "!=", "<", "<=", ">", ">=", "&&", "||",
];
const BIT_SIGNS: [&str; 8] = ["&", "&", "|", "|", "^", "^", "<<", ">>"];
const RANGES: [(i64, i64); 10] = [
    (0, 2),
    (0, 256),
    (-128, 128),
    (-3, 4),
    (1, 6),
    (-9, -2),
    (5, 6),
    (-1_500_000_000, 1),
    (-(1 << 31), 1 << 31),
    (0, 1 << 32),
];

struct Generator {
    random: Xoshiro256PlusPlus,
    domain: i64,
    /// How many more accesses to shared memory the statement may have.
    accesses: u32,
}

impl Generator {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.random_range(..options.len())]
    }

    /// The part of a declaration after the name.
    fn range_and_value(&mut self, has_own_range: bool) -> String {
        let (low, high) = if has_own_range { self.pick(&RANGES) } else { (0, self.domain) };
        let any = self.random.random_range(low..high);
        let value = self.pick(&[low, low + 1, high - 2, high - 1, any, any]).clamp(low, high - 1);
        if has_own_range { format!(": {low}..{high} = {value}") } else { format!(" = {value}") }
    }

    fn place(&mut self) -> String {
        self.accesses = self.accesses.saturating_sub(1);
        match self.random.random_range(0..5) {
            0 | 1 => "x".into(),
            2 | 3 => format!("a[r % 2 + {}]", self.term(1)),
            _ => format!("b[{} % 3][s % 2]", self.term(0)),
        }
    }

    fn atomic(&mut self, depth: u32) -> String {
        let names = ["fadd", "fetch_sub", "fetch_or", "fetch_and", "fetch_xor", "xchg"];
        let (place, first) = (self.place(), self.term(depth));
        match self.random.random_range(0..4) {
            0 => format!("{}({place}, {first}, {})", self.pick(&["cas", "cmpxchg"]), self.term(1)),
            _ => format!("{}({place}, {first})", self.pick(&names)),
        }
    }

    fn term(&mut self, depth: u32) -> String {
        match self.random.random_range(0..if depth == 0 { 5 } else { 22 }) {
            0 if self.accesses > 0 => self.place(),
            0..=2 => self.pick(&["r", "s"]).into(),
            3 => self.pick(&[0, 1, 1, 2, 3, 4, -1, -3]).to_string(),
            4 => self.pick(&[1, self.domain, self.domain - 1, 1 << 31, -3_000_000_000]).to_string(),
            5 => format!("{}({})", self.pick(&["!", "-", "~"]), self.term(depth - 1)),
            6 => {
                let [test, then, otherwise] = [(); 3].map(|()| self.term(depth - 1));
                format!("({test} ? {then} : {otherwise})")
            }
            7 if self.accesses > 0 => self.atomic(depth - 1),
            8..=11 => {
                let (left, sign) = (self.term(depth - 1), self.pick(&BIT_SIGNS));
                let limit = if sign == "<<" { self.pick(&[" % 5", " % 9 - 1"]) } else { "" };
                format!("({left} {sign} {}{limit})", self.term(depth - 1))
            }
            _ => {
                format!("({} {} {})", self.term(depth - 1), self.pick(&SIGNS), self.term(depth - 1))
            }
        }
    }

    fn program(&mut self) -> String {
        let depth = self.pick(&[1, 2, 2, 3]);
        let statement = match self.random.random_range(0..10) {
            0..=2 => format!("r := {}", self.term(depth)),
            3 => format!("assert {}", self.term(depth)),
            4 => format!("if {} {{ s := 0 }}", self.term(depth)),
            5 => format!("{} := {}", self.place(), self.term(depth)),
            6 => format!("let v = {}; r := v; s := v / 3", self.term(depth)),
            _ => format!("r := {}", self.atomic(depth)),
        };
        self.accesses = 0;
        let target = self.term(2).replace('r', "p.r").replace('s', "p.s");
        let has_own_ranges = self.pick(&[true, false]);
        let [x, a, b, r, s] = [(); 5].map(|()| self.range_and_value(has_own_ranges));
        format!(
            "domain {}\nvar x{x}, a[3]{a}, b[2][2]{b}\nproc p {{\nreg r{r}, s{s}\n{statement}\n}}\n\
             target t = {target}\n",
            self.domain
        )
    }
}

/// The one process of a program, run on the evaluator.
struct Reference<'a> {
    program: &'a Program,
    memory: Vec<i64>,
    registers: Vec<i64>,
}

impl Reference<'_> {
    fn evaluate(&self, expr: &Expr<Operand>) -> Result<i64, Fault> {
        expr.evaluate(&mut |operand| match operand {
            Operand::Register(id) => Ok(self.registers[id.index()]),
            Operand::Read(place) => Ok(self.memory[self.address(place)?]),
        })
    }

    fn range(&self, place: &Place) -> ValueRange {
        self.program.variable_at(place.base()).range
    }

    fn assign(&mut self, register: RegisterId, value: i64) {
        let range = self.program.processes[0].registers[register.index()].range;
        self.registers[register.index()] = range.map_or(value, |range| range.wrap(value));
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

    fn run(&mut self) -> Result<(), Fault> {
        let code = &self.program.processes[0].code;
        let mut instruction = &code[0];
        loop {
            let mut next = instruction.next;
            match &instruction.op {
                Op::Term => return Ok(()),
                Op::Assign { register, value } => self.assign(*register, self.evaluate(value)?),
                Op::Assert(test) if self.evaluate(test)? == 0 => return Err(Fault::Assertion),
                Op::Branch { test, taken } if self.evaluate(test)? != 0 => next = *taken,
                Op::Write { place, value } => {
                    let at = self.address(place)?;
                    self.memory[at] = self.range(place).wrap(self.evaluate(value)?);
                }
                Op::Atomic { result, place, atomic } => {
                    let at = self.address(place)?;
                    let (new, returned) =
                        self.atomic(self.memory[at], self.range(place), atomic)?;
                    self.memory[at] = new;
                    self.assign(result.unwrap(), returned);
                }
                _ => {}
            }
            instruction = &code[next.index()];
        }
    }

    fn atomic(&self, held: i64, range: ValueRange, atomic: &Atomic) -> Result<(i64, i64), Fault> {
        let arguments = atomic.arguments().map(|it| self.evaluate(it).map(i128::from));
        let (arguments, old) = (arguments.collect::<Result<Vec<_>, _>>()?, i128::from(held));
        let succeeds = range.wrap(arguments[0]) == held;
        let new = match atomic {
            Atomic::Exchange(_) => arguments[0],
            Atomic::FetchAdd(_) => old + arguments[0],
            Atomic::FetchSub(_) => old - arguments[0],
            Atomic::FetchOr(_) => old | arguments[0],
            Atomic::FetchAnd(_) => old & arguments[0],
            Atomic::FetchXor(_) => old ^ arguments[0],
            Atomic::Cas { .. } | Atomic::CompareExchange { .. } if succeeds => arguments[1],
            Atomic::Cas { .. } | Atomic::CompareExchange { .. } => old,
        };
        Ok((range.wrap(new), if let Atomic::Cas { .. } = atomic { succeeds.into() } else { held }))
    }
}

fn compare(program: &Program, exported: &Exported) {
    let registers = program.processes[0].registers.iter().map(|it| it.initial).collect();
    let mut expected = Reference { program, memory: program.memory.clone(), registers };
    let faults = expected.run().is_err();
    let machine = run(exported);
    assert_eq!(machine.get("label_p_fault"), Bool(faults));
    let names = ["x", "a_0", "a_1", "a_2", "b_0_0", "b_0_1", "b_1_0", "b_1_1", "p_r", "p_s"];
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
    for seed in 0..1500 {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut generator = Generator { random, domain: 0, accesses: 0 };
        generator.accesses = generator.pick(&[1, 1, 4]);
        generator.domain = generator.pick(&DOMAINS);
        let text = generator.program();
        let exported = match export(&text, generator.pick(&[Model::Sc, Model::Tso])) {
            Ok(exported) => exported,
            Err(Refusal::Operation { line: 5 | 7, .. }) => continue,
            Err(Refusal::Unsupported { construct, line: 5 })
                if construct.starts_with("a `let`") =>
            {
                continue;
            }
            Err(refusal) => panic!("{refusal}\n{text}"),
        };
        let program = compile(&text).program;
        let outcome = std::panic::catch_unwind(|| compare(&program, &exported));
        assert!(outcome.is_ok(), "\n{text}\n{}", exported.text);
        *(if exported.storm_only.is_some() { &mut for_storm } else { &mut for_prism }) += 1;
    }
    assert!(for_prism > 600 && for_storm > 150, "{for_prism} and {for_storm}");
}
