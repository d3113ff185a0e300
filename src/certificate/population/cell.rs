//! Proves a statement for all points of a piece, by cutting the quadrant into cells where it is evident.
//!
//! A polynomial is evidently at least 0 on a cell if, written in the cell's own m and n, it has no
//! negative coefficient. Soundness needs only that, and that the two parts of a split cover their cell.
//! Which split is made decides no more than whether a true statement is accepted.

use std::iter::repeat_n;

use dashu_int::IBig;

use crate::chain::population::{Function, Inequality, Piece, State, affine};
use crate::number::Polynomial;

/// The most cells for one statement on one piece, and the longest step. They keep a base below 2³⁹.
const MAX_CELLS: usize = 1 << 25;
const MAX_STEP: i64 = 1 << 12;

/// The points `base` + m·`steps[0]` + n·`steps[1]` for natural m and n. No step has a negative entry.
/// With one step of zero it is a ray, and with two a point.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub base: [i64; 2],
    pub steps: [[i64; 2]; 2],
}

/// What to do with a cell on which something is not evident.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// Into the points that never take this step, and those that do.
    Peel(usize),
    /// Into m ≥ n and m < n.
    Fan,
    /// It fails somewhere on the cell.
    Hopeless,
}

pub type Evident<T = ()> = Result<T, Split>;

impl From<State> for Cell {
    fn from([_, i, j]: State) -> Self {
        Self {
            base: [i.into(), j.into()],
            steps: [[0; 2]; 2],
        }
    }
}

impl Cell {
    /// The steps that are not zero.
    pub fn directions(&self) -> impl Iterator<Item = usize> {
        (0..2).filter(|&direction| self.steps[direction] != [0; 2])
    }

    pub fn is_point(&self) -> bool {
        self.directions().next().is_none()
    }

    /// The base as a state, if it can be one.
    pub fn state(&self, phase: u32) -> Option<State> {
        let [i, j] = self.base.map(|coordinate| coordinate.try_into().ok());
        Some([phase, i?, j?])
    }

    pub fn shifted(&self, jump: [i32; 2]) -> Self {
        Self {
            base: sum(self.base, jump.map(i64::from)),
            ..*self
        }
    }

    /// Whether `guard` holds on all of the cell, or on none of it.
    pub fn satisfies(&self, guard: &[Inequality]) -> Evident<bool> {
        let mut verdict = Ok(true);
        for inequality in guard {
            let [a, b, c] = inequality.map(i128::from);
            let along = |[i, j]: [i64; 2]| a * i128::from(i) + b * i128::from(j);
            let (at_base, [first, second]) = (along(self.base) + c, self.steps.map(along));
            if at_base < 0 && first <= 0 && second <= 0 {
                return Ok(false);
            } else if first.signum() * second.signum() < 0 {
                verdict = verdict.and(Err(Split::Fan));
            } else if at_base < 0 || first < 0 || second < 0 {
                verdict = verdict.and(Err(Split::Peel(usize::from(first == 0))));
            }
        }
        verdict
    }

    /// The value of a polynomial in i and j at the base.
    pub fn at_base(&self, polynomial: &Polynomial) -> IBig {
        let values = polynomial.terms().iter().map(|(power, coefficient)| {
            let factors = |axis: usize| repeat_n(self.base[axis], power.exponent(axis));
            (factors(0).chain(factors(1))).fold(coefficient.clone(), |value, factor| value * factor)
        });
        values.sum()
    }

    /// A polynomial in i and j, as one in m and n.
    pub fn polynomial(&self, polynomial: &Polynomial) -> Polynomial {
        if self.is_point() {
            return Polynomial::constant(self.at_base(polynomial));
        }
        let [first, second] = self.steps;
        let [i, j] = [0, 1].map(|axis| affine([first[axis], second[axis], self.base[axis]]));
        let one = Polynomial::constant(1);
        polynomial.substitute(&[(&i, &one), (&j, &one)], polynomial.degrees())
    }

    /// A function in one phase, as a polynomial in m and n.
    pub fn value(&self, function: &Function, phase: u32) -> Evident<Polynomial> {
        let mut total = Polynomial::default();
        for term in function.terms(phase) {
            if self.satisfies(&term.guard)? {
                total = &total + &self.polynomial(&term.value);
            }
        }
        Ok(total)
    }

    /// Q applied to a function, with the moves of `piece`.
    pub fn change(&self, function: &Function, phase: u32, piece: &Piece) -> Evident<Polynomial> {
        let (here, mut total) = (self.value(function, phase)?, Polynomial::default());
        for step in &piece.moves {
            let there = self.shifted(step.jump).value(function, step.phase)?;
            total = &total + &(&self.polynomial(&step.rate) * &(&there - &here));
        }
        Ok(total)
    }

    /// Accepts a polynomial in m and n that has no negative coefficient.
    pub fn nonnegative(&self, polynomial: &Polynomial) -> Evident {
        let terms = polynomial.terms().iter();
        let negative = terms.clone().filter(|term| term.1 < IBig::ZERO);
        let Some(worst) = negative
            .map(|term| term.0)
            .max_by_key(|power| power.degree())
        else {
            return Ok(());
        };
        // Peeling lets a term outweigh those that divide it. Any such term is positive.
        let mut powers = terms.map(|term| term.0);
        Err(
            match powers.find(|&power| power != worst && worst.divides(power)) {
                Some(above) => Split::Peel(usize::from(above.exponent(0) == worst.exponent(0))),
                None if worst.exponent(0) > 0 && worst.exponent(1) > 0 => Split::Fan,
                None => Split::Hopeless,
            },
        )
    }

    /// Two cells that together are this one.
    fn parts(&self, split: Split) -> Option<[Self; 2]> {
        let (mut near, mut far) = (*self, *self);
        match split {
            Split::Peel(direction) => {
                near.steps[direction] = [0; 2];
                far.base = sum(self.base, self.steps[direction]);
            }
            Split::Fan => {
                let between = sum(self.steps[0], self.steps[1]);
                (near.steps[1], far.steps[0]) = (between, between);
                far.base = sum(self.base, self.steps[1]);
                if between[0].max(between[1]) > MAX_STEP {
                    return None;
                }
            }
            Split::Hopeless => return None,
        }
        Some([near, far])
    }
}

/// Finds cells that `accept` accepts and that hold every point of `guard`, or the one where that fails.
/// A cell may stick out of the guard.
pub fn cover(guard: &[Inequality], accept: impl FnMut(&Cell) -> Evident) -> Result<(), Cell> {
    let least = |slopes: [i32; 2]| {
        let bounds = guard.iter().filter(|bound| bound[..2] == slopes);
        bounds.fold(0, |least, bound| least.max(-i64::from(bound[2])))
    };
    let all = Cell {
        base: [least([1, 0]), least([0, 1])],
        steps: [[1, 0], [0, 1]],
    };
    cover_within(vec![all], guard, accept)
}

/// The same for the points of `guard` in these cells, from the last cell to the first.
pub fn cover_within(
    mut pending: Vec<Cell>,
    guard: &[Inequality],
    mut accept: impl FnMut(&Cell) -> Evident,
) -> Result<(), Cell> {
    let mut cells = 0;
    while let Some(cell) = pending.pop() {
        cells += 1;
        crate::stop::checkpoint();
        let inside = cell.satisfies(guard);
        if inside != Ok(false)
            && let Err(split) = accept(&cell)
        {
            let parts = cell.parts(inside.err().unwrap_or(split));
            let [near, far] = parts.filter(|_| cells < MAX_CELLS).ok_or(cell)?;
            pending.extend([far, near]);
        }
    }
    Ok(())
}

fn sum(one: [i64; 2], other: [i64; 2]) -> [i64; 2] {
    [one[0] + other[0], one[1] + other[1]]
}
