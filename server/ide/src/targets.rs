//! Targets by the names that people give them.

use ptso_program::{
    BinaryOp, Condition, Expr, HANG, Observation, Pc, ProcessId, Program, Target, TargetId, Wait,
};

/// Before `lock.spin`, it means the function `lock` although a process has that name too.
const EVERY_CALLER: &str = "*.";

/// The targets that `name` stands for: one, or for a label of a family (`p.cs`) one a member, or for
/// a label of a function (`lock.spin`) one for each process that calls it.
pub fn select(program: &Program, name: &str) -> Vec<TargetId> {
    let letters = |name: &str| name.split_whitespace().collect::<String>();
    let name = letters(name);
    // A condition in a claim is named by its text.
    let mut selected =
        Vec::from_iter(ids(program).find(|&id| letters(&program.target(id).name) == name));
    if selected.is_empty() {
        selected.extend(ids(program).filter(|&id| family_wide_name(program, id) == name));
    }
    if selected.is_empty() {
        let hangs = hangs(program, &name);
        selected = hangs
            .iter()
            .map(|it| program.target_named(&it.name))
            .collect::<Option<_>>()
            .unwrap_or_default();
    }
    if selected.is_empty() {
        let label = name.strip_prefix(EVERY_CALLER).unwrap_or(&name);
        let is_it = |target: &Target| target.is_in_function() && target.label == label;
        selected.extend(ids(program).filter(|&id| is_it(program.target(id))));
    }
    selected
}

/// What `hang`, `p.hang` or `p[0].hang` stands for, whether or not a claim has made it one of the
/// program's targets. A target of that name hides it, so ask [`select`] first.
pub fn hangs(program: &Program, name: &str) -> Vec<Target> {
    let name: String = name.split_whitespace().collect();
    let Some(owner) = name.strip_suffix(HANG).and_then(|rest| rest.strip_suffix('.')) else {
        return Vec::from_iter((name == HANG).then(|| program.hang_target(None)));
    };
    let processes = program.processes.iter().zip((0..).map(ProcessId));
    let owners = processes.filter(|(it, _)| it.name == owner || it.family_name == owner);
    owners.map(|(_, id)| program.hang_target(Some(id))).collect()
}

/// Holds where some target of this name does, or a hang that no claim names.
pub fn condition(program: &Program, name: &str) -> Option<Condition> {
    match (select(program, name), hangs(program, name)) {
        (selected, _) if !selected.is_empty() => Some(any_of(program, &selected)),
        (_, hangs) if hangs.is_empty() => None,
        (_, hangs) => Some(Wait::any(
            hangs.iter().filter_map(|it| program.hanging_waits(&it.condition)).flatten(),
        )),
    }
}

/// What a name that is no target may have meant: a label without its process, or one of `names`.
pub fn likely_meant<'a>(
    program: &Program,
    name: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let same_label = ids(program).find(|&id| program.target(id).label == name);
    let same_label = same_label.map(|id| family_wide_name(program, id));
    same_label.or_else(|| ptso_syntax::near_miss(name, names).map(str::to_owned))
}

/// The name under which [`select`] finds the targets of one label, or a single named target.
pub(crate) fn common_name(program: &Program, targets: &[TargetId]) -> String {
    let family = |&id: &TargetId| Some(program.process(program.target(id).kind.process()?).family);
    if targets.iter().all(|id| family(id) == family(&targets[0])) {
        return family_wide_name(program, targets[0]);
    }
    let label = &program.target(targets[0]).label;
    let function = label.split('.').next();
    let is_hidden = program.processes.iter().any(|it| Some(it.family_name.as_str()) == function);
    format!("{}{label}", if is_hidden { EVERY_CALLER } else { "" })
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

/// The instructions at which a process is at this label, in every call of its function.
pub(crate) fn places(program: &Program, label: &Target) -> Vec<Pc> {
    let mut places = Vec::new();
    label.condition.for_each_leaf(&mut |observation| match *observation {
        Observation::At(_, pc) => places.push(pc),
        Observation::In(process, statement) => {
            let process = program.process(process);
            places.extend(
                (0..process.code.len()).map(Pc::from).filter(|&pc| process.is_in(pc, statement)),
            );
        }
        _ => {}
    });
    places
}

pub(crate) fn any(observations: impl Iterator<Item = Observation>) -> Condition {
    let alternatives = observations.map(|observation| (BinaryOp::Or, Expr::Leaf(observation)));
    Expr::Chain(Box::new(Expr::Constant(0)), alternatives.collect())
}
