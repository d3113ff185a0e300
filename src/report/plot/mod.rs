//! Plots of certified and simulated values, as SVG and as the table behind it.

mod draw;
mod scale;
mod style;

use crate::figure::{Axis, Curve, Points, Trace};
use crate::format::spreadsheet::csv_text;
use crate::number::{Enclosure, Rational, nearest_f64, whole};
use scale::Scale;

/// The significant digits in a CSV file.
const DIGITS: u32 = 12;

/// Several traces over one pair of axes. What lies outside their ranges is clipped, and kept in the data.
pub struct Plot<'a> {
    x: &'a Axis,
    y: &'a Axis,
    across: Scale,
    up: Scale,
    traces: &'a [Trace],
}

impl<'a> Plot<'a> {
    pub fn new(x: &'a Axis, y: &'a Axis, traces: &'a [Trace]) -> Self {
        let extremes = Vec::from_iter(traces.iter().flat_map(|trace| extremes(&trace.points)));
        let across = Scale::new(x, extremes.iter().map(|point| point.0));
        let is_shown = |point: &&(f64, f64)| (-1e-9..=1.0 + 1e-9).contains(&across.share(point.0));
        let up = Scale::new(y, extremes.iter().filter(is_shown).map(|point| point.1));
        Self {
            x,
            y,
            across,
            up,
            traces,
        }
    }

    /// Every point, drawn or clipped. `lo` and `hi` enclose the true value where it is certified,
    /// and are the ends of the 95% interval where it is simulated.
    pub fn csv(&self) -> String {
        let header = ["series", "evidence", &self.x.name, &self.y.name, "lo", "hi"];
        let mut rows = vec![header.map(String::from)];
        for trace in self.traces {
            let name = &trace.name;
            let evidence = if trace.is_assumed {
                "assumed"
            } else {
                "certified"
            };
            match &trace.points {
                Points::Certified(curve) => {
                    rows.extend(enclosed_rows(name.clone(), evidence, curve))
                }
                Points::Band { lower, upper } => {
                    rows.extend(enclosed_rows(format!("{name}, lower end"), evidence, lower));
                    rows.extend(enclosed_rows(format!("{name}, upper end"), evidence, upper));
                }
                Points::Simulated(points) => rows.extend(points.iter().map(|(x, y)| {
                    let number = |side: f64| format!("{:.5e}", y.estimate + side * y.half_width);
                    let [value, lo, hi] = [0.0, -1.0, 1.0].map(number);
                    [name.clone(), "simulated".into(), decimal(x), value, lo, hi]
                })),
            }
        }
        csv_text(rows)
    }
}

fn enclosed_rows(name: String, evidence: &str, curve: &Curve) -> impl Iterator<Item = [String; 6]> {
    curve.iter().map(move |(x, y)| {
        let [lo, hi] = y.decimal_ends(DIGITS);
        // A difference too small to resolve has no certain digit, but a plot needs a number.
        let fallback = || {
            if y.contains(&whole(0)) {
                "0".into()
            } else {
                lo.clone()
            }
        };
        let value = y.decimal(DIGITS).unwrap_or_else(fallback);
        [name.clone(), evidence.into(), decimal(x), value, lo, hi]
    })
}

fn decimal(value: &Rational) -> String {
    Enclosure::from(value.clone())
        .decimal(DIGITS)
        .unwrap_or_default()
}

/// Both ends of every value, as `(x, y)`.
fn extremes(points: &Points) -> Vec<(f64, f64)> {
    let of_curve = |curve: &Curve| {
        let ends = curve.iter().flat_map(|(x, y)| [(x, y.lo()), (x, y.hi())]);
        Vec::from_iter(ends.map(|(x, y)| (nearest_f64(x), nearest_f64(y))))
    };
    match points {
        Points::Certified(curve) => of_curve(curve),
        Points::Band { lower, upper } => [of_curve(lower), of_curve(upper)].concat(),
        Points::Simulated(points) => Vec::from_iter(points.iter().flat_map(|(x, y)| {
            [-1.0, 1.0].map(|side| (nearest_f64(x), y.estimate + side * y.half_width))
        })),
    }
}
