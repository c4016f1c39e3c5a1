//! The answers of `ptso analyze`, as a table or as JSON.

use ptso_engine::{Analysis, Answer, Cost, Estimate, Probability, Simulation, Verdict};
use ptso_ide::{Shortfall, wording};

use super::{Analyze, Question, SAMPLING};
use crate::estimates;
use crate::input::Input;
use crate::json::analyze::{AnalysisJson, AnswerJson, SampledAnswerJson};
use crate::json::simulate::SamplingJson;
use crate::options::model_name;
use crate::output::{self, ACCENT, BOLD, FAINT, GOOD, PLAIN, WARNING, paint};
use crate::table::{Cell, Table};

pub struct Results<'a> {
    pub request: &'a Analyze,
    pub input: &'a Input,
    pub analysis: &'a Analysis,
    pub rows: Vec<Row<'a>>,
    pub simulation: Option<&'a Simulation>,
}

pub struct Row<'a> {
    pub name: &'a str,
    pub answer: &'a Answer,
    pub estimate: Option<&'a Estimate>,
}

impl Results<'_> {
    pub fn to_json(&self) -> AnalysisJson<'_> {
        let targets = self.rows.iter().map(|Row { name, answer, estimate }| AnswerJson {
            name,
            converged: answer.converged,
            reach: self.request.asks(Question::Reach).then(|| answer.reach.into()),
            repeat: answer.repeat.map(Into::into),
            cost: answer.cost.map(Into::into),
            estimate: estimate.zip(self.simulation).map(|(estimate, simulation)| {
                SampledAnswerJson {
                    sampling: SamplingJson::new(simulation, &SAMPLING),
                    estimate: estimate.into(),
                }
            }),
        });
        AnalysisJson {
            file: self.input.name(),
            model: model_name(self.request.model.get()),
            states: self.analysis.states,
            exhausted: self.analysis.exhausted.map(Into::into),
            targets: targets.collect(),
        }
    }

    pub fn render(&self) -> String {
        let model = model_name(self.request.model.get()).to_uppercase();
        let states = wording::counted(self.analysis.states as u64, "state");
        let asks = |question| self.request.asks(question);
        let table = fitted(&self.rows, &asks, self.request.precision.epsilon, output::width());
        let mut text = format!(
            "{} under {model}, {states}\n\n{}",
            paint(BOLD, self.input.label()),
            table.render()
        );
        let asked = self.request.questions();
        let shortfalls = self.rows.iter().filter_map(|row| {
            Some((row.name, Shortfall::of(row.answer, &asked, self.analysis.exhausted)?))
        });
        text += &output::notes(&Shortfall::notes(shortfalls));
        if let Some(simulation) = self.simulation {
            let sampled: Vec<_> =
                self.rows.iter().filter_map(|row| Some((row.name, row.estimate?))).collect();
            text += &format!("\n{}", estimates::render(&sampled, simulation, &SAMPLING));
        }
        text
    }
}

/// The first layout that fits the width. Bounds give up only digits that `epsilon` did not ask for.
fn fitted(rows: &[Row], asks: &dyn Fn(Question) -> bool, epsilon: f64, width: usize) -> Table {
    let needed = (2.0 - epsilon.log10()).clamp(4.0, 17.0) as usize;
    let mut roomy = [false, true].into_iter().map(|below| table(rows, asks, needed.max(7), below));
    roomy.find(|table| table.width() <= width).unwrap_or_else(|| table(rows, asks, needed, true))
}

/// Each question has a column of answers. Their bounds stand beside them, or else `below`.
fn table(rows: &[Row], asks: &dyn Fn(Question) -> bool, digits: usize, below: bool) -> Table {
    let questions = [
        (Question::Reach, "reach"),
        (Question::Repeat, "repeat"),
        (Question::Cost, "expected cost"),
    ];
    let asked = questions.iter().filter(|(question, _)| asks(*question));
    let headings = asked.flat_map(|(_, name)| [Cell::heading(*name), Cell::default()]);
    let mut table = Table::new([Cell::heading("target")].into_iter().chain(headings).collect());
    for Row { name, answer, .. } in rows {
        let reach = asks(Question::Reach).then_some(answer.reach);
        let probabilities =
            reach.into_iter().chain(answer.repeat).map(|value| probability_cells(&value, digits));
        let (mut first, mut second) = (vec![Cell::plain(*name)], vec![Cell::default()]);
        for [value, bounds] in probabilities.chain(answer.cost.map(|cost| cost_cells(cost, digits)))
        {
            if below {
                first.extend([value, Cell::default()]);
                second.extend([bounds, Cell::default()]);
            } else {
                first.extend([value, bounds]);
            }
        }
        table.push(first);
        if !second.iter().all(Cell::is_empty) {
            table.push(second);
        }
    }
    table
}

fn probability_cells(probability: &Probability, digits: usize) -> [Cell; 2] {
    let verdict = wording::known_verdict(probability);
    let style = match probability.verdict() {
        Verdict::Never => return [Cell::new(PLAIN, verdict), Cell::default()],
        Verdict::AlmostSurely => return [Cell::new(GOOD, verdict), Cell::default()],
        Verdict::Sometimes => ACCENT,
        Verdict::Unknown => WARNING,
    };
    let value = wording::probability(probability);
    let text = if wording::is_unknown(probability) {
        verdict.to_owned()
    } else {
        format!("{verdict}, {value}")
    };
    [Cell::new(style, text), Cell::new(FAINT, wording::bounds(probability.interval, digits))]
}

fn cost_cells(cost: Cost, digits: usize) -> [Cell; 2] {
    match cost {
        Cost::Unreachable => [Cell::new(FAINT, "-"), Cell::default()],
        Cost::Between(interval) => {
            let style = if interval.hi.is_finite() { PLAIN } else { WARNING };
            [
                Cell::new(style, wording::cost(cost)),
                Cell::new(FAINT, wording::bounds(interval, digits)),
            ]
        }
    }
}

#[cfg(test)]
mod tests {
    use ptso_engine::Interval;

    use super::*;

    #[test]
    fn spare_digits_give_way_to_a_narrow_terminal() {
        let around = |value: f64| Interval { lo: value - 1e-12, hi: value + 1e-12 };
        let reach =
            Probability { is_zero: Some(false), is_one: Some(false), interval: around(0.07) };
        let cost = Some(Cost::Between(around(4.0)));
        let answer = Answer { reach, repeat: Some(reach), cost, converged: true };
        let rows = [Row { name: "both_zero", answer: &answer, estimate: None }];
        let table = |epsilon, width| fitted(&rows, &|_| true, epsilon, width);
        assert_eq!([table(1e-4, 100).width(), table(1e-4, 80).width()], [83, 77]);
        assert!(table(1e-8, 80).render().contains("[3.999999999, 4.000000001]"));
    }
}
