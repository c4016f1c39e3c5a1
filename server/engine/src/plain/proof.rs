//! What a finished graph proves about one condition.
//!
//! A plain configuration is *dead* when no run from it meets the condition, and *safe* when no run
//! from it meets a dead one. Buffers keep emptying, and plain configurations are finite in number,
//! so almost every run meets the condition or dies, and almost every run ends up safe or dead.

use fixedbitset::FixedBitSet;

use super::search::BackwardSearch;
use super::{Graph, PlainId, Stops};
use crate::Exhausted;
use crate::budget::{Meter, Stop};
use crate::goal::Goal;

/// What is proved about a probability being 0 or 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Verdicts {
    pub is_zero: Option<bool>,
    pub is_one: Option<bool>,
}

/// What to work out besides whether the condition is reachable.
#[derive(Clone, Copy, Default)]
pub(crate) struct ProofNeeds {
    pub dead: bool,
    /// With the dead set, whether the condition is reached almost surely.
    pub certainty: bool,
    pub repeat: bool,
    pub cost: bool,
}

#[derive(Default)]
pub(crate) struct GraphProof {
    /// What it was asked to work out.
    pub needs: ProofNeeds,
    pub reach: Verdicts,
    pub repeat: Verdicts,
    /// Why a search did not run to its end. `dead` may then lack some dead nodes.
    pub stopped: Option<Stop>,
    pub dead: FixedBitSet,
    /// Every run that meets the condition keeps it, so repeating it is the same as reaching it.
    pub is_lasting: bool,
    /// The safe nodes, and those from which the condition can never hold on a plain configuration.
    pub fates: Option<(FixedBitSet, FixedBitSet)>,
    /// Includes every live node that a run can pass before it meets the condition.
    pub undecided: FixedBitSet,
    /// For a hang, the nodes at which it holds.
    pub hung: Option<FixedBitSet>,
    pub hangs_initially: bool,
}

struct Prover<'a, 'c> {
    graph: &'a Graph,
    meter: &'a mut Meter<'c>,
    until: u64,
    configurations: FixedBitSet,
    /// The nodes whose local states meet the condition, configurations or not.
    holding: FixedBitSet,
    goals: FixedBitSet,
    /// Where everybody has ended, and the condition holds only while a write is pending.
    unflushed: Vec<PlainId>,
    holds_initially: bool,
    /// The graph stops wherever it takes to tell whether the condition is met almost surely.
    sees_every_moment: bool,
}

impl GraphProof {
    /// Gives what it has if a search has not ended when the meter reads `until`.
    pub fn new<'c>(
        graph: &Graph,
        goal: &mut Goal,
        needs: ProofNeeds,
        meter: &mut Meter<'c>,
        until: u64,
    ) -> Result<Self, Exhausted> {
        // A condition that holds at no node needs no components, and no second look at the nodes.
        let mut is_met = false;
        for node in graph.nodes() {
            meter.tick(1)?;
            if goal.holds(&graph.machine, graph.key(node)) {
                is_met = true;
                break;
            }
        }
        if is_met && let Some(proof) = Self::of_recurring(graph, goal, needs, meter)? {
            return Ok(proof);
        }
        let mut prover = Prover::new(graph, goal, is_met, meter, until)?;
        Self::by(needs, |proof| prover.run(proof, needs))
    }

    /// For the condition that holds at the nodes in `hung`, which no run leaves.
    pub fn of_hang(
        graph: &Graph,
        hung: FixedBitSet,
        needs: ProofNeeds,
        meter: &mut Meter,
        until: u64,
    ) -> Result<Self, Exhausted> {
        let mut configurations = graph.empty_set();
        configurations
            .extend(graph.nodes().filter(|&node| graph.is_configuration(node)).map(PlainId::index));
        let is_plain = graph.machine.pending(&graph.initial) == 0;
        let holds_initially = is_plain && graph.has_start_in(&hung);
        let (holding, goals, unflushed) = (hung.clone(), hung.clone(), Vec::new());
        let sees_every_moment = true;
        let mut prover = Prover {
            graph,
            meter,
            until,
            configurations,
            holding,
            goals,
            unflushed,
            holds_initially,
            sees_every_moment,
        };
        let proof = Self::by(needs, |proof| prover.run_for_hang(proof))?;
        Ok(Self { hung: Some(hung), hangs_initially: holds_initially, ..proof })
    }

    /// If each closed component meets the condition, no node is dead, and that is all there is to say.
    fn of_recurring(
        graph: &Graph,
        goal: &mut Goal,
        needs: ProofNeeds,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Exhausted> {
        if needs.cost || !needs.dead && !needs.repeat {
            return Ok(None);
        }
        // The components only spare work, so it is no failure if they do not fit.
        let bottoms = match graph.bottoms(meter.budget) {
            Err(Exhausted::Memory) => return Ok(None),
            bottoms => bottoms?,
        };
        for component in bottoms.iter() {
            let found =
                component.iter().position(|&node| goal.holds(&graph.machine, graph.key(node)));
            meter.tick(1 + found.unwrap_or(component.len()))?;
            if found.is_none() {
                return Ok(None);
            }
        }
        let (surely, mut all) =
            (Verdicts { is_zero: Some(false), is_one: Some(true) }, graph.empty_set());
        all.insert_range(..);
        let (needs, fates) = (
            ProofNeeds { dead: true, certainty: true, repeat: true, cost: false },
            Some((all, graph.empty_set())),
        );
        Ok(Some(Self {
            needs,
            reach: surely,
            repeat: surely,
            dead: graph.empty_set(),
            fates,
            ..Self::default()
        }))
    }

    fn by(
        needs: ProofNeeds,
        run: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<Self, Exhausted> {
        let mut proof = Self { needs, ..Self::default() };
        match run(&mut proof) {
            Ok(()) => {}
            Err(stop @ (Stop::Paused | Stop::Exhausted(Exhausted::Memory))) => {
                proof.stopped = Some(stop);
            }
            Err(Stop::Exhausted(reason)) => return Err(reason),
        }
        Ok(proof)
    }

    /// Whether it is complete, and has all that these needs would have made it work out.
    pub fn serves(&self, needs: ProofNeeds) -> bool {
        let has = self.needs;
        let has_all = has.dead >= needs.dead
            && has.certainty >= needs.certainty
            && has.repeat >= needs.repeat
            && has.cost >= needs.cost;
        self.stopped.is_none() && (has_all || self.reach.is_zero == Some(true))
    }

    pub fn bytes(&self) -> usize {
        let fates = self.fates.iter().map(|(safe, dead)| safe.len() + dead.len()).sum::<usize>();
        size_of::<Self>()
            + (self.dead.len()
                + self.undecided.len()
                + self.hung.as_ref().map_or(0, FixedBitSet::len)
                + fates)
                / 8
    }
}

impl<'a, 'c> Prover<'a, 'c> {
    /// Without `is_met`, the condition must hold at no node.
    fn new(
        graph: &'a Graph,
        goal: &mut Goal,
        is_met: bool,
        meter: &'a mut Meter<'c>,
        until: u64,
    ) -> Result<Self, Exhausted> {
        let machine = &graph.machine;
        let (mut configurations, mut holding) = (graph.empty_set(), graph.empty_set());
        let mut unflushed = Vec::new();
        let can_wait = goal.mentions_final() && machine.context().model.buffers_writes();
        for node in graph.nodes() {
            meter.tick(1)?;
            let key = graph.key(node);
            configurations.set(node.index(), graph.is_configuration(node));
            holding.set(node.index(), is_met && goal.holds(machine, key));
            if can_wait
                && machine.all_ended(key)
                && !holding.contains(node.index())
                && graph.is_configuration(node)
                && goal.holds_before_the_last_flush(machine, key)
            {
                unflushed.push(node);
            }
        }
        let goals = &holding & &configurations;
        let holds_initially = goal.holds(machine, &graph.initial);
        let sees_every_moment =
            graph.serves(&Stops::for_certainty(&machine.context().program, goal.condition()));
        Ok(Self {
            graph,
            meter,
            until,
            configurations,
            holding,
            goals,
            unflushed,
            holds_initially,
            sees_every_moment,
        })
    }

    fn reaching(
        &mut self,
        goals: &FixedBitSet,
        with_unflushed: bool,
        blocked: Option<&FixedBitSet>,
    ) -> Result<FixedBitSet, Stop> {
        let unflushed = if with_unflushed { &self.unflushed[..] } else { &[] };
        if unflushed.is_empty() && (goals.is_clear() || goals.is_full()) {
            return Ok(goals.clone());
        }
        BackwardSearch::new(self.meter.budget)
            .reaching(self.graph, goals, unflushed, blocked, self.meter, self.until)
    }

    fn all_but(&self, nodes: &FixedBitSet) -> FixedBitSet {
        let mut rest = self.configurations.clone();
        rest.difference_with(nodes);
        rest
    }

    fn run(&mut self, proof: &mut GraphProof, needs: ProofNeeds) -> Result<(), Stop> {
        let graph = self.graph;
        let goals = self.goals.clone();
        if self.holds_initially || graph.is_exact && !goals.is_clear() {
            proof.reach.is_zero = Some(false);
            if !needs.dead && !needs.repeat {
                return Ok(());
            }
        }
        let live = match self.reaching(&goals, true, None) {
            Ok(live) => live,
            Err(stop) => {
                self.believe_every_arc(proof)?;
                return Err(stop);
            }
        };
        proof.dead = self.all_but(&live);
        if !self.holds_initially && !graph.has_start_in(&live) {
            proof.reach = Verdicts { is_zero: Some(true), is_one: Some(false) };
            proof.repeat = proof.reach;
            return Ok(());
        }
        proof.reach.is_zero = Some(false);
        if !needs.dead && !needs.repeat {
            return Ok(());
        }
        let (enough, forced) = self.forced()?;
        if needs.dead {
            let mut unreached = graph.empty_set();
            if needs.certainty {
                proof.reach.is_one = self.is_certain(&proof.dead, &forced, &mut unreached)?;
            }
            if needs.cost {
                proof.undecided = graph.reached_avoiding(&forced, self.meter)?;
                proof.undecided.intersect_with(&self.all_but(&goals));
                proof.undecided.intersect_with(&live);
                proof.undecided.difference_with(&unreached);
            }
        }
        if needs.repeat {
            let live =
                if self.unflushed.is_empty() { live } else { self.reaching(&goals, false, None)? };
            self.repeat(proof, &live)?;
            proof.is_lasting = graph.machine.context().reductions.lasting_conditions
                && self.sees_every_moment
                && self.is_lasting(&enough, &forced)?;
        }
        Ok(())
    }

    /// No dead node comes after a hang, so a run misses the hang exactly if it gets to one.
    fn run_for_hang(&mut self, proof: &mut GraphProof) -> Result<(), Stop> {
        let (graph, hung) = (self.graph, self.goals.clone());
        if graph.is_exact && !hung.is_clear() {
            proof.reach.is_zero = Some(false);
        }
        let live = self.reaching(&hung, false, None)?;
        proof.reach.is_zero = Some(!graph.has_start_in(&live));
        proof.dead = self.all_but(&live);
        proof.reach.is_one = Some(match graph.is_exact {
            true => proof.dead.is_clear(),
            false => !graph.has_start_in(&self.reaching(&proof.dead, false, None)?),
        });
        (proof.repeat, proof.is_lasting) = (proof.reach, true);
        proof.undecided = &self.all_but(&hung) & &live;
        proof.fates = Some((hung, proof.dead.clone()));
        proof.needs =
            ProofNeeds { dead: true, certainty: true, repeat: true, cost: graph.is_unmerged() };
        Ok(())
    }

    /// The cheap superset of the live nodes.
    fn believe_every_arc(&mut self, proof: &mut GraphProof) -> Result<(), Exhausted> {
        let mut goals = self.goals.clone();
        goals.extend(self.unflushed.iter().map(|node| node.index()));
        let live = self.graph.leading_to(&goals, |_| true, self.meter)?;
        proof.dead = self.all_but(&live);
        Ok(())
    }

    /// The local states that are enough for the condition wherever the other processes are, and
    /// the nodes with one. Reordering a run keeps each process's own path, so it keeps these visits.
    fn forced(&mut self) -> Result<(FixedBitSet, FixedBitSet), Exhausted> {
        let (graph, machine) = (self.graph, &self.graph.machine);
        let locals =
            |node| (0..machine.processes()).map(move |p| machine.local(graph.key(node), p).index());
        let mut is_enough = FixedBitSet::with_capacity(machine.locals.len());
        is_enough.insert_range(..);
        for node in self.all_but(&self.goals).ones() {
            self.meter.tick(1)?;
            locals(PlainId(node as u32)).for_each(|local| is_enough.remove(local));
        }
        let mut forced = graph.empty_set();
        for node in graph.nodes() {
            self.meter.tick(1)?;
            forced.set(node.index(), locals(node).any(|local| is_enough.contains(local)));
        }
        Ok((is_enough, forced))
    }

    /// Whether no run reaches a dead node before the condition. `None` is the one open case:
    /// only the moments at which processes meet decide it, and reordering does not keep those.
    ///
    /// If no run does, none gets to a node from which one could, before it meets the condition.
    /// Where such nodes are found they are put in `unreached`; a superset has many.
    fn is_certain(
        &mut self,
        dead: &FixedBitSet,
        forced: &FixedBitSet,
        unreached: &mut FixedBitSet,
    ) -> Result<Option<bool>, Stop> {
        let graph = self.graph;
        if self.holds_initially || dead.is_clear() {
            return Ok(Some(true));
        }
        let holding = &self.holding;
        let is_real =
            |arc: &super::arcs::PlainArc| !arc.is_stale && !holding.contains(arc.from.index());
        if graph.has_start_in(&graph.leading_to(dead, is_real, self.meter)?) {
            return Ok(Some(false));
        }
        if !self.sees_every_moment {
            return Ok(None);
        }
        if !graph.machine.context().model.buffers_writes() {
            return Ok(Some(true));
        }
        let at_risk = self.reaching(dead, false, Some(forced))?;
        if !graph.has_start_in(&at_risk) {
            *unreached = at_risk;
            return Ok(Some(true));
        }
        Ok(self.needs_no_meeting(forced).then_some(false))
    }

    /// Whether every goal is forced by one process, or is the last node of its run.
    fn needs_no_meeting(&self, forced: &FixedBitSet) -> bool {
        let is_last =
            |node: usize| self.graph.machine.all_ended(self.graph.key(PlainId(node as u32)));
        self.goals.difference(forced).all(is_last)
    }

    /// That no arc leaves the goals would not do: a real run can meet the condition with a write
    /// pending, and leave it by a read that the graph places earlier.
    fn is_lasting(
        &mut self,
        enough: &FixedBitSet,
        forced: &FixedBitSet,
    ) -> Result<bool, Exhausted> {
        let (graph, machine) = (self.graph, &self.graph.machine);
        graph.pay_for_arcs(self.meter.budget)?;
        let mut is_lasting =
            self.unflushed.is_empty() && !self.holds_initially && self.needs_no_meeting(forced);
        for node in graph.nodes() {
            self.meter.tick(1)?;
            let is_enough = |at, p| enough.contains(machine.local(graph.key(at), p).index());
            // A wake also moves a process other than its own.
            let keeps = |from: PlainId| {
                !forced.contains(from.index())
                    || (0..machine.processes()).all(|p| !is_enough(from, p) || is_enough(node, p))
            };
            is_lasting = is_lasting && graph.arcs_into(node).all(|arc| keeps(arc.from));
        }
        Ok(is_lasting)
    }

    fn repeat(&mut self, proof: &mut GraphProof, live: &FixedBitSet) -> Result<(), Stop> {
        let graph = self.graph;
        let dead = self.all_but(live);
        let at_risk = self.reaching(&dead, false, None)?;
        let safe = self.all_but(&at_risk);
        proof.repeat.is_one = Some(!graph.has_start_in(&at_risk));
        let is_safety_reachable = match graph.is_exact {
            true => !safe.is_clear(),
            false => graph.has_start_in(&self.reaching(&safe, false, None)?),
        };
        proof.repeat.is_zero = Some(!is_safety_reachable);
        proof.fates = Some((safe, dead));
        Ok(())
    }
}
