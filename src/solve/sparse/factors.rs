//! LU factors by elimination without subtraction, as in GTH, with small fill-in dropped.
//!
//! To eliminate a state is to watch the chain only in the later ones. A pivot is the sum of the rates that
//! are left in its row, so it is positive and accurate however stiff the chain is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::matrix::{Matrix, Rows, Side};
use crate::progress::Meter;
use crate::stop::checkpoint;

/// The most entries in the factors, beyond those of the matrix.
const MAX_FILL: usize = 1 << 26;
/// The multiplications in a cheap elimination: so many for each transition, and so many more.
const CHEAP_WORK: (u64, u64) = (8, 2_000_000);
/// The share of its row that makes a new entry large.
const LARGE: f64 = 0.1;
/// With no fill-in, a state of more moves than these has them dropped unseen: each way in would cost them all.
const HUB: usize = 64;
/// How many rows may be so dear that, were all later ones as dear, the work would pass its limit as many times.
const DEAR_ROWS: u64 = 8;

/// A ≈ (D − W)(I − P), where D holds the pivots.
pub struct Factors {
    /// W: the rate into each earlier state, once those before that one are gone.
    earlier: Rows,
    /// P: the chances of the next later state.
    later: Rows,
    inverse_pivots: Vec<f64>,
    /// Whether nothing was dropped, so that the product is A.
    pub is_complete: bool,
}

impl Factors {
    /// Complete if that takes little work; else with only large fill-in, or with none.
    pub fn cheap(matrix: &Matrix) -> Self {
        let work = CHEAP_WORK.0 * matrix.rates.entries() as u64 + CHEAP_WORK.1;
        let attempt = |tolerance| Self::new(matrix, tolerance, work);
        let (complete, thinned) = rayon::join(|| attempt(0.0), || attempt(LARGE));
        let factors = (complete.or(thinned)).or_else(|| Self::new(matrix, f64::INFINITY, u64::MAX));
        factors.expect("no limit stops an elimination with no fill-in")
    }

    /// Drops each new entry below `tolerance` times the total rate of its row. None as soon as the
    /// multiplications are on course to pass `max_work`, or the entries their limit.
    pub fn new(matrix: &Matrix, tolerance: f64, max_work: u64) -> Option<Self> {
        let states = matrix.states();
        let mut factors = Self {
            earlier: Rows::new(),
            later: Rows::new(),
            inverse_pivots: Vec::with_capacity(states),
            is_complete: true,
        };
        // The chance that each state is followed by no later one.
        let mut losses = Vec::with_capacity(states);
        // The rates of the present row, which are zero outside `pending` and `onward`.
        let mut row = vec![0.0; states];
        let (mut pending, mut onward, mut work) = (BinaryHeap::new(), Vec::new(), 0);
        let (mut given, mut dear_rows) = (0, 0);
        let meter = Meter::start("states eliminated");
        for state in 0..states {
            checkpoint();
            meter.reach(state, states);
            let (mut exit, mut dropped, mut total) = (matrix.exits[state], 0.0, 0.0);
            for (to, rate) in matrix.rates.row(state).filter(|entry| entry.1 > 0.0) {
                row[to] = rate;
                total += rate;
                given += 1;
                match to < state {
                    true => pending.push(Reverse(to)),
                    false => onward.push(to),
                }
            }
            let (threshold, work_before) = (tolerance * total, work);
            while let Some(Reverse(via)) = pending.pop() {
                let rate = std::mem::take(&mut row[via]);
                factors.earlier.push(via, rate);
                exit += rate * losses[via];
                if tolerance.is_infinite() && factors.later.row(via).nth(HUB).is_some() {
                    dropped += rate * (1.0 - losses[via]);
                    continue;
                }
                for (to, chance) in factors.later.row(via) {
                    let added = rate * chance;
                    work += 1;
                    if row[to] > 0.0 {
                        row[to] += added;
                    } else if to == state {
                    } else if added > threshold {
                        row[to] = added;
                        match to < state {
                            true => pending.push(Reverse(to)),
                            false => onward.push(to),
                        }
                    } else {
                        dropped += added;
                    }
                }
            }
            factors.is_complete &= dropped == 0.0;
            exit += dropped;
            let inverse = onward.iter().fold(exit, |sum, &to| sum + row[to]).recip();
            for to in onward.drain(..) {
                factors
                    .later
                    .push(to, std::mem::take(&mut row[to]) * inverse);
            }
            factors.earlier.end_row();
            factors.later.end_row();
            factors.inverse_pivots.push(inverse);
            losses.push(exit * inverse);

            let share = (state + 1 + states / 16) as f64 / states as f64;
            dear_rows +=
                u64::from((work - work_before) * (states - state) as u64 / DEAR_ROWS > max_work);
            if work as f64 > share * max_work as f64
                || dear_rows > DEAR_ROWS
                || (factors.entries() - given) as f64 > share * MAX_FILL as f64
            {
                return None;
            }
        }
        Some(factors)
    }

    pub fn entries(&self) -> usize {
        self.earlier.entries() + self.later.entries()
    }

    /// Divides `vector` by the product of the factors.
    pub fn divide(&self, side: Side, vector: &mut [f64]) {
        let pivots = self.inverse_pivots.iter().enumerate();
        match side {
            Side::Function => {
                for (state, inverse) in pivots {
                    let add = |sum, (via, rate): (usize, f64)| sum + rate * vector[via];
                    vector[state] = self.earlier.row(state).fold(vector[state], add) * inverse;
                }
                for state in (0..vector.len()).rev() {
                    let add = |sum, (to, chance): (usize, f64)| sum + chance * vector[to];
                    vector[state] = self.later.row(state).rfold(vector[state], add);
                }
            }
            Side::Measure => {
                for state in 0..vector.len() {
                    for (to, chance) in self.later.row(state) {
                        vector[to] += chance * vector[state];
                    }
                }
                for (state, inverse) in pivots.rev() {
                    vector[state] *= inverse;
                    for (via, rate) in self.earlier.row(state) {
                        vector[via] += rate * vector[state];
                    }
                }
            }
        }
    }
}
