//! Linear systems whose coefficients are affine in a parameter.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::number::{Rational, RationalFunction, whole};

/// The key of an equation's constant term.
pub const CONSTANT: usize = usize::MAX;

/// Terms `(unknown, coefficient)` that sum to zero. Repeated unknowns add.
pub type Equation = Vec<(usize, Rational)>;

type Row = BTreeMap<usize, RationalFunction>;

/// Unknown 0 of the system that `equations` gives at each whole value of the parameter from `first` on.
/// The caller knows that all solutions agree on that unknown; others that stay free are set to zero.
pub fn solve(
    first: u32,
    equations: impl Fn(u32) -> Result<Vec<Equation>>,
) -> Result<RationalFunction> {
    let samples = [
        equations(first)?,
        equations(first + 1)?,
        equations(first + 2)?,
    ];
    let rows =
        interpolate(first, &samples).ok_or_else(|| Error::internal("the rates are not affine"))?;
    let mut values = Row::from([(CONSTANT, (&whole(1)).into())]);
    for (unknown, row) in eliminate(rows.clone()).into_iter().rev() {
        values.insert(unknown, total(&row, &values));
    }
    let is_identity = rows.iter().all(|row| total(row, &values).is_zero());
    (values.remove(&0).filter(|_| is_identity))
        .ok_or_else(|| Error::internal("a closed form is not an identity"))
}

/// The lines through the first two samples, if the third lies on them.
fn interpolate(first: u32, samples: &[Vec<Equation>; 3]) -> Option<Vec<Row>> {
    let offset = &RationalFunction::variable() - &(&whole(first)).into();
    let row = |index: usize| {
        let mut terms = BTreeMap::<usize, [Rational; 3]>::new();
        for (sample, equations) in samples.iter().enumerate() {
            for (unknown, coefficient) in equations.get(index)? {
                terms.entry(*unknown).or_default()[sample] += coefficient;
            }
        }
        let mut row = Row::new();
        for (unknown, [start, next, last]) in terms {
            let slope = Some(&next - &start).filter(|slope| last - next == *slope)?;
            add_term(
                &mut row,
                unknown,
                &(&offset * &(&slope).into()) + &(&start).into(),
            );
        }
        Some(row)
    };
    (0..samples.iter().map(Vec::len).max()?).map(row).collect()
}

/// Each pivot's unknown, as a combination of those that come later.
fn eliminate(mut rows: Vec<Row>) -> Vec<(usize, Row)> {
    let mut solved = Vec::new();
    while let Some((index, unknown)) = pivot(&rows) {
        let mut row = rows.swap_remove(index);
        let divisor = -&row.remove(&unknown).expect("the pivot is an entry");
        for entry in row.values_mut() {
            *entry = entry.checked_div(&divisor).expect("entries are not zero");
        }
        for other in &mut rows {
            if let Some(factor) = other.remove(&unknown) {
                row.iter()
                    .for_each(|(&column, entry)| add_term(other, column, entry * &factor));
            }
        }
        solved.push((unknown, row));
    }
    solved
}

/// Markowitz's rule, with each entry weighed by its degree.
fn pivot(rows: &[Row]) -> Option<(usize, usize)> {
    let weight = |entry: &RationalFunction| entry.degree() + 2;
    let mut columns = BTreeMap::<usize, usize>::new();
    for (&unknown, entry) in rows.iter().flatten() {
        *columns.entry(unknown).or_default() += weight(entry);
    }
    let columns = &columns;
    let candidates = rows.iter().enumerate().flat_map(|(index, row)| {
        let in_row: usize = row.values().map(weight).sum();
        row.range(..CONSTANT).map(move |(&unknown, entry)| {
            (
                (in_row - weight(entry)) * (columns[&unknown] - weight(entry)),
                index,
                unknown,
            )
        })
    });
    candidates.min().map(|(_, index, unknown)| (index, unknown))
}

fn add_term(row: &mut Row, unknown: usize, term: RationalFunction) {
    let sum = row
        .remove(&unknown)
        .map_or(term.clone(), |entry| &entry + &term);
    if !sum.is_zero() {
        row.insert(unknown, sum);
    }
}

fn total(row: &Row, values: &Row) -> RationalFunction {
    let terms = row
        .iter()
        .filter_map(|(unknown, entry)| Some(entry * values.get(unknown)?));
    terms.fold((&whole(0)).into(), |sum, term| &sum + &term)
}
