//! Sampled results, which are always shown apart from proved ones.

use ptso_engine::{Estimate, Sampling, Simulation};
use ptso_ide::wording::{self, count, counted};

use crate::output::{BOLD, FAINT, paint};
use crate::table::{Cell, Table};

/// A heading and a table, with a row for each named estimate.
pub fn render(rows: &[(&str, &Estimate)], simulation: &Simulation, sampling: &Sampling) -> String {
    let confidence = format!("{}% confidence", wording::rounded(sampling.confidence * 100.0, 15));
    let mut table = Table::new(vec![
        Cell::heading("target"),
        Cell::heading("hits").right(),
        Cell::heading("misses").right(),
        Cell::heading("undecided").right(),
        Cell::heading(format!("reach, {confidence}")),
        Cell::heading("mean cost").right(),
    ]);
    for (name, estimate) in rows {
        let mean_cost = estimate.mean_cost.map_or("-".to_owned(), |cost| wording::rounded(cost, 3));
        table.push(vec![
            Cell::plain(*name),
            Cell::plain(count(estimate.hits)).right(),
            Cell::plain(count(estimate.misses)).right(),
            Cell::plain(count(estimate.undecided)).right(),
            Cell::plain(wording::bounds(estimate.interval, 4)),
            Cell::plain(mean_cost).right(),
        ]);
    }
    let (runs, steps) = (counted(simulation.runs, "run"), counted(sampling.steps, "step"));
    let heading = paint(BOLD, "Estimates, not proofs");
    let mut text =
        format!("{heading}: {runs} of up to {steps}, seed {}\n\n{}", sampling.seed, table.render());
    if rows.iter().any(|(_, estimate)| estimate.undecided > 0) {
        let note =
            "An undecided run met the step limit first. The interval allows for either outcome.";
        text += &format!("\n{}\n", paint(FAINT, note));
    }
    text
}
