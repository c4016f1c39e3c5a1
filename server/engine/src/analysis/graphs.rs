//! A finished graph of plain configurations, and what has been proved on it.

use std::sync::Arc;

use ptso_program::{Condition, Wait};
use rustc_hash::FxHashMap;

use super::tuning::LINEAR_PASSES;
use crate::Exhausted;
use crate::budget::{Lease, Meter, RequestBudget, Stop};
use crate::conditions::mentions_hang;
use crate::context::Context;
use crate::goal::Goal;
use crate::packed::Machine;
use crate::plain::{Graph, GraphProof, Hangs, ProofNeeds, suspects};

/// Proofs are kept for later requests up to this share of the memory limit.
const KEPT_PROOFS_SHARE: usize = 32;

pub(crate) struct FinishedGraph {
    pub graph: Graph,
    /// On the budget of the request that built it.
    _lease: Lease,
}

/// A finished graph, and what it proves about one condition.
#[derive(Clone)]
pub(crate) struct ProvedGraph {
    pub finished: Arc<FinishedGraph>,
    pub proof: Arc<GraphProof>,
    /// If they have been looked for.
    pub hangs: Option<Arc<Hangs>>,
}

/// The best graph so far, with the complete proofs that were made on it.
pub(crate) struct BestGraph {
    pub finished: Arc<FinishedGraph>,
    suspects: Option<Vec<Wait>>,
    hangs: Option<Arc<Hangs>>,
    proofs: FxHashMap<Condition, Arc<GraphProof>>,
    proof_bytes: usize,
    proofs_lease: Lease,
    /// Stands for the graph on the budget of a request that did not build it.
    _inherited: Option<Lease>,
}

impl BestGraph {
    pub fn new(graph: Graph, lease: Lease, budget: &RequestBudget) -> Self {
        Self {
            finished: Arc::new(FinishedGraph { graph, _lease: lease }),
            suspects: None,
            hangs: None,
            proofs: FxHashMap::default(),
            proof_bytes: 0,
            proofs_lease: budget.lease(),
            _inherited: None,
        }
    }

    /// The same graph and proofs, for a later request.
    pub fn share(&self, budget: &RequestBudget) -> Result<Self, Exhausted> {
        Ok(Self {
            finished: Arc::clone(&self.finished),
            suspects: self.suspects.clone(),
            hangs: self.hangs.clone(),
            proofs: self.proofs.clone(),
            proof_bytes: self.proof_bytes,
            proofs_lease: budget.reserve(self.proof_bytes)?,
            _inherited: Some(budget.reserve(self.graph().bytes())?),
        })
    }

    pub fn graph(&self) -> &Graph {
        &self.finished.graph
    }

    pub fn bytes(&self) -> usize {
        self.graph().bytes() + self.proof_bytes
    }

    pub fn hangs(&self) -> Option<&Arc<Hangs>> {
        self.hangs.as_ref()
    }

    /// The waits that may hang.
    pub fn suspects(&mut self, budget: &RequestBudget) -> Result<&[Wait], Exhausted> {
        if self.suspects.is_none() {
            self.suspects = Some(suspects(self.graph(), &mut budget.meter())?);
        }
        Ok(self.suspects.get_or_insert_default())
    }

    /// The graph must have the stops for leaving its suspects.
    pub fn find_hangs(&mut self, effort: u64, budget: &RequestBudget) -> Result<(), Stop> {
        let suspects = self.suspects(budget)?.to_vec();
        let until =
            effort.saturating_add(LINEAR_PASSES * (self.graph().len() * suspects.len()) as u64);
        let hangs = Hangs::find(self.graph(), &suspects, &mut budget.meter(), until)?;
        self.proofs_lease.cover(self.proof_bytes + hangs.bytes())?;
        self.proof_bytes += hangs.bytes();
        self.hangs = Some(Arc::new(hangs));
        Ok(())
    }

    /// A condition that holds a hang among other things has no meaning, and never gets a proof.
    pub fn can_prove(&self, condition: &Condition) -> bool {
        let program = &self.graph().machine.context().program;
        !mentions_hang(program, condition)
            || self.hangs.is_some() && program.hanging_waits(condition).is_some()
    }

    /// Gives what it has if a search has not ended after `effort`, and the passes that need none.
    pub fn prove(
        &self,
        condition: &Condition,
        needs: ProofNeeds,
        effort: u64,
        meter: &mut Meter,
    ) -> Result<GraphProof, Exhausted> {
        let (graph, context) = (self.graph(), self.graph().machine.context());
        let until = effort.saturating_add(LINEAR_PASSES * graph.len() as u64);
        match self.hangs.as_ref().zip(context.program.hanging_waits(condition)) {
            Some((hangs, waits)) => {
                GraphProof::of_hang(graph, hangs.nodes(graph, &waits), needs, meter, until)
            }
            None => GraphProof::new(graph, &mut Goal::new(context, condition), needs, meter, until),
        }
    }

    pub fn with(&self, proof: Arc<GraphProof>) -> ProvedGraph {
        ProvedGraph { finished: Arc::clone(&self.finished), proof, hangs: self.hangs.clone() }
    }

    pub fn kept_proof(&self, condition: &Condition, needs: ProofNeeds) -> Option<ProvedGraph> {
        let proof = self.proofs.get(condition).filter(|proof| proof.serves(needs))?;
        Some(self.with(Arc::clone(proof)))
    }

    /// Keeps a proof for later requests if it is complete, is about this graph and fits.
    pub fn keep(&mut self, condition: &Condition, proved: &ProvedGraph, budget: &RequestBudget) {
        let ProvedGraph { finished, proof, .. } = proved;
        let bytes = self.proof_bytes + proof.bytes();
        if Arc::ptr_eq(finished, &self.finished)
            && proof.stopped.is_none()
            && self.kept_proof(condition, proof.needs).is_none()
            && bytes <= budget.memory_limit() / KEPT_PROOFS_SHARE
            && self.proofs_lease.cover(bytes).is_ok()
        {
            let replaced = self.proofs.insert(condition.clone(), Arc::clone(proof));
            self.proof_bytes = bytes - replaced.map_or(0, |old| old.bytes());
        }
    }
}

impl ProvedGraph {
    pub fn graph(&self) -> &Graph {
        &self.finished.graph
    }

    /// Whether every search ran to its end, so that the dead set is exact.
    pub fn is_complete(&self) -> bool {
        self.proof.stopped.is_none()
    }
}

/// The machine for a new chain. With a graph it is a clone of that graph's, so that the chain's
/// keys can be looked up in the graph.
pub(crate) fn machine_for(context: &Arc<Context>, proved: Option<&ProvedGraph>) -> Machine {
    proved.map_or_else(|| Machine::new(context), |proved| proved.graph().machine.clone())
}
