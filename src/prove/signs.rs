//! Why a formula is positive under a theorem's hypotheses, and formulas as `Fractions.v` reads them.

use std::cmp::Ordering;

use dashu_int::IBig;
use indexmap::IndexMap;
use num_integer::binomial;

use super::term::uncovered;
use crate::error::Result;
use crate::number::{Formula, Notation, Polynomial};

/// How often a polynomial is multiplied by the sum of its variables, and the most terms that it may then have.
const POLYA_ROUNDS: usize = 16;
const POLYA_TERMS: usize = 2_000;

/// The parameters that are the variables of Coq's polynomials, the outermost first.
#[derive(Clone)]
pub struct Order(pub Vec<usize>);

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(";\n    "))
}

fn polynomial(of: &Polynomial, order: &[usize]) -> String {
    match order.split_first().filter(|_| !of.is_constant()) {
        Some((&first, others)) => horner(&of.coefficients(first), others),
        None if of.leading() < IBig::ZERO => format!("(C ({}))", of.leading()),
        None => format!("(C {})", of.leading()),
    }
}

/// The polynomial with these coefficients, the constant first, in one more variable.
fn horner(coefficients: &[Polynomial], order: &[usize]) -> String {
    let zeros = coefficients.iter().take_while(|it| it.is_zero()).count();
    match coefficients {
        _ if zeros == coefficients.len() => "(C 0)".to_owned(),
        [only] if only.is_constant() => polynomial(only, order),
        _ if zeros > 0 => format!("(Xn {zeros} {})", horner(&coefficients[zeros..], order)),
        _ => format!(
            "(X {} {})",
            polynomial(&coefficients[0], order),
            horner(&coefficients[1..], order)
        ),
    }
}

impl Order {
    pub fn polynomial(&self, of: &Polynomial) -> String {
        polynomial(of, &self.0)
    }

    pub fn in_level(&self, coefficients: &[Polynomial]) -> String {
        horner(coefficients, &self.0)
    }

    pub fn ratio(&self, of: &Formula) -> String {
        format!(
            "(Frac {} {})",
            self.polynomial(of.numerator()),
            self.polynomial(of.denominator())
        )
    }

    fn cone(&self, cone: &Cone) -> String {
        match cone {
            Cone::Known(formula) => format!("(Known {})", self.ratio(formula)),
            Cone::Joined(by, parts) => {
                format!("({by} {} {})", self.cone(&parts.0), self.cone(&parts.1))
            }
        }
    }
}

/// A formula that is made of positive ones without subtraction.
#[derive(Clone)]
enum Cone {
    Known(Formula),
    Joined(&'static str, Box<(Cone, Cone)>),
}

impl Cone {
    fn plain(polynomial: Polynomial) -> Self {
        Self::Known(polynomial.into())
    }

    fn with(self, by: &'static str, other: Self) -> Self {
        match other {
            Self::Known(one) if by != "Sum" && one == Formula::one() => self,
            _ => Self::Joined(by, Box::new((self, other))),
        }
    }

    fn times(self, other: &Self, power: usize) -> Self {
        (0..power).fold(self, |all, _| all.with("Product", other.clone()))
    }
}

type Fact = (Polynomial, Cone);

fn is_plain(polynomial: &Polynomial) -> bool {
    !polynomial.is_zero() && polynomial.terms().iter().all(|term| term.1 > IBig::ZERO)
}

fn power(base: &Polynomial, exponent: usize) -> Polynomial {
    (0..exponent).fold(Polynomial::constant(1), |all, _| &all * base)
}

fn positive(of: &Polynomial, facts: &[Fact]) -> Option<Cone> {
    if is_plain(of) {
        return Some(Cone::plain(of.clone()));
    }
    let substituted = (0..facts.len()).find_map(|index| {
        let mut others = facts.to_vec();
        let fact = others.remove(index);
        let mut shared = of
            .parameters()
            .filter(|&it| fact.0.degrees().exponent(it) == 1);
        shared.find_map(|parameter| expanded(of, parameter, &fact, &others))
    });
    substituted.or_else(|| by_polya(of))
}

/// By a fact that bounds a parameter x. If it is H = a − bx, `of` is written in powers of H and bx, which is
/// Bernstein's form. If it is H = bx − a, then in powers of H. The coefficients lack x.
fn expanded(
    of: &Polynomial,
    parameter: usize,
    (fact, margin): &Fact,
    others: &[Fact],
) -> Option<Cone> {
    let (line, terms) = (fact.coefficients(parameter), of.coefficients(parameter));
    let degree = terms.len() - 1;
    let (is_rising, b) = signed(&line[1], others)?;
    let (a, slope) = if is_rising {
        (-&line[0], line[1].clone())
    } else {
        (line[0].clone(), -&line[1])
    };
    let mut divisor = Cone::plain(Polynomial::constant(1)).times(&b, degree);
    let used = b.with("Product", Cone::plain(Polynomial::parameter(parameter)));
    let mut others = others.to_vec();
    if !is_rising {
        let bound = margin.clone().with("Sum", used.clone());
        divisor = divisor.times(&bound, degree);
        others.extend((!is_plain(&a)).then(|| (a.clone(), bound)));
    }
    let mut sum: Option<Cone> = None;
    for k in 0..=degree {
        let share = |j: usize| {
            let (ways, exponent) = match is_rising {
                true => (binomial(j as u128, k as u128), j.saturating_sub(k)),
                false if j > k => (0, 0),
                false => (binomial((degree - j) as u128, (k - j) as u128), j),
            };
            &(&terms[j] * &Polynomial::constant(ways))
                * &(&power(&slope, degree - j) * &power(&a, exponent))
        };
        let coefficient = (0..=degree).fold(Polynomial::default(), |all, j| &all + &share(j));
        if !coefficient.is_zero() {
            let term = positive(&coefficient, &others)?;
            let term = if is_rising {
                term.times(margin, k)
            } else {
                term.times(&used, k).times(margin, degree - k)
            };
            sum = Some(sum.map_or(term.clone(), |sum| sum.with("Sum", term)));
        }
    }
    Some(sum?.with("Quotient", divisor))
}

/// Pólya's method: (x² − xy + y²)(x + y) is x³ + y³.
fn by_polya(of: &Polynomial) -> Option<Cone> {
    let is_homogeneous = of.terms().iter().all(|term| term.0.degree() == of.degree());
    let sum = (of.parameters()).fold(
        Polynomial::constant(u8::from(!is_homogeneous)),
        |sum, it| &sum + &Polynomial::parameter(it),
    );
    let ends = [of.terms().first()?, of.terms().last()?];
    let mut product = of.clone();
    for round in 1..=POLYA_ROUNDS {
        if ends.iter().any(|term| term.1 < IBig::ZERO) || product.terms().len() > POLYA_TERMS {
            break;
        }
        product = &product * &sum;
        if is_plain(&product) {
            return Some(Cone::plain(product).with("Quotient", Cone::plain(power(&sum, round))));
        }
    }
    None
}

/// Whether it is positive or negative, and why its magnitude is positive.
fn signed(of: &Polynomial, facts: &[Fact]) -> Option<(bool, Cone)> {
    let either = |of: &Polynomial| {
        let mut signs = [(true, of.clone()), (false, -of)];
        signs.sort_by_key(|it| !is_plain(&it.1));
        signs
            .iter()
            .find_map(|(sign, it)| Some((*sign, positive(it, facts)?)))
    };
    if of.is_zero() || is_plain(of) || is_plain(&-of) {
        return either(of).filter(|_| !of.is_zero());
    }
    if let Some((rest, cone)) = facts
        .iter()
        .find_map(|fact| Some((of.divided_by(&fact.0)?, &fact.1)))
    {
        return signed(&rest, facts).map(|(sign, rest)| (sign, rest.times(cone, 1)));
    }
    let (content, factors) = of.factors();
    let by_factors = factors.iter().try_fold(
        either(&Polynomial::constant(content))?,
        |(sign, all), (factor, power)| {
            let (own, cone) = either(factor)?;
            Some((sign == (own || power % 2 == 0), all.times(&cone, *power)))
        },
    );
    by_factors.or_else(|| either(of).filter(|_| factors.len() > 1))
}

/// The hypotheses of a theorem, and the cones that a step of its proof needs.
#[derive(Clone)]
pub struct Signs {
    pub order: Order,
    /// Of the parameters, for messages.
    pub names: Vec<String>,
    facts: Vec<Fact>,
    needed: IndexMap<Formula, Cone>,
}

impl Signs {
    pub fn new(names: Vec<String>) -> Self {
        Self {
            order: Order((0..names.len()).collect()),
            names,
            facts: Vec::new(),
            needed: IndexMap::new(),
        }
    }

    /// Takes a hypothesis, which Coq has as it stands.
    pub fn assume(&mut self, positive: &Formula) {
        let mut cone = Cone::Known(positive.clone())
            .with("Product", Cone::plain(positive.denominator().clone()));
        let mut fact = positive.numerator().clone();
        let (content, factors) = fact.factors();
        let content = Polynomial::constant(&content * content.signum());
        for (factor, _) in factors
            .into_iter()
            .chain([(content, 1)])
            .filter(|it| is_plain(&it.0))
        {
            fact = fact.divided_by(&factor).expect("it is a factor");
            cone = cone.with("Quotient", Cone::plain(factor));
        }
        self.facts
            .extend((!fact.is_constant()).then_some((fact, cone)));
    }

    /// The same with one more variable in front, in place of any that this parameter was.
    pub fn extended(&self, parameter: usize, name: &str) -> Self {
        let mut extended = Self {
            needed: IndexMap::new(),
            ..self.clone()
        };
        extended.order.0.insert(0, parameter);
        extended
            .names
            .resize(self.names.len().max(parameter + 1), String::new());
        extended.names[parameter] = name.to_owned();
        extended
            .facts
            .retain(|fact| fact.0.degrees().exponent(parameter) == 0);
        extended
    }

    fn cone(&self, of: &Formula) -> Option<(bool, Cone)> {
        let (above, below) = (
            signed(of.numerator(), &self.facts)?,
            signed(of.denominator(), &self.facts)?,
        );
        Some((above.0 == below.0, above.1.with("Quotient", below.1)))
    }

    /// Its sign under the hypotheses, which Coq will then know.
    pub fn sign(&mut self, of: &Formula) -> Option<Ordering> {
        let (is_positive, cone) = self.cone(of)?;
        if of.as_constant().is_none() && !(of.denominator().is_one() && is_plain(of.numerator())) {
            self.needed.insert(of.clone(), cone);
        }
        Some(if is_positive {
            Ordering::Greater
        } else {
            Ordering::Less
        })
    }

    fn failure(&self, of: &Formula, property: &str) -> crate::error::Error {
        let text: String = of
            .written(&self.names, Notation::Plain)
            .chars()
            .take(200)
            .collect();
        uncovered(format_args!(
            "this case: it finds no proof that `{text}` is {property} at all these rates"
        ))
    }

    pub fn require_positive(&mut self, of: &Formula) -> Result<()> {
        self.sign(of)
            .filter(|it| it.is_gt())
            .map(drop)
            .ok_or_else(|| self.failure(of, "positive"))
    }

    pub fn require_nonzero(&mut self, of: &Formula) -> Result<()> {
        let sign = self.sign(of).or_else(|| self.sign(&(of * of)));
        sign.map(drop)
            .ok_or_else(|| self.failure(of, "other than 0"))
    }

    pub fn has_news(&self) -> bool {
        !self.needed.is_empty()
    }

    /// The cones that were needed since this was last asked.
    pub fn cones(&mut self) -> String {
        let needed = std::mem::take(&mut self.needed);
        format!(
            "({} : list cone)",
            list(needed.values().map(|cone| self.order.cone(cone)))
        )
    }
}
