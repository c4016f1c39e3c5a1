//! What the diagnostics need to know about a program before the engine runs.

use std::collections::BTreeMap;

use ptso_engine::Site;
use ptso_program::{
    ClaimKind, Condition, ControlFlow, FamilyId, Fault, Observation, Pc, ProcessId, Program,
    TargetId, TargetKind, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::targets;

pub(super) struct ProgramSummary<'a> {
    pub program: &'a Program,
    /// The targets that share a name in the text: one for each member of a family.
    pub groups: Vec<Vec<TargetId>>,
    /// The statements whose text allows a fault, each with its instructions that do, in all
    /// processes and calls.
    pub fault_sites: BTreeMap<Site, Vec<(ProcessId, Pc)>>,
    /// By process.
    may_fault: Vec<bool>,
    claimed: FxHashSet<TargetId>,
    /// Of the named targets that have an `expect never`.
    forbidden_conditions: Vec<&'a Condition>,
    /// For each statement in a loop with no way out, that loop's first statement.
    closed_loops: FxHashMap<(ProcessId, Pc), Pc>,
}

impl<'a> ProgramSummary<'a> {
    pub fn of(program: &'a Program) -> Self {
        let mut groups: Vec<Vec<TargetId>> = Vec::new();
        let mut group_named = FxHashMap::default();
        for id in targets::ids(program) {
            let name = targets::family_wide_name(program, id);
            let group = *group_named.entry(name).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(id);
        }
        let (mut first_sites, mut closed_loops) = (FxHashMap::default(), FxHashMap::default());
        let mut fault_sites: BTreeMap<Site, Vec<(ProcessId, Pc)>> = BTreeMap::new();
        let mut may_fault = vec![false; program.processes.len()];
        for (id, process) in program.processes.iter().enumerate() {
            for statements in ControlFlow::of(process).closed_loops() {
                let keys = statements.iter().map(|&pc| (ProcessId::from(id), pc));
                closed_loops.extend(keys.map(|key| (key, statements[0])));
            }
            let code = process.code.iter().zip((0..).map(Pc));
            for (instruction, pc) in code.filter(|(it, _)| !it.op.possible_faults().is_empty()) {
                let site = *first_sites
                    .entry(instruction.origin)
                    .or_insert(Site { family: process.family, pc });
                fault_sites.entry(site).or_default().push((id.into(), pc));
                may_fault[id] = true;
            }
        }
        let claimed = program.claims.iter().map(|claim| claim.target).collect();
        let named = forbidden(program)
            .map(|id| program.target(id))
            .filter(|target| target.kind == TargetKind::Named);
        let forbidden_conditions = named.map(|target| &target.condition).collect();
        Self {
            program,
            groups,
            fault_sites,
            may_fault,
            claimed,
            forbidden_conditions,
            closed_loops,
        }
    }

    /// A claim about a target says that its author knows, and so silences the warnings.
    pub fn is_claimed(&self, target: TargetId) -> bool {
        self.claimed.contains(&target)
    }

    /// Whether an `expect never` on a named target rules out that the process is at this label, as
    /// one on `count(p.torn) > 0` does.
    pub fn is_forbidden(&self, label: TargetId) -> bool {
        let mut own = Vec::new();
        self.program.target(label).condition.for_each_leaf(&mut |place| own.push(place));
        self.forbidden_conditions.iter().any(|condition| {
            let value_if = |here: Value| {
                condition.evaluate(&mut |observation| match *observation {
                    _ if own.contains(&observation) => Ok(here),
                    Observation::Target(other) if other == label => Ok(here),
                    Observation::At(..) | Observation::In(..) | Observation::Target(_) => Ok(0),
                    _ => Err(Fault::Assertion),
                })
            };
            value_if(0) == Ok(0) && value_if(1).is_ok_and(|value| value != 0)
        })
    }

    /// Names the loop with no way out that the statement lies in.
    pub fn closed_loop(&self, process: ProcessId, pc: Pc) -> Option<Pc> {
        self.closed_loops.get(&(process, pc)).copied()
    }

    pub fn may_fault(&self, process: ProcessId) -> bool {
        self.may_fault[process.index()]
    }

    /// Holds once some process has faulted at the statement.
    pub fn faulted_at(&self, site: Site) -> Condition {
        targets::any(self.fault_sites[&site].iter().map(|&(id, pc)| Observation::FaultedAt(id, pc)))
    }

    /// Whether some member of the family can fault at the statement, going by its text.
    pub fn runs(&self, family: FamilyId, site: Site) -> bool {
        self.fault_sites[&site].iter().any(|&(id, _)| self.program.process(id).family == family)
    }

    /// The labels that have this one's place in the text, in other families that call its function.
    pub fn namesakes(&self, label: TargetId) -> impl Iterator<Item = TargetId> {
        let own = self.program.target(label);
        let is_namesake = move |&id: &TargetId| {
            let other = self.program.target(id);
            matches!(other.kind, TargetKind::Label(..))
                && own.is_in_function()
                && other.label == own.label
        };
        targets::ids(self.program).filter(is_namesake)
    }
}

/// The targets of the `expect never` claims.
pub(super) fn forbidden(program: &Program) -> impl Iterator<Item = TargetId> {
    let claims = program.claims.iter();
    claims.filter(|claim| claim.kind == ClaimKind::Never).map(|claim| claim.target)
}
