//! The chance of a passage, or its mean reward: the solution of f + Qx = 0 on the open states.

use num_bigint::BigInt;

use crate::certificate::{Measure, Passage, PassageWitness, Region};
use crate::chain::Generator;
use crate::error::Result;
use crate::number::{Vector, whole};
use crate::solve::enclosed::Refiner;
use crate::solve::fractions::fits;
use crate::solve::linear::{self, MAX_SOLUTION_BITS, Unsolved};

pub struct Equations<'a> {
    generator: &'a Generator,
    passage: &'a Passage,
    region: &'a Region,
    /// The values outside the open states.
    known: Vector,
    /// f + Q·`known` on the open states.
    source: Vector,
}

impl<'a> Equations<'a> {
    pub fn new(generator: &'a Generator, passage: &'a Passage, region: &'a Region) -> Self {
        let open = region.open.iter().copied();
        let (known, source) = if let Measure::Reward(reward) = &passage.measure {
            (Vector::zeros(generator.states()), reward.select(open))
        } else {
            let ones = region
                .is_target
                .iter()
                .map(|&is| BigInt::from(u8::from(is)));
            let known = Vector::new(ones.collect(), 1.into());
            let source = generator.apply(&known).select(open);
            (known, source)
        };
        Self {
            generator,
            passage,
            region,
            known,
            source,
        }
    }

    /// The solution, where it needs no solving.
    pub fn evident(&self) -> Option<PassageWitness> {
        let is_certain = self.passage.measure == Measure::Chance && !self.region.may_fail;
        let values = || Vector::constant(self.source.len(), &whole(u8::from(is_certain)));
        (is_certain || self.source.is_zero()).then(|| self.witness(values()))
    }

    pub fn solved(&self) -> Result<PassageWitness> {
        let open = &self.region.open;
        if !fits(self.generator, open.iter().copied(), MAX_SOLUTION_BITS) {
            return Err(Unsolved::SolutionTooLong.into());
        }
        let placed = |(to, entry)| Some((self.region.place(to)?, entry));
        let row = |&state: &usize| self.generator.row(state).filter_map(placed).collect();
        let rows: Vec<_> = open.iter().map(row).collect();
        let mut solutions = linear::solve(&rows, &[self.source.times(&whole(-1))])?;
        Ok(self.witness(solutions.remove(0)))
    }

    /// A witness to `digits` digits, or as many as are reached. None if the chain is too stiff for floats.
    pub fn enclosed(&self, digits: u32) -> Option<PassageWitness> {
        let mut refiner = Refiner::transient(self.generator, &self.region.open);
        let equations = (self.known.clone(), self.source.clone());
        let solved = refiner.function(equations, &self.passage.start, digits)?;
        Some(PassageWitness::Solution {
            values: solved.values,
            margin: Some(solved.margin).filter(|margin| !margin.is_zero()),
        })
    }

    fn witness(&self, on_open: Vector) -> PassageWitness {
        let values = Vector::scattered(self.known.len(), [(&self.region.open, on_open)]);
        PassageWitness::Solution {
            values: values.plus(&self.known),
            margin: None,
        }
    }
}
