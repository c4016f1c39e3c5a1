//! What a set of fences has to bring about, and how a set that fails shows it.

use ptso_program::{
    BinaryOp, Claim, ClaimKind, Condition, Expr, Observation, Op, Program, TargetKind, Wait,
};

use crate::budget::RequestBudget;
use crate::fences::Failure;
use crate::trace::Ambition;
use crate::{Analyser, Demand, Exhausted, Query, TraceGoal};

/// All that must hold once the fences are in.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Promises {
    /// None of these may be reachable. None is a hang.
    forbidden: Vec<Condition>,
    /// None of these may hang.
    waits: Vec<Wait>,
    /// `eventually`, `repeatedly` and `finitely`.
    liveness: Vec<Claim>,
}

impl Promises {
    /// That the condition, which may be a hang, is unreachable.
    pub fn forbidding(program: &Program, condition: &Condition) -> Self {
        let mut promises = Self::default();
        promises.forbid(program, condition);
        promises
    }

    /// That every claim without a number holds, nothing faults, and none of these waits hangs.
    pub fn of_claims(program: &Program, waits: Vec<Wait>) -> Self {
        let mut promises = Self { waits, ..Self::default() };
        for (id, process) in program.processes.iter().enumerate() {
            let ops = process.code.iter().map(|instruction| &instruction.op);
            if ops.map(Op::possible_faults).any(|faults| !faults.is_empty()) {
                promises.forbidden.push(Expr::Leaf(Observation::Faulted(id.into())));
            }
        }
        for claim in &program.claims {
            match claim.kind {
                ClaimKind::Never => {
                    promises.forbid(program, &Expr::Leaf(Observation::Target(claim.target)))
                }
                ClaimKind::Eventually | ClaimKind::Repeatedly | ClaimKind::Finitely => {
                    promises.liveness.push(claim.clone())
                }
                ClaimKind::Compare(..) => {}
            }
        }
        promises
    }

    fn forbid(&mut self, program: &Program, condition: &Condition) {
        match program.hanging_waits(condition) {
            Some(waits) => self.waits.extend(waits),
            None => self.forbidden.push(condition.clone()),
        }
    }

    /// Holds where something forbidden does, hangs aside. If SC reaches it, no fence helps.
    pub fn unsafe_states(&self) -> Option<Condition> {
        match &self.forbidden[..] {
            [] => None,
            [only] => Some(only.clone()),
            _ => Some(Expr::Chain(
                Box::new(Expr::Constant(0)),
                self.forbidden.iter().map(|it| (BinaryOp::Or, it.clone())).collect(),
            )),
        }
    }

    /// How the analyser's program breaks a promise, if it does. What one run can show comes first.
    pub(crate) fn failure(
        &self,
        analyser: &Analyser,
        budget: &RequestBudget,
    ) -> Result<Option<Failure>, Exhausted> {
        let program = analyser.program();
        let queries: Vec<Query> = self.liveness.iter().map(|claim| query(program, claim)).collect();
        let analyser = analyser.expecting(&queries);
        let run = |condition: &Condition, goal| {
            analyser.trace_within(condition, goal, Ambition::Counterexample, budget)
        };
        if let Some(condition) = self.unsafe_states()
            && let Some(run) = run(&condition, TraceGoal::Reach)?
        {
            return Ok(Some(Failure::Reaches(run)));
        }
        if !self.waits.is_empty()
            && let Some(run) = run(&Wait::any(self.waits.iter().copied()), TraceGoal::Reach)?
        {
            return Ok(Some(Failure::Dies(run)));
        }
        let mut others = Vec::new();
        for (claim, query) in self.liveness.iter().zip(&queries) {
            let goal = match (program.target(claim.target).kind, claim.kind) {
                (TargetKind::Named, _)
                | (_, ClaimKind::Never | ClaimKind::Finitely | ClaimKind::Compare(..)) => {
                    others.push((claim.kind, query.clone()));
                    continue;
                }
                (_, ClaimKind::Eventually) => TraceGoal::Miss,
                (_, ClaimKind::Repeatedly) => TraceGoal::Lose,
            };
            if let Some(run) = run(&query.condition, goal)? {
                return Ok(Some(Failure::Dies(run)));
            }
        }
        let (kinds, others): (Vec<ClaimKind>, Vec<Query>) = others.into_iter().unzip();
        if others.is_empty() {
            return Ok(None);
        }
        let analysis = analyser.analyze_within(&others, budget, &mut |_| {});
        let truths =
            kinds.iter().zip(&analysis.answers).map(|(kind, answer)| match (kind, answer.repeat) {
                (ClaimKind::Finitely, Some(repeat)) => repeat.is_zero,
                (_, Some(repeat)) => repeat.is_one,
                (_, None) => answer.reach.is_one,
            });
        match (truths.clone().any(|it| it == Some(false)), truths.clone().any(|it| it.is_none())) {
            (true, _) => Ok(Some(Failure::Unexplained)),
            (false, true) => analysis.exhausted.map_or(Ok(Some(Failure::Undecided)), Err),
            (false, false) => Ok(None),
        }
    }
}

fn query(program: &Program, claim: &Claim) -> Query {
    let demand = Some(Demand { verdict: claim.kind != ClaimKind::Finitely, ..Demand::default() });
    let (reach, repeat) =
        if claim.kind == ClaimKind::Eventually { (demand, None) } else { (None, demand) };
    Query { condition: program.target(claim.target).condition.clone(), reach, repeat, cost: None }
}
