//! Orders constants, or targets, so that each comes after those that it uses.

use ptso_syntax::{Error, ErrorCode, Span};

use super::report::Report;
use crate::scope::Declaration;

/// One declaration's use of another.
pub(super) type Use = (usize, Span);

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    /// At this depth of the current path.
    Open(usize),
    Done,
}

/// Reports each use that closes a cycle, and orders as if it were absent. A chain may be as long
/// as the file, so the search keeps its own stack.
pub(super) fn dependency_order(
    declarations: &[Declaration<'_>],
    uses: &[Vec<Use>],
    report: &mut Report<'_>,
) -> Vec<usize> {
    let mut visits = vec![Visit::Unseen; uses.len()];
    let mut order = Vec::with_capacity(uses.len());
    let mut path: Vec<(usize, std::slice::Iter<'_, Use>)> = Vec::new();
    for root in 0..uses.len() {
        if matches!(visits[root], Visit::Unseen) {
            visits[root] = Visit::Open(0);
            path.push((root, uses[root].iter()));
        }
        while let Some((current, rest)) = path.last_mut() {
            let Some(&(used, span)) = rest.next() else {
                visits[*current] = Visit::Done;
                order.push(*current);
                path.pop();
                continue;
            };
            match visits[used] {
                Visit::Unseen => {
                    visits[used] = Visit::Open(path.len());
                    path.push((used, uses[used].iter()));
                }
                Visit::Open(depth) => {
                    let names = path[depth..].iter().map(|(step, _)| declarations[*step].name);
                    report.add(cycle(declarations[used].name, names, span));
                }
                Visit::Done => {}
            }
        }
    }
    order
}

fn cycle<'a>(name: &str, mut names: impl Iterator<Item = &'a str>, span: Span) -> Error {
    const SHOWN: usize = 5;
    let mut steps: Vec<&str> = names.by_ref().take(SHOWN).collect();
    steps.extend(names.next().map(|_| "…"));
    let message = format!("`{name}` is defined in terms of itself: {} → {name}", steps.join(" → "));
    Error::new(ErrorCode::Cycle, span, message)
}
