//! Copies of a program with more fences, or fewer.

use std::mem::discriminant;

use ptso_program::{
    Condition, FamilyId, Instruction, Observation, Op, OriginId, Pc, Process, ProcessId, Program,
    StatementId, TargetKind, Timing,
};

/// A statement in the text, named by one of its instructions. It stands for every member of the
/// family, and in a function for every call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub family: FamilyId,
    pub pc: Pc,
}

impl Site {
    /// `None` in a family with no members.
    fn instruction(self, program: &Program) -> Option<&Instruction> {
        let member = program.processes.iter().find(|process| process.family == self.family)?;
        Some(&member.code[self.pc.index()])
    }

    /// The first copy of this write or fence, so that equal statements are equal sites.
    pub fn first_copy(self, program: &Program) -> Self {
        let Some(original) = self.instruction(program) else { return self };
        let first = |process: &Process| {
            Some(Self { family: process.family, pc: copies(process, original).next()? })
        };
        program.processes.iter().find_map(first).unwrap_or(self)
    }

    /// The copies of this write or fence in one process. Those in `atomic` blocks do not count.
    pub fn copies(self, program: &Program, process: &Process) -> Vec<Pc> {
        self.instruction(program).map_or(Vec::new(), |it| copies(process, it).collect())
    }
}

fn copies(process: &Process, original: &Instruction) -> impl Iterator<Item = Pc> {
    let is_copy = move |(_, it): &(usize, &Instruction)| {
        it.origin == original.origin
            && it.timing != Timing::Inside
            && discriminant(&it.op) == discriminant(&original.op)
    };
    process.code.iter().enumerate().filter(is_copy).map(|(pc, _)| pc.into())
}

/// The program with a fence after each of these writes. Existing `Pc`s keep their meaning, and the
/// fences follow a process's code in the order of the writes and their copies.
pub fn with_fences(program: &Program, writes: &[Site]) -> Program {
    let mut fenced = program.clone();
    let origins = program.processes.iter().flat_map(|it| &it.code).map(|it| it.origin.0 + 1);
    let first_origin = origins.max().unwrap_or(0);
    for (process, original) in fenced.processes.iter_mut().zip(&program.processes) {
        for (site, origin) in writes.iter().zip(first_origin..) {
            for pc in site.copies(program, original) {
                let fence = Pc::from(process.code.len());
                let write = &mut process.code[pc.index()];
                let next = std::mem::replace(&mut write.next, fence);
                let statement = StatementId::from(process.callers.len());
                process.callers.push(process.callers[write.statement.index()]);
                process.added_after.push(process.place_in_text(pc));
                let (timing, origin) = (Timing::Starts, OriginId(origin));
                process.code.push(Instruction {
                    op: Op::Fence,
                    next,
                    cost: None,
                    timing,
                    statement,
                    origin,
                });
            }
        }
    }
    fenced
}

/// The program with this fence turned into a `skip`.
pub fn without_fence(program: &Program, fence: Site) -> Program {
    let mut relaxed = program.clone();
    for process in &mut relaxed.processes {
        for pc in fence.copies(program, process) {
            process.code[pc.index()].op = Op::Skip;
        }
    }
    relaxed
}

/// The program as it is once this fence has been deleted from the text. No step takes its place,
/// which changes probabilities and costs, and its labels name the statement that runs next.
/// Existing `Pc`s keep their meaning.
pub fn with_fence_deleted(program: &Program, fence: Site) -> Program {
    let mut relaxed = program.clone();
    for (id, process) in program.processes.iter().enumerate() {
        for pc in fence.copies(program, process) {
            delete(&mut relaxed, id.into(), pc);
        }
    }
    relaxed
}

fn delete(program: &mut Program, id: ProcessId, fence: Pc) {
    let process = &mut program.processes[id.index()];
    let Instruction { next, cost, statement, .. } = process.code[fence.index()];
    let caller = process.callers[statement.index()];
    if caller.is_some() && process.callers.iter().filter(|&&other| other == caller).count() == 1 {
        // An empty function is a `skip`.
        process.code[fence.index()].op = Op::Skip;
        return;
    }
    let heir = heir(process, fence);
    let next_statement = process.code[next.index()].statement;
    let bypass = |pc: &mut Pc| *pc = if *pc == fence { next } else { *pc };
    bypass(&mut process.start);
    for instruction in &mut process.code {
        bypass(&mut instruction.next);
        if let Op::Branch { taken, .. } = &mut instruction.op {
            bypass(taken);
        }
        if instruction.statement == statement && instruction.timing == Timing::Precedes {
            instruction.statement = next_statement;
        }
        if Some(instruction.statement) == heir {
            instruction.cost = instruction.cost.or(cost);
        }
    }
    let old = [Observation::At(id, fence), Observation::In(id, statement)];
    let new = heir.map_or(Observation::At(id, next), |heir| Observation::In(id, heir));
    for target in &mut program.targets {
        replace(&mut target.condition, &old, &new);
        if target.kind == TargetKind::Label(id, fence) {
            target.kind = TargetKind::Label(id, next);
        }
    }
}

/// The outermost statement that begins after this one, if one does and is a step.
fn heir(process: &Process, pc: Pc) -> Option<StatementId> {
    let next = &process.code[process.code[pc.index()].next.index()];
    let around = std::iter::successors(Some(next.statement), |it| process.callers[it.index()]);
    around.take_while(|&it| !process.is_in(pc, it)).last().filter(|_| next.op != Op::Term)
}

fn replace(condition: &mut Condition, old: &[Observation], new: &Observation) {
    condition.for_each_leaf_mut(&mut |observation| {
        if old.contains(observation) {
            *observation = new.clone();
        } else if let Observation::Final(inner) = observation {
            replace(inner, old, new);
        }
    });
}
