//! `ptso trace`: the most likely run to a target, or away from it.

use std::path::PathBuf;

use clap::Args;
use ptso_engine::{Access, Action, Configuration, Event, TraceGoal};
use ptso_ide::requests::find_trace;
use ptso_ide::trace::Layout;
use ptso_ide::{Source, wording};
use ptso_program::{Address, Pc, ProcessId};
use ptso_syntax::LineIndex;
use serde_json::{Value, json};

use crate::json;
use crate::options::{Constants, Limits, ModelChoice, model_name};
use crate::output;
use crate::progress::Progress;
use crate::status::{Outcome, Status};
use crate::subject::Subject;

#[derive(Args)]
pub struct Trace {
    /// A .ptso or .litmus file, or - for standard input
    file: PathBuf,
    /// A label (left.cs, p[0].cs, or p.cs for any member) or named target
    #[arg(long, value_name = "T")]
    target: String,
    /// Show the most likely run that loses the target for ever instead
    #[arg(long)]
    miss: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    limits: Limits,
}

impl Trace {
    pub fn run(self) -> Outcome {
        let (subject, budget) =
            Subject::open(&self.file, &self.constants, self.model.get(), &self.limits)?;
        let (source, condition) = (&subject.source, subject.condition(&self.target)?);
        let progress = Progress::start(&budget, "looking for the most likely run");
        let outcome = find_trace(&subject.analyser.with(budget.rest()), &condition, self.miss);
        drop(progress);

        let (goal, exhausted, trace) = (outcome.goal(), outcome.exhausted(), outcome.run());
        if self.json {
            json::print(json!({
                "file": subject.input.name(),
                "model": model_name(self.model.get()),
                "target": self.target,
                "goal": match goal {
                    TraceGoal::Reach => "reach",
                    TraceGoal::Miss => "miss",
                    TraceGoal::Lose => "lose",
                },
                "exhausted": json::exhausted(exhausted),
                "trace": trace.map(|trace| to_json(source, trace)),
            }))?;
        } else {
            let name = wording::printable(&self.target);
            let mut text: String =
                outcome.sentences(&name).into_iter().map(|it| it + "\n").collect();
            text.extend(
                trace.map(|it| output::painted_trace(&Layout::new(source, it, &name, goal))),
            );
            output::print(&text)?;
        }
        Ok(Status::after(exhausted))
    }
}

pub fn to_json(source: &Source, trace: &ptso_engine::Trace) -> Value {
    let encoder = Encoder { source, lines: LineIndex::new(&source.text) };
    let loops = trace.loops.iter().enumerate().map(|(process, pcs)| {
        let statements = pcs.iter().map(|&pc| encoder.statement(process.into(), pc));
        json!({"process": encoder.name(process.into()), "statements": statements.collect::<Value>()})
    });
    json!({
        "probability": json::interval(trace.probability),
        "events": trace.events.iter().map(|event| encoder.event(event)).collect::<Value>(),
        "loops": loops.collect::<Value>(),
    })
}

struct Encoder<'a> {
    source: &'a Source,
    lines: LineIndex<'a>,
}

impl Encoder<'_> {
    fn event(&self, Event { process, action, after }: &Event) -> Value {
        let happened = match action {
            Action::Flush(write) => {
                json!({"kind": "flush", "write": self.cell(write.address, write.value)})
            }
            Action::Step { pc, access, cost } => {
                let step = json::merged(
                    json!({"kind": "step", "cost": cost}),
                    self.statement(*process, *pc),
                );
                json::merged(step, self.access(access))
            }
        };
        let event = json::merged(json!({"process": self.name(*process)}), happened);
        json::merged(event, json!({"buffer": self.buffer(after, *process)}))
    }

    fn access(&self, access: &Access) -> Value {
        let missed = |writes: &[(ProcessId, i64)]| -> Value {
            writes
                .iter()
                .map(|&(writer, value)| json!({"process": self.name(writer), "value": value}))
                .collect()
        };
        match access {
            Access::None | Access::Fence => json!({}),
            Access::Write(write) => json!({"write": self.cell(write.address, write.value)}),
            Access::Read { address, value, forwarded, missed: writes } => {
                json!({"read": self.cell(*address, *value), "forwarded": forwarded, "missed": missed(writes)})
            }
            Access::Atomic { address, old, new, missed: writes } => {
                json!({"read": self.cell(*address, *old), "write": self.cell(*address, *new), "missed": missed(writes)})
            }
        }
    }

    fn buffer(&self, configuration: &Configuration, process: ProcessId) -> Value {
        let writes = configuration.processes[process.index()].buffer.iter();
        writes.map(|write| self.cell(write.address, write.value)).collect()
    }

    fn statement(&self, process: ProcessId, pc: Pc) -> Value {
        let site = self.source.site(process, pc);
        let (line, column) = self.lines.position(self.source.statement(site).header.start);
        json!({"line": line, "column": column, "text": self.source.quote(site)})
    }

    fn cell(&self, address: Address, value: i64) -> Value {
        json!({"cell": self.source.program.cell_name(address), "value": value})
    }

    fn name(&self, process: ProcessId) -> &str {
        &self.source.program.process(process).name
    }
}
