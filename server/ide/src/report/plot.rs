//! The chance of having reached a target against the number of steps, as inline SVG.

use maud::{Markup, html};
use ptso_engine::{Interval, Model};

use super::answers::model_name;
use super::survey::{Curve, Entry};
use crate::wording;

const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 290.0;
const LEFT: f64 = 58.0;
const RIGHT: f64 = WIDTH - 26.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = HEIGHT - 46.0;

/// From 0 to `ticks × step`.
struct Axis {
    step: f64,
    ticks: u32,
}

struct Frame {
    steps: Axis,
    chance: Axis,
}

pub fn figure(entry: &Entry, model: Model) -> Markup {
    let curves = || entry.curve.iter().chain(&entry.sc_curve);
    let Some(last) = entry.curve.last() else { return html! {} };
    let highest = curves().map(|(_, chance)| chance.lo).fold(0.0, f64::max);
    // A curve that was cut short far below its limit would vanish on the limit's scale.
    let reach = entry.answer.reach.interval;
    let limit = Some(reach.lo).filter(|&limit| reach.is_within(0.01) && limit <= 5.0 * last.1.lo);
    let longest = curves().map(|&(steps, _)| steps).max().unwrap_or(0);
    let frame = Frame {
        steps: Axis::covering((longest as f64).max(5.0)),
        chance: Axis::covering(
            Some(highest.max(limit.unwrap_or(0.0))).filter(|&top| top > 1e-300).unwrap_or(1.0),
        ),
    };
    let description = "The chance against the number of steps";
    html! {
        figure.plot {
            figcaption {
                h3 { "The chance of having reached it" }
                p { "In the long run it is " (wording::probability(&entry.answer.reach)) "." }
            } "\n"
            svg viewBox=(format!("0 0 {WIDTH} {HEIGHT}")) role="img" aria-label=(description) {
                (frame.grid())
                @if let Some(limit) = limit { (frame.level("limit", limit)) }
                (frame.series("own", &entry.curve))
                @if entry.is_never_under_sc() {
                    g.sc { path.curve d=(format!("M{LEFT} {BOTTOM}H{RIGHT}")) {} }
                } @else if !entry.sc_curve.is_empty() {
                    (frame.series("sc", &entry.sc_curve))
                }
            } "\n"
            p.legend {
                span.key.own { (model_name(model)) }
                @if entry.is_never_under_sc() {
                    " " span.key.sc { "SC: never" }
                } @else if !entry.sc_curve.is_empty() {
                    " " span.key.sc { "SC" }
                }
            }
        } "\n"
    }
}

impl Axis {
    /// At most five ticks, each 1, 2 or 5 times a power of ten.
    fn covering(most: f64) -> Self {
        let most = most * (1.0 - 1e-9);
        let power = 10_f64.powi((most / 5.0).log10().floor() as i32);
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
        let step = steps.into_iter().find(|step| 5.0 * step >= most).unwrap_or(10.0 * power);
        Self { step, ticks: (most / step).ceil() as u32 }
    }

    fn fraction(&self, value: f64) -> f64 {
        (value / self.step / f64::from(self.ticks)).min(1.0)
    }

    fn marks(&self) -> impl Iterator<Item = f64> {
        (0..=self.ticks).map(|tick| f64::from(tick) * self.step)
    }
}

impl Frame {
    fn x(&self, steps: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.steps.fraction(steps)
    }

    fn y(&self, chance: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.chance.fraction(chance)
    }

    /// A line across the plot at this chance.
    fn level(&self, class: &str, chance: f64) -> Markup {
        html! { path class=(class) d=(format!("M{LEFT} {:.1}H{RIGHT}", self.y(chance))) {} }
    }

    fn grid(&self) -> Markup {
        let centred = |x: f64, y: f64, label: &str| {
            html! { text x=(coordinate(x)) y=(y) text-anchor="middle" { (label) } }
        };
        html! {
            @for chance in self.chance.marks() {
                (self.level("grid", chance))
                text x=(LEFT - 8.0) y=(coordinate(self.y(chance) + 4.0)) text-anchor="end" {
                    (wording::rounded(chance, 3))
                }
            }
            @for steps in self.steps.marks() {
                (centred(self.x(steps), BOTTOM + 20.0, &abbreviated(steps)))
            }
            (centred(f64::midpoint(LEFT, RIGHT), HEIGHT - 6.0, "steps"))
        }
    }

    /// The line is the lower bound, and a band above it reaches to the upper one.
    fn series(&self, class: &str, curve: &Curve) -> Markup {
        let points = |bound: fn(Interval) -> f64| -> Vec<String> {
            let point = |&(steps, chance)| {
                format!("{:.1},{:.1}", self.x(steps as f64), self.y(bound(chance)))
            };
            curve.iter().map(point).collect()
        };
        let (lower, mut upper) = (points(|it| it.lo), points(|it| it.hi));
        let is_tight = lower == upper;
        upper.reverse();
        let line = lower.join(" ");
        // With room for it, each step gets a dot: there is no such thing as half a step.
        let has_dots = self.x(1.0) - LEFT > 10.0;
        html! {
            g class=(class) {
                @if !is_tight { polygon.band points={ (line) " " (upper.join(" ")) } {} }
                polyline.curve points=(line) {}
                @if has_dots {
                    @for &(steps, chance) in curve {
                        @let (x, y) = (self.x(steps as f64), self.y(chance.lo));
                        circle cx=(coordinate(x)) cy=(coordinate(y)) r="3.2" {}
                    }
                }
            }
        }
    }
}

fn coordinate(value: f64) -> String {
    format!("{value:.1}")
}

fn abbreviated(steps: f64) -> String {
    match steps {
        1e9.. => format!("{steps:e}"),
        1e6.. => format!("{}M", steps / 1e6),
        _ => wording::count(steps.round() as u64),
    }
}
