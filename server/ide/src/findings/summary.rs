//! What the diagnostics need to know about a program before the engine runs.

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
    /// The statements whose text allows a fault, in text order.
    pub fault_sites: Vec<Site>,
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
        let (mut fault_sites, mut closed_loops) = (Vec::new(), FxHashMap::default());
        for (id, process) in program.processes.iter().enumerate() {
            for statements in ControlFlow::of(process).closed_loops() {
                let keys = statements.iter().map(|&pc| (ProcessId::from(id), pc));
                closed_loops.extend(keys.map(|key| (key, statements[0])));
            }
            let risky = process.code.iter().enumerate().filter_map(|(pc, instruction)| {
                let site = Site { family: process.family, pc: pc.into() };
                (!instruction.op.possible_faults().is_empty()).then_some(site)
            });
            fault_sites.extend(risky);
        }
        fault_sites.sort_unstable();
        fault_sites.dedup();
        let claimed = program.claims.iter().map(|claim| claim.target).collect();
        let named = forbidden(program)
            .map(|id| program.target(id))
            .filter(|target| target.kind == TargetKind::Named);
        let forbidden_conditions = named.map(|target| &target.condition).collect();
        Self { program, groups, fault_sites, claimed, forbidden_conditions, closed_loops }
    }

    /// A claim about a target says that its author knows, and so silences the warnings.
    pub fn is_claimed(&self, target: TargetId) -> bool {
        self.claimed.contains(&target)
    }

    /// Whether an `expect never` on a named target rules out that the process is at this label, as
    /// one on `count(p.torn) > 0` does.
    pub fn is_forbidden(&self, label: TargetId) -> bool {
        let TargetKind::Label(process, pc) = self.program.target(label).kind else {
            return false;
        };
        self.forbidden_conditions.iter().any(|condition| {
            let value_if = |here: Value| {
                condition.evaluate(&mut |observation| match *observation {
                    Observation::At(p, at) if (p, at) == (process, pc) => Ok(here),
                    Observation::Target(other) if other == label => Ok(here),
                    Observation::At(..) | Observation::Target(_) => Ok(0),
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
        let family = self.program.process(process).family;
        self.fault_sites.binary_search_by_key(&family, |site| site.family).is_ok()
    }

    pub fn members(&self, family: FamilyId) -> impl Iterator<Item = ProcessId> {
        let ids = (0..self.program.processes.len()).map(ProcessId::from);
        ids.filter(move |&id| self.program.process(id).family == family)
    }

    /// Holds once some member of the family has faulted at the statement.
    pub fn faulted_at(&self, site: Site) -> Condition {
        targets::any(self.members(site.family).map(|id| Observation::FaultedAt(id, site.pc)))
    }
}

/// The targets of the `expect never` claims.
pub(super) fn forbidden(program: &Program) -> impl Iterator<Item = TargetId> {
    let claims = program.claims.iter();
    claims.filter(|claim| claim.kind == ClaimKind::Never).map(|claim| claim.target)
}
