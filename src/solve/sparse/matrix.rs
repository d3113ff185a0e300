//! A generator on some of its states, in floats.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::solve::float::{CHUNK, position_of_greatest};

/// Rows of `(column, value)`, end to end.
pub struct Rows {
    starts: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Rows {
    pub fn new() -> Self {
        Self {
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Adds to the row that is being written.
    #[inline]
    pub fn push(&mut self, column: usize, value: f64) {
        self.columns.push(column as u32);
        self.values.push(value);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.starts.push(self.columns.len() as u32);
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub fn row(&self, index: usize) -> impl DoubleEndedIterator<Item = (usize, f64)> + Clone {
        let range = self.starts[index] as usize..self.starts[index + 1] as usize;
        let columns = self.columns[range.clone()].iter();
        let entries = columns.zip(&self.values[range]);
        entries.map(|(&column, &value)| (column as usize, value))
    }
}

/// Whether the unknown is a function, in Ax, or a measure, in xA.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Function,
    Measure,
}

/// A = −Q on some states: the rates among them, and from each its rate of leaving them.
pub struct Matrix {
    pub rates: Rows,
    pub exits: Vec<f64>,
}

impl Matrix {
    /// From the moves out of each state, where one with no destination leaves.
    pub fn new<Row: Iterator<Item = (Option<usize>, f64)>>(
        states: usize,
        row: impl Fn(usize) -> Row,
    ) -> Self {
        let (mut rates, mut exits) = (Rows::new(), vec![0.0; states]);
        for (state, exit) in exits.iter_mut().enumerate() {
            row(state).for_each(|(to, rate)| match to {
                Some(to) => rates.push(to, rate),
                None => *exit += rate,
            });
            rates.end_row();
        }
        Self { rates, exits }
    }

    pub fn states(&self) -> usize {
        self.exits.len()
    }

    /// The product, plus `shift` in each state. Differences come first, so that slow rates are not lost
    /// beside fast ones.
    pub fn times(&self, side: Side, vector: &[f64], shift: f64, product: &mut [f64]) {
        if side == Side::Measure {
            product.fill(shift);
            for (from, weight) in vector.iter().enumerate() {
                let mut outflow = weight * self.exits[from];
                for (to, rate) in self.rates.row(from) {
                    product[to] -= weight * rate;
                    outflow += weight * rate;
                }
                product[from] += outflow;
            }
            return;
        }
        let chunks = product.par_chunks_mut(CHUNK).enumerate();
        chunks.for_each(|(chunk, entries)| {
            for (from, entry) in (chunk * CHUNK..).zip(entries) {
                let here = vector[from];
                let falls = self.rates.row(from);
                *entry = falls.fold(shift + self.exits[from] * here, |sum, (to, rate)| {
                    sum + rate * (here - vector[to])
                });
            }
        });
    }
}

/// Where a seeded run of an irreducible chain spends most of the second half of its jumps.
pub fn busiest_state<Row: Iterator<Item = (usize, f64)>>(
    states: usize,
    row: impl Fn(usize) -> Row,
) -> usize {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let (mut state, mut times) = (0, vec![0.0; states]);
    let half = 1_000 + states.min(20 * states.isqrt());
    for jump in 0..2 * half {
        let exit: f64 = row(state).map(|(_, rate)| rate).sum();
        if jump >= half {
            times[state] += exit.recip();
        }
        let mut rest = exit * random.random::<f64>();
        let taken = row(state).find(|(_, rate)| {
            rest -= rate;
            rest < 0.0
        });
        state = taken.map_or(state, |(to, _)| to);
    }
    position_of_greatest(&times)
}
