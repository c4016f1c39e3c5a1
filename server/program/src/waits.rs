//! Waits, which are the loops with a way out in their text, and the targets that say they hang.

use crate::{
    BinaryOp, Condition, ControlFlow, Expr, LoopId, Observation, Op, Pc, Process, ProcessId,
    Program, Target, Timing,
};

/// The name of the target that holds where some process hangs. `p.hang` is that of one process.
pub const HANG: &str = "hang";

/// One wait of one process. Each call of a function has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wait {
    pub process: ProcessId,
    pub id: LoopId,
}

impl Process {
    /// The loops that control can leave, or end in, once constant tests are folded.
    pub fn waits(&self) -> Vec<LoopId> {
        // A way out still counts after a resumed process has gone too far to take it.
        let start = self.resumed.map_or(self.start, |it| it.first_start);
        let live = ControlFlow::of(self).reached_from(&[start], |_| true);
        let has_way_out = |&id: &LoopId| {
            let pcs = &self.loops[id.index()].pcs;
            let inside = (pcs.start.index()..pcs.end.index()).rev().filter(|&pc| live[pc]);
            let mut steps = inside.flat_map(|pc| self.code[pc].open_successors());
            // An added fence stands where its write does, and leads where that did.
            steps.any(|next| {
                let next = if self.is_added(next) { self.code[next.index()].next } else { next };
                !pcs.contains(&next) || self.code[next.index()].op == Op::Term
            })
        };
        (0..self.loops.len()).map(LoopId::from).filter(has_way_out).collect()
    }

    /// Whether a process that rests at `pc`, and has not faulted, is inside the loop.
    pub fn is_within(&self, pc: Pc, id: LoopId) -> bool {
        self.code[pc.index()].op != Op::Term
            && self.loops[id.index()].pcs.contains(&self.place_in_text(pc))
    }

    /// The instruction whose place among the loops this one shares: for an added fence its write,
    /// and for work that precedes a step, that step.
    pub fn place_in_text(&self, pc: Pc) -> Pc {
        if self.is_added(pc) {
            return self.added_after[pc.index() + self.added_after.len() - self.code.len()];
        }
        let preceding =
            self.code[pc.index()..].iter().take_while(|it| it.timing == Timing::Precedes);
        Pc::from(pc.index() + preceding.count())
    }

    fn is_added(&self, pc: Pc) -> bool {
        pc.index() + self.added_after.len() >= self.code.len()
    }

    /// Whether every instruction of `inner` lies in `outer`.
    pub fn encloses(&self, outer: LoopId, inner: LoopId) -> bool {
        let (outer, inner) = (&self.loops[outer.index()].pcs, &self.loops[inner.index()].pcs);
        outer.start <= inner.start && inner.end <= outer.end
    }
}

impl Wait {
    /// Holds where one of these hangs.
    pub fn any(waits: impl IntoIterator<Item = Self>) -> Condition {
        let rest =
            waits.into_iter().map(|wait| (BinaryOp::Or, Expr::Leaf(Observation::Hangs(wait))));
        Expr::Chain(Box::new(Expr::Constant(0)), rest.collect())
    }
}

impl Program {
    pub fn waits_of(&self, process: ProcessId) -> impl Iterator<Item = Wait> + use<> {
        self.process(process).waits().into_iter().map(move |id| Wait { process, id })
    }

    pub fn waits(&self) -> impl Iterator<Item = Wait> {
        (0..self.processes.len()).flat_map(|process| self.waits_of(process.into()))
    }

    /// `p.hang`, or without a process `hang`. A program has it among its targets only if claimed.
    pub fn hang_target(&self, process: Option<ProcessId>) -> Target {
        match process {
            None => Target::named(HANG, Wait::any(self.waits())),
            Some(id) => Target::named(
                &format!("{}.{HANG}", self.process(id).name),
                Wait::any(self.waits_of(id)),
            ),
        }
    }

    /// The waits of which a condition says that one hangs. `None` if it says anything else, or
    /// names no wait.
    pub fn hanging_waits(&self, condition: &Condition) -> Option<Vec<Wait>> {
        let mut waits = Vec::new();
        (self.collect_waits(condition, &mut waits) && !waits.is_empty()).then_some(waits)
    }

    fn collect_waits(&self, condition: &Condition, waits: &mut Vec<Wait>) -> bool {
        match condition {
            Expr::Constant(value) => *value == 0,
            Expr::Leaf(Observation::Hangs(wait)) => {
                waits.push(*wait);
                true
            }
            Expr::Leaf(Observation::Target(id)) => {
                self.collect_waits(&self.target(*id).condition, waits)
            }
            Expr::Chain(first, rest) => {
                self.collect_waits(first, waits)
                    && rest
                        .iter()
                        .all(|(op, part)| *op == BinaryOp::Or && self.collect_waits(part, waits))
            }
            Expr::Leaf(_) | Expr::Unary(..) | Expr::Conditional(..) => false,
        }
    }
}
