//! Linear systems of large sparse generators, in floats. These are guesses: nothing here is believed.
//!
//! Where elimination is cheap it is complete, and solves. Otherwise it drops fill-in, and preconditions an
//! iteration. If that is slow, groups of states are solved for too; and then less is dropped.

mod factors;
mod levels;
mod matrix;

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::float::{CHUNK, Krylov, add_multiple, position_of_greatest};
use crate::progress::Meter;
use factors::Factors;
use levels::Inverse;
pub use matrix::Side;
use matrix::{Matrix, busiest_state};

/// What elimination drops, in turn, once aggregation has been tried.
const TOLERANCES: [f64; 3] = [1e-4, 1e-8, 0.0];
/// The multiplications that one elimination may ever take, and all iterations together.
const MAX_WORK: (u64, u64) = (20_000_000_000, 100_000_000_000);
/// An iteration is slow if so many steps do not gain this factor.
const PATIENCE: (usize, f64) = (50, 30.0);
/// A root is good enough unless another state is likelier by this factor.
const UNLIKELY: f64 = 1e4;

/// A system with an approximate inverse. A clone shares both.
#[derive(Clone)]
pub struct Solver {
    matrix: Arc<Matrix>,
    inverse: Inverse,
    border: Option<Arc<Border>>,
    /// How many times the inverse has been replaced.
    tried: usize,
    /// The multiplications in iterations so far.
    work: u64,
}

/// What makes Poisson's equation regular: the potential is zero at the root, and the mean is the
/// unknown in its place. In the matrix the root is cut off, and is left at rate 1.
struct Border {
    root: usize,
    rates: Vec<(usize, f64)>,
    /// The mean time to the root, by the factors.
    times: Vec<f64>,
}

impl Border {
    /// The rates out of the root, times a function.
    fn onward(&self, function: &[f64]) -> f64 {
        let terms = self.rates.iter();
        terms.map(|&(to, rate)| rate * function[to]).sum()
    }
}

impl Solver {
    /// For −Qx = b on states that the chain leaves in the end. `row` lists the moves out of a state, as
    /// `(to, rate)` with distinct destinations; one that leaves has none.
    pub fn transient<Row: Iterator<Item = (Option<usize>, f64)>>(
        states: usize,
        row: impl Fn(usize) -> Row,
    ) -> Self {
        let matrix = Matrix::new(states, row);
        Self {
            inverse: Inverse::new(&matrix),
            matrix: Arc::new(matrix),
            border: None,
            tried: 0,
            work: 0,
        }
    }

    /// For Poisson's equation −Qx = b − g on an irreducible chain, where the constant g is unknown too.
    pub fn poisson<Row: Iterator<Item = (usize, f64)>>(
        states: usize,
        row: impl Fn(usize) -> Row,
    ) -> Self {
        let mut root = busiest_state(states, &row);
        let mut attempts = 0..100;
        loop {
            let cut = |from| {
                let moves = row(from).filter(move |_| from != root);
                let moves = moves.map(move |(to, rate)| ((to != root).then_some(to), rate));
                moves.chain((from == root).then_some((None, 1.0)))
            };
            let mut solver = Self::transient(states, cut);
            // The time in each state for each unit of it in the root.
            let mut weights = vec![0.0; states];
            row(root).for_each(|(to, rate)| weights[to] = rate);
            solver.inverse.factors.divide(Side::Measure, &mut weights);
            let likeliest = position_of_greatest(&weights);
            if weights[likeliest] < UNLIKELY || attempts.next().is_none() {
                solver.set_border(root, row(root).collect());
                return solver;
            }
            root = likeliest;
        }
    }

    /// For Poisson's equation, a likely state, at which every solution is zero.
    pub fn root(&self) -> Option<usize> {
        self.border.as_ref().map(|border| border.root)
    }

    /// A solution whose residual is below `reduction` times the source, if all goes well. Poisson's
    /// equation has no side but [`Side::Function`].
    pub fn solve(&mut self, side: Side, source: &[f64], reduction: f64) -> Vec<f64> {
        let mut solution = loop {
            if self.inverse.factors.is_complete {
                let mut solution = source.to_vec();
                self.divide(side, &mut solution);
                break solution;
            }
            if let Some(solution) = self.iterate(side, source, reduction) {
                break solution;
            }
        };
        if let Some(root) = self.root() {
            solution[root] = 0.0;
        }
        solution
    }

    /// Preconditioned on the right. None if it was slow, and there is a better inverse now.
    fn iterate(&mut self, side: Side, source: &[f64], reduction: f64) -> Option<Vec<f64>> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut krylov = Krylov::new(source.to_vec(), |_| random.random::<f64>() - 0.5);
        let goal = krylov.size * reduction;
        let (mut least, mut history) = (krylov.size, Vec::new());
        let (meter, mut divided) = (Meter::start("bits of this round"), vec![0.0; source.len()]);
        while krylov.size > goal && !self.is_spent() {
            let bits = -reduction.log2();
            meter.reach((bits - (least / goal).log2()) as i64, bits as i64);
            let apply = |vector: &[f64], image: &mut [f64]| {
                let chunks = (divided.par_chunks_mut(CHUNK)).zip(vector.par_chunks(CHUNK));
                chunks.for_each(|(copy, entries)| copy.copy_from_slice(entries));
                self.divide(side, &mut divided);
                self.times(side, &divided, image);
            };
            krylov.step(apply, goal);
            self.work +=
                2 * (self.matrix.rates.entries() + self.inverse.work() + 8 * source.len()) as u64;
            least = least.min(krylov.size);
            history.push(least);
            let steps = history.len();
            let gained = |span: usize, factor: f64| {
                steps <= span || least * factor <= history[steps - 1 - span]
            };
            if (krylov.size.is_nan() || !gained(PATIENCE.0, PATIENCE.1)) && self.try_harder() {
                return None;
            }
            if !gained(20 * PATIENCE.0, 2.0) {
                break;
            }
        }
        self.divide(side, &mut krylov.solution);
        Some(krylov.solution)
    }

    /// Whether the iterations have reached their limit.
    pub fn is_spent(&self) -> bool {
        self.work > MAX_WORK.1
    }

    /// Takes a better inverse from now on, if there is one within the limits.
    pub fn try_harder(&mut self) -> bool {
        let inverse = match self.tried.checked_sub(1) {
            _ if self.inverse.factors.is_complete => None,
            None => Some(self.inverse.clone().layered(&self.matrix)),
            Some(turn) => (TOLERANCES.get(turn))
                .and_then(|&tolerance| Factors::new(&self.matrix, tolerance, MAX_WORK.0))
                .map(|factors| self.inverse.clone().with_factors(factors)),
        };
        let Some(inverse) = inverse else {
            self.tried = usize::MAX;
            return false;
        };
        (self.inverse, self.tried) = (inverse, self.tried + 1);
        if let Some(border) = self.border.take() {
            self.set_border(border.root, border.rates.clone());
        }
        true
    }

    fn set_border(&mut self, root: usize, rates: Vec<(usize, f64)>) {
        let mut times = vec![1.0; self.matrix.states()];
        self.inverse
            .divide(&self.matrix, Side::Function, &mut times);
        self.border = Some(Arc::new(Border { root, rates, times }));
    }

    fn times(&self, side: Side, vector: &[f64], product: &mut [f64]) {
        let mean = self.root().map_or(0.0, |root| vector[root]);
        self.matrix.times(side, vector, mean, product);
        if let Some(border) = &self.border {
            product[border.root] = mean - border.onward(vector);
        }
    }

    /// By the approximate inverse.
    fn divide(&self, side: Side, vector: &mut [f64]) {
        self.inverse.divide(&self.matrix, side, vector);
        if let Some(border) = &self.border {
            let cycle = 1.0 + border.onward(&border.times);
            let mean = (vector[border.root] + border.onward(vector)) / cycle;
            let chunks = (vector.par_chunks_mut(CHUNK)).zip(border.times.par_chunks(CHUNK));
            chunks.for_each(|(entries, times)| add_multiple(entries, -mean, times));
            vector[border.root] = mean;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_that_mixes_fast_needs_no_second_inverse_for_a_source_in_one_state() {
        let states = 1_009;
        let row = |from: usize| {
            let mut targets =
                Vec::from_iter([(1, 1), (7, 2), (31, 5)].map(|(by, on)| (by * from + on) % states));
            targets.sort_unstable();
            targets.dedup();
            targets
                .into_iter()
                .filter(move |&to| to != from)
                .map(|to| (to, 1.0))
        };
        let (mut solver, mut source) = (Solver::poisson(states, row), vec![0.0; states]);
        source[0] = 1.0;
        let solution = solver.solve(Side::Function, &source, 1e-10);
        let evened = |from| {
            source[from]
                + row(from)
                    .map(|(to, _)| solution[to] - solution[from])
                    .sum::<f64>()
        };
        assert!((1..states).all(|state| (evened(state) - evened(0)).abs() < 1e-9));
        assert!(solver.tried == 0 && !solver.inverse.factors.is_complete);
    }
}
