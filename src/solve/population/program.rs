//! Chooses unknowns so that some polynomials, whose coefficients are linear in them, grow in every direction.
//!
//! The leading coefficients must be positive. One that cannot be is made exactly zero, by eliminating an
//! unknown, and the next ones lead. So floats only ever meet strict inequalities, which survive rounding.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::number::{Monomial, Rational, Vector, whole};

/// An entry of the tableau below this counts as zero.
const NEGLIGIBLE: f64 = 1e-9;
/// The most work in one search, counted in entries that the pivots update.
pub const MAX_WORK: usize = 2_000_000_000;
/// The unknowns are rounded to multiples of one over this.
const GRID: f64 = 1048576.0;

/// A linear form: a factor for each of some unknowns, none of them zero.
type Form = BTreeMap<usize, Rational>;

/// A polynomial in m and n that must outgrow some powers as m + n grows.
pub struct Demand {
    pub least: Vec<Monomial>,
    pub coefficients: BTreeMap<Monomial, Form>,
}

impl Demand {
    /// The coefficients that decide the sign where m is large, or n, or both. None if one is absent.
    fn leading(&self) -> Option<Vec<&Form>> {
        let powers = || self.coefficients.keys().chain(&self.least).copied();
        let highest = powers().fold(Monomial::ONE, Monomial::lcm);
        let leads = |power: &Monomial| {
            let is_highest =
                |axis| highest.exponent(axis) > 0 && power.exponent(axis) == highest.exponent(axis);
            is_highest(0)
                || is_highest(1)
                || powers().all(|other| other == *power || !power.divides(other))
        };
        powers()
            .filter(leads)
            .map(|power| self.coefficients.get(&power))
            .collect()
    }
}

/// Integers that meet every demand. It adds to `work`, and gives up once that is past its limit.
pub fn solve(mut demands: Vec<Demand>, unknowns: usize, work: &mut usize) -> Option<Vec<BigInt>> {
    // Each is a form that must be zero, with a factor of 1 for its first unknown.
    let mut equations: Vec<Form> = Vec::new();
    loop {
        let mut rows = IndexSet::new();
        for demand in &demands {
            rows.extend(demand.leading()?.into_iter().map(normalised));
        }
        let stuck = match simplex(&rows, unknowns, work)? {
            Ok(values) => {
                // Floats also "solve" programs that just fail to have a solution, as an unstable chain's do.
                let meets = |values: &Vec<_>| rows.iter().all(|row| is_positive(row, values));
                return completed(&values, &equations).filter(meets);
            }
            Err(stuck) => stuck,
        };
        let known = equations.len();
        for mut form in stuck.into_iter().map(|row| rows[row].clone()) {
            equations[known..]
                .iter()
                .for_each(|equation| eliminate(&mut form, equation));
            if let Some(first) = form.values().next().cloned() {
                form.values_mut()
                    .for_each(|factor| *factor = &*factor / &first);
                equations.push(form);
            }
        }
        if equations.len() == known {
            return None;
        }
        for demand in &mut demands {
            demand.coefficients.retain(|_, form| {
                equations[known..]
                    .iter()
                    .for_each(|equation| eliminate(form, equation));
                !form.is_empty()
            });
        }
    }
}

/// A multiple of the rounded values, with the eliminated unknowns put back.
fn completed(values: &[f64], equations: &[Form]) -> Option<Vec<BigInt>> {
    let rounded = |value: &f64| BigInt::from_f64((value * GRID).round()).map(whole);
    let mut values = values
        .iter()
        .map(rounded)
        .collect::<Option<Vec<Rational>>>()?;
    for equation in equations.iter().rev() {
        let others = equation
            .iter()
            .skip(1)
            .map(|(unknown, factor)| factor * &values[*unknown]);
        values[*equation.keys().next()?] = -others.fold(whole(0), |sum, term| sum + term);
    }
    Some(Vector::from_iter(values).into_parts().0)
}

fn is_positive(form: &Form, values: &[BigInt]) -> bool {
    let terms = form
        .iter()
        .map(|(unknown, factor)| factor * whole(values[*unknown].clone()));
    terms.fold(whole(0), |sum, term| sum + term).is_positive()
}

/// The multiple whose largest factor is ±1.
fn normalised(form: &Form) -> Form {
    let largest = form.values().map(Signed::abs).max().unwrap_or_default();
    form.iter()
        .map(|(unknown, factor)| (*unknown, factor / &largest))
        .collect()
}

/// Takes the equation's first unknown out of `form`.
fn eliminate(form: &mut Form, equation: &Form) {
    let Some(multiple) = equation
        .keys()
        .next()
        .and_then(|first| form.get(first))
        .cloned()
    else {
        return;
    };
    for (unknown, factor) in equation {
        let entry = form.entry(*unknown).or_default();
        *entry = &*entry - factor * &multiple;
    }
    form.retain(|_, factor| !factor.is_zero());
}

/// By the dual simplex method, the unknowns of least total size that make every row at least 1. If there
/// are none: some rows of which a positive combination is zero. Nothing once the work is past its limit.
fn simplex(
    rows: &IndexSet<Form>,
    unknowns: usize,
    work: &mut usize,
) -> Option<Result<Vec<f64>, Vec<usize>>> {
    // The variables are each unknown's positive and negative part, and then each row's excess over 1. A row
    // of the tableau gives a basic one in terms of the free ones, and ends with its value.
    let width = 2 * unknowns;
    *work += 50 * rows.len() * width;
    let (mut free, mut basic) = (
        Vec::from_iter(0..width),
        Vec::from_iter(width..width + rows.len()),
    );
    let dense = |form: &Form| {
        let mut row = vec![0.0; width];
        for (unknown, factor) in form {
            let factor = factor.to_f64().unwrap_or(0.0);
            (row[2 * unknown], row[2 * unknown + 1]) = (factor, -factor);
        }
        row.push(-1.0);
        row
    };
    let mut tableau = (*work < MAX_WORK).then(|| Vec::from_iter(rows.iter().map(dense)))?;
    let mut costs = vec![1.0; width + 1];
    while *work < MAX_WORK {
        crate::stop::checkpoint();
        let negative = (0..rows.len()).filter(|&row| tableau[row][width] < -1e-6);
        let Some(leaving) =
            negative.min_by(|&one, &other| tableau[one][width].total_cmp(&tableau[other][width]))
        else {
            let mut values = vec![0.0; unknowns];
            for (variable, row) in basic.iter().zip(&tableau).filter(|pair| *pair.0 < width) {
                values[variable / 2] += [row[width], -row[width]][variable % 2];
            }
            return Some(Ok(values));
        };
        let mut row = std::mem::take(&mut tableau[leaving]);
        // Of equal ratios, the one with the largest pivot.
        let ratio = |column: usize| (costs[column] + NEGLIGIBLE) / row[column];
        let useful = (0..width).filter(|&column| row[column] > NEGLIGIBLE);
        let Some(entering) = useful.min_by(|&one, &other| ratio(one).total_cmp(&ratio(other)))
        else {
            let involved = (0..width)
                .filter(|&column| row[column] < -NEGLIGIBLE)
                .map(|column| free[column]);
            let excesses = involved
                .chain([basic[leaving]])
                .filter_map(|variable| variable.checked_sub(width));
            return Some(Err(excesses.collect()));
        };
        let pivot = std::mem::replace(&mut row[entering], -1.0);
        row.iter_mut().for_each(|entry| *entry /= -pivot);
        for other in tableau
            .iter_mut()
            .chain([&mut costs])
            .filter(|other| !other.is_empty())
        {
            let multiple = std::mem::take(&mut other[entering]);
            if multiple != 0.0 {
                other
                    .iter_mut()
                    .zip(&row)
                    .for_each(|(entry, own)| *entry += multiple * own);
                *work += width + 100;
            }
        }
        tableau[leaving] = row;
        std::mem::swap(&mut free[entering], &mut basic[leaving]);
    }
    None
}
