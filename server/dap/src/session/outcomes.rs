//! Lets the user pick how a step with a draw, or with a choice of sleepers, comes out.

use dapts::{StepInTarget, StepInTargetsArguments, StepInTargetsResponse};
use ptso_engine::RunMove;
use ptso_ide::wording;
use ptso_program::ProcessId;

use super::Session;
use crate::client::{Answer, body};

/// The longest list of outcomes. The console's `draw` reaches the others.
const MOST_LISTED: usize = 256;

impl Session<'_> {
    /// A step with one outcome has no targets.
    pub(super) fn step_in_targets(&mut self, asked: StepInTargetsArguments) -> Answer {
        let process = self.frame(asked.frame_id)?.process;
        let (before, past) =
            (self.history.configuration().clone(), self.history.provenance().clone());
        let outcomes = self.history.run.outcomes(process).take(MOST_LISTED).zip(1..);
        let targets = outcomes.map(|((_, chance, event), id)| {
            let row = self.narrator.row(&before, &event, &past.clone().record(&event));
            let label =
                format!("{} (chance {})", row.effects.join(", "), wording::rounded(chance, 4));
            StepInTarget { id, label, line: None, column: None, end_line: None, end_column: None }
        });
        let mut targets: Vec<StepInTarget> = targets.collect();
        if targets.len() == 1 {
            targets.clear();
        }
        body(StepInTargetsResponse { targets })
    }

    pub(super) fn outcome_with_id(
        &mut self,
        process: ProcessId,
        id: u64,
    ) -> Result<RunMove, String> {
        let mut listed = self.history.run.outcomes(process).take(MOST_LISTED).zip(1..);
        let ((outcome, ..), _) = (listed.find(|&(_, other)| other == id))
            .ok_or_else(|| format!("this step has no outcome {id}"))?;
        Ok(RunMove::Step(process, outcome))
    }

    /// The step whose first draws give these values.
    pub(super) fn drawing(
        &mut self,
        process: ProcessId,
        values: &[u32],
    ) -> Result<RunMove, String> {
        let (name, dice) = (&self.launched.program.process(process).name, self.history.dice());
        match self.history.run.outcome(process, values, dice) {
            Ok(outcome) => Ok(RunMove::Step(process, outcome)),
            Err(counts) if counts.is_empty() => Err(format!("the next step of {name} has no draw")),
            Err(counts) => {
                let ranges: Vec<_> =
                    counts.iter().map(|it| format!("from 0 to {}", it - 1)).collect();
                Err(format!("the next step of {name} draws {}", ranges.join(", and then ")))
            }
        }
    }
}
