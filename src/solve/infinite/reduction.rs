//! The matrix G of first passages down to any precision, by logarithmic reduction in fixed point.
//!
//! Every entry is a probability and nothing is subtracted, so rates of very different sizes cost
//! only the bits between them. Rounding is upward, so no possible move is lost.

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;
use num_bigint::BigInt;
use rayon::prelude::*;

use crate::chain::Qbd;
use crate::number::{Vector, from_dashu, to_dashu};

/// Rows of multiples of 2^−bits.
type Matrix = Vec<Vec<UBig>>;

/// A stochastic matrix close to G, row by row, over 2^`bits`. Costs some 9·phases³ products for each
/// doubling of the height that the chain may reach before it comes down.
pub fn first_passages(qbd: &Qbd, bits: usize) -> Option<Vector> {
    let blocks = qbd.integer_blocks();
    let dense = |block: &[Vec<(usize, BigInt)>]| -> Matrix {
        let mut rows = vec![vec![UBig::ZERO; qbd.phases()]; qbd.phases()];
        for (row, entries) in rows.iter_mut().zip(block) {
            for (to, rate) in entries {
                row[*to] = to_dashu(rate).unsigned_abs() << bits;
            }
        }
        rows
    };
    let (local, down, up) = (dense(&blocks.local), dense(&blocks.down), dense(&blocks.up));
    // After i rounds the chain is watched on every 2ⁱ-th level: `down` and `up` are its steps there,
    // and `climb` is its chance of rising that high before it comes down.
    let (mut down, mut up) = exits(local, down, up, bits)?;
    let (mut passages, mut climb) = (down.clone(), up.clone());
    for _ in 0..bits {
        if climb.iter().flatten().all(|chance| chance <= &UBig::ONE) {
            break;
        }
        let back = sum(product(&down, &up, bits), product(&up, &down, bits));
        let (twice_down, twice_up) = (product(&down, &down, bits), product(&up, &up, bits));
        (down, up) = exits(back, twice_down, twice_up, bits)?;
        passages = sum(passages, product(&climb, &down, bits));
        climb = product(&climb, &up, bits);
    }
    let one = UBig::ONE << bits;
    for row in &mut passages {
        normalise(row, bits)?;
        let excess = row.iter().sum::<UBig>() - &one;
        *row.iter_mut().max()? -= excess;
    }
    let entries = passages.into_iter().flatten();
    let entries = entries.map(|entry| from_dashu(entry.into())).collect();
    Some(Vector::new(entries, from_dashu(one.into())))
}

/// Where a chain with these weights first leaves its level, downward and upward: GTH elimination.
fn exits(local: Matrix, down: Matrix, up: Matrix, bits: usize) -> Option<(Matrix, Matrix)> {
    let phases = local.len();
    let joined = local.into_iter().zip(down).zip(up);
    let mut rows: Matrix = joined
        .map(|((local, down), up)| [local, down, up].concat())
        .collect();
    for phase in 0..phases {
        let mut pivot = std::mem::take(&mut rows[phase]);
        pivot[phase] = UBig::ZERO;
        normalise(&mut pivot, bits)?;
        let others = rows.par_iter_mut().filter(|row| !row.is_empty());
        others.for_each(|row| {
            let weight = std::mem::take(&mut row[phase]);
            for (entry, share) in row.iter_mut().zip(&pivot).skip(phase + 1) {
                *entry += rounded_up(&weight * share, bits);
            }
        });
        rows[phase] = pivot;
    }
    let split = |row: Vec<UBig>| (row[phases..2 * phases].to_vec(), row[2 * phases..].to_vec());
    Some(rows.into_iter().map(split).unzip())
}

/// Scales a row to a sum of one, or just above. None if it is zero.
fn normalise(row: &mut [UBig], bits: usize) -> Option<()> {
    let total = Some(row.iter().sum::<UBig>()).filter(|total| !total.is_zero())?;
    for entry in row {
        *entry = ((&*entry << bits) + &total - 1u8) / &total;
    }
    Some(())
}

fn product(left: &Matrix, right: &Matrix, bits: usize) -> Matrix {
    let row_times = |row: &Vec<UBig>| {
        let entry = |column: usize| {
            let terms = row.iter().zip(right);
            rounded_up(terms.map(|(one, other)| one * &other[column]).sum(), bits)
        };
        (0..right.len()).map(entry).collect()
    };
    left.par_iter().map(row_times).collect()
}

fn sum(mut left: Matrix, right: Matrix) -> Matrix {
    for (entry, addend) in left.iter_mut().flatten().zip(right.into_iter().flatten()) {
        *entry += addend;
    }
    left
}

/// `value`·2^−`bits`, rounded up.
fn rounded_up(value: UBig, bits: usize) -> UBig {
    if value.is_zero() {
        return value;
    }
    ((value - 1u8) >> bits) + 1u8
}
