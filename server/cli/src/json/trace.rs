//! The JSON of `ptso trace`, whose runs `ptso fence` prints too.

use std::collections::BTreeSet;

use ptso_engine::{Access, Action, Event, Stuck, Trace, TraceGoal, Wrap};
use ptso_ide::{Language, Source};
use ptso_program::{Address, Pc, ProcessId, Value};
use ptso_syntax::{LineIndex, Span};
use serde::Serialize;

use super::common::{ExhaustedJson, IntervalJson, PositionJson};

#[derive(Serialize)]
pub struct TraceSearchJson<'a> {
    pub file: String,
    pub model: &'static str,
    pub target: &'a str,
    pub goal: TraceGoalJson,
    pub exhausted: Option<ExhaustedJson>,
    pub trace: Option<TraceJson<'a>>,
    /// Some other run, if the most likely was not found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<TraceJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hang_probability: Option<IntervalJson>,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum TraceGoalJson {
    Reach,
    Miss,
    Lose,
    Keep,
}

#[derive(Serialize)]
pub struct TraceJson<'a> {
    probability: IntervalJson,
    events: Vec<EventJson<'a>>,
    loops: Vec<LoopJson<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    stuck: Vec<StuckJson<'a>>,
}

#[derive(Serialize)]
struct StuckJson<'a> {
    process: &'a str,
    #[serde(flatten)]
    wait: StatementJson,
    asleep: bool,
    cells: Vec<CellJson>,
}

#[derive(Serialize)]
struct EventJson<'a> {
    process: &'a str,
    #[serde(flatten)]
    action: ActionJson<'a>,
    /// The process's store buffer after the event.
    buffer: Vec<CellJson>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum ActionJson<'a> {
    Flush {
        write: CellJson,
    },
    Step {
        cost: u64,
        #[serde(flatten)]
        statement: StatementJson,
        #[serde(flatten)]
        access: Option<AccessJson<'a>>,
        /// The innermost first.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        calls: Vec<CallJson<'a>>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        wraps: Vec<WrapJson>,
    },
}

#[derive(Serialize)]
#[serde(untagged)]
enum AccessJson<'a> {
    Write { write: CellJson },
    Read { read: CellJson, forwarded: bool, missed: Vec<MissedWriteJson<'a>> },
    Atomic { read: CellJson, write: CellJson, missed: Vec<MissedWriteJson<'a>> },
    Draw { draw: Value },
    Wait { read: CellJson, sleeps: bool, missed: Vec<MissedWriteJson<'a>> },
    Wake { wake: String, woken: Vec<&'a str> },
    Block { block: Vec<AccessJson<'a>> },
}

#[derive(Serialize)]
struct CallJson<'a> {
    function: &'a str,
    #[serde(flatten)]
    position: PositionJson,
}

#[derive(Serialize)]
struct WrapJson {
    /// A cell or a register.
    into: String,
    /// In decimal, since the sum of an atomic may pass 64 bits.
    value: String,
    stored: Value,
}

#[derive(Serialize)]
struct MissedWriteJson<'a> {
    process: &'a str,
    value: Value,
}

#[derive(Serialize)]
struct CellJson {
    cell: String,
    value: Value,
}

#[derive(Serialize)]
struct StatementJson {
    #[serde(flatten)]
    position: PositionJson,
    text: String,
}

#[derive(Serialize)]
struct LoopJson<'a> {
    process: &'a str,
    statements: Vec<StatementJson>,
}

impl From<TraceGoal> for TraceGoalJson {
    fn from(goal: TraceGoal) -> Self {
        match goal {
            TraceGoal::Reach => Self::Reach,
            TraceGoal::Miss => Self::Miss,
            TraceGoal::Lose => Self::Lose,
            TraceGoal::Keep => Self::Keep,
        }
    }
}

impl<'a> TraceJson<'a> {
    pub fn new(source: &'a Source, trace: &Trace) -> Self {
        let encoder = TraceEncoder { source, lines: LineIndex::new(&source.text) };
        let loops = trace.loops.iter().enumerate().map(|(process, pcs)| LoopJson {
            process: encoder.name(process.into()),
            statements: encoder.statements(process.into(), pcs),
        });
        Self {
            probability: trace.probability.into(),
            events: trace.events.iter().map(|event| encoder.event(event)).collect(),
            loops: loops.collect(),
            stuck: trace.stuck.iter().map(|stuck| encoder.stuck(trace, stuck)).collect(),
        }
    }
}

/// Puts the source's names and positions in place of the engine's numbers.
struct TraceEncoder<'a> {
    source: &'a Source,
    lines: LineIndex<'a>,
}

impl<'a> TraceEncoder<'a> {
    fn event(&self, Event { process, action, wraps, after }: &Event) -> EventJson<'a> {
        let action = match action {
            Action::Flush(write) => {
                ActionJson::Flush { write: self.cell(write.address, write.value) }
            }
            Action::Step { pc, access, cost } => ActionJson::Step {
                cost: *cost,
                statement: self.statement(*process, *pc),
                access: self.access(access),
                calls: self.calls(*process, *pc),
                wraps: self.wraps(*process, wraps),
            },
        };
        let writes = after.processes[process.index()].buffer.iter();
        let buffer = writes.map(|write| self.cell(write.address, write.value)).collect();
        EventJson { process: self.name(*process), action, buffer }
    }

    fn access(&self, access: &Access) -> Option<AccessJson<'a>> {
        match access {
            Access::None | Access::Fence => None,
            Access::Draw(value) => Some(AccessJson::Draw { draw: *value }),
            Access::Wait { address, value, sleeps, missed } => Some(AccessJson::Wait {
                read: self.cell(*address, *value),
                sleeps: *sleeps,
                missed: self.missed(missed),
            }),
            Access::Wake { address, woken } => Some(AccessJson::Wake {
                wake: self.source.program.cell_name(*address),
                woken: woken.iter().map(|&it| self.name(it)).collect(),
            }),
            Access::Block(parts) => Some(AccessJson::Block {
                block: parts.iter().filter_map(|it| self.access(it)).collect(),
            }),
            Access::Write(write) => {
                Some(AccessJson::Write { write: self.cell(write.address, write.value) })
            }
            Access::Read { address, value, forwarded, missed } => Some(AccessJson::Read {
                read: self.cell(*address, *value),
                forwarded: *forwarded,
                missed: self.missed(missed),
            }),
            Access::Atomic { address, old, new, missed } => Some(AccessJson::Atomic {
                read: self.cell(*address, *old),
                write: self.cell(*address, *new),
                missed: self.missed(missed),
            }),
        }
    }

    fn calls(&self, process: ProcessId, pc: Pc) -> Vec<CallJson<'a>> {
        let calls = self.source.map.calls(self.source.program.process(process).family, pc);
        calls
            .map(|it| CallJson {
                function: &it.function,
                position: PositionJson::new(&self.lines, it.span.start),
            })
            .collect()
    }

    /// The program of a litmus test keeps its negative numbers by wrapping them.
    fn wraps(&self, process: ProcessId, wraps: &[Wrap]) -> Vec<WrapJson> {
        let wrap = |wrap: &Wrap| WrapJson {
            into: wrap.destination.name(&self.source.program, process),
            value: wrap.value.to_string(),
            stored: wrap.stored,
        };
        wraps.iter().filter(|_| self.source.language == Language::Ptso).map(wrap).collect()
    }

    fn missed(&self, writes: &[(ProcessId, Value)]) -> Vec<MissedWriteJson<'a>> {
        let missed = |&(writer, value)| MissedWriteJson { process: self.name(writer), value };
        writes.iter().map(missed).collect()
    }

    fn statement(&self, process: ProcessId, pc: Pc) -> StatementJson {
        self.quoted(self.header(process, pc))
    }

    /// Each once, however many instructions and calls it has.
    fn statements(&self, process: ProcessId, pcs: &[Pc]) -> Vec<StatementJson> {
        let mut seen = BTreeSet::new();
        let spans =
            pcs.iter().map(|&pc| self.header(process, pc)).filter(|&span| seen.insert(span));
        spans.map(|span| self.quoted(span)).collect()
    }

    fn header(&self, process: ProcessId, pc: Pc) -> Span {
        self.source.statement(self.source.site(process, pc)).header
    }

    fn quoted(&self, span: Span) -> StatementJson {
        StatementJson {
            position: PositionJson::new(&self.lines, span.start),
            text: self.source.quote_span(span),
        }
    }

    fn stuck(&self, trace: &Trace, stuck: &Stuck) -> StuckJson<'a> {
        StuckJson {
            process: self.name(stuck.wait.process),
            wait: self.quoted(self.source.wait_span(stuck.wait)),
            asleep: stuck.is_asleep,
            cells: stuck
                .cells
                .iter()
                .map(|&cell| self.cell(cell, trace.end().memory[cell.index()]))
                .collect(),
        }
    }

    fn cell(&self, address: Address, value: Value) -> CellJson {
        CellJson { cell: self.source.program.cell_name(address), value }
    }

    fn name(&self, process: ProcessId) -> &'a str {
        &self.source.program.process(process).name
    }
}
