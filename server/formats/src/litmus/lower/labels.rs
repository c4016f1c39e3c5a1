//! The labels of a lowered thread: those of its column, and those that the layout needs.

use std::collections::BTreeMap;

use ptso_program::{LabelSource, Op, Pc};
use ptso_syntax::Span;

use super::layout::Layout;
use crate::litmus::tree::{Kind, Thread};
use crate::names::Names;

/// In the order of their statements, and still without targets.
pub fn labels(thread: &Thread, layout: &Layout, names: &mut Names) -> Vec<LabelSource> {
    let mut written: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (label, (_, index)) in thread.labels.iter().enumerate() {
        written.entry(*index).or_default().push(label);
    }
    // With the spans of the jumps that lead there.
    let mut needed: BTreeMap<Pc, Vec<Span>> = BTreeMap::new();
    if layout.exits.len() > 1 {
        needed.extend(layout.exits.iter().map(|(pc, _)| (*pc, Vec::new())));
    }
    for (statement, &origin) in layout.code.iter().zip(&layout.origins) {
        let Some(instruction) = thread.code.get(origin) else { continue };
        let place =
            if let Op::Branch { taken, .. } = statement.op { taken } else { statement.next };
        match instruction.kind {
            Kind::Jump { label, .. } => {
                let end = instruction.span.end;
                let name = Span::new(end - thread.labels[label].0.text.len(), end);
                needed.entry(place).or_default().push(name);
            }
            Kind::Return => drop(needed.entry(place).or_default()),
            _ => {}
        }
    }
    let mut labels = Vec::new();
    let mut add = |name: &str, span, pc, jumps| {
        labels.push(LabelSource { name: names.claim(name), span, pc, targets: Vec::new(), jumps });
    };
    let mut named = vec![false; thread.code.len() + 1];
    for (pc, &origin) in layout.origins.iter().enumerate() {
        let pc = Pc::from(pc);
        let mut jumps = needed.remove(&pc);
        let is_first = !std::mem::replace(&mut named[origin], true);
        let own = written.get(&origin).map_or(&[][..], Vec::as_slice);
        for &label in own.iter().take(if is_first { own.len() } else { jumps.iter().len() }) {
            let name = &thread.labels[label].0;
            add(&name.text, name.span, pc, jumps.take().unwrap_or_default());
        }
        if let Some(jumps) = jumps {
            add("done", thread.span, pc, jumps);
        }
    }
    labels
}
