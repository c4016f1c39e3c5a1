//! Sampled results, which are always shown apart from proved ones.

use ptso_engine::{Estimate, Sampling, Simulation};
use ptso_ide::wording::{self, count, counted};

use crate::output::{BOLD, FAINT, paint};
use crate::table::{Cell, Table};

/// With fewer hits than this for each undecided run, their mean cost says too little.
const HITS_AN_UNDECIDED_RUN: u64 = 100;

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
        let mean_cost = match estimate.mean_cost {
            None => "-".to_owned(),
            Some(_) if hides_cost(estimate) => "unknown".to_owned(),
            Some(cost) => wording::rounded(cost, 3),
        };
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
    if rows.iter().any(|(_, estimate)| hides_cost(estimate)) {
        let note =
            "A mean cost is unknown where many runs are undecided: the costly hits are missing.";
        text += &format!("{}\n", paint(FAINT, note));
    }
    text
}

/// The mean is over the runs that hit in time, which are the cheap ones.
fn hides_cost(estimate: &Estimate) -> bool {
    estimate.hits > 0 && estimate.undecided > estimate.hits / HITS_AN_UNDECIDED_RUN
}
