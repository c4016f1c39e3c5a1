//! One thread's statements, in an order that `.ptso` text can have.
//!
//! An instruction is translated once for each binding with which it can be reached. Nearly always
//! there is one, and the statements then stand in the order of the column.

use std::collections::HashMap;

use ptso_program::{self as program, Op, OriginId, Pc, ProcessId, Timing};

use super::binding::{Binding, Order, Slots};
use super::liveness::{Live, liveness};
use super::step::translate;
use super::terms::Term;
use crate::litmus::registers::Register;
use crate::litmus::tree::{Location, Thread};
use crate::litmus::values::Values;
use crate::litmus::{Error, unsupported};

pub struct Layout {
    pub code: Vec<program::Instruction>,
    /// For each statement, the index of the instruction that it comes from.
    pub origins: Vec<usize>,
    pub slots: Slots,
    pub entry: Binding,
    /// Each reachable `term`.
    pub exits: Vec<(Pc, Binding)>,
}

/// An instruction under one binding.
struct Node {
    index: usize,
    binding: Binding,
    ops: Vec<Op>,
    next: Option<usize>,
    taken: Option<usize>,
}

pub fn layout(
    id: ProcessId,
    thread: &Thread,
    observed: Live,
    values: &Values,
) -> Result<Layout, Error> {
    let live = liveness(thread, observed);
    let mut slots = Slots::default();
    let mut entry = Binding {
        // All flags start clear, as after a positive result.
        order: Some(Order::of_result(Term::constant(1))),
        carry: Binding::no_carry(),
        ..Binding::default()
    }
    .restricted_to(live[0]);
    for register in Register::all().filter(|&register| live[0].has(Live::register(register))) {
        entry.registers[register.index()] = Some(slots.free(Location::Register(id, register), &[]));
    }
    let nodes = explore(thread, &entry, &live, values, &mut slots)?;
    let mut layout =
        Layout { code: Vec::new(), origins: Vec::new(), slots, entry, exits: Vec::new() };
    layout.place(thread, &nodes)?;
    Ok(layout)
}

/// Keeps a column built to multiply bindings from filling the memory.
fn check_size(thread: &Thread, size: usize, exits: usize) -> Result<(), Error> {
    if size <= 8 * thread.code.len() + 32 && exits <= 32 {
        return Ok(());
    }
    let message = "a thread whose paths leave registers and flags in so many arrangements \
                   is not supported";
    Err(unsupported(thread.span, message))
}

fn explore(
    thread: &Thread,
    entry: &Binding,
    live: &[Live],
    values: &Values,
    slots: &mut Slots,
) -> Result<Vec<Node>, Error> {
    let mut queue = vec![(0, entry.clone())];
    let mut known = HashMap::from([(queue[0].clone(), 0)]);
    let mut nodes = Vec::new();
    while let Some((index, binding)) = queue.get(nodes.len()).cloned() {
        check_size(thread, nodes.len(), 0)?;
        let Some(instruction) = thread.code.get(index) else {
            nodes.push(Node { index, binding, ops: vec![Op::Term], next: None, taken: None });
            continue;
        };
        let (next, taken) = thread.successors(index);
        let needed =
            next.into_iter().chain(taken).map(|at| live[at]).fold(Live::default(), Live::with);
        let (ops, after) = translate(instruction, &binding, needed, values, slots)?;
        let mut reach = |at: usize| {
            *known.entry((at, after.restricted_to(live[at]))).or_insert_with_key(|key| {
                queue.push(key.clone());
                queue.len() - 1
            })
        };
        let (next, taken) = (next.map(&mut reach), taken.map(&mut reach));
        nodes.push(Node { index, binding, ops, next, taken });
    }
    Ok(nodes)
}

impl Layout {
    /// From each label to a later jump back to it.
    pub fn loops(&self) -> Vec<std::ops::Range<Pc>> {
        let steps =
            self.code.iter().zip(0..).flat_map(|(it, pc)| it.successors().map(move |to| (pc, to)));
        steps.filter(|&(pc, to)| to.0 <= pc).map(|(pc, to)| to..Pc(pc + 1)).collect()
    }

    /// A `goto` would be an extra step, so code that two nodes fall into is copied.
    fn place(&mut self, thread: &Thread, nodes: &[Node]) -> Result<(), Error> {
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        order.sort_by_key(|&node| nodes[node].index);
        let mut places: Vec<Option<Pc>> = vec![None; nodes.len()];
        let mut jumps = Vec::new();
        for first in order {
            let mut current = Some(first).filter(|&node| places[node].is_none());
            while let Some(id) = current {
                check_size(thread, self.code.len() / 2, self.exits.len())?;
                let node = &nodes[id];
                let pc = Pc::from(self.code.len());
                places[id].get_or_insert(pc);
                if node.index == thread.code.len() {
                    self.exits.push((pc, node.binding.clone()));
                }
                jumps.extend(node.taken.map(|taken| (pc, taken)));
                node.ops.iter().for_each(|op| self.push(op.clone(), node.index));
                current = node.next;
            }
        }
        for (pc, taken) in jumps {
            let place = places[taken].expect("every node is placed");
            match &mut self.code[pc.index()] {
                program::Instruction { op: Op::Branch { taken, .. }, .. } => *taken = place,
                jump => jump.next = place,
            }
        }
        if self.code.last().is_none_or(|last| last.op != Op::Term) {
            self.push(Op::Term, thread.code.len());
        }
        Ok(())
    }

    fn push(&mut self, op: Op, origin: usize) {
        let next = Pc::from(self.code.len() + usize::from(op != Op::Term));
        let (statement, timing) = (self.code.len().into(), Timing::Starts);
        // Each is a statement of its own. The process gives it an origin.
        self.code.push(program::Instruction {
            op,
            next,
            cost: None,
            timing,
            statement,
            origin: OriginId(0),
        });
        self.origins.push(origin);
    }
}
