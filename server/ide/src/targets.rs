//! Targets by the names that people give them.

use ptso_program::{BinaryOp, Condition, Expr, Observation, Program, TargetId};

/// The targets that `name` stands for: one, or for a label of a family (`p.cs`) one a member.
pub fn select(program: &Program, name: &str) -> Vec<TargetId> {
    let name: String = name.split_whitespace().collect();
    let mut selected = Vec::from_iter(program.target_named(&name));
    if selected.is_empty() {
        selected.extend(ids(program).filter(|&id| family_wide_name(program, id) == name));
    }
    selected
}

/// Holds where at least one of the targets does.
pub fn any_of(program: &Program, targets: &[TargetId]) -> Condition {
    match targets {
        [only] => program.target(*only).condition.clone(),
        _ => any(targets.iter().map(|&target| Observation::Target(target))),
    }
}

pub fn ids(program: &Program) -> impl Iterator<Item = TargetId> + use<> {
    (0..program.targets.len()).map(TargetId::from)
}

/// `p.cs` for `p[0].cs`. Other names stay as they are.
pub fn family_wide_name(program: &Program, target: TargetId) -> String {
    let target = program.target(target);
    match target.kind.process() {
        Some(process) => format!("{}.{}", program.process(process).family_name, target.label),
        None => target.name.clone(),
    }
}

/// `p[0]` for `p[0].cs`. A named target has only its name.
pub(crate) fn owner_name(program: &Program, target: TargetId) -> &str {
    let target = program.target(target);
    target.kind.process().map_or(&target.name, |process| &program.process(process).name)
}

pub(crate) fn any(observations: impl Iterator<Item = Observation>) -> Condition {
    let alternatives = observations.map(|observation| (BinaryOp::Or, Expr::Leaf(observation)));
    Expr::Chain(Box::new(Expr::Constant(0)), alternatives.collect())
}
