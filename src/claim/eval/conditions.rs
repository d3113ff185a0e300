//! What open parameters must meet for the formulas in them to have their meaning.

use indexmap::IndexSet;
use num_traits::{Signed, Zero};

use super::Stop;
use crate::analysis::Domain;
use crate::number::{Formula, MAX_PARAMETERS, Notation, Rational, short_fraction, whole};

#[derive(Default)]
pub struct Conditions {
    pub bounds: IndexSet<Bound>,
    pub divisors: IndexSet<Formula>,
}

/// What a model asks of a function of the open parameters.
#[derive(PartialEq, Eq, Hash)]
pub struct Bound {
    pub model: String,
    pub formula: Formula,
    pub role: Role,
    /// Whether the model may have a chain where the formula is zero. That chain lacks a transition, so its
    /// answers need not be the limits of those near by.
    pub may_jump: bool,
}

/// What the formula of a [`Bound`] is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Role {
    /// A rate or an input, which must be positive.
    Rate,
    /// What must be positive for the model to be stable.
    Stability,
    /// A size or an `int` constant, which is an integer from this one on.
    Size(Rational),
}

/// Where an identity holds, in the names of its parameters.
pub struct Validity {
    pub domain: Vec<String>,
    /// The factors of divisors that may vanish there.
    pub poles: Vec<String>,
}

impl Bound {
    pub fn is_size(&self) -> bool {
        matches!(self.role, Role::Size(_))
    }

    /// The value at the edge of what is allowed.
    pub fn least(&self) -> Rational {
        match &self.role {
            Role::Size(least) => least.clone(),
            Role::Rate | Role::Stability => whole(0),
        }
    }

    /// The refusal of a `place`, such as "near x = 0", where the one open parameter breaks this bound.
    pub fn refusal(&self, name: &str, place: &str) -> Stop {
        let (model, condition) = (&self.model, self.written(&[name]));
        Stop::input(format!(
            "{model} needs that {condition}, which fails {place}"
        ))
    }

    pub fn written(&self, names: &[&str]) -> String {
        let text = |formula: &Formula| formula.written(names, Notation::Plain);
        if let Role::Size(least) = &self.role {
            return format!("{} is an integer >= {least}", text(&self.formula));
        }
        match self.threshold() {
            Some((parameter, is_below, threshold)) => {
                let relation = if is_below { "<" } else { ">" };
                format!(
                    "{} {relation} {}",
                    names[parameter],
                    short_fraction(&threshold)
                )
            }
            None => {
                let mut alone = Domain::default();
                alone.stability.insert(self.formula.clone());
                alone.inequalities(names, Notation::Plain).remove(0)
            }
        }
    }

    /// If it only keeps one parameter on one side of a number: which, whether below, and the number.
    fn threshold(&self) -> Option<(usize, bool, Rational)> {
        let parameter = (0..MAX_PARAMETERS).find(|&index| self.formula.uses(index))?;
        let constant = self.formula.at(&[0; MAX_PARAMETERS].map(whole))?;
        let rise = &self.formula - &(&constant).into();
        let slope = rise
            .checked_div(&Formula::parameter(parameter))?
            .as_constant()?;
        (!slope.is_zero()).then(|| (parameter, slope.is_negative(), -constant / slope))
    }
}

impl Conditions {
    /// Whether this value of the one open parameter is strictly inside the domain.
    pub fn admit(&self, point: &Rational) -> bool {
        let meets = |bound: &Bound| match (bound.formula.evaluate(point), &bound.role) {
            (Some(size), Role::Size(least)) => size.is_integer() && size >= *least,
            (value, _) => value.is_some_and(|it| it.is_positive()),
        };
        let divides = |divisor: &Formula| divisor.evaluate(point).is_some_and(|it| !it.is_zero());
        self.bounds.iter().all(meets) && self.divisors.iter().all(divides)
    }

    pub fn validity(&self, names: &[&str]) -> Validity {
        let is_bounded =
            |formula: &Formula| self.bounds.iter().any(|bound| bound.formula == *formula);
        // The sign of a formula all of whose parameters are known to be positive.
        let plain_sign = |formula: &Formula| {
            let mut used = (0..names.len()).filter(|&index| formula.uses(index));
            let are_positive = used.all(|index| is_bounded(&Formula::parameter(index)));
            formula.sign().filter(|_| are_positive)
        };
        let is_implied = |bound: &Bound| {
            let is_parameter =
                (0..names.len()).any(|index| bound.formula == Formula::parameter(index));
            let is_positive =
                |formula: &Formula| plain_sign(formula).is_some_and(|sign| sign.is_gt());
            let follows_from = |simpler: &Bound| {
                let quotient = || bound.formula.checked_div(&simpler.formula);
                simpler.formula.degree() < bound.formula.degree()
                    && quotient().is_some_and(|quotient| is_positive(&quotient))
            };
            !bound.is_size()
                && !is_parameter
                && (is_positive(&bound.formula) || self.bounds.iter().any(follows_from))
        };
        let needed = self.bounds.iter().filter(|bound| !is_implied(bound));
        let domain: IndexSet<_> = needed.map(|bound| bound.written(names)).collect();
        let bounded = self.bounds.iter().map(|bound| &bound.formula);
        let nonzero: IndexSet<_> = bounded.flat_map(factors).collect();
        let divisors: IndexSet<_> = self.divisors.iter().flat_map(factors).collect();
        let poles = divisors
            .difference(&nonzero)
            .filter(|factor| plain_sign(factor).is_none());
        Validity {
            domain: domain.into_iter().collect(),
            poles: Vec::from_iter(poles.map(|pole| pole.written(names, Notation::Plain))),
        }
    }
}

/// The polynomials, one of which is zero wherever `formula` is.
fn factors(formula: &Formula) -> impl Iterator<Item = Formula> + use<> {
    let (_, factors) = formula.numerator().factors();
    factors.into_iter().map(|(factor, _)| factor.into())
}
