//! [`Test`] to [`Program`].

mod binding;
mod labels;
mod layout;
mod liveness;
mod step;
mod terms;

use ptso_program::{
    Address, BinaryOp, Claim, ClaimKind, ClaimSource, Condition, Expr, FamilySource, Loop,
    Observation, Pc, Process, ProcessId, Program, Register, SourceMap, StatementSource, Target,
    TargetId, TargetKind, TargetSource, UnaryOp, Value, ValueRange, Variable,
};
use ptso_syntax::{Span, limits};

use self::layout::{Layout, layout};
use self::liveness::Live;
use self::terms::{chain, with};
use super::bounds::Bounds;
use super::observer::{Column, Observer};
use super::residues::Residues;
use super::tree::{Location, Proposition, Source, Test};
use super::values::Values;
use super::{CONDITION, Error, Litmus, OVERFLOW};
use crate::names::Names;

/// What `.ptso` reserves, and the built-in names that would confuse a reader.
const RESERVED: &str = "if then else while goto break continue skip fence term assert reg true \
    false end fault final count cas CAS cmpxchg xchg fadd mfence start pending";

struct Lowering<'a> {
    test: &'a Test,
    values: Values,
    residues: Residues,
    layouts: Vec<Layout>,
    program: Program,
    map: SourceMap,
    /// The registers and cells that must be watched, each with its range.
    guards: Vec<(Observation, Bounds)>,
}

pub fn lower(test: &Test) -> Result<Litmus, Error> {
    let values = Values::of(test)?;
    let mut observed = vec![Live::default(); test.threads.len()];
    for location in test.observed() {
        if let Location::Register(thread, register) = location {
            observed[thread.index()] = observed[thread.index()].with(Live::register(register));
        }
    }
    let layouts = (test.threads.iter().zip(observed).enumerate())
        .map(|(id, (thread, observed))| layout(id.into(), thread, observed, &values))
        .collect::<Result<_, _>>()?;
    let program = Program::empty(values.domain);
    let (residues, map) = (Residues::from(&values), SourceMap::default());
    let mut lowering =
        Lowering { test, values, residues, layouts, program, map, guards: Vec::new() };
    let mut names = Names::new(RESERVED.split_whitespace(), identifier);
    lowering.variables(&mut names);
    for id in 0..test.threads.len() {
        lowering.process(id.into(), names.clone());
    }
    Ok(lowering.finish())
}

impl Lowering<'_> {
    fn variables(&mut self, names: &mut Names) {
        let range = ValueRange::below(self.program.domain);
        for (index, variable) in self.test.variables.iter().enumerate() {
            let (base, name) = (Address::from(index), names.claim(&variable.text));
            self.program.variables.push(Variable {
                name,
                base,
                length: None,
                lengths: Vec::new(),
                range,
            });
            self.program.memory.push(self.initial(Location::Memory(base)));
            self.watch(Observation::Memory(base), Location::Memory(base));
        }
    }

    fn process(&mut self, id: ProcessId, mut names: Names) {
        let (thread, name) = (&self.test.threads[id.index()], format!("P{}", id.0));
        let mut registers = Vec::new();
        for (slot, location) in self.layouts[id.index()].slots.0.clone().into_iter().enumerate() {
            let (wanted, initial) = match location {
                Location::Memory(address) => {
                    (format!("{}_read", self.program.variables[address.index()].name), 0)
                }
                Location::Register(_, register) => {
                    let entry = self.layouts[id.index()].entry.registers[register.index()];
                    let initial =
                        if entry == Some(slot.into()) { self.initial(location) } else { 0 };
                    (register.name(self.test.architecture).to_ascii_lowercase(), initial)
                }
            };
            let range = Some(ValueRange::below(self.program.domain));
            registers.push(Register { name: names.claim(&wanted), initial, range });
            self.watch(Observation::Register(id, slot.into()), location);
        }
        let layout = &self.layouts[id.index()];
        let mut labels = labels::labels(thread, layout, &mut names);
        let mut target = |label: &str, kind, observation| {
            let target = Target::of_process(&name, label, kind, Expr::Leaf(observation));
            self.program.targets.push(target);
            TargetId::from(self.program.targets.len() - 1)
        };
        for label in &mut labels {
            let (kind, at) = (TargetKind::Label(id, label.pc), Observation::At(id, label.pc));
            label.targets = vec![target(&label.name, kind, at)];
        }
        target("end", TargetKind::End(id), Observation::Ended(id));
        target("fault", TargetKind::Fault(id), Observation::Faulted(id));
        let end = Span::empty(thread.code.last().map_or(thread.span, |last| last.span).end);
        let span_of = |at: usize| thread.code.get(at).map_or(end, |it| it.span);
        let spans = layout.origins.iter().map(|&at| span_of(at));
        self.map.families.push(FamilySource {
            name: name.clone(),
            name_span: thread.span,
            span: thread.span,
            members: vec![id],
            statements: spans
                .map(|span| StatementSource { span, header: span, call: None })
                .collect(),
            calls: Vec::new(),
            locals: Vec::new(),
            loops: layout
                .loops()
                .iter()
                .map(|pcs| span_of(layout.origins[pcs.end.index() - 1]))
                .collect(),
            labels,
        });
        let mut code = layout.code.clone();
        let first_origin: usize = self.program.processes.iter().map(|it| it.code.len()).sum();
        for (instruction, origin) in code.iter_mut().zip(first_origin..) {
            instruction.origin = origin.into();
        }
        let loops = layout
            .loops()
            .into_iter()
            .map(|pcs| Loop { origin: (first_origin + pcs.end.index() - 1).into(), pcs });
        self.program.processes.push(Process {
            family_name: name.clone(),
            name,
            family: id.index().into(),
            weight: 1,
            registers,
            callers: vec![None; code.len()],
            loops: loops.collect(),
            added_after: Vec::new(),
            code,
            start: Pc(0),
            pending: Vec::new(),
            resumed: None,
        });
    }

    fn finish(mut self) -> Litmus {
        let test = self.test;
        let filter = test.filter.as_ref().map(|filter| self.proposition(filter));
        let proposition = self.proposition(&test.condition);
        let both = filter.iter().chain([&proposition]).cloned();
        let condition = at_end(chain(both, BinaryOp::And, 1));
        self.named_target(CONDITION, condition, test.quantifier, test.condition_span);
        if !self.guards.is_empty() {
            let (span, condition) = (test.name_span, self.overflow());
            let target = self.named_target(OVERFLOW, condition, span, span);
            self.program.claims.push(Claim { target, kind: ClaimKind::Never });
            self.map.claims.push(ClaimSource { span, target_span: span });
        }
        let column = |location| Column {
            name: test.spell(location),
            value: self.final_value(location),
            unsigned: test.integer(location).filter(|it| !it.signed).map(|it| it.width),
        };
        let columns = test.state_locations().into_iter().map(column).collect();
        let (residues, guards) = (self.residues, self.guards);
        Litmus {
            name: test.name.clone(),
            program: self.program,
            source_map: self.map,
            observer: Observer {
                columns,
                filter: filter.map(at_end),
                proposition,
                residues,
                guards,
            },
        }
    }

    fn named_target(
        &mut self,
        name: &str,
        condition: Condition,
        name_span: Span,
        span: Span,
    ) -> TargetId {
        let id = TargetId::from(self.program.targets.len());
        self.program.targets.push(Target::named(name, condition));
        self.map.targets.push(TargetSource { id, name_span, span, uses: Vec::new() });
        id
    }

    fn initial(&self, location: Location) -> Value {
        let number = self.test.declarations.get(&location).and_then(|it| it.value);
        self.residues.encode(number.and_then(|it| self.values.constant(location, it)).unwrap_or(0))
    }

    fn watch(&mut self, observation: Observation, location: Location) {
        self.guards.extend(self.values.guard(location).map(|range| (observation, range)));
    }

    /// A value out of range matters only once it is in a register, or in memory at the end.
    fn overflow(&self) -> Condition {
        let (mut registers, mut cells) = (Vec::new(), Vec::new());
        for (observation, range) in &self.guards {
            let value = || Expr::Leaf(observation.clone());
            let above = with(value(), BinaryOp::Greater, range.hi as Value);
            let below = with(value(), BinaryOp::Less, self.residues.domain + range.lo as Value);
            let parts =
                if let Observation::Memory(_) = observation { &mut cells } else { &mut registers };
            parts.push(if range.lo < 0 {
                Expr::binary(above, BinaryOp::And, below)
            } else {
                above
            });
        }
        if !cells.is_empty() {
            registers.push(at_end(chain(cells, BinaryOp::Or, 0)));
        }
        chain(registers, BinaryOp::Or, 0)
    }

    /// The slot that holds a register at the end may depend on the path taken.
    fn final_value(&self, location: Location) -> Condition {
        let (thread, register) = match location {
            Location::Memory(address) => return Expr::Leaf(Observation::Memory(address)),
            Location::Register(thread, register) => (thread, register),
        };
        let exits = self.layouts[thread.index()].exits.iter();
        let slots: Vec<_> =
            exits.filter_map(|(pc, end)| Some((*pc, end.registers[register.index()]?))).collect();
        let value = |slot| Expr::Leaf(Observation::Register(thread, slot));
        match slots[..] {
            [(_, first), ..] if slots.iter().all(|&(_, slot)| slot == first) => value(first),
            _ => {
                let share = |&(pc, slot)| {
                    let here = Expr::Leaf(Observation::At(thread, pc));
                    Expr::binary(here, BinaryOp::Multiply, value(slot))
                };
                chain(slots.iter().map(share), BinaryOp::Add, 0)
            }
        }
    }

    fn proposition(&self, proposition: &Proposition) -> Condition {
        let each = |parts: &[Proposition]| -> Vec<Condition> {
            parts.iter().map(|part| self.proposition(part)).collect()
        };
        match proposition {
            Proposition::Equal(left, Source::Location(right)) => {
                Expr::binary(self.final_value(*left), BinaryOp::Equal, self.final_value(*right))
            }
            Proposition::Equal(left, Source::Immediate(number)) => {
                match self.values.constant(*left, *number) {
                    Some(value) => {
                        with(self.final_value(*left), BinaryOp::Equal, self.residues.encode(value))
                    }
                    None => Expr::Constant(0),
                }
            }
            Proposition::Not(inner) => match self.proposition(inner) {
                Expr::Chain(left, mut rest) if matches!(rest[..], [(BinaryOp::Equal, _)]) => {
                    rest[0].0 = BinaryOp::NotEqual;
                    Expr::Chain(left, rest)
                }
                other => Expr::Unary(UnaryOp::Not, Box::new(other)),
            },
            Proposition::All(parts) => chain(each(parts), BinaryOp::And, 1),
            Proposition::Any(parts) => chain(each(parts), BinaryOp::Or, 0),
        }
    }
}

fn at_end(condition: Condition) -> Condition {
    Expr::Leaf(Observation::Final(Box::new(condition)))
}

/// A name of a litmus test may hold dots, and may be too long to take a suffix.
fn identifier(text: &str) -> String {
    let name: String = text
        .trim_start_matches('.')
        .replace('.', "_")
        .chars()
        .take(limits::NAME_LENGTH - 16)
        .collect();
    if name.starts_with(unicode_ident::is_xid_start) { name } else { format!("v{name}") }
}
