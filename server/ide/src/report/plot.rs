//! The chance of having reached a target against the number of steps, as inline SVG.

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

pub fn figure(entry: &Entry, model: Model) -> String {
    let curves = || entry.curve.iter().chain(&entry.sc_curve);
    let Some(last) = entry.curve.last() else { return String::new() };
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
    let mut svg = frame.grid();
    if let Some(y) = limit.map(|limit| frame.y(limit)) {
        svg += &format!("<path class=\"limit\" d=\"M{LEFT} {y:.1}H{RIGHT}\"/>");
    }
    svg += &frame.series("own", &entry.curve);
    let mut keys = format!("<span class=\"key own\">{}</span>", model_name(model));
    if entry.is_never_under_sc() {
        svg +=
            &format!("<g class=\"sc\"><path class=\"curve\" d=\"M{LEFT} {BOTTOM}H{RIGHT}\"/></g>");
        keys += " <span class=\"key sc\">SC: never</span>";
    } else if !entry.sc_curve.is_empty() {
        svg += &frame.series("sc", &entry.sc_curve);
        keys += " <span class=\"key sc\">SC</span>";
    }
    format!(
        "<figure class=\"plot\"><figcaption><h3>The chance of having reached it</h3>\
         <p>In the long run it is {}.</p></figcaption>\n\
         <svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"The chance against the number of steps\">\
         {svg}</svg>\n<p class=\"legend\">{keys}</p></figure>\n",
        wording::probability(&entry.answer.reach),
    )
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

    fn grid(&self) -> String {
        let mut svg = String::new();
        for chance in self.chance.marks() {
            let (y, label) = (self.y(chance), wording::rounded(chance, 3));
            svg += &format!(
                "<path class=\"grid\" d=\"M{LEFT} {y:.1}H{RIGHT}\"/>\
                 <text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>",
                LEFT - 8.0,
                y + 4.0,
            );
        }
        let centred = |x: f64, y: f64, label: &str| {
            format!("<text x=\"{x:.1}\" y=\"{y}\" text-anchor=\"middle\">{label}</text>")
        };
        for steps in self.steps.marks() {
            svg += &centred(self.x(steps), BOTTOM + 20.0, &abbreviated(steps));
        }
        svg + &centred(f64::midpoint(LEFT, RIGHT), HEIGHT - 6.0, "steps")
    }

    /// The line is the lower bound, and a band above it reaches to the upper one.
    fn series(&self, class: &str, curve: &Curve) -> String {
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
        let mut svg = format!("<g class=\"{class}\">");
        if !is_tight {
            svg += &format!("<polygon class=\"band\" points=\"{line} {}\"/>", upper.join(" "));
        }
        svg += &format!("<polyline class=\"curve\" points=\"{line}\"/>");
        // With room for it, each step gets a dot: there is no such thing as half a step.
        for &(steps, chance) in curve.iter().filter(|_| self.x(1.0) - LEFT > 10.0) {
            let (x, y) = (self.x(steps as f64), self.y(chance.lo));
            svg += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.2\"/>");
        }
        svg + "</g>"
    }
}

fn abbreviated(steps: f64) -> String {
    match steps {
        1e9.. => format!("{steps:e}"),
        1e6.. => format!("{}M", steps / 1e6),
        _ => wording::count(steps.round() as u64),
    }
}
