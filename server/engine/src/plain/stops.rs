//! Which private steps a graph must not merge, if it is to answer for some conditions.
//!
//! A condition sees a process through *sights*, such as being at a label. A private step that
//! changes no sight can always be merged. So can one that only makes the condition truer: then
//! whenever a configuration meets it, so does the one after the merged steps. That keeps whether
//! the condition is reachable, from anywhere, and whether it recurs. For a condition on one process
//! it also keeps whether it is met almost surely, since merging keeps each process's own path. For
//! one on several, that takes a stop at every change of a sight.

use ptso_program::{
    BinaryOp, Condition, Expr, LoopId, Observation, ProcessId, Program, UnaryOp, Wait,
};
use rustc_hash::FxHashSet;

use crate::conditions::is_about_one_process;
use crate::context::Context;
use crate::goal::subject;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sight {
    Observed(Observation),
    Within(LoopId),
}

/// How the value of a sight changes in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shift {
    Rise,
    Fall,
}

/// Which changes of a part of a condition can make the whole false.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Harm {
    Only(Shift),
    Any,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Stops {
    /// Nothing is merged.
    is_everywhere: bool,
    /// Some condition may hold just because a write is pending at the very end.
    sees_buffers: bool,
    pub(super) changes: FxHashSet<(ProcessId, Sight, Shift)>,
}

impl Harm {
    fn reversed(self) -> Self {
        match self {
            Self::Only(Shift::Rise) => Self::Only(Shift::Fall),
            Self::Only(Shift::Fall) => Self::Only(Shift::Rise),
            Self::Any => Self::Any,
        }
    }
}

impl Stops {
    pub fn everywhere() -> Self {
        Self { is_everywhere: true, sees_buffers: true, changes: FxHashSet::default() }
    }

    /// For no condition. Under `pending`, even a private step matters, since it lets flushes begin.
    pub fn fewest(context: &Context) -> Self {
        match context.reductions.merged_steps && !context.program.has_pending_writes() {
            true => Self::default(),
            false => Self::everywhere(),
        }
    }

    /// Enough to tell where the condition is reachable, and where it recurs.
    pub fn for_reaching(program: &Program, condition: &Condition) -> Self {
        let mut stops = Self::default();
        stops.add(program, condition, Harm::Only(Shift::Fall));
        stops
    }

    /// Enough for every verdict.
    pub fn for_certainty(program: &Program, condition: &Condition) -> Self {
        let mut stops = Self::for_reaching(program, condition);
        if !is_about_one_process(program, condition) {
            let sees_buffers = stops.sees_buffers;
            stops.add(program, condition, Harm::Any);
            stops.sees_buffers = sees_buffers;
        }
        stops
    }

    /// Enough to tell where a process can get out of these waits.
    pub fn for_leaving(waits: &[Wait]) -> Self {
        let entries = waits.iter().map(|wait| (wait.process, Sight::Within(wait.id), Shift::Rise));
        Self { changes: entries.collect(), ..Self::default() }
    }

    pub fn is_everywhere(&self) -> bool {
        self.is_everywhere
    }

    pub(super) fn sees_buffers(&self) -> bool {
        self.sees_buffers
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.is_everywhere
            || !other.is_everywhere
                && self.sees_buffers >= other.sees_buffers
                && other.changes.is_subset(&self.changes)
    }

    pub fn include(&mut self, other: &Self) {
        self.is_everywhere |= other.is_everywhere;
        self.sees_buffers |= other.sees_buffers;
        self.changes.extend(other.changes.iter().cloned());
    }

    fn add(&mut self, program: &Program, condition: &Condition, harm: Harm) {
        self.add_part(program, condition, if is_counting(condition) { harm } else { Harm::Any });
    }

    fn add_part(&mut self, program: &Program, part: &Condition, mut harm: Harm) {
        match part {
            Expr::Constant(_) => {}
            Expr::Leaf(observation) => self.add_leaf(program, observation, harm),
            Expr::Unary(UnaryOp::Not, operand) => self.add_part(program, operand, harm.reversed()),
            Expr::Unary(..) | Expr::Conditional(..) => {
                part.for_each_child(&mut |child| self.add_part(program, child, Harm::Any));
            }
            Expr::Chain(first, rest) => {
                for (op, right) in rest.iter().rev() {
                    let (of_left, of_right) = harms(*op, harm).unwrap_or((Harm::Any, Harm::Any));
                    self.add_part(program, right, of_right);
                    harm = of_left;
                }
                self.add_part(program, first, harm);
            }
        }
    }

    fn add_leaf(&mut self, program: &Program, observation: &Observation, harm: Harm) {
        // Nothing leaves `end` or `fault`.
        let is_lasting = match observation {
            Observation::Target(id) => {
                return self.add(program, &program.target(*id).condition, harm);
            }
            Observation::Final(_) if harm != Harm::Only(Shift::Fall) => {
                self.sees_buffers = true;
                let ends = (0..program.processes.len()).map(|p| Observation::Ended(p.into()));
                return ends.for_each(|ended| self.add_leaf(program, &ended, Harm::Any));
            }
            // Which waits need stops shows only on a first graph.
            Observation::Final(_) | Observation::Memory(_) | Observation::Hangs(_) => return,
            Observation::Ended(_) | Observation::Faulted(_) | Observation::FaultedAt(..) => true,
            Observation::At(..) | Observation::In(..) | Observation::Register(..) => false,
        };
        let Some(process) = subject(observation) else { return };
        for shift in [Shift::Rise, Shift::Fall] {
            if harm != Harm::Only(shift).reversed() && !(is_lasting && shift == Shift::Fall) {
                self.changes.insert((process, Sight::Observed(observation.clone()), shift));
            }
        }
    }
}

/// What harms in the left and the right operand, where no value is negative. `None` for an
/// operator that could give a negative value, or fault.
fn harms(op: BinaryOp, harm: Harm) -> Option<(Harm, Harm)> {
    match op {
        BinaryOp::Or | BinaryOp::And | BinaryOp::Add => Some((harm, harm)),
        BinaryOp::Greater | BinaryOp::GreaterOrEqual => Some((harm, harm.reversed())),
        BinaryOp::Less | BinaryOp::LessOrEqual => Some((harm.reversed(), harm)),
        BinaryOp::Equal | BinaryOp::NotEqual => Some((Harm::Any, Harm::Any)),
        BinaryOp::Subtract
        | BinaryOp::Multiply
        | BinaryOp::Divide
        | BinaryOp::Remainder
        | BinaryOp::ShiftLeft
        | BinaryOp::ShiftRight
        | BinaryOp::BitAnd
        | BinaryOp::BitXor
        | BinaryOp::BitOr
        | BinaryOp::Index => None,
    }
}

/// Whether it only counts and compares, so that no value in it is negative and nothing faults.
fn is_counting(condition: &Condition) -> bool {
    let mut counts = match condition {
        Expr::Constant(value) => u32::try_from(*value).is_ok(),
        Expr::Leaf(observation) => !matches!(observation, Observation::Register(..)),
        Expr::Unary(op, _) => *op == UnaryOp::Not,
        Expr::Chain(_, rest) => rest.iter().all(|(op, _)| harms(*op, Harm::Any).is_some()),
        Expr::Conditional(..) => false,
    };
    condition.for_each_child(&mut |child| counts &= is_counting(child));
    counts
}
