//! Breakpoints in the launched program, and which of them a move of the run hits.

mod lines;
mod wishes;

use std::path::Path;
use std::sync::Arc;

use dapts::Breakpoint;
use ptso_engine::{Cancel, Exhausted, HangTest, Options};
use ptso_program::{Condition, ProcessId};

pub use self::lines::Lines;
use self::lines::Spot;
pub use self::wishes::{Group, Wishes};
use self::wishes::{Place, Wish, refused};
use crate::expression::{Expression, Names};
use crate::frames::{Stack, Stride};
use crate::history::History;
use crate::inbox::{Input, Post};
use crate::launch::{Launched, shortage, target};
use crate::{guarded, spawn};

enum Trigger {
    /// A process comes to a statement on this line, counted from 0.
    Line(usize),
    /// The target of this name begins to hold.
    Target(String, Test),
}

enum Test {
    Condition(Condition),
    /// Its proof is on the way.
    Unproved(Condition),
    Hang(Box<HangTest>),
}

struct Placed {
    id: u64,
    group: Group,
    trigger: Trigger,
    condition: Option<String>,
    /// Its target held when it was last tested.
    held: bool,
}

pub struct Hit {
    pub id: u64,
    /// The process that came to the line, or that took the last step.
    pub process: ProcessId,
    /// The name of the target, unless the breakpoint is on a line.
    pub target: Option<String>,
    /// Why its condition has no value.
    pub problem: Option<String>,
}

pub struct Breakpoints<'a> {
    launched: &'a Launched,
    names: &'a Names<'a>,
    lines: &'a Lines<'a>,
    post: Post,
    placed: Vec<Placed>,
    /// Stops the proofs of hangs.
    proving: Cancel,
}

impl<'a> Breakpoints<'a> {
    pub fn new(launched: &'a Launched, names: &'a Names, lines: &'a Lines, post: Post) -> Self {
        Self { launched, names, lines, post, placed: Vec::new(), proving: Cancel::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.placed.is_empty()
    }

    /// Whether a run would pass a hang unseen, because its proof is not there yet.
    pub fn is_proving(&self) -> bool {
        self.placed.iter().any(|it| matches!(it.trigger, Trigger::Target(_, Test::Unproved(_))))
    }

    /// `first_line` is the client's number for the first line.
    pub fn set(&mut self, group: &Group, wishes: &[Wish], first_line: u32) -> Vec<Breakpoint> {
        self.placed.retain(|placed| placed.group != *group);
        let place = |wish: &Wish| match self.trigger(group, wish, first_line) {
            Err(problem) => Breakpoint { line: wish.pending().line, ..refused(wish.id, problem) },
            Ok(trigger) => {
                let line = match trigger {
                    Trigger::Line(line) => Some(line as u32 + first_line),
                    Trigger::Target(..) => wish.pending().line,
                };
                let (id, group, condition) = (wish.id, group.clone(), wish.condition.clone());
                self.placed.push(Placed { id, group, trigger, condition, held: false });
                Breakpoint { id: Some(id), verified: true, line, ..Breakpoint::default() }
            }
        };
        let answers = wishes.iter().map(place).collect();
        self.prove_hangs();
        answers
    }

    /// Gives the breakpoint's new state, if it has to be withdrawn.
    pub fn learn(
        &mut self,
        id: u64,
        proof: Result<Box<HangTest>, Exhausted>,
        history: &History,
    ) -> Option<Breakpoint> {
        let index = self.placed.iter().position(|placed| placed.id == id)?;
        match (proof, &mut self.placed[index]) {
            (Ok(proof), Placed { trigger: Trigger::Target(_, test), held, .. }) => {
                *test = Test::Hang(proof);
                *held = test.holds(history);
                None
            }
            (Ok(_), _) | (Err(Exhausted::Cancelled), _) => None,
            (Err(exhausted), _) => {
                self.placed.remove(index);
                Some(refused(id, format!("Hangs could not be found. {}", shortage(exhausted))))
            }
        }
    }

    /// Notes which targets hold here, so that only their next beginning is a hit.
    pub fn prime(&mut self, history: &History) {
        for placed in &mut self.placed {
            if let Trigger::Target(_, test) = &mut placed.trigger {
                placed.held = test.holds(history);
            }
        }
    }

    /// Every process comes to its first statement, and a target that holds begins to.
    pub fn hits_at_start(&mut self, history: &History) -> Vec<Hit> {
        self.placed.iter_mut().for_each(|placed| placed.held = false);
        let states = history.configuration().processes.iter().enumerate();
        let arrivals =
            states.map(|(id, state)| (Stack::of(self.names.source, id.into(), state), 0));
        self.hits_of(history, &arrivals.collect::<Vec<_>>())
    }

    /// After a unit with this stride. It must be told of every unit since [`Self::prime`].
    pub fn hits(&mut self, history: &History, stride: Option<Stride>) -> Vec<Hit> {
        let has_lines = self.placed.iter().any(|it| matches!(it.trigger, Trigger::Line(_)));
        let arrival = stride.filter(|_| has_lines).and_then(|stride| self.arrival(history, stride));
        self.hits_of(history, arrival.as_slice())
    }

    /// The process's stack, and the first of its frames that has come to a line.
    fn arrival(&self, history: &History, stride: Stride) -> Option<(Stack, usize)> {
        let (source, process) = (self.names.source, stride.process);
        let state = &history.configuration().processes[process.index()];
        let after = Some(Stack::of(source, process, state)).filter(|_| state.fault.is_none())?;
        let (before, kept) =
            (Stack::resting(source, process, stride.from), after.kept_by(source, stride));
        // A statement of several lines comes to a later one when it makes the call that is there.
        let line = |stack: &Stack, depth: usize| self.lines.line_of(stack.frames[depth].span);
        let first = (0..kept).find(|&depth| line(&before, depth) < line(&after, depth));
        Some((after, first.unwrap_or(kept)))
    }

    fn hits_of(&mut self, history: &History, arrivals: &[(Stack, usize)]) -> Vec<Hit> {
        let (names, mut hits) = (self.names, Vec::new());
        for Placed { id, trigger, condition, held, .. } in &mut self.placed {
            let mut hit = |stack: Stack, target: Option<&String>| {
                // On a line that several processes share, only some may have the condition's names.
                let holds = condition.as_ref().map_or(Ok(true), |text| {
                    Expression::condition(text, names, &stack)
                        .map_or(Ok(false), |it| it.holds(history))
                });
                if holds != Ok(false) {
                    let (process, target) = (stack.process, target.cloned());
                    hits.push(Hit { id: *id, process, target, problem: holds.err() });
                }
            };
            match trigger {
                Trigger::Line(line) => {
                    for (stack, first) in arrivals {
                        let is_there =
                            |&it: &usize| self.lines.line_of(stack.frames[it].span) == *line;
                        if let Some(depth) = (*first..stack.frames.len()).find(is_there) {
                            hit(stack.clone().down_to(depth), None);
                        }
                    }
                }
                Trigger::Target(name, test) => {
                    if !std::mem::replace(held, test.holds(history)) && *held {
                        let process = history.last_stepper();
                        let state = &history.configuration().processes[process.index()];
                        hit(Stack::of(names.source, process, state), Some(name));
                    }
                }
            }
        }
        hits
    }

    fn trigger(&self, group: &Group, wish: &Wish, first_line: u32) -> Result<Trigger, String> {
        let program = &self.launched.program;
        let of_target = |name: &str, condition: Condition| {
            let is_hang = program.hanging_waits(&condition).is_some();
            let test = if is_hang { Test::Unproved(condition) } else { Test::Condition(condition) };
            Trigger::Target(ptso_ide::wording::printable(name.trim()), test)
        };
        let trigger = match (&wish.place, group) {
            (Place::Target(name), _) => of_target(name, target(program, name)?),
            (_, Group::File(path)) if !is_same_file(path, &self.launched.launch.path) => {
                return Err(format!("the run is one of {}", self.launched.launch.label()));
            }
            (Place::Line(line), _) => {
                match line.checked_sub(first_line).and_then(|it| self.lines.spot(it as usize)) {
                    Some(Spot::Statements(line)) => Trigger::Line(line),
                    Some(Spot::Target(id)) => {
                        of_target(&program.target(id).name, program.target(id).condition.clone())
                    }
                    None => return Err("no process has a step on this line".to_owned()),
                }
            }
        };
        wish.condition.iter().try_for_each(|text| self.check_condition(text, &trigger))?;
        Ok(trigger)
    }

    /// It has to make sense to at least one process that can hit the breakpoint.
    fn check_condition(&self, text: &str, trigger: &Trigger) -> Result<(), String> {
        let source = self.names.source;
        let stacks: Vec<Stack> = match trigger {
            Trigger::Line(line) => self.lines.stacks(*line).collect(),
            Trigger::Target(..) => (source.program.processes.iter().enumerate())
                .map(|(id, process)| Stack::resting(source, id.into(), process.start))
                .collect(),
        };
        let results = stacks.iter().map(|it| Expression::condition(text, self.names, it).map(drop));
        results.reduce(|first, next| first.or_else(|why| next.or(Err(why)))).unwrap_or(Ok(()))
    }

    fn prove_hangs(&mut self) {
        std::mem::take(&mut self.proving).cancel();
        let unproved = |placed: &Placed| match &placed.trigger {
            Trigger::Target(_, Test::Unproved(hang)) => Some((placed.id, hang.clone())),
            Trigger::Target(..) | Trigger::Line(_) => None,
        };
        let hangs: Vec<_> = self.placed.iter().filter_map(unproved).collect();
        let ids: Vec<u64> = hangs.iter().map(|&(id, _)| id).collect();
        let (program, post) = (Arc::clone(&self.launched.program), self.post.clone());
        let options =
            Options { cancel: self.proving.clone(), ..self.launched.launch.options.clone() };
        let prove = move || {
            for (id, hang) in hangs {
                let proof = guarded(|| HangTest::prove(&program, &hang, &options).map(Box::new));
                let _ = post.send(Input::HangProved(id, proof.unwrap_or(Err(Exhausted::Memory))));
            }
        };
        if !ids.is_empty() && spawn("hangs", prove).is_err() {
            for id in ids {
                let _ = self.post.send(Input::HangProved(id, Err(Exhausted::Memory)));
            }
        }
    }
}

impl Test {
    fn holds(&mut self, history: &History) -> bool {
        match self {
            Self::Condition(condition) => history.run.holds(condition),
            Self::Unproved(_) => false,
            Self::Hang(test) => test.holds(&history.run.standing()),
        }
    }
}

fn is_same_file(one: &str, other: &str) -> bool {
    let real = |path: &str| Path::new(path).canonicalize().ok();
    one == other || real(one).is_some_and(|one| Some(one) == real(other))
}
