//! When each diagnostic applies, and what it says. Knows no positions in the text.

use ptso_engine::{Answer, Probability, Promises, Site, TraceGoal};
use ptso_program::{
    Claim, ClaimKind, Comparison, Condition, Fault, Pc, ProcessId, Question, TargetId, TargetKind,
    Wait,
};

use super::evidence::Run;
use super::facts::Facts;
use super::summary::ProgramSummary;
use super::{Code, Severity, claims, hang_rules, phrases, repairs};
use crate::{Shortfall, targets, wording};

/// A finding that has no place yet.
pub(super) struct Problem {
    pub code: Code,
    pub severity: Severity,
    pub anchor: Subject,
    /// For a problem with a target, the members of its family that have it.
    pub members: Vec<TargetId>,
    pub message: String,
    /// The numbers that the message quotes.
    pub quoted: Vec<(TargetId, Question)>,
    pub run: Option<Run>,
    pub repair: Option<Repair>,
    /// Another place that tells the story, with the words that lead there.
    pub link: Option<(Subject, String)>,
    /// Claims that would state the finding, and so silence it.
    pub claims: Vec<String>,
    /// Why it is open. If that leaves it incomplete, the message has yet to say so.
    pub shortfall: Option<Shortfall>,
}

/// What fences would have to bring about.
pub(super) struct Repair {
    pub promises: Promises,
    /// The name under which to ask for them again. `None` if they are to make the claims hold.
    pub target: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Subject {
    Wait(Wait),
    Target(TargetId),
    Statement(Site),
    Claim(usize),
}

impl Problem {
    pub fn new(code: Code, anchor: Subject, message: String) -> Self {
        Self {
            code,
            severity: code.severity(),
            anchor,
            members: Vec::new(),
            message,
            quoted: Vec::new(),
            run: None,
            repair: None,
            link: None,
            claims: Vec::new(),
            shortfall: None,
        }
    }
}

/// Whether `weak-only` could apply to the target.
pub(super) fn is_compared(summary: &ProgramSummary, target: TargetId) -> bool {
    let kind = summary.program.target(target).kind;
    matches!(kind, TargetKind::Label(..) | TargetKind::Named) && !summary.is_claimed(target)
}

pub(super) fn problems(summary: &ProgramSummary, facts: &Facts) -> Vec<Problem> {
    let rules = Rules { summary, facts };
    let mut problems: Vec<Problem> = Vec::new();
    for group in &summary.groups {
        let about_group = [
            Rules::unreachable,
            Rules::weak_only,
            Rules::almost_never,
            Rules::almost_never_repeated,
            Rules::unlocated_fault,
            Rules::undecided,
        ];
        problems.extend(about_group.iter().filter_map(|rule| rule(&rules, group)));
    }
    for hang in &facts.hangs {
        let explains = |it: &&Problem| matches!(it.link, Some((Subject::Wait(wait), _)) if hang_rules::explaining(facts, wait.process).is_some_and(|(own, _)| own.waits == hang.waits));
        let link = problems
            .iter()
            .find(explains)
            .map(|it| (it.anchor, "so this is visited only finitely often".to_owned()));
        problems.extend(
            hang_rules::problem(summary.program, facts, hang)
                .map(|problem| Problem { link, ..problem }),
        );
    }
    problems.extend(facts.faults.iter().filter_map(|(site, chance)| rules.fault(*site, chance)));
    let claims = summary.program.claims.iter().enumerate();
    problems.extend(claims.filter_map(|(index, claim)| rules.claim(index, claim)));
    problems.extend(facts.unneeded_fences.iter().map(|&site| {
        let message = "no claim or assertion needs this fence, as long as the others stay";
        Problem::new(Code::UnneededFence, Subject::Statement(site), message.to_owned())
    }));
    problems
}

struct Rules<'a> {
    summary: &'a ProgramSummary<'a>,
    facts: &'a Facts,
}

impl Rules<'_> {
    fn unreachable(&self, group: &[TargetId]) -> Option<Problem> {
        let is_dead = |id| self.label(id).is_some() && self.reach(id).is_zero == Some(true);
        let dead = self.unclaimed(group, |id| is_dead(id) && !self.summary.is_forbidden(id))?;
        let mut problem = self.warning(Code::Unreachable, group, &dead, "unreachable");
        problem.claims = self.each(&dead, |name| format!("expect never {name}"));
        if !group.iter().copied().chain(self.summary.namesakes(group[0])).all(is_dead) {
            problem.severity = Severity::Hint;
        }
        Some(problem)
    }

    fn weak_only(&self, group: &[TargetId]) -> Option<Problem> {
        let weak = self.unclaimed(group, |id| self.facts.is_weak_only(id))?;
        let chance = self.chances(&weak);
        let what = format!("reachable under TSO but not under SC: {chance}");
        let mut problem = self.with_run(self.warning(Code::WeakOnly, group, &weak, &what), &weak);
        problem.repair = Some(repairs::against(self.summary.program, &weak));
        problem.claims = self.each(&weak, |name| format!("expect reach({name}) > 0"));
        Some(problem)
    }

    fn almost_never(&self, group: &[TargetId]) -> Option<Problem> {
        let threshold = self.facts.threshold;
        let rare = self.unclaimed(group, |id| {
            let reach = self.reach(id);
            self.label(id).is_some()
                && reach.is_zero == Some(false)
                && reach.interval.hi < threshold
        })?;
        let what = format!("almost never reached: {}", self.chances(&rare));
        let mut problem =
            self.with_run(self.warning(Code::AlmostNever, group, &rare, &what), &rare);
        problem.claims = self.each(&rare, |name| format!("expect reach({name}) < {threshold:e}"));
        Some(problem)
    }

    fn almost_never_repeated(&self, group: &[TargetId]) -> Option<Problem> {
        let starved = self.unclaimed(group, |id| {
            let repeat = self.facts.tso[id.index()].repeat;
            self.is_trapped(id) && repeat.is_some_and(|repeat| repeat.is_zero == Some(true))
        })?;
        let hang = self
            .label(starved[0])
            .and_then(|(process, _)| hang_rules::explaining(self.facts, process));
        let advice =
            if hang.is_some() { "its process can hang" } else { "look for starvation or deadlock" };
        let what = format!(
            "in a loop with no way out, yet almost surely visited only finitely often: {advice}"
        );
        let mut problem = self.warning(Code::AlmostNeverRepeated, group, &starved, &what);
        match hang {
            Some((_, wait)) => {
                problem.link = Some((Subject::Wait(wait), "it can hang here".to_owned()))
            }
            None => problem.run = Some((self.condition(starved[0]), TraceGoal::Lose)),
        }
        problem.claims = self.each(&starved, |name| format!("expect finitely {name}"));
        Some(problem)
    }

    fn fault(&self, site: Site, chance: &Probability) -> Option<Problem> {
        if chance.is_zero != Some(false) {
            return None;
        }
        let run = (self.summary.faulted_at(site), TraceGoal::Reach);
        let mut kinds = Vec::new();
        for &(process, pc) in &self.summary.fault_sites[&site] {
            let own = self.summary.program.process(process).code[pc.index()].op.possible_faults();
            kinds.extend(own.into_iter().filter(|kind| !kinds.contains(kind)).collect::<Vec<_>>());
        }
        if let Some(seen) = self.facts.evidence.get(&run).and_then(|evidence| evidence.fault) {
            kinds = vec![seen];
        } else if kinds.len() > 1 {
            kinds.retain(|&kind| kind != Fault::Overflow);
        }
        let kind = if let [only] = kinds[..] { Some(only) } else { None };
        let message = phrases::risk(kind, chance);
        let problem = Problem::new(Code::Fault, Subject::Statement(site), message);
        let repair = Some(Repair {
            promises: Promises::forbidding(self.summary.program, &run.0),
            target: None,
        });
        Some(Problem { repair, run: Some(run), ..problem })
    }

    /// A proved fault is an error even if the budget ran out before its statement was found.
    fn unlocated_fault(&self, group: &[TargetId]) -> Option<Problem> {
        let TargetKind::Fault(process) = self.summary.program.target(group[0]).kind else {
            return None;
        };
        let family = self.summary.program.process(process).family;
        let mut located = self.facts.faults.iter().filter(|(_, at)| at.is_zero == Some(false));
        if !self.facts.complete || located.any(|(site, _)| self.summary.runs(family, *site)) {
            return None;
        }
        let faulty = self.members(group, |id| self.reach(id).is_zero == Some(false))?;
        let what = format!("reachable: {}", self.chances(&faulty));
        Some(self.warning(Code::Fault, group, &faulty, &what))
    }

    fn undecided(&self, group: &[TargetId]) -> Option<Problem> {
        if !self.facts.complete {
            return None;
        }
        // A probability that cannot be told from the threshold is not proved to be below it.
        let why = |id| Shortfall::of_interval(self.reach(id).interval, self.facts.exhausted);
        let open_question = |id| self.open_question(id).filter(|_| why(id).is_incomplete());
        let question = group.iter().find_map(|&id| open_question(id))?;
        let open = self.members(group, |id| open_question(id) == Some(question))?;
        let subject = phrases::subject(self.summary.program, group, &open);
        let message = format!("not settled whether {subject} {question}");
        let problem = Problem::new(Code::Undecided, Subject::Target(open[0]), message);
        Some(Problem { shortfall: Some(why(open[0])), ..problem })
    }

    /// The first thing that a warning about the target depends on and that is not known.
    fn open_question(&self, id: TargetId) -> Option<&'static str> {
        let Answer { reach, repeat, .. } = &self.facts.tso[id.index()];
        match self.summary.program.target(id).kind {
            TargetKind::Fault(process) if self.summary.may_fault(process) => {
                return reach.is_zero.is_none().then_some("reachable");
            }
            _ if !is_compared(self.summary, id) || reach.is_zero == Some(true) => return None,
            _ => {}
        }
        let threshold = self.facts.threshold;
        if reach.is_zero.is_none() {
            Some("reachable")
        } else if self.label(id).is_some()
            && reach.interval.lo < threshold
            && threshold <= reach.interval.hi
        {
            Some("less likely than the threshold")
        } else if self.is_zero_under_sc(id) == Some(None) {
            Some("reachable under SC")
        } else if self.is_trapped(id) && repeat.is_none_or(|repeat| repeat.is_zero.is_none()) {
            Some("visited infinitely often")
        } else {
            None
        }
    }

    fn claim(&self, index: usize, claim: &Claim) -> Option<Problem> {
        let (answer, anchor) = (&self.facts.tso[claim.target.index()], Subject::Claim(index));
        let name = &self.summary.program.target(claim.target).name;
        match claims::holds(claim.kind, answer) {
            Some(false) => {}
            None if self.facts.complete => {
                let shortfall = claims::shortfall(claim.kind, answer, self.facts.exhausted);
                let message = phrases::open_claim(name, claim.kind, answer, shortfall);
                let problem = Problem::new(Code::Undecided, anchor, message);
                return Some(Problem { shortfall: Some(shortfall), ..problem });
            }
            Some(true) | None => return None,
        }
        let message = phrases::failed_claim(name, claim.kind, answer);
        let mut problem = Problem::new(Code::ExpectFailed, anchor, message);
        problem.quoted.push((claim.target, claims::question(claim.kind)));
        let goal = match claim.kind {
            _ if answer.reach.is_zero == Some(true) => None,
            ClaimKind::Finitely | ClaimKind::Compare(Question::Cost, ..) => None,
            ClaimKind::Compare(question, Comparison::Less | Comparison::LessOrEqual, _) => {
                (question == Question::Reach).then_some(TraceGoal::Reach)
            }
            ClaimKind::Never => Some(TraceGoal::Reach),
            ClaimKind::Eventually | ClaimKind::Compare(Question::Reach, ..) => {
                Some(TraceGoal::Miss)
            }
            ClaimKind::Repeatedly | ClaimKind::Compare(Question::Repeat, ..) => {
                Some(TraceGoal::Lose)
            }
        };
        problem.run = goal.map(|goal| (self.condition(claim.target), goal));
        problem.repair = match claim.kind {
            ClaimKind::Never => Some(self.forbidding(&self.condition(claim.target), name.clone())),
            ClaimKind::Eventually | ClaimKind::Repeatedly | ClaimKind::Finitely => {
                let program = self.summary.program;
                let waits = self.facts.hang_search.safe_waits(program);
                waits.map(|waits| Repair {
                    promises: Promises::of_claims(program, waits),
                    target: None,
                })
            }
            ClaimKind::Compare(..) => None,
        };
        Some(problem)
    }

    fn forbidding(&self, condition: &Condition, target: String) -> Repair {
        Repair {
            promises: Promises::forbidding(self.summary.program, condition),
            target: Some(target),
        }
    }

    /// Whether the label is reachable and its process can never leave the loop around it.
    fn is_trapped(&self, id: TargetId) -> bool {
        let Some((process, pc)) = self.label(id) else { return false };
        let around = self.summary.closed_loop(process, pc);
        // A fault is a way out, and has its own error.
        let can_fault = self.facts.faults.iter().any(|(site, chance)| {
            let is_around = |&(id, pc): &(ProcessId, Pc)| {
                id == process && self.summary.closed_loop(id, pc) == around
            };
            chance.is_zero == Some(false) && self.summary.fault_sites[site].iter().any(is_around)
        });
        around.is_some() && !can_fault && self.reach(id).is_zero == Some(false)
    }

    fn warning(&self, code: Code, group: &[TargetId], members: &[TargetId], what: &str) -> Problem {
        let subject = phrases::subject(self.summary.program, group, members);
        let problem = Problem::new(code, Subject::Target(members[0]), format!("{subject} {what}"));
        Problem { members: members.to_vec(), ..problem }
    }

    /// For a message that quotes the members' reach probabilities.
    fn with_run(&self, problem: Problem, members: &[TargetId]) -> Problem {
        let quoted = members.iter().map(|&id| (id, Question::Reach)).collect();
        let run = Some((targets::any_of(self.summary.program, members), TraceGoal::Reach));
        Problem { quoted, run, ..problem }
    }

    fn chances(&self, members: &[TargetId]) -> String {
        let chances: Vec<_> = members.iter().map(|&id| phrases::chance(&self.reach(id))).collect();
        if chances.iter().all(|chance| *chance == chances[0]) {
            return chances[0].clone();
        }
        let names = self.each(members, str::to_owned);
        wording::list(chances.iter().zip(names).map(|(chance, name)| format!("{name} ({chance})")))
    }

    fn each(&self, members: &[TargetId], text: impl Fn(&str) -> String) -> Vec<String> {
        members.iter().map(|&id| text(&self.summary.program.target(id).name)).collect()
    }

    fn members(
        &self,
        group: &[TargetId],
        test: impl Fn(TargetId) -> bool,
    ) -> Option<Vec<TargetId>> {
        let members: Vec<TargetId> = group.iter().copied().filter(|&id| test(id)).collect();
        (!members.is_empty()).then_some(members)
    }

    fn unclaimed(
        &self,
        group: &[TargetId],
        test: impl Fn(TargetId) -> bool,
    ) -> Option<Vec<TargetId>> {
        self.members(group, |id| is_compared(self.summary, id) && test(id))
    }

    fn label(&self, id: TargetId) -> Option<(ProcessId, Pc)> {
        match self.summary.program.target(id).kind {
            TargetKind::Label(process, pc) => Some((process, pc)),
            _ => None,
        }
    }

    fn reach(&self, id: TargetId) -> Probability {
        self.facts.tso[id.index()].reach
    }

    /// `None` if there is no comparison with SC.
    fn is_zero_under_sc(&self, id: TargetId) -> Option<Option<bool>> {
        self.facts.sc.as_ref().map(|sc| sc[id.index()].is_zero)
    }

    fn condition(&self, id: TargetId) -> Condition {
        self.summary.program.target(id).condition.clone()
    }
}
