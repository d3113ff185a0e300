//! Scales and their ticks.

use crate::figure::Axis;

/// A linear scale that fits itself has at most this many steps, before its ends are rounded.
const STEPS: f64 = 6.0;
/// The most powers of ten that are labelled.
const DECADES: i32 = 10;
/// The most characters in a tick's label that has no exponent.
const SHORT_LABEL: usize = 7;
/// How far past either end, in lengths of the axis, a point is still drawn where it lies.
const OVERSHOOT: f64 = 1e4;

#[derive(Clone, Copy, Debug)]
pub enum Scale {
    /// With a tick at each multiple of `step`.
    Linear { from: f64, to: f64, step: f64 },
    /// From one power of ten to another, by their exponents.
    Decades { from: i32, to: i32 },
}

impl Scale {
    /// The scale that an axis asks for. Where it leaves the range open, one that holds `values`.
    pub(super) fn new(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let fits = |value: &f64| value.abs() < 1e300 && (!axis.is_logarithmic || *value > 1e-300);
        let ends = values.filter(fits).map(|value| [value; 2]);
        let fitted = ends.reduce(|one, other| [one[0].min(other[0]), one[1].max(other[1])]);
        let [mut from, mut to] = axis.range.or(fitted).unwrap_or([1.0; 2]);
        if axis.is_logarithmic {
            let from = (from.log10() + 1e-9).floor() as i32;
            let to = (from + 1).max((to.log10() - 1e-9).ceil() as i32);
            return Self::Decades { from, to };
        }
        // Values that differ only by the width of their enclosures make a level line.
        if to - from <= 1e-6 * to.abs().max(1e-290) && axis.range.is_none() {
            let room = if to.abs() < 1e-290 {
                1.0
            } else {
                to.abs() / 10.0
            };
            (from, to) = (from - room, to + room);
        }
        let step = axis.step.unwrap_or_else(|| round_step((to - from) / STEPS));
        if axis.range.is_none() {
            from = (from / step + 1e-9).floor() * step;
            to = (to / step - 1e-9).ceil() * step;
        }
        Self::Linear { from, to, step }
    }

    /// Where `value` lies: 0 at the start of the range and 1 at its end.
    pub(super) fn share(self, value: f64) -> f64 {
        let share = match self {
            Self::Linear { from, to, .. } => (value - from) / (to - from),
            Self::Decades { from, to } => {
                // The lower end of an error bar may not be positive.
                let exponent = value.max(10f64.powi(from - 1)).log10();
                (exponent - f64::from(from)) / f64::from(to - from)
            }
        };
        share.clamp(-OVERSHOOT, OVERSHOOT)
    }

    /// The labelled ticks, as `(value, label)`.
    pub(super) fn ticks(self) -> Vec<(f64, String)> {
        match self {
            Self::Linear { from, to, step } => {
                let fraction = step.to_string();
                let decimals = fraction.split_once('.').map_or(0, |(_, tail)| tail.len());
                let first = (from / step - 1e-9).ceil() as i64;
                let last = (to / step + 1e-9).floor() as i64;
                let values = Vec::from_iter((first..=last).map(|index| index as f64 * step));
                let plain = |value: &f64| format!("{value:.decimals$}");
                let is_short = values.iter().all(|value| plain(value).len() <= SHORT_LABEL);
                let label = |value: &f64| match format!("{value:.11e}").parse::<f64>() {
                    Ok(0.0) if !is_short => "0".to_owned(),
                    Ok(rounded) if !is_short => format!("{rounded:e}"),
                    _ => plain(value),
                };
                let ticks = values.iter();
                ticks
                    .map(|value| (*value, label(value).replace('-', "−")))
                    .collect()
            }
            Self::Decades { from, to } => (from..=to)
                .filter(|exponent| exponent % (1 + (to - from - 1) / DECADES) == 0)
                .map(|exponent| (10f64.powi(exponent), power_of_ten(exponent)))
                .collect(),
        }
    }

    /// The values of the unlabelled ticks.
    pub(super) fn minor_ticks(self) -> Vec<f64> {
        match self {
            Self::Decades { from, to } if to - from <= DECADES => (from..to)
                .flat_map(|exponent| (2..10).map(move |m| f64::from(m) * 10f64.powi(exponent)))
                .collect(),
            _ => Vec::new(),
        }
    }
}

/// The least number from `least` on that is 1, 2 or 5 times a power of ten.
fn round_step(least: f64) -> f64 {
    let exponent = least.log10().floor() as i32;
    // Read from its digits, so that it is written with those digits again.
    let steps = [1, 2, 5, 10].map(|digit| format!("{digit}e{exponent}").parse().ok());
    let mut steps = steps.into_iter().flatten();
    steps.find(|step| *step >= least).unwrap_or(least)
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    if exponent == 0 {
        return "1".to_owned();
    }
    let raise = |digit: char| digit.to_digit(10).map_or('⁻', |d| RAISED[d as usize]);
    format!(
        "10{}",
        String::from_iter(exponent.to_string().chars().map(raise))
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> Vec<String> {
        scale.ticks().into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn linear_ticks_reach_both_ends_with_the_decimals_of_their_step() {
        let (from, to, step) = (-0.1, 0.3, 0.1);
        let expected = ["−0.1", "0.0", "0.1", "0.2", "0.3"];
        assert_eq!(labels(Scale::Linear { from, to, step }), expected);
    }

    #[test]
    fn an_open_range_holds_its_values_between_round_numbers() {
        let fitted = |values: &[f64]| labels(Scale::new(&Axis::default(), values.iter().copied()));
        assert_eq!(fitted(&[0.13, 1.9]), ["0.0", "0.5", "1.0", "1.5", "2.0"]);
        assert_eq!(
            fitted(&[0.0, 3.1e-9]),
            ["0", "1e−9", "2e−9", "3e−9", "4e−9"]
        );
        assert_eq!(
            fitted(&[0.0, f64::INFINITY]),
            ["−1.0", "−0.5", "0.0", "0.5", "1.0"]
        );
        assert!(fitted(&[2.0, 2.0 + 1e-12]).contains(&"2.0".to_owned()));
    }

    #[test]
    fn decades_are_evenly_spaced() {
        let scale = Scale::Decades { from: -2, to: 0 };
        assert_eq!(labels(scale), ["10⁻²", "10⁻¹", "1"]);
        assert!((scale.share(0.1) - 0.5).abs() < 1e-12);
        assert!(scale.share(-1.0) < 0.0);
    }
}
