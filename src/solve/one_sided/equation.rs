//! Poisson's equation to any precision: sweeps in floats, refined on exact residuals.

use crate::chain::{Blocks, Qbd};
use crate::number::{Vector, whole};
use crate::solve::float::{
    SparseRows, Sweeps, magnitude, power_of_two, to_dyadic, to_float_blocks, to_floats,
};
use crate::solve::refinement::{Guess, OnSetback};

/// The most bits that one round aims to gain.
const BITS_PER_ROUND: i64 = 38;
/// The work of a pass in integers, for each move, where that of a sweep is 1.
const EXACT_COST: u64 = 30;

/// A QBD, with its rates times 2^−`exponent` in floats.
pub struct Rounded<'a> {
    pub qbd: &'a Qbd,
    pub blocks: Blocks<SparseRows>,
    exponent: i64,
}

/// Qu + source + g·direction = 0. A guess has u as its values, and g as its scalar.
pub struct Equation {
    sweeps: Sweeps,
    /// The last level of the QBD, if this is not the equation of its phases.
    last_level: Option<usize>,
    direction: Vector,
}

impl<'a> Rounded<'a> {
    pub fn new(qbd: &'a Qbd) -> Self {
        let (blocks, exponent) = to_float_blocks(qbd);
        Self {
            qbd,
            blocks,
            exponent,
        }
    }

    /// The equation of the phase generator, in which −g is the mean of the source.
    pub fn phases(&self) -> Equation {
        let Blocks {
            down, local, up, ..
        } = &self.blocks;
        let mut rows = joined(&[(down, 0), (local, 0), (up, 0)]);
        for (phase, row) in rows.iter_mut().enumerate() {
            row.retain(|(to, _)| *to != phase as isize);
        }
        Equation {
            sweeps: Sweeps::new([(rows, 1)]),
            last_level: None,
            direction: Vector::constant(self.qbd.phases(), &whole(1)),
        }
    }

    /// The equation of [`Self::cut`], in which u is zero above the last level.
    pub fn levels(&self, last_level: usize, direction: Vector) -> Equation {
        Equation {
            sweeps: self.cut(last_level),
            last_level: Some(last_level),
            direction,
        }
    }

    /// The chain through `last_level`, which is 2 or more. One more state stands for all above, and
    /// leads back to phase 0 of the last level.
    pub fn cut(&self, last_level: usize) -> Sweeps {
        let Blocks {
            down, local, up, ..
        } = &self.blocks;
        let (boundary, phases) = (self.qbd.boundary_states() as isize, local.len() as isize);
        let outward = |row: &Vec<(usize, f64)>| vec![(0, row.iter().map(|entry| entry.1).sum())];
        let out = up.iter().map(outward).collect();
        let level = |down, below, up| joined(&[(up, phases), (down, below), (local, 0)]);
        let lowest = [
            (&self.blocks.boundary_up, boundary),
            (&self.blocks.boundary, 0),
        ];
        Sweeps::new([
            (joined(&lowest), 1),
            (level(&self.blocks.boundary_down, -boundary, up), 1),
            (level(down, -phases, up), last_level - 2),
            (level(down, -phases, &out), 1),
            (vec![vec![(-phases, 1.0)]], 1),
        ])
    }

    /// Refines until the residual is at most 2^`goal`, or no longer falls. Gives the work.
    pub fn refine(&self, equation: &Equation, guess: &mut Guess, goal: i64) -> u64 {
        let Equation {
            sweeps, direction, ..
        } = equation;
        let direction_size = magnitude(direction).unwrap_or(0);
        let rounded_direction = to_floats(direction, direction_size);
        let mut work = 0;
        let correct = |guess: &Guess, size, bits: i64| {
            let rounds = (bits - 1) / BITS_PER_ROUND + 1;
            let tolerance = 0.5f64.powi((bits / rounds + 3) as i32);
            let source = to_floats(&guess.residual[0], size);
            let (values, factor) = sweeps.poisson(&source, &rounded_direction, tolerance);
            work += sweeps.take_work() + EXACT_COST * sweeps.moves();
            let values = to_dyadic(&values, size - self.exponent)?;
            let scalars = to_dyadic(&[factor], size - direction_size)?;
            let change = self.apply(equation, &values);
            Some(Guess {
                residual: [change.plus(&direction.times(&scalars.get(0)))],
                values,
                scalars,
            })
        };
        guess.refine(OnSetback::Stop, |_, size| size - goal, correct);
        work
    }

    /// Qu, exactly.
    fn apply(&self, equation: &Equation, values: &Vector) -> Vector {
        let Some(last_level) = equation.last_level else {
            return self.qbd.phase_generator().apply(values);
        };
        let back = values.select([self.qbd.index(last_level, 0)]);
        let mut changes = self.qbd.apply(values, last_level).into_parts();
        let back = back.get(0) * power_of_two(self.exponent) * whole(changes.1.clone());
        changes.0.push(back.to_integer());
        Vector::new(changes.0, changes.1)
    }
}

/// The rows of several blocks side by side, each with the number that is added to its columns.
fn joined(blocks: &[(&SparseRows, isize)]) -> Vec<Vec<(isize, f64)>> {
    let mut rows = vec![Vec::new(); blocks[0].0.len()];
    for (block, offset) in blocks {
        for (row, entries) in rows.iter_mut().zip(*block) {
            row.extend(
                entries
                    .iter()
                    .map(|&(to, rate)| (to as isize + offset, rate)),
            );
        }
    }
    rows
}
