//! Poisson's equation on a long sparse chain in floats: BiCGSTAB over Gauss–Seidel sweeps.
//!
//! A sweep follows every move to an earlier state at once. So it suits a queue whose completions lead
//! to earlier states, and then takes one arrival a sweep.

use std::cell::Cell;

use super::{Krylov, largest};

/// A state whose rates are less than this share of the greatest is given a loop that makes them up.
const LEAST_RATE: f64 = 1.0 / 1024.0;

/// Consecutive states, whose pattern of moves may repeat. Targets count from the first of them.
struct Stage {
    /// Where each state's moves end.
    ends: Vec<u32>,
    targets: Vec<i32>,
    chances: Vec<f64>,
    /// The mean time in each state.
    times: Vec<f64>,
    repeats: usize,
}

/// A finite chain with one closed class.
pub struct Sweeps {
    stages: Vec<Stage>,
    states: usize,
    moves: u64,
    /// The greatest distance between the two ends of a move, as numbers of states.
    longest_move: usize,
    /// The moves and states that sweeps have passed so far.
    work: Cell<u64>,
}

impl Stage {
    fn new(rows: &[Vec<(isize, f64)>], repeats: usize) -> Self {
        let total = |row: &Vec<(isize, f64)>| row.iter().map(|entry| entry.1).sum::<f64>();
        let greatest = rows.iter().map(total).fold(f64::MIN_POSITIVE, f64::max);
        let (mut ends, mut targets, mut chances, mut times) = (vec![], vec![], vec![], vec![]);
        for (state, row) in rows.iter().enumerate() {
            let rate = total(row).max(LEAST_RATE * greatest);
            let stay = (state as isize, rate - total(row));
            for &(target, share) in row.iter().chain([&stay]).filter(|entry| entry.1 > 0.0) {
                targets.push(target as i32);
                chances.push(share / rate);
            }
            ends.push(targets.len() as u32);
            times.push(1.0 / rate);
        }
        Self {
            ends,
            targets,
            chances,
            times,
            repeats,
        }
    }

    /// The moves of a state, when the stage begins at `first`.
    fn moves(&self, first: usize, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let start = state.checked_sub(1).map_or(0, |before| self.ends[before]);
        let range = start as usize..self.ends[state] as usize;
        let moves = self.targets[range.clone()].iter().zip(&self.chances[range]);
        moves.map(move |(&target, &chance)| (first.wrapping_add_signed(target as isize), chance))
    }
}

impl Sweeps {
    /// From groups of rows of `(target, rate)`, each with the number of times that it repeats. A
    /// target counts from the first state of the group's present copy.
    pub fn new(groups: impl IntoIterator<Item = (Vec<Vec<(isize, f64)>>, usize)>) -> Self {
        let (mut stages, mut longest_move) = (Vec::new(), 1);
        for (rows, repeats) in groups {
            for (state, row) in rows.iter().enumerate() {
                let lengths = row
                    .iter()
                    .map(|(target, _)| target.abs_diff(state as isize));
                longest_move = lengths.fold(longest_move, usize::max);
            }
            stages.push(Stage::new(&rows, repeats));
        }
        let count = |size: fn(&Stage) -> usize| -> usize {
            stages.iter().map(|stage| size(stage) * stage.repeats).sum()
        };
        Self {
            states: count(|stage| stage.ends.len()),
            moves: count(|stage| stage.targets.len()) as u64,
            stages,
            longest_move,
            work: Cell::new(0),
        }
    }

    pub fn moves(&self) -> u64 {
        self.moves
    }

    /// The moves and states that sweeps have passed since the last call.
    pub fn take_work(&self) -> u64 {
        self.work.take()
    }

    /// The u and g with Qu + `source` + g·`direction` = 0, where u is zero in the last state. The
    /// residual is about `tolerance` times the source, unless the iteration stalls first. Both vectors
    /// count as zero past their ends, and the direction's stationary mean must be positive.
    pub fn poisson(&self, source: &[f64], direction: &[f64], tolerance: f64) -> (Vec<f64>, f64) {
        // The constant in u is free, so the mean of u on the first stage stands for −g instead.
        let swept = |source: &[f64]| {
            let mut values = vec![0.0; self.states];
            self.sweep(&mut values, source);
            values
        };
        let (right, direction) = (swept(source), swept(direction));
        let (first, scale) = (self.stages[0].ends.len(), largest(&direction));
        let factor = |values: &[f64]| values[..first].iter().sum::<f64>() / first as f64 / scale;
        let apply = |values: &[f64], image: &mut [f64]| {
            image.copy_from_slice(values);
            self.sweep(image, &[]);
            let factor = factor(values);
            for ((entry, value), direction) in image.iter_mut().zip(values).zip(&direction) {
                *entry = value - *entry + factor * direction;
            }
        };
        // Nothing need improve before the iteration has crossed the chain.
        let patience = 100 + 8 * self.states / self.longest_move + 2 * self.states.isqrt();
        let mut values = iterated(apply, right, tolerance * largest(source), patience);
        let (factor, last) = (factor(&values), values[self.states - 1]);
        values.iter_mut().for_each(|value| *value -= last);
        (values, -factor)
    }

    /// Roughly in proportion to the stationary distribution: the time in each state over the later half
    /// of so many sweeps from state 0. Nothing is subtracted, so the rarest states fare no worse.
    pub fn visits(&self, sweeps: usize) -> Vec<f64> {
        let (mut masses, mut visits) = (vec![0.0; self.states], vec![0.0; self.states]);
        masses[0] = 1.0;
        let copies = Vec::from_iter(self.copies());
        for sweep in 0..sweeps {
            let weight = f64::from(2 * sweep >= sweeps);
            for &(first, stage) in copies.iter().rev() {
                for state in (0..stage.ends.len()).rev() {
                    let mass = std::mem::take(&mut masses[first + state]);
                    visits[first + state] += weight * mass * stage.times[state];
                    for (target, chance) in stage.moves(first, state) {
                        masses[target] += mass * chance;
                    }
                }
            }
            self.count_sweep();
        }
        visits
    }

    fn count_sweep(&self) {
        crate::stop::checkpoint();
        (self.work).set(self.work.get() + self.moves + self.states as u64);
    }

    /// Each copy of each stage, with its first state.
    fn copies(&self) -> impl Iterator<Item = (usize, &Stage)> {
        let stages = self.stages.iter();
        let copies = stages.flat_map(|stage| std::iter::repeat_n(stage, stage.repeats));
        copies.scan(0, |next, stage| {
            Some((std::mem::replace(next, *next + stage.ends.len()), stage))
        })
    }

    fn sweep(&self, values: &mut [f64], source: &[f64]) {
        for (first, stage) in self.copies() {
            for (state, time) in stage.times.iter().enumerate() {
                let mut value = source.get(first + state).map_or(0.0, |rate| rate * time);
                for (target, chance) in stage.moves(first, state) {
                    value += chance * values[target];
                }
                values[first + state] = value;
            }
        }
        self.count_sweep();
    }
}

/// The x whose image is `right`: the best iterate, once its residual is below `goal` or has not halved in
/// `patience` steps.
fn iterated(
    apply: impl Fn(&[f64], &mut [f64]),
    right: Vec<f64>,
    goal: f64,
    patience: usize,
) -> Vec<f64> {
    let scattered = |index| f64::from((index as u32).wrapping_mul(0x9E37_79B1).swap_bytes());
    let mut krylov = Krylov::new(right, scattered);
    let (mut best, mut least, mut idle) = (krylov.solution.clone(), krylov.size, 0);
    while least > goal && idle < patience && !krylov.size.is_nan() {
        krylov.step(&apply, 0.0);
        idle += 1;
        if krylov.size <= goal.max(least / 2.0) {
            (least, idle) = (krylov.size, 0);
            best.copy_from_slice(&krylov.solution);
        }
    }
    best
}
