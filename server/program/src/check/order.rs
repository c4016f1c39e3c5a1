//! Orders constants, targets or functions, so that each comes after those that it uses.

use ptso_syntax::{Error, ErrorCode, Span};

use super::report::Report;

/// One declaration's use of another.
pub(super) type Use = (usize, Span);

pub(super) const DEFINED_BY_ITSELF: &str = "is defined in terms of itself";

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    /// At this depth of the current path.
    Open(usize),
    Done,
}

/// Reports each use that closes a cycle, and orders as if it were absent. A chain may be as long
/// as the file, so the search keeps its own stack.
pub(super) fn dependency_order<'a>(
    name: &dyn Fn(usize) -> &'a str,
    verb: &str,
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
                    let names = path[depth..].iter().map(|(step, _)| name(*step));
                    report.add(cycle(name(used), verb, names, span));
                }
                Visit::Done => {}
            }
        }
    }
    order
}

fn cycle<'a>(
    name: &str,
    verb: &str,
    mut names: impl Iterator<Item = &'a str>,
    span: Span,
) -> Error {
    const SHOWN: usize = 5;
    let mut steps: Vec<&str> = names.by_ref().take(SHOWN).collect();
    steps.extend(names.next().map(|_| "…"));
    let message = format!("`{name}` {verb}: {} → {name}", steps.join(" → "));
    Error::new(ErrorCode::Cycle, span, message)
}
