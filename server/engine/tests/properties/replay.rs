//! Follows one of the engine's traces by the naive rule, in exact rationals.

use num_rational::BigRational;
use ptso_engine::{Access, Action, Event, Trace};
use ptso_program::Value;

use crate::naive::{Naive, State};
use crate::rational::{Pick, number, picks, words};

/// The access of a step, and those inside it if it is an `atomic` block.
pub fn accesses(event: &Event) -> impl Iterator<Item = &Access> {
    let Action::Step { access, .. } = &event.action else { return None.into_iter().chain(&[]) };
    Some(access).into_iter().chain(if let Access::Block(parts) = access { &parts[..] } else { &[] })
}

/// What the step drew, and whom it woke.
fn luck(event: &Event) -> (Vec<Value>, Vec<usize>) {
    let (mut draws, mut sleepers) = (Vec::new(), Vec::new());
    for access in accesses(event) {
        match access {
            Access::Draw(value) => draws.push(*value),
            Access::Wake { woken, .. } => sleepers.extend(woken.iter().map(|it| it.index())),
            _ => {}
        }
    }
    (draws, sleepers)
}

/// The configurations of a trace after each whole transition, and its probability.
pub fn replay(naive: Naive, run: &Trace) -> (Vec<State>, BigRational) {
    let (mut states, mut probability) = (vec![naive.initial()], number(1));
    let mut events = run.events.iter().peekable();
    while let Some(&event) = events.peek() {
        let stepper = matches!(event.action, Action::Step { .. }).then_some(event.process.index());
        let (draws, woken) = luck(event);
        let is_meant =
            |it: &Pick| it.process == stepper && it.step.draws == draws && it.step.woken == woken;
        let pick = picks(naive, states.last().unwrap()).into_iter().find(is_meant);
        let Pick { probability: picked, step, .. } =
            pick.expect("the trace takes a step that is not possible");
        let (mut state, mut after) = (step.state, &event.after);
        if let Action::Step { cost, .. } = event.action {
            assert_eq!(cost, step.cost);
            events.next();
        }
        let words = words(naive, &state);
        let mut is_empty = true;
        while let Some(flush) = events.next_if(|event| matches!(event.action, Action::Flush(_))) {
            (state, after, is_empty) =
                (state.flush(flush.process.index()).unwrap(), &flush.after, false);
        }
        assert_eq!(state.memory, after.memory);
        for (ours, theirs) in state.threads.iter().zip(&after.processes) {
            assert_eq!(
                (ours.pc, ours.faulted, &ours.registers, &ours.buffer),
                (theirs.pc, theirs.fault.is_some(), &theirs.registers, &theirs.buffer)
            );
        }
        probability *= picked * &words[usize::from(!is_empty)].0;
        states.push(state);
    }
    (states, probability)
}
