//! Expressions, and the commands that the console takes besides them.

use dapts::{EvaluateArguments, EvaluateArgumentsContext, EvaluateResponse};
use ptso_program::ProcessId;
use ptso_syntax::{excerpt, near_miss};

use super::Session;
use super::forward::Aim;
use crate::client::{Answer, body};
use crate::expression::Expression;
use crate::history::Pace;
use crate::launch::suggestion;
use crate::threads::Thread;

impl Session<'_> {
    /// A program may have a variable with the name of a command, so an expression comes first.
    pub(super) fn evaluate(&mut self, asked: EvaluateArguments) -> Answer {
        let stack = match asked.frame_id {
            Some(frame) => self.frame(frame)?,
            None => self.shown_stack(self.focus.process()),
        };
        let result = match Expression::new(&asked.expression, self.names, &stack) {
            Ok(expression) => expression.show(&self.history)?,
            Err(problem) if asked.context == Some(EvaluateArgumentsContext::Repl) => {
                let words: Vec<&str> = asked.expression.split_whitespace().collect();
                self.command(&words, stack.process)?.ok_or(problem)?
            }
            Err(problem) => return Err(problem),
        };
        body(EvaluateResponse { result, ..EvaluateResponse::default() })
    }

    /// `None` if the words are no command.
    fn command(&mut self, words: &[&str], chosen: ProcessId) -> Result<Option<String>, String> {
        let activity = match *words {
            ["chances"] => {
                let rows = self.chances.rows(&self.history.run);
                let rows: Vec<String> =
                    rows.map(|it| format!("{}: {}", it.name, it.value)).collect();
                return Ok(Some(rows.join("\n")));
            }
            [command @ ("step" | "flush"), ref name @ ..] => {
                let process =
                    if name.is_empty() { chosen } else { self.process_named(&name.concat())? };
                self.require_stop()?;
                match command {
                    "step" => self.step(process, Aim::OneMove),
                    _ => self.flush(Thread::Process(process)),
                }
            }
            ["draw", ref values @ ..] => {
                let values: Option<Vec<u32>> = values.iter().map(|it| it.parse().ok()).collect();
                let values = values.filter(|values| !values.is_empty());
                let values = values.ok_or("give the value to draw, as in `draw 1`")?;
                self.require_stop()?;
                let pace = Pace::Chosen(self.drawing(chosen, &values)?);
                self.begin(pace, Aim::OneMove, Thread::Process(chosen))
            }
            _ => return Ok(None),
        };
        self.set_going(activity, true);
        Ok(Some(String::new()))
    }

    fn process_named(&self, name: &str) -> Result<ProcessId, String> {
        let names = || self.launched.program.processes.iter().map(|it| it.name.as_str());
        names().position(|other| other == name).map(ProcessId::from).ok_or_else(|| {
            format!(
                "there is no process `{}`{}",
                excerpt(name),
                suggestion(near_miss(name, names()))
            )
        })
    }
}
