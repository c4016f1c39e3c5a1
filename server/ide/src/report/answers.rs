//! The table of answers, beside those under sequential consistency.

use ptso_engine::{Answer, Cost, Model, Probability, Verdict};
use ptso_program::TargetKind;

use super::html::Text;
use super::survey::{Entry, Survey};
use crate::{Source, wording};

pub const WEAK_ONLY: &str = "<span class=\"badge\">not under SC</span>";

pub fn table(source: &Source, survey: &Survey) -> String {
    let compares = survey.entries.iter().any(|entry| entry.sc.is_some());
    let model = model_name(survey.model);
    let (groups, columns) = match compares {
        true => {
            ("<th colspan=\"2\" class=\"sc\">SC</th>", "<th class=\"sc\">reach</th><th>cost</th>")
        }
        false => ("", ""),
    };
    let rows: String = survey.entries.iter().map(|entry| row(source, entry)).collect();
    format!(
        "<section class=\"card\"><h2>Answers</h2>
<div class=\"scroll\"><table class=\"answers\">
<thead><tr class=\"models\"><td></td><th colspan=\"3\" class=\"own\">{model}</th>{groups}</tr>
<tr><th>target</th><th class=\"own\">reach</th><th>repeat</th><th>cost</th>{columns}</tr></thead>
<tbody>
{rows}</tbody></table></div>
<p class=\"legend\"><b>Reach</b> is the chance of a visit, <b>repeat</b> that of visits without \
end, and <b>cost</b> the expected cost up to the first visit, given that there is one.</p>
</section>\n"
    )
}

pub fn model_name(model: Model) -> &'static str {
    if model == Model::Sc { "SC" } else { "TSO" }
}

fn row(source: &Source, entry: &Entry) -> String {
    let target = source.program.target(entry.target);
    let class = if target.kind == TargetKind::Named { " class=\"named\"" } else { "" };
    let mut name = Text(&target.name).to_string();
    if !entry.is_unreachable() {
        name = format!("<a href=\"#target-{}\">{name}</a>", entry.target.0);
    }
    let badge = if entry.is_weak_only() { WEAK_ONLY } else { "" };
    let repeat = entry.answer.repeat.as_ref().map(figure).unwrap_or_default();
    let sc = entry.sc.as_ref().map(|sc| format!("{}<td>{}</td>", reach("sc", &sc.reach), cost(sc)));
    format!(
        "<tr{class}><th><code>{name}</code> {badge}</th>{}<td>{repeat}</td><td>{}</td>{}</tr>\n",
        reach("own", &entry.answer.reach),
        cost(&entry.answer),
        sc.unwrap_or_default(),
    )
}

/// The bar shows what is proved, which is the lower bound.
fn reach(class: &str, reach: &Probability) -> String {
    let least = if reach.is_zero == Some(false) { 2.0 } else { 0.0 };
    let percent = (100.0 * reach.interval.lo).max(least);
    format!(
        "<td class=\"{class}\">{}<svg class=\"bar\" aria-hidden=\"true\">\
         <rect width=\"{percent:.1}%\" height=\"100%\"/></svg></td>",
        figure(reach)
    )
}

fn figure(probability: &Probability) -> String {
    match probability.verdict() {
        Verdict::Never => "<span class=\"faint\">never</span>".to_owned(),
        _ => wording::probability(probability),
    }
}

fn cost(answer: &Answer) -> String {
    match answer.cost {
        None | Some(Cost::Unreachable) => "<span class=\"faint\">–</span>".to_owned(),
        Some(cost) => wording::cost(cost),
    }
}
