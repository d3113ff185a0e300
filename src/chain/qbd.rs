//! Quasi-birth-death processes: chains whose levels repeat for ever.

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::{Generator, MAX_STATES, Rates};
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, lcm, whole};

/// The most phases on a level.
pub const MAX_PHASES: usize = 4_000;

/// The rates of a QBD, diagonals left out. Level 0 is the boundary.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Blocks<Block = Rates> {
    /// Within level 0.
    pub boundary: Block,
    /// From level 0 to level 1.
    pub boundary_up: Block,
    /// From level 1 to level 0.
    pub boundary_down: Block,
    /// From each level above 1 to the one below.
    pub down: Block,
    /// Within each level above 0.
    pub local: Block,
    /// From each level above 0 to the next.
    pub up: Block,
}

impl<Block> Blocks<Block> {
    pub fn map<New>(&self, mut convert: impl FnMut(&Block) -> New) -> Blocks<New> {
        Blocks {
            boundary: convert(&self.boundary),
            boundary_up: convert(&self.boundary_up),
            boundary_down: convert(&self.boundary_down),
            down: convert(&self.down),
            local: convert(&self.local),
            up: convert(&self.up),
        }
    }

    /// The blocks that leave `level`, each with the level that it enters.
    pub fn leaving(&self, level: usize) -> Vec<(usize, &Block)> {
        let down = match level {
            0 => return vec![(0, &self.boundary), (1, &self.boundary_up)],
            1 => &self.boundary_down,
            _ => &self.down,
        };
        vec![
            (level - 1, down),
            (level, &self.local),
            (level + 1, &self.up),
        ]
    }
}

/// Each as `(from, to, label)`.
pub type Moves<Label> = Vec<(usize, usize, Label)>;

impl<Label> Blocks<Moves<Label>> {
    /// Sorts moves `(from, to, label)` out of levels 0, 1 and 2 into their blocks. `sizes` are those of the
    /// boundary and of a level. Of the moves from level 1, only those down are read.
    pub fn of_moves(
        sizes: (usize, usize),
        moves: impl IntoIterator<Item = (usize, usize, Label)>,
    ) -> Self {
        let mut blocks = Self::default();
        for (from, to, label) in moves {
            let [(source, from), (target, to)] = [from, to].map(|index| locate(sizes, index));
            let block = match (source, target) {
                (0, 0) => &mut blocks.boundary,
                (0, 1) => &mut blocks.boundary_up,
                (1, 0) => &mut blocks.boundary_down,
                (1, 1 | 2) => continue,
                (2, 1) => &mut blocks.down,
                (2, 2) => &mut blocks.local,
                (2, 3) => &mut blocks.up,
                _ => unreachable!("a QBD moves by one level at most"),
            };
            block.push((from, to, label));
        }
        blocks
    }

    /// The blocks in which each label stands for a rate.
    pub fn rates(
        &self,
        (boundary, phases): (usize, usize),
        rate: impl Fn(&Label) -> Rational,
    ) -> Result<Blocks> {
        let block = |rows, columns, moves: &Moves<Label>| {
            let entries = moves
                .iter()
                .map(|(from, to, label)| (*from, *to, rate(label)));
            Rates::new(rows, columns, entries)
        };
        Ok(Blocks {
            boundary: block(boundary, boundary, &self.boundary)?,
            boundary_up: block(boundary, phases, &self.boundary_up)?,
            boundary_down: block(phases, boundary, &self.boundary_down)?,
            down: block(phases, phases, &self.down)?,
            local: block(phases, phases, &self.local)?,
            up: block(phases, phases, &self.up)?,
        })
    }
}

/// The level of a state and its position there, given the sizes of the boundary and of a level.
pub fn locate((boundary, phases): (usize, usize), index: usize) -> (usize, usize) {
    match index.checked_sub(boundary) {
        None => (0, index),
        Some(rest) => (1 + rest / phases, rest % phases),
    }
}

/// A QBD whose blocks fit together. Its states are numbered level by level, from the boundary on.
#[derive(Clone, Debug, PartialEq)]
pub struct Qbd {
    blocks: Blocks,
    phase_generator: Generator,
    /// The blocks times `scale`, for products that need no gcd.
    integers: Blocks<Vec<Vec<(usize, BigInt)>>>,
    scale: BigInt,
}

impl Qbd {
    pub fn new(blocks: Blocks) -> Result<Self> {
        let (boundary, phases) = (blocks.boundary.shape().0, blocks.local.shape().0);
        Self::check_size(boundary as u128, phases as u128)?;
        Self::of_any_size(blocks)
    }

    /// For a caller with limits of its own, since it makes no dense matrix. No level may be empty.
    pub fn of_any_size(mut blocks: Blocks) -> Result<Self> {
        let (boundary, phases) = (blocks.boundary.shape().0, blocks.local.shape().0);
        for (name, block, shape) in [
            ("boundary", &blocks.boundary, (boundary, boundary)),
            ("boundary_up", &blocks.boundary_up, (boundary, phases)),
            ("boundary_down", &blocks.boundary_down, (phases, boundary)),
            ("down", &blocks.down, (phases, phases)),
            ("local", &blocks.local, (phases, phases)),
            ("up", &blocks.up, (phases, phases)),
        ] {
            if block.shape() != shape {
                let ((rows, columns), (height, width)) = (block.shape(), shape);
                return Err(Error::input(format!(
                    "the block `{name}` is {rows} × {columns}, but must be {height} × {width}"
                )));
            }
        }
        blocks.boundary = blocks.boundary.without_diagonal();
        blocks.local = blocks.local.without_diagonal();
        let repeating = [&blocks.down, &blocks.local, &blocks.up];
        let moves = repeating.into_iter().flat_map(Rates::entries);
        let phase_generator = Generator::new(
            phases,
            moves.map(|(from, to, rate)| (from, to, rate.clone())),
        )?;
        let mut scale = BigInt::one();
        blocks.map(|block| scale = lcm(&scale, &block.common_denominator()));
        Ok(Self {
            integers: blocks.map(|block| block.integer_rows(&scale)),
            blocks,
            phase_generator,
            scale,
        })
    }

    /// Refuses sizes outside the limits, before anything of that size is built.
    pub fn check_size(boundary_states: u128, phases: u128) -> Result<()> {
        if boundary_states == 0 || phases == 0 {
            Err(Error::input(
                "every level of a QBD needs at least one state",
            ))
        } else if phases > MAX_PHASES as u128 {
            Err(Error::limit(format!(
                "{phases} phases are past the limit of {MAX_PHASES}"
            )))
        } else {
            Self::check_boundary_size(boundary_states)
        }
    }

    pub fn check_boundary_size(states: u128) -> Result<()> {
        if states > MAX_STATES as u128 {
            return Err(Error::limit(format!(
                "{states} boundary states are past the limit of {MAX_STATES}"
            )));
        }
        Ok(())
    }

    pub fn blocks(&self) -> &Blocks {
        &self.blocks
    }

    /// The rows of each block, times one integer that clears every denominator.
    pub fn integer_blocks(&self) -> &Blocks<Vec<Vec<(usize, BigInt)>>> {
        &self.integers
    }

    pub fn boundary_states(&self) -> usize {
        self.blocks.boundary.shape().0
    }

    pub fn phases(&self) -> usize {
        self.blocks.local.shape().0
    }

    /// The number of states on levels 0 to `level`.
    pub fn states_through(&self, level: usize) -> usize {
        self.boundary_states() + level * self.phases()
    }

    /// The number of the state at a position within a level.
    pub fn index(&self, level: usize, position: usize) -> usize {
        level
            .checked_sub(1)
            .map_or(0, |below| self.states_through(below))
            + position
    }

    /// The level and the position of a state: the inverse of [`Self::index`].
    pub fn locate(&self, index: usize) -> (usize, usize) {
        locate((self.boundary_states(), self.phases()), index)
    }

    /// The states of a level.
    pub fn level(&self, level: usize) -> Range<usize> {
        self.index(level, 0)..self.states_through(level)
    }

    /// The state itself on the boundary, and else the one of its phase on level 1.
    pub fn lowest_copy(&self, index: usize) -> usize {
        let (level, position) = self.locate(index);
        self.index(level.min(1), position)
    }

    /// The transitions out of a state, as `(to, rate)`.
    pub fn transitions(&self, index: usize) -> impl Iterator<Item = (usize, &Rational)> {
        let (level, position) = self.locate(index);
        let blocks = self.blocks.leaving(level).into_iter();
        blocks.flat_map(move |(target, block)| {
            let row = block.row(position);
            row.map(move |(to, rate)| (self.index(target, to), rate))
        })
    }

    /// How the phase moves far from the boundary: down + local + up.
    pub fn phase_generator(&self) -> &Generator {
        &self.phase_generator
    }

    /// In each phase, the rate up less the rate down.
    pub fn drift(&self) -> Vector {
        self.up_less_down(&Vector::constant(self.phases(), &whole(1)))
    }

    /// (up − down)·`vector`.
    pub fn up_less_down(&self, vector: &Vector) -> Vector {
        let Blocks { up, down, .. } = &self.blocks;
        up.times(vector).minus(&down.times(vector))
    }

    /// Qh on all states through `last_level`, where h is `table` and zero past its end.
    pub fn apply(&self, table: &Vector, last_level: usize) -> Vector {
        let zero = BigInt::zero();
        let value = |index: usize| table.numerators().get(index).unwrap_or(&zero);
        let mut changes = vec![BigInt::zero(); self.states_through(last_level)];
        let mut jump = BigInt::zero();
        for level in 0..=last_level {
            let first = self.index(level, 0);
            for (target, rows) in self.integers.leaving(level) {
                let first_target = self.index(target, 0);
                for (position, row) in rows.iter().enumerate() {
                    for (to, rate) in row {
                        jump.clone_from(value(first_target + to));
                        jump -= value(first + position);
                        jump *= rate;
                        changes[first + position] += &jump;
                    }
                }
            }
        }
        Vector::new(changes, &self.scale * table.denominator())
    }
}
