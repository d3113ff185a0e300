//! Markov population chains: the state is a phase and two counts i and j, and the moves are given piece by piece.
//!
//! Erlang A with c servers has one phase and the pieces i ≤ c and i > c, both with j = 0. On each, every
//! move is a fixed jump at a rate that is a polynomial in i and j.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use crate::number::{Polynomial, Rational, Vector};

/// The highest degree of a rate, a reward or a drift function in a certificate.
const MAX_STORED_DEGREE: usize = 32;

/// The phase, i and j.
pub type State = [u32; 3];

/// `[a, b, c]` says that a·i + b·j + c ≥ 0.
pub type Inequality = [i32; 3];

/// The states are the points of the pieces. Each has the moves of the first piece that holds it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PopulationChain {
    pub start: State,
    /// By phase.
    pub pieces: Vec<Vec<Piece>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Piece {
    pub guard: Vec<Inequality>,
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Move {
    /// The phase that it leads to.
    pub phase: u32,
    pub jump: [i32; 2],
    /// Its coefficients are integers, since no long-run mean depends on the unit of time.
    #[serde(with = "stored_polynomial")]
    pub rate: Polynomial,
}

/// A function of the state: the sum of those terms of its phase whose guard holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Function(pub Vec<Vec<Term>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Term {
    pub guard: Vec<Inequality>,
    #[serde(with = "stored_polynomial")]
    pub value: Polynomial,
}

/// `terms` over `denominator`; or, with a table, any function that agrees with the table on the listed
/// states, and lies between 0 and that quotient on all others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reward {
    pub terms: Function,
    #[serde(with = "stored_integer")]
    pub denominator: BigInt,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Table>,
}

/// On each listed state the reward is at least its value here, and at most `error` more.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub values: Vector,
    #[serde(with = "crate::number::as_fraction")]
    pub error: Rational,
}

impl PopulationChain {
    /// Each piece with its phase.
    pub fn all_pieces(&self) -> impl Iterator<Item = (u32, &Piece)> {
        let phases = (0..).zip(&self.pieces);
        phases.flat_map(|(phase, pieces)| pieces.iter().map(move |piece| (phase, piece)))
    }
}

impl Function {
    /// `value` where `guard` holds and 0 elsewhere, in each of so many phases.
    pub fn uniform(phases: usize, guard: &[Inequality], value: Polynomial) -> Self {
        let guard = guard.to_vec();
        Self(vec![vec![Term { guard, value }]; phases])
    }

    /// One at a point of one phase, and zero elsewhere.
    pub fn at_point(phases: usize, phase: usize, [i, j]: [i32; 2]) -> Self {
        let (guard, value) = (
            vec![[1, 0, -i], [-1, 0, i], [0, 1, -j], [0, -1, j]],
            Polynomial::constant(1),
        );
        let mut terms = vec![Vec::new(); phases];
        terms[phase].push(Term { guard, value });
        Self(terms)
    }

    /// A phase past the last has none.
    pub fn terms(&self, phase: u32) -> &[Term] {
        self.0.get(phase as usize).map_or(&[], Vec::as_slice)
    }

    pub fn degree(&self) -> usize {
        let degrees = self.0.iter().flatten().map(|term| term.value.degree());
        degrees.max().unwrap_or(0)
    }
}

impl From<Function> for Reward {
    fn from(terms: Function) -> Self {
        Self {
            terms,
            denominator: 1.into(),
            table: None,
        }
    }
}

/// a·i + b·j + c.
pub fn affine([a, b, c]: [i64; 3]) -> Polynomial {
    let part = |axis, slope| &Polynomial::parameter(axis) * &Polynomial::constant(slope);
    &(&part(0, a) + &part(1, b)) + &Polynomial::constant(c)
}

mod stored_integer {
    use serde::{Deserialize, Deserializer, Serializer, de};

    use super::BigInt;
    use crate::number::{integer_text, parse_integer};

    pub fn serialize<S: Serializer>(value: &BigInt, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&integer_text(value))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BigInt, D::Error> {
        parse_integer(&String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

/// As a list of `[power of i, power of j, coefficient]`.
mod stored_polynomial {
    use serde::{Deserialize, Deserializer, Serializer, de};

    use super::{MAX_STORED_DEGREE, Polynomial};
    use crate::number::{Monomial, parse_integer, to_dashu};

    pub fn serialize<S: Serializer>(value: &Polynomial, serializer: S) -> Result<S::Ok, S::Error> {
        let terms = value.terms().iter();
        serializer.collect_seq(terms.map(|(power, coefficient)| {
            (
                power.exponent(0),
                power.exponent(1),
                coefficient.to_string(),
            )
        }))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Polynomial, D::Error> {
        let mut sum = Polynomial::default();
        for (of_i, of_j, text) in Vec::<(u8, u8, String)>::deserialize(deserializer)? {
            let power = Monomial::power(0, of_i.into()).times(Monomial::power(1, of_j.into()));
            if power.degree() > MAX_STORED_DEGREE {
                return Err(de::Error::custom(format!(
                    "a polynomial is past the limit of degree {MAX_STORED_DEGREE}"
                )));
            }
            let coefficient = parse_integer(&text).map_err(de::Error::custom)?;
            sum = &sum + &Polynomial::term(power, to_dashu(&coefficient));
        }
        Ok(sum)
    }
}
