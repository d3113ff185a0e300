//! Upper bounds on means in a QBD of very many phases, with no dense matrix and no exact solve.
//!
//! For a reward f of degree 1 at most, the potential h is a polynomial that makes f + Qh nearly
//! constant and never rising on high levels, plus a table that does the same on the low ones. Cutting
//! the table off disturbs f + Qh on the level above it. One more table, the *barrier*, lowers f + Qh on that
//! level in every phase. A multiple of it makes all of the disturbance negative, and raises the bound in
//! proportion to the chance of so high a level.

mod equation;

#[cfg(test)]
mod tests;

use num_traits::Signed;

use crate::certificate::{check_drift, upper_bound};
use crate::chain::{Blocks, LevelFunction, Qbd};
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, whole};
use crate::progress::Meter;
use crate::solve::float::{magnitude, power_of_two, to_dyadic, to_floats};
use crate::solve::refinement::Guess;
use equation::{Equation, Rounded};

/// The most entries in a table.
pub const MAX_TABLE_ENTRIES: usize = 2_000_000;
/// A mean or a drift below 2 to the minus this, relative to its reward, is not told apart from zero.
const MAX_LEADING_ZERO_BITS: i64 = 4_096;
/// The bits by which the polynomial is more accurate than the table, beyond those that a slow drift costs.
const POLYNOMIAL_BITS: i64 = 40;
/// The work of a check, for each state, where that of a move in a sweep is 1.
const CHECK_COST: u64 = 400;

/// A stable QBD whose phases have one closed class.
pub struct OneSided<'a> {
    chain: Rounded<'a>,
    phases: Equation,
    /// The v with which level + v(phase) falls at one speed; its scalar is that speed.
    offsets: Guess,
    /// The equation of the last table, and its barrier as far as that has been needed.
    table: Option<Table>,
    /// The levels by which a potential's table is deeper than its reward's. They grow as needed.
    pub levels: usize,
    /// The moves that have been followed so far, with exact arithmetic counted in the same unit.
    pub work: u64,
    /// The work past which a bound is no longer improved.
    pub allowance: u64,
}

struct Table {
    last_level: usize,
    equation: Equation,
    /// level + v(phase), as it was when the equation was made, and the speed at which it falls.
    descent: LevelFunction,
    speed: Rational,
    /// The error in that speed is at most 2 to this.
    error: i64,
    barrier: Guess,
}

/// An upper bound on a mean, and what the checker took it from.
pub struct Bound {
    pub value: Rational,
    pub potential: LevelFunction,
}

/// The guess of zero at the equation with this source.
fn unsolved(source: Vector) -> Guess {
    Guess::new(Vector::zeros(0), [source])
}

impl<'a> OneSided<'a> {
    /// Fails unless the chain is shown to be stable. `levels` is a first guess.
    pub fn new(qbd: &'a Qbd, levels: usize) -> Result<Self> {
        let chain = Rounded::new(qbd);
        let (phases, mut offsets) = (chain.phases(), unsolved(qbd.drift()));
        let (first, mut work) = (magnitude(&qbd.drift()).unwrap_or(0), 0);
        for goal in (first - MAX_LEADING_ZERO_BITS..first - 32)
            .rev()
            .step_by(64)
        {
            work += chain.refine(&phases, &mut offsets, goal);
            if offsets.scalar().exponent() > Some(goal + 4) {
                break;
            }
        }
        offsets.values = offsets.values.select(0..qbd.phases());
        check_drift(qbd, &offsets.values)
            .map_err(|_| Error::unstable("the chain is not shown to be stable"))?;
        Ok(Self {
            chain,
            phases,
            offsets,
            table: None,
            levels: levels.max(2),
            work,
            allowance: u64::MAX,
        })
    }

    /// A v for which level + v(phase) falls on average.
    pub fn drift_witness(&self) -> Vector {
        self.offsets.values.clone()
    }

    /// In proportion to the time in each phase above the boundary, as a rough guess.
    pub fn phase_shares(&mut self) -> Vec<f64> {
        let qbd = self.chain.qbd;
        let levels = self.levels.min(MAX_TABLE_ENTRIES / qbd.phases()).max(2);
        let cut = self.chain.cut(levels);
        let visits = cut.visits(40 + 4 * levels);
        self.work += cut.take_work();
        let mut shares = vec![0.0; qbd.phases()];
        for level in visits[qbd.boundary_states()..].chunks_exact(qbd.phases()) {
            (shares.iter_mut().zip(level)).for_each(|(share, time)| *share += time);
        }
        shares
    }

    /// A bound that exceeds the mean by about 2^−`bits` of it, unless a limit comes first. `size` is
    /// the binary exponent that the mean is expected to have.
    pub fn upper(&mut self, reward: &LevelFunction, bits: i64, size: Option<i64>) -> Result<Bound> {
        let qbd = self.chain.qbd;
        let parts = reward.polynomial.iter().chain([&reward.table]);
        let largest = parts.filter_map(magnitude).max().unwrap_or(0);
        let mut goal = size.unwrap_or(largest) - bits;
        loop {
            let spent = self.work;
            let potential = self.potential(reward, largest, goal);
            let value = upper_bound(qbd, reward, &potential)?;
            self.work += CHECK_COST * potential.table.len() as u64;
            let size = value.exponent().unwrap_or(goal);
            let is_hopeless = goal + bits < largest - MAX_LEADING_ZERO_BITS;
            // The next pass may ask for twice the bits.
            let is_too_dear = self.work + 3 * (self.work - spent) > self.allowance;
            if size + 3 >= goal + bits || is_hopeless || is_too_dear {
                return Ok(Bound { value, potential });
            }
            goal = match size > goal + 4 {
                true => size - bits,
                false => goal - (largest - goal).max(32),
            };
        }
    }

    /// A potential for a reward of about 2^`largest` that gives its mean to within about 2^`goal`.
    fn potential(&mut self, reward: &LevelFunction, largest: i64, goal: i64) -> LevelFunction {
        let qbd = self.chain.qbd;
        let speed = self.offsets.scalar().exponent().unwrap_or(0);
        let slowness = (magnitude(&qbd.drift()).unwrap_or(0) - speed).max(0);
        let fine = goal - POLYNOMIAL_BITS - 3 * slowness;
        let error = speed - (largest - fine).max(POLYNOMIAL_BITS);
        if self.table.as_ref().is_none_or(|table| table.error > error) {
            self.table = None;
            self.work += (self.chain).refine(&self.phases, &mut self.offsets, error - 16);
        }
        let (start, mean) = self.polynomial(reward, fine);
        // f + Qh less its value on high levels, from which it differs only next to the tables.
        let near = reward.depth(qbd) + 1;
        let source = (qbd.apply(&start.values_through(qbd, near + 1), near))
            .plus(&reward.values_through(qbd, near))
            .plus(&Vector::constant(qbd.states_through(near), &-mean));
        let first = magnitude(&source).unwrap_or(goal).max(largest);
        let most_levels = (MAX_TABLE_ENTRIES / qbd.phases()).max(near + 1);
        let meter = Meter::start("levels");
        loop {
            let wanted = (reward.depth(qbd) + self.levels).min(most_levels);
            meter.count(wanted);
            let kept = self.table.take().filter(|table| table.last_level >= wanted);
            let mut table = kept.unwrap_or_else(|| self.table_through(wanted, error - 16));
            let mut solution = unsolved(source.clone());
            self.work += self.chain.refine(&table.equation, &mut solution, goal);
            let loss = self.add_barrier(&mut table, &mut solution, goal);
            let is_last = table.last_level >= most_levels || self.work > self.allowance;
            let table = self.table.insert(table);
            if loss <= goal + 2 || is_last {
                let found = LevelFunction {
                    table: (solution.values).select(0..qbd.states_through(table.last_level)),
                    polynomial: Vec::new(),
                };
                return found.plus(&start.plus(&table.descent.times(&solution.scalar())));
            }
            // The loss falls geometrically with the levels.
            let percent = (110 * (first - goal) / (first - loss).max(1)).clamp(120, 300);
            self.levels = (table.last_level - reward.depth(qbd)) * percent as usize / 100 + 1;
        }
    }

    /// An h with which f + Qh never rises on high levels, and the value that it has there to within
    /// about 2^`goal` a level.
    fn polynomial(&mut self, reward: &LevelFunction, goal: i64) -> (LevelFunction, Rational) {
        let qbd = self.chain.qbd;
        let Blocks { up, down, .. } = qbd.blocks();
        let (slope, phases) = (reward.coefficient(qbd, 1), qbd.phase_generator());
        let uneven = self.phase_solution(&slope, goal).values;
        // In f + Qh the term in the level is at most `rise` so far. Adding a·(level² + 2·level·v) to h adds
        // 2a times the drift, which is negative. So a is rise/(2·speed), rounded up.
        let (_, rise) = (phases.apply(&uneven).plus(&slope).range()).expect("there is a phase");
        let falls = phases.apply(&self.offsets.values).plus(&qbd.drift());
        let (fastest, slowest) = falls.range().expect("there is a phase");
        let speed = -if rise.is_positive() { slowest } else { fastest };
        let unit = power_of_two(goal - speed.exponent().unwrap_or(0));
        let square = (rise / (speed * whole(2) * &unit)).ceil() * unit;
        let linear = (self.offsets.values.times(&(&square * whole(2)))).plus(&uneven);
        let square = Vector::constant(qbd.phases(), &square);
        let source = (reward.coefficient(qbd, 0).plus(&qbd.up_less_down(&linear)))
            .plus(&up.times(&square).plus(&down.times(&square)));
        let constant = self.phase_solution(&source, goal);
        let (mean, terms) = (-constant.scalar(), vec![constant.values, linear, square]);
        (self.down_to_level_0(terms), mean)
    }

    fn phase_solution(&mut self, source: &Vector, goal: i64) -> Guess {
        let mut solution = unsolved(source.clone());
        match source.as_constant() {
            Some(mean) => solution.scalars = Vector::constant(1, &-mean),
            None => self.work += self.chain.refine(&self.phases, &mut solution, goal),
        }
        solution.values = solution.values.select(0..source.len());
        solution
    }

    /// The polynomial, on the guess that the boundary ends with a copy of the phases.
    fn down_to_level_0(&self, polynomial: Vec<Vector>) -> LevelFunction {
        let qbd = self.chain.qbd;
        let table = match qbd.boundary_states().checked_sub(qbd.phases()) {
            Some(others) => Vector::zeros(others).concatenated(&polynomial[0]),
            None => Vector::zeros(qbd.boundary_states()),
        };
        LevelFunction { table, polynomial }
    }

    fn table_through(&self, last_level: usize, error: i64) -> Table {
        let qbd = self.chain.qbd;
        let ones = Vector::constant(qbd.phases(), &whole(1));
        let descent = self.down_to_level_0(vec![self.offsets.values.clone(), ones]);
        let speed = self.offsets.scalar();
        let direction = (qbd.apply(&descent.values_through(qbd, 2), 1))
            .plus(&Vector::constant(qbd.states_through(1), &speed));
        let above = qbd.states_through(last_level);
        Table {
            last_level,
            equation: self.chain.levels(last_level, direction),
            descent,
            speed,
            error,
            barrier: unsolved(Vector::unit(above + 1, above)),
        }
    }

    /// Adds the least multiple of the barrier with which the solution adds at most 2^`goal` to f + Qh
    /// above its table. Gives the binary exponent of what the bound loses by the table's end.
    fn add_barrier(&mut self, table: &mut Table, solution: &mut Guess, goal: i64) -> i64 {
        let qbd = self.chain.qbd;
        let top = qbd.level(table.last_level);
        let above = |values: &Vector| qbd.blocks().down.times(&values.select(top.clone()));
        let excess = above(&solution.values);
        let Some(size) = magnitude(&excess).filter(|&size| size > goal) else {
            return goal;
        };
        let excess = to_floats(&excess, size);
        self.work += (self.chain).refine(&table.equation, &mut table.barrier, goal - size - 10);
        let relief = to_floats(&above(&table.barrier.values), 0);
        // The multiples that would bring each phase to zero. Those below zero are slack, which costs too.
        let pairs = excess.iter().zip(relief).filter(|pair| *pair.0 != 0.0);
        let multiples = pairs.map(|(excess, relief)| excess / (-relief).max(0.0));
        let widen = |(least, most): (f64, f64), next| (least.min(next), most.max(next));
        let (least, most) = multiples.fold((0.0, 0.0), widen);
        let Some(multiples) = to_dyadic(&[1.01 * most, most - least], size) else {
            return size;
        };
        let (multiple, spread) = (multiples.get(0), multiples.get(1));
        let finer = goal - spread.exponent().unwrap_or(goal);
        self.work += self
            .chain
            .refine(&table.equation, &mut table.barrier, finer);
        solution.values = table.barrier.values.times(&multiple).plus(&solution.values);
        solution.scalars = table
            .barrier
            .scalars
            .times(&multiple)
            .plus(&solution.scalars);
        (table.barrier.scalar() * spread * &table.speed)
            .exponent()
            .unwrap_or(goal)
    }
}
