//! Sleepers, and the wakes that move them.

use ptso_program::{Op, Pc, ProcessId};

use super::Writer;
use super::effects::Outcome;
use super::evaluate::{Cells, Site};
use super::term::Term;

impl Writer<'_> {
    pub fn is_asleep(&self, id: ProcessId) -> Term {
        let places = self.process(id).sleeps.iter();
        Term::any(places.map(|at| self.process(id).pc.clone().equals(at.0)))
    }

    pub fn wake(&mut self, site: Site, cells: &Cells, all: bool) -> Vec<Outcome> {
        let others = (0..self.program.processes.len()).map(ProcessId::from);
        let sleepers: Vec<_> = (others.filter(|&id| id != site.process))
            .filter_map(|id| Some((self.process(id).pc.clone(), self.sleeper(id, cells)?)))
            .collect();
        if all {
            let (mut count, mut updates) = (Term::number(0), Vec::new());
            for (pc, (sleeps, awake)) in sleepers {
                count = count.plus(sleeps.clone());
                updates.push((pc.clone(), sleeps.choose(awake, pc)));
            }
            updates.extend(self.assign(site, count));
            return vec![Outcome::certain(updates)];
        }
        let (mut anyone, mut outcomes) = (Term::truth(false), Vec::new());
        for (pc, (sleeps, awake)) in sleepers {
            anyone = anyone.or(sleeps.clone());
            let updates = [(pc, awake)].into_iter().chain(self.assign(site, Term::number(1)));
            outcomes.push(Outcome { when: sleeps, weight: 1, updates: updates.collect() });
        }
        let updates = Vec::from_iter(self.assign(site, Term::number(0)));
        outcomes.push(Outcome { when: anyone.not(), weight: 1, updates });
        outcomes
    }

    /// When a process sleeps on the cell, and where a wake then puts it. `None` if it never does.
    fn sleeper(&mut self, process: ProcessId, cells: &Cells) -> Option<(Term, Term)> {
        let (pc, places) = (self.process(process).pc.clone(), self.process(process).sleeps.clone());
        if !self.spend(places.len(), "this many pairs of a wake and a `futex_wait`") {
            return None;
        }
        let mut sleeps = Term::truth(false);
        let mut awake: Vec<(Pc, Pc)> = Vec::new();
        for at in places {
            let site = Site { process, pc: at };
            let there = self.sleeps_on(site, cells);
            if !there.is_false() {
                sleeps = sleeps.or(pc.clone().equals(at.0).and(there));
                awake.push((at, self.instruction(site).next));
            }
        }
        Some((self.share(sleeps), destination(&pc, &awake)?))
    }

    fn sleeps_on(&mut self, site: Site, cells: &Cells) -> Term {
        let variable = |address| self.program.variable_at(address).base;
        match &self.instruction(site).op {
            Op::Asleep(place) if variable(place.base()) == variable(cells.base) => {
                let own = self.locate(site, place);
                let [own, woken] =
                    [&own, cells].map(|it| Term::number(it.base.0).plus(it.index.clone()));
                own.compare("=", woken)
            }
            _ => Term::truth(false),
        }
    }
}

/// Where the move that starts at `pc` ends. The moves are in order.
fn destination(pc: &Term, moves: &[(Pc, Pc)]) -> Option<Term> {
    if moves.len() < 2 {
        return moves.first().map(|(_, to)| Term::number(to.0));
    }
    let (low, high) = moves.split_at(moves.len() / 2);
    let is_low = pc.clone().compare("<", Term::number(high[0].0.0));
    Some(is_low.choose(destination(pc, low)?, destination(pc, high)?))
}
