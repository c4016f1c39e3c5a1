//! Tells whether a hang holds where a run stands.

use ptso_program::{Condition, Program};

use super::Standing;
use crate::analysis::ProvedGraph;
use crate::semantics::Locals;
use crate::{Analyser, Exhausted, Options, Reductions};

/// The graph of plain configurations from the program's start, with the nodes at which a hang holds.
pub struct HangTest {
    /// `None` if the condition names no wait.
    proved: Option<(ProvedGraph, Locals)>,
}

impl HangTest {
    /// `hang` must be the condition of `hang` or of `p.hang`.
    pub fn prove(
        program: &Program,
        hang: &Condition,
        options: &Options,
    ) -> Result<Self, Exhausted> {
        // A run has every value, so its configurations are found only in a graph that has them too.
        let reductions = Reductions { forgotten_values: false, ..options.reductions };
        let analyser = Analyser::of(program, &Options { reductions, ..options.clone() });
        let (_, mut hangs, exhausted) = analyser.for_sampling(std::slice::from_ref(hang));
        let Some((_, proved)) = hangs.pop() else { return Ok(Self { proved: None }) };
        let proved = proved.filter(ProvedGraph::is_complete);
        let proved = proved.ok_or(exhausted.unwrap_or(Exhausted::Memory))?;
        let locals = proved.graph().machine.locals.clone();
        Ok(Self { proved: Some((proved, locals)) })
    }

    /// A run from the program's start must have stood here.
    pub fn holds(&mut self, standing: &Standing) -> bool {
        let Some((proved, locals)) = &mut self.proved else { return false };
        let (graph, at) = (proved.graph(), standing.unpacked(locals));
        let memory = graph.machine.find_memory(&at.memory).filter(|_| at.is_plain());
        let node = memory.and_then(|it| graph.node_of(at.locals.into_iter(), it, &mut Vec::new()));
        node.zip(proved.proof.hung.as_ref()).is_some_and(|(node, hung)| hung.contains(node.index()))
    }
}
