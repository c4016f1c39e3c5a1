//! What the control flow of one process shows without running it.

use ptso_program::{BinaryOp, Expr, Fault, Op, Operand, Pc, Place, Process, UnaryOp, Value};

/// The control-flow graph, less the branches that constant tests rule out.
pub(super) struct Flow {
    start: usize,
    successors: Vec<Vec<usize>>,
}

impl Flow {
    pub fn of(process: &Process) -> Self {
        let successors = process.code.iter().map(|instruction| match &instruction.op {
            Op::Branch { test, taken } if let Some(value) = constant(test) => {
                vec![if value == 0 { instruction.next.index() } else { taken.index() }]
            }
            _ => instruction.successors().map(Pc::index).collect(),
        });
        Self { start: process.start.index(), successors: successors.collect() }
    }

    /// For each statement, whether a path from the start gets there without entering `avoided`.
    pub fn live(&self, avoided: &[Pc]) -> Vec<bool> {
        let mut seen = vec![false; self.successors.len()];
        avoided.iter().for_each(|pc| seen[pc.index()] = true);
        let mut live = vec![false; seen.len()];
        flood(&self.successors, self.start, &mut seen).into_iter().for_each(|pc| live[pc] = true);
        live
    }

    /// The loops with no way out: the bottom strongly connected components that hold a step.
    pub fn closed_loops(&self) -> Vec<Vec<Pc>> {
        let size = self.successors.len();
        let mut predecessors = vec![Vec::new(); size];
        for (pc, successors) in self.successors.iter().enumerate() {
            successors.iter().for_each(|&next| predecessors[next].push(pc));
        }
        // Search backward from each statement that no earlier search found. A root lies in a bottom
        // component unless it leads to a later root.
        let mut seen = vec![false; size];
        let roots: Vec<usize> =
            (0..size).filter(|&pc| !flood(&predecessors, pc, &mut seen).is_empty()).collect();
        let (mut leads_to_later, mut in_component) = (vec![false; size], vec![false; size]);
        roots
            .into_iter()
            .rev()
            .filter(|&root| !flood(&predecessors, root, &mut leads_to_later).is_empty())
            .filter(|&root| !self.successors[root].is_empty())
            .map(|root| flood(&self.successors, root, &mut in_component))
            .map(|component| component.into_iter().map(Pc::from).collect())
            .collect()
    }
}

/// Marks and returns the unmarked nodes that `from` leads to, itself included.
fn flood(edges: &[Vec<usize>], from: usize, seen: &mut [bool]) -> Vec<usize> {
    let (mut found, mut stack) = (Vec::new(), vec![from]);
    while let Some(node) = stack.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            found.push(node);
            stack.extend(&edges[node]);
        }
    }
    found
}

fn constant(expr: &Expr<Operand>) -> Option<Value> {
    // Any fault will do to stop at the first operand that the value depends on.
    expr.evaluate(&mut |_| Err(Fault::Assertion)).ok()
}

/// The faults that the text of a statement does not rule out, overflow last.
pub(super) fn possible_faults(op: &Op) -> Vec<Fault> {
    use ptso_program::Atomic::{Cas, CompareExchange, Exchange, FetchAdd};

    let mut found = Vec::new();
    match op {
        Op::Write { place, value } => {
            faults_of_place(place, &mut found);
            faults_of(value, &mut found);
        }
        Op::Atomic { place, atomic, .. } => {
            faults_of_place(place, &mut found);
            match atomic {
                Cas { old, new } | CompareExchange { old, new } => {
                    faults_of(old, &mut found);
                    faults_of(new, &mut found);
                }
                Exchange(value) | FetchAdd(value) => faults_of(value, &mut found),
            }
        }
        Op::Assign { value, .. } | Op::Branch { test: value, .. } => faults_of(value, &mut found),
        Op::Assert(test) => {
            found.push(Fault::Assertion);
            faults_of(test, &mut found);
        }
        Op::Fence | Op::Skip | Op::Term => {}
    }
    [Fault::Assertion, Fault::IndexOutOfRange, Fault::DivisionByZero, Fault::Overflow]
        .into_iter()
        .filter(|fault| found.contains(fault))
        .collect()
}

fn faults_of_place(place: &Place, found: &mut Vec<Fault>) {
    if let Place::Element { index, .. } = place {
        found.push(Fault::IndexOutOfRange);
        faults_of(index, found);
    }
}

fn faults_of(expr: &Expr<Operand>, found: &mut Vec<Fault>) {
    match expr {
        Expr::Constant(_) | Expr::Leaf(Operand::Register(_)) => {}
        Expr::Leaf(Operand::Read(place)) => faults_of_place(place, found),
        Expr::Unary(op, operand) => {
            found.extend((*op == UnaryOp::Negate).then_some(Fault::Overflow));
            faults_of(operand, found);
        }
        Expr::Chain(first, rest) => {
            faults_of(first, found);
            for (op, operand) in rest {
                match op {
                    BinaryOp::Divide | BinaryOp::Remainder => {
                        let may_be_zero = constant(operand).is_none_or(|divisor| divisor == 0);
                        found.extend(may_be_zero.then_some(Fault::DivisionByZero));
                        found.push(Fault::Overflow);
                    }
                    BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => {
                        found.push(Fault::Overflow);
                    }
                    _ => {}
                }
                faults_of(operand, found);
            }
        }
    }
}
