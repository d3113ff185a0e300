//! Plots of certified and simulated values, as SVG and as the table behind it.

mod axis;
pub mod svg;

use num_traits::ToPrimitive;

pub use axis::{Axis, Scale};

use crate::format::spreadsheet::csv_text;
use crate::number::{Enclosure, Rational, whole};
use crate::simulate::Estimate;

/// The significant digits in a CSV file.
const DIGITS: u32 = 12;

/// Several series over one pair of axes.
pub struct Plot {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

pub struct Series {
    pub name: String,
    pub style: Style,
    pub points: Points,
}

pub type Curve = Vec<(Rational, Enclosure)>;

/// Points as `(x, y)`. Their kind, not their style, decides how they are drawn.
pub enum Points {
    Certified(Curve),
    /// Something known only to lie between two certified curves.
    Bracket {
        lower: Curve,
        upper: Curve,
    },
    Simulated(Vec<(Rational, Estimate)>),
}

#[derive(Clone, Copy)]
pub struct Style {
    colour: &'static str,
    dashes: Option<&'static str>,
    /// An outline in relative path commands, starting from its centre.
    marker: &'static str,
}

/// Okabe and Ito's colours, which colour-blind readers can tell apart. The dashes and markers
/// differ too, for print in grey.
impl Style {
    pub const BLACK: Self = Self::new(
        svg::INK,
        None,
        "m-3.4 0a3.4 3.4 0 0 0 6.8 0a3.4 3.4 0 0 0-6.8 0",
    );
    pub const BLUE: Self = Self::new("#0072b2", None, "m-3-3h6v6h-6z");
    pub const RED: Self = Self::new("#d55e00", Some("7 3"), "m0-4l3.8 6.5h-7.6z");
    pub const GREEN: Self = Self::new("#009e73", Some("8 2.5 2 2.5"), "m0-4l4 4l-4 4l-4-4z");
    pub const ORANGE: Self = Self::new("#e69f00", Some("3.5 2.5"), "m0 4l3.8-6.5h-7.6z");
    pub const PURPLE: Self = Self::new("#cc79a7", Some("1.7 1.7"), "m-4 0l6.5 3.8v-7.6z");
    pub const SKY: Self = Self::new("#56b4e9", Some("13 3"), "m4 0l-6.5 3.8v-7.6z");

    pub fn solid(self) -> Self {
        Self {
            dashes: None,
            ..self
        }
    }

    pub fn dashed(self) -> Self {
        Self {
            dashes: Self::RED.dashes,
            ..self
        }
    }

    const fn new(colour: &'static str, dashes: Option<&'static str>, marker: &'static str) -> Self {
        Self {
            colour,
            dashes,
            marker,
        }
    }
}

impl Series {
    pub fn new(name: impl ToString, style: Style, points: Points) -> Self {
        let name = name.to_string();
        Self {
            name,
            style,
            points,
        }
    }
}

impl Plot {
    /// Every point, drawn or clipped. `lo` and `hi` enclose the true value where it is certified,
    /// and are the ends of the 95% interval where it is simulated.
    pub fn csv(&self) -> String {
        let header = [
            "series",
            "evidence",
            self.x.column,
            self.y.column,
            "lo",
            "hi",
        ];
        let mut rows = vec![header.map(String::from)];
        for Series { name, points, .. } in &self.series {
            match points {
                Points::Certified(curve) => rows.extend(certified_rows(name.clone(), curve)),
                Points::Bracket { lower, upper } => {
                    rows.extend(certified_rows(format!("{name}, lower end"), lower));
                    rows.extend(certified_rows(format!("{name}, upper end"), upper));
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

fn certified_rows(name: String, curve: &Curve) -> impl Iterator<Item = [String; 6]> {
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
        [name.clone(), "certified".into(), decimal(x), value, lo, hi]
    })
}

fn decimal(value: &Rational) -> String {
    Enclosure::from(value.clone())
        .decimal(DIGITS)
        .unwrap_or_default()
}

pub fn to_float(value: &Rational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

fn coordinates((x, y): &(Rational, Enclosure)) -> (f64, f64) {
    (to_float(x), (to_float(y.lo()) + to_float(y.hi())) / 2.0)
}
