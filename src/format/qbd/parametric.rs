//! A QBD file whose entries stay formulas in some parameters.

use super::{Block, Entry, QbdFile};
use crate::chain::Parametric;
use crate::error::{Error, Result};
use crate::format::Time;
use crate::number::Formula;

impl QbdFile {
    /// The chain, where `evaluate` gives the formula of each entry that is not a number. Its rows must
    /// have the right sum whatever the parameters.
    pub fn parametric(&self, evaluate: &dyn Fn(&str) -> Result<Formula>) -> Result<Parametric> {
        self.with_formulas(evaluate)
            .map_err(|error| error.at(&self.name))
    }

    fn with_formulas(&self, evaluate: &dyn Fn(&str) -> Result<Formula>) -> Result<Parametric> {
        let formulas = self.expressions.iter().map(|text| evaluate(text));
        let formulas = formulas.collect::<Result<Vec<_>>>()?;
        let formula = |entry: &Entry| match entry {
            Entry::Number(number) => number.into(),
            Entry::Expression(index) => formulas[*index].clone(),
        };
        let (mut sums, mut has_diagonal) = (Vec::new(), false);
        for level in 0..=2 {
            let leaving = self.blocks.leaving(level);
            for row in 0..leaving[0].1.rows.len() {
                let entries = leaving.iter().flat_map(|(_, block)| &block.rows[row]);
                sums.push(entries.map(|(_, entry)| formula(entry)).sum::<Formula>());
            }
        }
        let all_are = |sum: Formula| sums.iter().all(|own| *own == sum);
        let time = self.reading.time_of(all_are(Formula::zero()))?;
        let blocks = self.blocks.map(|block: &Block| {
            let mut moves = Vec::new();
            for (from, row) in block.rows.iter().enumerate() {
                for (to, entry) in row {
                    let is_diagonal = from == *to && matches!(block.name, "boundary" | "local");
                    has_diagonal |= is_diagonal;
                    // The chance of staying must be positive too, unlike a generator's diagonal.
                    if !is_diagonal || all_are(Formula::one()) {
                        moves.push((from, *to, formula(entry)));
                    }
                }
            }
            moves
        });
        let are_bare_rates = time == Time::Continuous && !has_diagonal;
        if !(are_bare_rates || all_are(Formula::zero()) || all_are(Formula::one())) {
            return Err(Error::input(
                "the rows do not all sum to 0, or all to 1, at every value of the open rates; write each diagonal in terms of them",
            ));
        }
        Parametric::qbd(
            self.blocks.boundary.rows.len(),
            self.blocks.local.rows.len(),
            blocks,
        )
    }
}
