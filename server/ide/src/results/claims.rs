//! Whether each claim is proved, false or open, as its line shows it.

use ptso_program::{Claim, Program};
use ptso_syntax::Span;

use super::{Hint, Markup, Results, Standing, View, out_of_date};
use crate::findings::Facts;
use crate::{Language, Source, targets, wording};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    Proved,
    False,
    Open,
}

/// Each `expect` item, with its claim for each member of a family. The one claim of a litmus test's
/// program is not its author's.
pub(crate) fn written(source: &Source) -> Vec<(Span, &[Claim])> {
    let (mut items, mut rest) = (Vec::new(), &source.program.claims[..]);
    let places = source.map.claims.chunk_by(|a, b| a.span == b.span);
    for places in places.filter(|_| source.language == Language::Ptso) {
        let (own, others) = rest.split_at(places.len());
        items.push((places[0].span, own));
        rest = others;
    }
    items
}

impl Truth {
    /// One false member makes the item false, and it is proved only if all are.
    pub(crate) fn of(facts: &Facts, claims: &[Claim]) -> Self {
        let truths = || claims.iter().map(|claim| facts.holds(claim));
        if truths().any(|holds| holds == Some(false)) {
            Self::False
        } else if truths().all(|holds| holds == Some(true)) {
            Self::Proved
        } else {
            Self::Open
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::False => "false",
            Self::Open => "open",
        }
    }
}

pub(super) fn truth(results: &Results, claims: &[Claim]) -> Truth {
    Truth::of(results.facts(), claims)
}

/// A hint for each claim. Its anchor is the whole claim.
pub fn claim_hints(view: &View) -> Vec<Hint> {
    let earlier = view.earlier.filter(|_| !view.results.is_complete());
    let earlier = earlier.map(|(source, results)| (source, results, written(source)));
    let earlier_words = |claims: &[Claim]| {
        let (source, results, items) = earlier.as_ref()?;
        let is_same = |(old, new): (&Claim, &Claim)| {
            old.kind == new.kind
                && source.program.target(old.target).name
                    == view.source.program.target(new.target).name
        };
        let mut alike = items.iter().filter(|(_, old)| old.len() == claims.len());
        let (_, old) = alike.find(|(_, old)| old.iter().zip(claims).all(is_same))?;
        (truth(results, old) != Truth::Open).then(|| words(&source.program, results, old))
    };
    let hint = |(anchor, claims): (Span, &[Claim])| {
        let own = words(&view.source.program, view.results, claims);
        let text = match (truth(view.results, claims), view.standing) {
            (_, Standing::OutOfDate) => out_of_date(&own),
            (Truth::Open, Standing::Computing) => match earlier_words(claims) {
                Some(earlier) => out_of_date(&earlier),
                None => format!("{own}, checking…"),
            },
            _ => own,
        };
        Hint { anchor, is_label: false, text }
    };
    written(view.source).into_iter().map(hint).collect()
}

/// A sentence for the hover on the words of a claim that come before its target.
pub fn claim_verdict(view: &View, offset: usize, markup: Markup) -> Option<(Span, String)> {
    let place = view.source.map.claims.iter().find(|it| it.span.touches(offset))?;
    let lead = Span::new(place.span.start, place.target_span.start);
    let (_, claims) = written(view.source).into_iter().find(|(span, _)| *span == place.span)?;
    let verdict = markup.strong(&words_with(&view.source.program, view.results, claims, markup));
    let sentence = format!("This claim is {verdict}");
    let sentence =
        if view.standing == Standing::OutOfDate { out_of_date(&sentence) } else { sentence };
    lead.range().contains(&offset).then(|| (lead, sentence + "."))
}

fn words(program: &Program, results: &Results, claims: &[Claim]) -> String {
    words_with(program, results, claims, Markup::Plain)
}

/// `proved`, `open`, `false`, or `false for p[1]` if it is not so for every member.
fn words_with(program: &Program, results: &Results, claims: &[Claim], markup: Markup) -> String {
    let truth = truth(results, claims);
    let (word, holds) = (truth.word(), (truth != Truth::Open).then_some(truth == Truth::Proved));
    let meant = claims.iter().filter(|claim| results.facts().holds(claim) == holds);
    let members: Vec<String> =
        meant.map(|claim| markup.name(targets::owner_name(program, claim.target))).collect();
    match members.len() == claims.len() {
        true => word.to_owned(),
        false => format!("{word} for {}", wording::list(members)),
    }
}
