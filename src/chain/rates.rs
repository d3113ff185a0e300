//! A sparse block of transition rates.

use foldhash::fast::FixedState;
use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::error::{Error, Result};
use crate::number::{Rational, Vector, lcm_of};

/// A rectangular matrix of non-negative rates. Rows list their positive entries by column.
///
/// A million transitions tend to have a few dozen distinct rates, so each rate is stored once.
#[derive(Clone, Debug, PartialEq)]
pub struct Rates {
    /// Where each row starts among the steps, and where the last one ends.
    starts: Vec<usize>,
    steps: Vec<Step>,
    /// In the order of their first use, so that equal matrices are stored alike.
    distinct: Vec<Rational>,
    columns: usize,
}

/// An entry of a row: its column, and the position of its rate in a list of rates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub to: u32,
    pub rate: u32,
}

type Distinct = IndexSet<Rational, FixedState>;

impl Rates {
    /// From `(from, to, rate)`. Repeated pairs add and zeros vanish.
    pub fn new(
        row_count: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, Rational)>,
    ) -> Result<Self> {
        let (mut listed, mut distinct) = (Vec::new(), Distinct::default());
        for (from, to, rate) in entries {
            if from >= row_count || to >= columns {
                return Err(Error::input(format!(
                    "the transition {from} → {to} lies outside a {row_count} × {columns} block"
                )));
            }
            if rate.is_negative() {
                return Err(Error::input(format!(
                    "the transition {from} → {to} has the negative rate {rate}"
                )));
            }
            if !rate.is_zero() {
                let (to, rate) = (to as u32, distinct.insert_full(rate).0 as u32);
                listed.push((from, Step { to, rate }));
            }
        }
        listed.sort_by_key(|entry| entry.0);
        let mut rest = listed.into_iter().peekable();
        let fill = |from, row: &mut Vec<Step>| {
            while let Some((_, step)) = rest.next_if(|entry| entry.0 == from) {
                row.push(step);
            }
        };
        let rates = Vec::from_iter(distinct);
        Ok(Self::by_rows(row_count, columns, &rates, fill))
    }

    /// From what `fill` lists for each row in turn: columns that exist, with positions of positive `rates`.
    /// Repeated columns add.
    pub(super) fn by_rows(
        row_count: usize,
        columns: usize,
        rates: &[Rational],
        mut fill: impl FnMut(usize, &mut Vec<Step>),
    ) -> Self {
        let (mut starts, mut steps, mut row) = (vec![0], Vec::new(), Vec::new());
        let (mut distinct, mut positions) = (Distinct::default(), vec![None; rates.len()]);
        let mut sums = IndexSet::<Vec<u32>, FixedState>::default();
        let mut sum_positions = Vec::new();
        for from in 0..row_count {
            row.clear();
            fill(from, &mut row);
            row.sort_unstable_by_key(|step| step.to);
            for same in row.chunk_by(|one, other| one.to == other.to) {
                let known = match same {
                    [step] => &mut positions[step.rate as usize],
                    _ => {
                        let (sum, _) = sums.insert_full(same.iter().map(|s| s.rate).collect());
                        sum_positions.resize(sums.len(), None);
                        &mut sum_positions[sum]
                    }
                };
                let rate = *known.get_or_insert_with(|| {
                    let total = same.iter().map(|step| &rates[step.rate as usize]).sum();
                    distinct.insert_full(total).0 as u32
                });
                steps.push(Step { rate, ..same[0] });
            }
            starts.push(steps.len());
        }
        Self {
            starts,
            steps,
            distinct: distinct.into_iter().collect(),
            columns,
        }
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.starts.len() - 1, self.columns)
    }

    /// The positive entries of a row, as `(to, rate)`.
    pub fn row(&self, from: usize) -> impl ExactSizeIterator<Item = (usize, &Rational)> + Clone {
        let entry = |step: &Step| (step.to as usize, &self.distinct[step.rate as usize]);
        self.steps(from).iter().map(entry)
    }

    /// The same, with positions in [`Self::distinct`] for the rates.
    #[inline]
    pub fn steps(&self, from: usize) -> &[Step] {
        &self.steps[self.starts[from]..self.starts[from + 1]]
    }

    /// Each rate that occurs, once.
    pub fn distinct(&self) -> &[Rational] {
        &self.distinct
    }

    /// Every positive entry, as `(from, to, rate)`, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &Rational)> + Clone {
        let row = move |from| self.row(from).map(move |(to, rate)| (from, to, rate));
        (0..self.shape().0).flat_map(row)
    }

    /// The total rate out of a row.
    pub fn row_sum(&self, from: usize) -> Rational {
        self.row(from).map(|(_, rate)| rate).sum()
    }

    /// The least integer that clears every denominator.
    pub fn common_denominator(&self) -> BigInt {
        lcm_of(self.distinct.iter().map(Rational::denom))
    }

    /// The distinct rates times `scale`, which must clear every denominator.
    pub(super) fn integers(&self, scale: &BigInt) -> Vec<BigInt> {
        let scaled = |rate: &Rational| rate.numer() * (scale / rate.denom());
        self.distinct.iter().map(scaled).collect()
    }

    /// The rows times `scale`, which must clear every denominator.
    pub fn integer_rows(&self, scale: &BigInt) -> Vec<Vec<(usize, BigInt)>> {
        let integers = self.integers(scale);
        let scaled = |step: &Step| (step.to as usize, integers[step.rate as usize].clone());
        let row = |from| self.steps(from).iter().map(scaled).collect();
        (0..self.shape().0).map(row).collect()
    }

    /// The product with a column vector.
    pub fn times(&self, vector: &Vector) -> Vector {
        let scale = self.common_denominator();
        let (integers, values) = (self.integers(&scale), vector.numerators());
        let term = |step: &Step| &integers[step.rate as usize] * &values[step.to as usize];
        let product = |from| self.steps(from).iter().map(term).sum();
        let products = (0..self.shape().0).map(product).collect();
        Vector::new(products, scale * vector.denominator())
    }

    pub(super) fn without_diagonal(self) -> Self {
        Self::by_rows(self.shape().0, self.columns, &self.distinct, |from, row| {
            row.extend(
                self.steps(from)
                    .iter()
                    .filter(|step| step.to as usize != from),
            );
        })
    }
}
