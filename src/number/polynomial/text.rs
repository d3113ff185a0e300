//! Writes ratios of polynomials, with their small integer roots factored out.

use num_traits::{One, Signed, Zero};

use super::{Polynomial, RationalFunction};

/// Roots from 0 up to this are shown as factors.
const LARGEST_SHOWN_ROOT: i32 = 64;

/// How a formula is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// As claims and most programming languages read it: `n^2*(n - 1)/2`.
    Plain,
    Latex,
}

impl Notation {
    fn power(self, base: &str, exponent: usize) -> String {
        match (self, exponent) {
            (_, 1) => base.to_owned(),
            (Self::Plain, _) => format!("{base}^{exponent}"),
            (Self::Latex, _) => format!("{base}^{{{exponent}}}"),
        }
    }

    fn product(self, factors: &[String]) -> String {
        match self {
            _ if factors.is_empty() => "1".to_owned(),
            Self::Plain => factors.join("*"),
            Self::Latex => factors.join(" "),
        }
    }

    fn sum(self, polynomial: &Polynomial, variable: &str) -> String {
        let mut text = String::new();
        for (power, coefficient) in polynomial.coefficients().iter().enumerate().rev() {
            if coefficient.is_zero() {
                continue;
            }
            let size = Some(coefficient.abs()).filter(|size| !size.is_one());
            let factors = [
                size.map(|size| size.to_string()),
                (power > 0).then(|| self.power(variable, power)),
            ];
            if !text.is_empty() {
                text += if coefficient.is_negative() {
                    " - "
                } else {
                    " + "
                };
            }
            text += &self.product(&factors.into_iter().flatten().collect::<Vec<_>>());
        }
        text
    }

    /// The factors of a polynomial that is not zero, without its sign.
    fn factors(self, polynomial: &Polynomial, variable: &str) -> Vec<String> {
        let content = Some(polynomial.content().abs()).filter(|content| !content.is_one());
        let mut factors: Vec<_> = content.iter().map(ToString::to_string).collect();
        let mut rest = polynomial.primitive();
        for root in 0..=LARGEST_SHOWN_ROOT {
            let (linear, mut count) = (Polynomial::new(vec![(-root).into(), 1.into()]), 0);
            while let Some(quotient) = rest.divided_by(&linear) {
                (rest, count) = (quotient, count + 1);
            }
            let base = if root == 0 {
                variable.to_owned()
            } else {
                format!("({variable} - {root})")
            };
            factors.extend((count > 0).then(|| self.power(&base, count)));
        }
        factors.extend((rest.degree() > 0).then(|| format!("({})", self.sum(&rest, variable))));
        factors
    }
}

impl RationalFunction {
    /// The formula in `variable`.
    pub fn text(&self, variable: &str, notation: Notation) -> String {
        if self.is_zero() {
            return "0".to_owned();
        }
        let sign = if self.numerator().leading().is_negative() {
            "-"
        } else {
            ""
        };
        let [above, below] =
            [self.numerator(), self.denominator()].map(|part| notation.factors(part, variable));
        let bare = |factors: &[String]| match factors {
            [only] if only.ends_with(')') => only[1..only.len() - 1].to_owned(),
            _ => notation.product(factors),
        };
        match (notation, below.len()) {
            (_, 0) => format!("{sign}{}", notation.product(&above)),
            (Notation::Latex, _) => format!("{sign}\\frac{{{}}}{{{}}}", bare(&above), bare(&below)),
            (Notation::Plain, 1) => format!("{sign}{}/{}", notation.product(&above), below[0]),
            (Notation::Plain, _) => format!(
                "{sign}{}/({})",
                notation.product(&above),
                notation.product(&below)
            ),
        }
    }
}
