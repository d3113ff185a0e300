//! The distinct rates and rewards of a chain, so that each is computed and stored once.

use std::cmp::Ordering;
use std::collections::HashMap;

use foldhash::fast::FixedState;
use indexmap::IndexSet;
use num_bigint::BigInt;

use super::place::Checked;
use super::scalar::Scalar;
use super::states::Numbering;
use super::term::Term;
use crate::error::{Error, Result};
use crate::number::{Formula, Rational, Vector, lcm};

/// The most machine words in the distinct numbers of a chain, and in one reward over its common denominator.
const MAX_WORDS: usize = 1 << 25;
/// How many values of one term are remembered.
const MAX_REMEMBERED: usize = 1 << 16;

/// A number, by its position in a [`Table`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entry(u32);

impl Entry {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    /// Its position among [`Table::fractions`].
    pub fn position(self) -> u32 {
        self.0
    }
}

#[derive(Clone)]
pub struct Table {
    values: IndexSet<Scalar, FixedState>,
    words: usize,
    sums: HashMap<(Entry, Entry), Entry, FixedState>,
    products: HashMap<(Entry, Entry), Entry, FixedState>,
    /// The formulas that were taken to be positive.
    open_rates: IndexSet<Entry, FixedState>,
}

impl Table {
    pub fn new() -> Self {
        Self {
            values: [0, 1].into_iter().map(Scalar::whole).collect(),
            words: 0,
            sums: HashMap::default(),
            products: HashMap::default(),
            open_rates: IndexSet::default(),
        }
    }

    pub fn value(&self, entry: Entry) -> &Scalar {
        &self.values[entry.0 as usize]
    }

    /// The sign of a branch's rate. A formula is taken to be positive, and is noted among the open rates.
    pub fn sign_of_rate(&mut self, rate: Entry) -> Ordering {
        match self.value(rate).number() {
            Some(number) => number.numer().cmp(&BigInt::ZERO),
            None => {
                self.open_rates.insert(rate);
                Ordering::Greater
            }
        }
    }

    /// What must be positive for the chain to be the model's, though a move's rate may be a product of
    /// several, or the move may be cut off.
    pub fn open_rates(&self) -> Vec<Formula> {
        self.formulas(&Vec::from_iter(self.open_rates.iter().copied()))
    }

    pub fn enter(&mut self, value: Scalar) -> Result<Entry> {
        let size = value.size();
        let (position, new) = self.values.insert_full(value);
        self.words += if new { size } else { 0 };
        match self.words > MAX_WORDS {
            true => Err(too_long()),
            false => Ok(Entry(position as u32)),
        }
    }

    pub fn sum(&mut self, left: Entry, right: Entry) -> Result<Entry> {
        if let (Entry::ZERO, other) | (other, Entry::ZERO) = (left, right) {
            return Ok(other);
        }
        if let Some(sum) = self.sums.get(&(left, right)) {
            return Ok(*sum);
        }
        let sum = self.enter(self.value(left).plus(self.value(right))?)?;
        self.sums.insert((left, right), sum);
        Ok(sum)
    }

    #[inline]
    pub fn product(&mut self, left: Entry, right: Entry) -> Result<Entry> {
        if let (Entry::ONE, other) | (other, Entry::ONE) = (left, right) {
            return Ok(other);
        }
        if let Some(product) = self.products.get(&(left, right)) {
            return Ok(*product);
        }
        let product = self.enter(self.value(left).times(self.value(right))?)?;
        self.products.insert((left, right), product);
        Ok(product)
    }

    /// An entry of a model that has no symbolic constant.
    pub fn fraction(&self, entry: Entry) -> &Rational {
        let number = self.value(entry).number();
        number.expect("only a symbolic constant gives rise to a formula")
    }

    /// All entries of such a model.
    pub fn fractions(&self) -> Vec<Rational> {
        let fraction = |position| self.fraction(Entry(position as u32)).clone();
        (0..self.values.len()).map(fraction).collect()
    }

    /// Such entries over their common denominator.
    pub fn vector(&self, entries: &[Entry]) -> Result<Vector> {
        let distinct: IndexSet<Entry, FixedState> = entries.iter().copied().collect();
        let (mut denominator, mut numerator_bits) = (BigInt::from(1), 0);
        for value in distinct.iter().map(|entry| self.fraction(*entry)) {
            denominator = lcm(&denominator, value.denom());
            numerator_bits = numerator_bits.max(value.numer().bits());
            if ((denominator.bits() + numerator_bits) / 64) as usize * entries.len() > MAX_WORDS {
                return Err(too_long());
            }
        }
        let scaled = |entry: &Entry| {
            let value = self.fraction(*entry);
            (*entry, value.numer() * (&denominator / value.denom()))
        };
        let numerators: HashMap<Entry, BigInt, FixedState> = distinct.iter().map(scaled).collect();
        let numerators = entries.iter().map(|entry| numerators[entry].clone());
        Ok(Vector::new(numerators.collect(), denominator))
    }

    pub fn formulas(&self, entries: &[Entry]) -> Vec<Formula> {
        entries
            .iter()
            .map(|entry| self.value(*entry).formula())
            .collect()
    }
}

fn too_long() -> Error {
    Error::limit(format!(
        "the fractions in the rates or rewards are together past the limit of {} MiB",
        MAX_WORDS >> 17
    ))
}

/// Remembers the value of a term by the values of the few variables that it reads.
pub struct Memo<'a> {
    term: &'a Term,
    variables: Vec<usize>,
    key: Vec<u64>,
    keys: Numbering,
    entries: Vec<Entry>,
}

impl<'a> Memo<'a> {
    pub fn new(term: &'a Term) -> Self {
        let variables = term.variables();
        Self {
            term,
            key: vec![0; variables.len()],
            keys: Numbering::new(variables.len()),
            entries: Vec::new(),
            variables,
        }
    }

    /// Must not be called again after a fault.
    #[inline]
    pub fn value(&mut self, state: &[i64], table: &mut Table) -> Checked<Entry> {
        if let ([], [constant]) = (self.variables.as_slice(), self.entries.as_slice()) {
            return Ok(*constant);
        }
        if self.entries.len() == MAX_REMEMBERED {
            *self = Self::new(self.term);
        }
        for (word, variable) in self.key.iter_mut().zip(&self.variables) {
            *word = state[*variable] as u64;
        }
        let number = self.keys.number(&self.key) as usize;
        if number == self.entries.len() {
            let entry = table.enter(self.term.exact(state)?);
            self.entries
                .push(entry.map_err(|error| self.term.place.blame(error))?);
        }
        Ok(self.entries[number])
    }
}
