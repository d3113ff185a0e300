//! Holds the rows of a QBD, which run across its blocks, to their sums.

use num_traits::Signed;

use super::Matrix;
use crate::chain::Blocks;
use crate::error::{Error, Result};
use crate::format::reading::{Reading, Time};
use crate::format::sums::{Rounding, Sum, row_advice};

/// The levels whose rows differ, the repeating one first.
const LEVELS: [usize; 3] = [2, 0, 1];

/// Each row sums to 0, or to 1 if no diagonal is negative and time is thus discrete.
///
/// Only a file whose numbers are all written out can have been rounded.
pub fn check(
    blocks: &mut Blocks<Matrix>,
    reading: Reading,
    is_written_out: bool,
) -> Result<(Time, Option<Rounding>)> {
    let mut sums = LEVELS.map(|level| row_sums(blocks, level));
    let is_generator = sums.iter().flatten().any(Sum::is_of_generator);
    let time = reading.time_of(is_generator)?;
    match (reading.normalize, time) {
        (_, Time::Continuous) if reading.normalize || !is_generator => return Ok((time, None)),
        (true, Time::Discrete) => {
            divide_rows(blocks, &sums);
            sums = LEVELS.map(|level| row_sums(blocks, level));
        }
        _ => {}
    }
    let mut rounding = None;
    for (level, rows) in LEVELS.into_iter().zip(&sums) {
        for (row, sum) in rows.iter().enumerate() {
            let place = || {
                let leaving = blocks.leaving(level).into_iter();
                let names = Vec::from_iter(leaving.map(|(_, block)| format!("`{}`", block.name)));
                format!("row {} of {}", row + 1, names.join(" + "))
            };
            let advice = || match reading.normalize {
                true => {
                    "levels 1 and 2 share `local` and `up`, so their rows must sum alike".into()
                }
                false if !is_written_out => "check the entries of that row".into(),
                false => row_advice(&sums.concat(), time, reading.time.is_none()),
            };
            sum.check(time, reading, &mut rounding, place, advice)?;
            if rounding.is_some() && !is_written_out {
                return Err(Error::input(format!(
                    "{} just misses its sum; beside expressions no number is taken as rounded, \
                     so write the diagonal exactly",
                    place()
                )));
            }
        }
    }
    Ok((time, rounding))
}

fn row_sums(blocks: &Blocks<Matrix>, level: usize) -> Vec<Sum> {
    let leaving = blocks.leaving(level);
    let sum = |row: usize| {
        let entries = leaving.iter().flat_map(|&(target, block)| {
            let entries = block.rows[row].iter();
            entries.map(move |(to, value)| (if target == level { *to } else { usize::MAX }, value))
        });
        Sum::of(row, entries)
    };
    (0..leaving[0].1.rows.len()).map(sum).collect()
}

/// Normalises each row. Level 1 shares `local` and `up` with the higher levels, so it takes their sums.
fn divide_rows(blocks: &mut Blocks<Matrix>, [repeating, boundary, _]: &[Vec<Sum>; 3]) {
    for (block, sums) in [
        (&mut blocks.boundary, boundary),
        (&mut blocks.boundary_up, boundary),
        (&mut blocks.boundary_down, repeating),
        (&mut blocks.down, repeating),
        (&mut blocks.local, repeating),
        (&mut blocks.up, repeating),
    ] {
        for (row, sum) in block.rows.iter_mut().zip(sums.iter().map(Sum::value)) {
            for (_, value) in row.iter_mut().filter(|_| sum.is_positive()) {
                *value /= &sum;
            }
        }
    }
}
