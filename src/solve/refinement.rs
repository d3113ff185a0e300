//! Iterative refinement, which takes a solver in floats to any precision.
//!
//! Each round solves for the exact residual in floats, and adds that correction exactly. It gains as many
//! bits as the floats get right, some forty as a rule. A round that leaves the residual no smaller than it
//! has been is a *setback*.

use super::float::magnitude;
use crate::number::{Rational, Vector};
use crate::progress::Meter;

/// The most setbacks in a row that are endured.
const MAX_SETBACKS: usize = 8;

/// The unknowns of a linear system, and its residual. A correction has the same form, with what it adds to each.
#[derive(Clone)]
pub struct Guess<const PARTS: usize = 1> {
    /// One for each state.
    pub values: Vector,
    /// The few other unknowns, such as the mean in Poisson's equation.
    pub scalars: Vector,
    /// In several parts where one has a long denominator, which the others need not share.
    pub residual: [Vector; PARTS],
}

/// What follows a setback.
#[derive(Clone, Copy, PartialEq)]
pub enum OnSetback {
    /// For a caller that has another method to try.
    Stop,
    /// For the last method. Where likely states are far apart the solution is so large that rounding it makes
    /// the residual greater at first, and later rounds still converge.
    Endure,
}

impl<const PARTS: usize> Guess<PARTS> {
    /// For these values, with all scalars zero.
    pub fn new(values: Vector, residual: [Vector; PARTS]) -> Self {
        Self {
            values,
            scalars: Vector::zeros(1),
            residual,
        }
    }

    /// The first of the scalars.
    pub fn scalar(&self) -> Rational {
        self.scalars.get(0)
    }

    /// Refines until no bits are `lacking`, and gives true. Gives false, and leaves the best guess, if setbacks
    /// end it or `correct` finds nothing.
    ///
    /// Both functions are given the binary exponent of the residual, and `correct` then the bits that are lacking.
    pub fn refine(
        &mut self,
        on_setback: OnSetback,
        lacking: impl Fn(&Self, i64) -> i64,
        mut correct: impl FnMut(&Self, i64, i64) -> Option<Self>,
    ) -> bool {
        let (meter, first) = (Meter::start("bits"), size_of(&self.residual));
        let (mut present, mut least) = (first, first);
        // The guess with the least residual, while that is not the present one.
        let (mut best, mut setbacks) = (None, 0);
        while let Some((first, size)) = first.zip(present) {
            let bits @ 1.. = lacking(self, size) else {
                break;
            };
            meter.reach(first - size, first - size + bits);
            let step = correct(self, size, bits).map(|step| step.with_residual_of(self));
            present = step
                .as_ref()
                .map_or(present, |step| size_of(&step.residual));
            let may_go_on = on_setback == OnSetback::Endure && setbacks < MAX_SETBACKS;
            let Some(step) = step.filter(|_| present < least || may_go_on) else {
                best.into_iter().for_each(|best| *self = best);
                return false;
            };
            if present < least {
                (best, least, setbacks) = (None, present, 0);
            } else {
                best.get_or_insert_with(|| self.clone());
                setbacks += 1;
            }
            self.residual = step.residual;
            add(&mut self.values, step.values);
            add(&mut self.scalars, step.scalars);
        }
        true
    }

    /// A correction, with the residual that it leaves of `earlier`.
    fn with_residual_of(mut self, earlier: &Self) -> Self {
        for (part, earlier) in self.residual.iter_mut().zip(&earlier.residual) {
            *part = std::mem::take(part).plus(earlier);
        }
        self
    }
}

/// The binary exponent of the largest entry; none if all are zero.
fn size_of(residual: &[Vector]) -> Option<i64> {
    residual.iter().filter_map(magnitude).max()
}

/// Keeps the memory of whichever has numbers in it.
fn add(sum: &mut Vector, addend: Vector) {
    *sum = match sum.is_zero() {
        true => addend.plus(sum),
        false => std::mem::take(sum).plus(&addend),
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{exact, whole};

    /// Solves x = 1 to 20 bits, where each round's correction is the next of `factors` times the residual.
    fn solved(on_setback: OnSetback, factors: &[&str]) -> (bool, Rational) {
        let one = Vector::unit(1, 0);
        let (mut guess, mut factors) = (Guess::new(Vector::zeros(1), [one]), factors.iter());
        let correct = |guess: &Guess, _, _| {
            let step = guess.residual[0].times(&exact(factors.next()?));
            Some(Guess::new(step.clone(), [step.times(&whole(-1))]))
        };
        let is_done = guess.refine(on_setback, |_, size| size + 20, correct);
        assert_eq!(guess.values.get(0) + guess.residual[0].get(0), whole(1));
        (is_done, guess.values.get(0))
    }

    #[test]
    fn a_setback_is_undone_unless_later_rounds_make_up_for_it() {
        let (factors, best) = (["3/4", "9", "1"], (false, exact("3/4")));
        assert_eq!(solved(OnSetback::Stop, &factors), best);
        assert_eq!(solved(OnSetback::Endure, &factors), (true, whole(1)));
        assert_eq!(solved(OnSetback::Endure, &factors[..2]), best);
        let too_many = [&["3/4"][..], &["9"; MAX_SETBACKS + 1], &["1"]].concat();
        assert_eq!(solved(OnSetback::Endure, &too_many), best);
    }
}
