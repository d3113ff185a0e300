//! The values of the parameters for which a formula is claimed.

use std::cmp::Ordering;

use dashu_int::IBig;
use indexmap::IndexSet;
use num_traits::Signed;

use crate::chain::Parametric;
use crate::error::{Error, Result};
use crate::number::{Formula, MAX_PARAMETERS, Notation, Polynomial, Rational};

/// The size of the largest polynomial whose sign is sought below the parameters' bounds.
const LARGEST_SIGN_TEST: u64 = 500;

/// The points at which every parameter and every one of these formulas is positive.
///
/// Factors that are positive for all positive parameters are left out, so most chains have no entry in
/// `rates`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Domain {
    /// What makes the rates positive: `1 - p`.
    pub rates: IndexSet<Formula>,
    /// What makes the chain stable: `mu - lambda`.
    pub stability: IndexSet<Formula>,
}

impl Domain {
    /// Where the rates of `chain` are positive.
    pub fn of(chain: &Parametric) -> Self {
        Self::where_positive(chain.rates())
    }

    /// Where all these rates are positive. What follows plainly from earlier ones is left out.
    pub fn where_positive<'a>(rates: impl IntoIterator<Item = &'a Formula>) -> Self {
        let mut domain = Self::default();
        for rate in IndexSet::<_>::from_iter(rates) {
            domain.rates.extend(domain.open_part(rate));
        }
        domain
    }

    /// The part of this domain where `margin` is positive.
    pub fn stable_if(mut self, margin: &Formula) -> Self {
        self.stability.extend(self.open_part(margin));
        self
    }

    /// The sign of `formula` on the whole domain, where that is plain: it is one of the conditions, or has
    /// one sign for all positive parameters below their bounds, such as p < 1.
    pub fn sign(&self, formula: &Formula) -> Option<Ordering> {
        let is_condition = |formula: &Formula| self.conditions().any(|it| it == formula);
        if is_condition(formula) {
            return Some(Ordering::Greater);
        }
        if is_condition(&-formula) {
            return Some(Ordering::Less);
        }
        let values = Vec::from_iter((0..MAX_PARAMETERS).map(|it| self.below_bound(it)));
        let [above, below] = [formula.numerator(), formula.denominator()].map(|part| {
            let is_small = part.size() <= LARGEST_SIGN_TEST;
            let on_domain = || Formula::from(part.clone()).substitute(&values)?.sign();
            part.sign().or_else(|| is_small.then(on_domain)?)
        });
        Some(if below?.is_lt() {
            above?.reverse()
        } else {
            above?
        })
    }

    /// What the parameter x becomes, so as to stay below a constant bound that the rates put on it. As x runs
    /// over the positive numbers, bound·x/(1 + x) runs over all those below the bound.
    fn below_bound(&self, parameter: usize) -> Formula {
        let open = Formula::parameter(parameter);
        let bounded = |condition: &Formula| {
            let line = condition.numerator().coefficients(parameter);
            let [constant, slope] = &line[..] else {
                return None;
            };
            let [constant, fall] = [constant.clone(), -slope].map(Formula::from);
            let is_positive = |it: &Formula| it.as_constant().is_some_and(|it| it.is_positive());
            let is_bound =
                condition.denominator().is_one() && is_positive(&constant) && is_positive(&fall);
            is_bound.then(|| (&constant * &open).checked_div(&(&fall + &(&fall * &open))))?
        };
        self.rates.iter().find_map(bounded).unwrap_or(open)
    }

    /// A formula with the sign of `formula` on this domain, without the factors whose sign is known there;
    /// nothing if that leaves it positive.
    fn open_part(&self, formula: &Formula) -> Option<Formula> {
        let stripped = |part: &Polynomial| {
            let (content, factors) = match part.sign() {
                Some(_) => (part.leading(), Vec::new()),
                None => part.factors(),
            };
            let mut product = Polynomial::constant(content.signum());
            for (factor, power) in factors {
                let sign = self.sign(&factor.clone().into());
                let kept = sign.map_or(factor, |sign| Polynomial::constant(sign as i8));
                product = (0..power).fold(product, |product, _| &product * &kept);
            }
            product
        };
        let [above, below] = [formula.numerator(), formula.denominator()].map(stripped);
        // 1/x is positive just where x is.
        let part = match above.is_constant() {
            true => Formula::from(&above * &below),
            false => Formula::from(above).checked_div(&below.into())?,
        };
        (part != Formula::one()).then_some(part)
    }

    /// This domain, once a point is found in it. Of an empty one any formula would be true.
    pub fn inhabited(self) -> Result<Self> {
        if self.points().next().is_some() {
            return Ok(self);
        }
        let rates_alone = Self {
            rates: self.rates.clone(),
            stability: IndexSet::new(),
        };
        Err(if rates_alone.is_plainly_empty() {
            Error::input(
                "there are no positive values of the parameters at which all rates are positive",
            )
        } else if self.is_plainly_empty() && rates_alone.points().next().is_some() {
            Error::unstable(
                "the chain is unstable at all positive values of the parameters that make its rates positive",
            )
        } else {
            Error::undecided(
                "found no values of the parameters at which all rates are positive and the chain is stable, though there may be some; leave fewer of them open",
            )
        })
    }

    /// All that must be positive, but the parameters themselves.
    pub fn conditions(&self) -> impl Iterator<Item = &Formula> {
        self.rates.iter().chain(&self.stability)
    }

    pub fn contains(&self, point: &[Rational]) -> bool {
        let holds = |condition: &Formula| condition.at(point).is_some_and(|it| it.is_positive());
        point.iter().all(Signed::is_positive) && self.conditions().all(holds)
    }

    /// Whether a domain in one parameter certainly holds `least` and all above it.
    pub fn holds_from(&self, least: &Rational) -> bool {
        let above = [&Formula::from(least) + &Formula::parameter(0)];
        let sign = |condition: &Formula| condition.substitute(&above)?.sign();
        self.contains(std::slice::from_ref(least))
            && (self.conditions()).all(|it| sign(it).is_some_and(|sign| sign.is_gt()))
    }

    /// Each condition as an inequality: `lambda < 2*mu`.
    pub fn inequalities(&self, names: &[impl AsRef<str>], notation: Notation) -> Vec<String> {
        let inequality = |condition: &Formula| {
            let mut lesser = Formula::zero();
            if condition.denominator().is_one() {
                lesser = (-&condition.numerator().part(|_, it| *it < IBig::ZERO)).into();
            }
            let sides = [&lesser, &(condition + &lesser)];
            sides.map(|side| side.written(names, notation)).join(" < ")
        };
        self.conditions().map(inequality).collect()
    }

    /// The domain in words: `all positive lambda, mu with lambda < 2*mu`.
    pub fn written(&self, names: &[impl AsRef<str>]) -> String {
        let parameters: Vec<_> = names.iter().map(AsRef::as_ref).collect();
        let all = format!("all positive {}", parameters.join(", "));
        match &self.inequalities(names, Notation::Plain)[..] {
            [] => all,
            conditions => format!("{all} with {}", conditions.join(" and ")),
        }
    }
}
