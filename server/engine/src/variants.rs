//! Copies of a program with more fences, or fewer.

use ptso_program::{
    Condition, FamilyId, Instruction, Observation, Op, Pc, ProcessId, Program, TargetKind,
};

/// A statement of every member of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub family: FamilyId,
    pub pc: Pc,
}

/// The program with a fence after each of these writes. Existing `Pc`s keep their meaning.
pub fn with_fences(program: &Program, writes: &[Site]) -> Program {
    let mut fenced = program.clone();
    for process in &mut fenced.processes {
        for site in writes.iter().filter(|site| site.family == process.family) {
            let fence = Pc::from(process.code.len());
            let next = std::mem::replace(&mut process.code[site.pc.index()].next, fence);
            process.code.push(Instruction { op: Op::Fence, next, cost: None });
        }
    }
    fenced
}

/// The program with this fence turned into a `skip`.
pub fn without_fence(program: &Program, fence: Site) -> Program {
    let mut relaxed = program.clone();
    for process in relaxed.processes.iter_mut().filter(|process| process.family == fence.family) {
        process.code[fence.pc.index()].op = Op::Skip;
    }
    relaxed
}

/// The program as it is once this fence has been deleted from the text. No step takes its place,
/// which changes probabilities and costs, and its labels name the statement that runs next.
/// Existing `Pc`s keep their meaning.
pub fn with_fence_deleted(program: &Program, fence: Site) -> Program {
    let mut relaxed = program.clone();
    for process in relaxed.processes.iter_mut().filter(|process| process.family == fence.family) {
        let Instruction { next, cost, .. } = process.code[fence.pc.index()];
        let bypass = |pc: &mut Pc| *pc = if *pc == fence.pc { next } else { *pc };
        bypass(&mut process.start);
        for instruction in &mut process.code {
            bypass(&mut instruction.next);
            if let Op::Branch { taken, .. } = &mut instruction.op {
                bypass(taken);
            }
        }
        let heir = &mut process.code[next.index()];
        heir.cost = heir.cost.or(cost);
    }
    for target in &mut relaxed.targets {
        move_labels(program, fence, &mut target.condition);
        if let TargetKind::Label(process, pc) = &mut target.kind {
            *pc = place_after_deleting(program, fence, *process, *pc);
        }
    }
    relaxed
}

fn move_labels(program: &Program, fence: Site, condition: &mut Condition) {
    condition.for_each_leaf_mut(&mut |observation| {
        if let Observation::At(process, pc) = observation {
            *pc = place_after_deleting(program, fence, *process, *pc);
        } else if let Observation::Final(inner) = observation {
            move_labels(program, fence, inner);
        }
    });
}

fn place_after_deleting(program: &Program, fence: Site, process: ProcessId, pc: Pc) -> Pc {
    let process = program.process(process);
    if (Site { family: process.family, pc }) == fence { process.code[pc.index()].next } else { pc }
}
