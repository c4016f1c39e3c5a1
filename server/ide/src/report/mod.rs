//! Self-contained HTML pages: the report on a program, and a single trace.
//!
//! A page must work in a webview that allows one style sheet and nothing else. So it has no
//! script and no `style` attribute, and whatever stands for a line of source has `data-line`.

mod answers;
mod html;
mod lanes;
mod lead;
mod listing;
mod no_run;
mod plot;
mod repairs;
mod review;
mod sections;
mod survey;

use maud::{Markup, html};
use ptso_engine::{Analyser, Exhausted, Model, Options};
use ptso_program::Question;

use self::html::{Text, document};
pub use self::no_run::no_run_page;
use self::review::Review;
use self::survey::Survey;
use crate::findings::{BudgetNames, Settings};
use crate::trace::Layout;
use crate::{Budget, Shortfall, Source, wording};

/// A report holds many runs, so it shows this many rows from each end of a long one.
const RUN_ENDS: usize = 75;

/// What a report depends on, besides the program and the budget.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// Names the program.
    pub title: &'a str,
    /// The precision of the answers.
    pub epsilon: f64,
    /// A label that is less likely than this gets `almost-never`.
    pub threshold: f64,
    pub budgets: BudgetNames<'a>,
}

#[derive(Clone, Debug)]
pub struct Page {
    pub html: String,
    /// The budget that ran out, if the page lacks something for that reason.
    pub exhausted: Option<Exhausted>,
}

/// Analyses a program and lays out all that is found. The time limit is for the whole page.
pub fn report_page(source: &Source, title: &str, epsilon: f64, options: &Options) -> Page {
    report_page_with(&Analyser::of(&source.program, options), source, title, epsilon)
}

/// [`report_page`] on an analyser that may have seen the program before, with its options.
pub fn report_page_with(analyser: &Analyser, source: &Source, title: &str, epsilon: f64) -> Page {
    let budgets = BudgetNames { time: "--time-limit", memory: "--memory-limit" };
    let threshold = Settings::default().threshold;
    report(analyser, source, &Request { title, epsilon, threshold, budgets })
}

/// [`report_page_with`], with the settings of the diagnostics. Those come first in the budget, as
/// they do on the page, and the illustrations get what is left.
pub fn report(analyser: &Analyser, source: &Source, request: &Request) -> Page {
    let (title, options) = (request.title, analyser.options());
    let budget = Budget::new(options.clone());
    let mut facts = review::examine(source, request, &analyser.with(budget.share(0.5)));
    let mut survey = Survey::new(source, request.epsilon, analyser, &budget);
    review::reconcile(&mut facts, &mut survey);
    let review = Review::new(source, request, &facts, &analyser.with(budget.share(0.4)));
    survey.find_repairs(source, &review, &analyser.with(budget.share(0.3)));
    survey.illustrate(source, analyser, &budget);
    let exhausted = survey.exhausted.or(review.exhausted);
    let model = match options.model {
        Model::Tso => "Probabilistic TSO",
        Model::Sc => "sequential consistency",
    };
    let processes = source.program.processes.len() as u64;
    let size = format!(
        "{} {} under {model}, {} explored",
        wording::count(processes),
        if processes == 1 { "process" } else { "processes" },
        wording::counted(survey.states as u64, "state"),
    );
    let body = html! {
        header { h1 { (Text(title)) } p { (size) } } "\n"
        @if let Some(exhausted) = exhausted { (notice(exhausted)) "\n" }
        (lead::lead(source, &review))
        @for note in unconverged(source, &survey) { p.notice { (Text(&note)) } "\n" }
        div.overview { "\n"
            (listing::listing(source, &survey, &review))
            (answers::table(source, &survey))
        } "\n"
        (sections::sections(source, &survey, &review))
        footer {
            "Made by ptso. These are probabilities under a model in which the scheduler and the "
            "store buffers choose at random, not rates measured on a processor. “Never” holds for "
            "every execution."
        } "\n"
    };
    Page { html: document(title, body), exhausted }
}

/// One run as swimlanes. `title` names the program.
pub fn trace_page(title: &str, layout: &Layout) -> String {
    let body = html! {
        header { h1 { (Text(title)) } } "\n"
        (lanes::figure(layout, usize::MAX))
    };
    document(&format!("{title}: {}", layout.title), body)
}

fn notice(exhausted: Exhausted) -> Markup {
    html! { p.notice { (crate::shortfall::page_notice(exhausted)) } }
}

fn unconverged(source: &Source, survey: &Survey) -> Vec<String> {
    let asked = [Question::Reach, Question::Repeat, Question::Cost];
    let shortfalls = survey.entries.iter().filter_map(|entry| {
        let mut answers = std::iter::once(&entry.answer).chain(&entry.sc);
        let shortfall = answers.find_map(|it| Shortfall::of(it, &asked, survey.exhausted))?;
        Some((source.program.target(entry.target).name.as_str(), shortfall))
    });
    Shortfall::notes(shortfalls)
}

#[cfg(test)]
mod tests {
    use ptso_engine::TraceGoal;

    use super::*;
    use crate::Language;

    #[test]
    fn a_trace_page_leads_to_the_lines_of_its_steps_and_loops() {
        let text = "var x\nproc p { x := 1 }\nproc q {\n  if x < 1 {\n    while 0 < 1 {}\n  }\n}";
        let source = Source::load(text, Language::Ptso, &[]).unwrap();
        let target = source.program.target(source.program.target_named("q.end").unwrap());
        let options = Options::default();
        let trace =
            ptso_engine::trace(&source.program, &target.condition, TraceGoal::Miss, &options);
        let layout = Layout::new(&source, &trace.unwrap().unwrap(), "q.end", TraceGoal::Miss);
        let page = trace_page("<a>.ptso", &layout);
        for part in [
            "<h1>&lt;a&gt;.ptso</h1>",
            "data-line=\"4\"><div><span class=\"line\">4</span><code>if x &lt; 1</code>",
            "<li data-line=\"5\"><span class=\"line\">5</span><code>while 0 &lt; 1</code>",
            "<code>p</code> stops.",
        ] {
            assert!(page.contains(part), "{part}\n{page}");
        }
    }
}
