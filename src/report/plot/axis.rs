//! Scales and their ticks.

/// One axis of a plot. Whatever lies outside its range is clipped, and kept in the data.
#[derive(Clone, Debug)]
pub struct Axis {
    pub label: &'static str,
    /// The name of this quantity in the CSV file.
    pub column: &'static str,
    pub scale: Scale,
}

#[derive(Clone, Copy, Debug)]
pub enum Scale {
    /// With a tick at each multiple of `step`.
    Linear { from: f64, to: f64, step: f64 },
    /// From one power of ten to another, by their exponents.
    Decades { from: i32, to: i32 },
}

impl Scale {
    /// Where `value` lies: 0 at the start of the range and 1 at its end.
    pub(super) fn share(self, value: f64) -> f64 {
        match self {
            Self::Linear { from, to, .. } => (value - from) / (to - from),
            Self::Decades { from, to } => {
                // The lower end of an error bar may not be positive.
                let exponent = value.max(10f64.powi(from - 1)).log10();
                (exponent - f64::from(from)) / f64::from(to - from)
            }
        }
    }

    /// The labelled ticks, as `(value, label)`.
    pub(super) fn ticks(self) -> Vec<(f64, String)> {
        match self {
            Self::Linear { from, to, step } => {
                let fraction = step.to_string();
                let decimals = fraction.split_once('.').map_or(0, |(_, tail)| tail.len());
                let first = (from / step - 1e-9).ceil() as i32;
                let last = (to / step + 1e-9).floor() as i32;
                (first..=last)
                    .map(|index| f64::from(index) * step)
                    .map(|value| (value, format!("{value:.decimals$}").replace('-', "−")))
                    .collect()
            }
            Self::Decades { from, to } => (from..=to)
                .map(|exponent| (10f64.powi(exponent), power_of_ten(exponent)))
                .collect(),
        }
    }

    /// The values of the unlabelled ticks.
    pub(super) fn minor_ticks(self) -> Vec<f64> {
        match self {
            Self::Linear { .. } => Vec::new(),
            Self::Decades { from, to } => (from..to)
                .flat_map(|exponent| (2..10).map(move |m| f64::from(m) * 10f64.powi(exponent)))
                .collect(),
        }
    }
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
    fn decades_are_evenly_spaced() {
        let scale = Scale::Decades { from: -2, to: 0 };
        assert_eq!(labels(scale), ["10⁻²", "10⁻¹", "1"]);
        assert!((scale.share(0.1) - 0.5).abs() < 1e-12);
        assert!(scale.share(-1.0) < 0.0);
    }
}
