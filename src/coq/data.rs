//! Writes the parts of a certificate as the data of `proofs/Checker/Certificate.v`.
//!
//! Only numbers are written, never a name or other text from the file. A part that is missing is
//! written as an empty one, for Coq to reject.

use std::borrow::Borrow;
use std::fmt::Write;
use std::iter::once;

use num_bigint::BigInt;
use num_traits::Signed;

use super::Module;
use crate::certificate::RateList;
use crate::error::{Error, Result};
use crate::number::{Rational, Value, Vector, lcm_of};

/// The most words that Coq is given.
const MAX_WORDS: usize = 1_000_000;

/// The bits of an integer in one word, as `Literals.v` reads them.
const DIGIT_BITS: u64 = 60;

/// Words in one array literal, few enough for Coq's parser to stay within its stack.
const CHUNK_WORDS: usize = 1_000;

const PREAMBLE: &str = "\
From Coq Require Import ZArith List Uint63 PArray.
Local Open Scope uint63_scope.
";

/// The arrays written so far. Each method adds to them, and gives a term that refers to them.
#[derive(Default)]
pub struct File {
    definitions: String,
    chunks: usize,
    words: usize,
}

impl File {
    /// A Coq file that imports `modules`, names the term `certificate`, and prints `verdict`.
    pub fn question(&self, modules: &[Module], certificate: &str, verdict: &str) -> String {
        format!(
            "{}Definition certificate := {certificate}.\nEval vm_compute in {verdict}.\n",
            self.opening(modules)
        )
    }

    /// A Coq file that prints all of a `finding` of `Rules/Compare.v`, with integers in hexadecimal.
    pub fn finding(&self, modules: &[Module], finding: &str) -> String {
        format!(
            "{}Definition found := {finding}.\nSet Printing Depth {MAX_WORDS}.\nLocal Open Scope hex_Z_scope.\n\
             Eval vm_compute in found.\n",
            self.opening(modules)
        )
    }

    fn opening(&self, modules: &[Module]) -> String {
        let names: Vec<_> = modules.iter().map(|(name, _)| *name).collect();
        // The notation for lists hides the one for arrays, so it comes after them.
        format!(
            "{PREAMBLE}From Exactq Require Import {}.\n{}Import ListNotations.\n",
            names.join(" "),
            self.definitions
        )
    }

    pub fn transitions(&mut self, rates: &RateList, scale: &BigInt) -> Result<String> {
        let triples = rates.iter().flat_map(|(from, to, rate)| {
            let weight = rate.0.numer() * (scale / rate.0.denom());
            [BigInt::from(*from), BigInt::from(*to), weight]
        });
        Ok(format!("transitions_of {}", self.integers(triples)?))
    }

    pub fn bounds(&mut self, value: &Value) -> Result<String> {
        Ok(record(&[
            ("lo", self.fraction(&value.lo)?),
            ("hi", self.fraction(&value.hi)?),
        ]))
    }

    pub fn optional(&mut self, vector: Option<&Vector>) -> Result<String> {
        Ok(option(vector.map(|given| self.vector(given)).transpose()?))
    }

    pub fn vector<'a>(&mut self, vector: impl Into<Option<&'a Vector>>) -> Result<String> {
        let nothing = Vector::zeros(0);
        let vector = vector.into().unwrap_or(&nothing);
        let parts = once(vector.denominator()).chain(vector.numerators());
        Ok(format!("(vector_of {})", self.integers(parts)?))
    }

    pub fn fraction(&mut self, value: &Rational) -> Result<String> {
        let parts = [value.denom(), value.numer()];
        Ok(format!("(fraction_of {})", self.integers(parts)?))
    }

    pub fn positive(&mut self, value: &BigInt) -> Result<String> {
        Ok(format!("positive_of {}", self.integers([value])?))
    }

    pub fn integers(&mut self, values: impl IntoIterator<Item: Borrow<BigInt>>) -> Result<String> {
        let mut all = Vec::new();
        for value in values {
            all.extend(words(value.borrow()));
            if self.words + all.len() > MAX_WORDS {
                return Err(Error::limit(format!(
                    "the certificate is past the limit for --coq of {MAX_WORDS} words of \
                     {DIGIT_BITS} bits; ask `solve` for fewer digits or a smaller chain"
                )));
            }
        }
        self.words += all.len();
        let chunks = list(all.chunks(CHUNK_WORDS), |chunk| {
            self.chunks += 1;
            let name = format!("chunk{}", self.chunks);
            let entries: Vec<_> = chunk.iter().map(|word| format!("{word:#x}")).collect();
            let entries = entries.join("; ");
            writeln!(
                self.definitions,
                "Definition {name} := [| {entries} | 0 |]."
            )
            .expect("a string takes any text");
            Ok(name)
        })?;
        Ok(format!("(integers {chunks})"))
    }
}

/// The digits of `value`, highest first. Two more bits mark the last digit and hold the sign.
fn words(value: &BigInt) -> impl Iterator<Item = u64> {
    let last_mark = if value.is_negative() { 2 } else { 1 };
    let places = value.bits().div_ceil(DIGIT_BITS).max(1);
    (0..places).rev().map(move |place| {
        let bit = |index| u64::from(value.magnitude().bit(place * DIGIT_BITS + index)) << index;
        let digit: u64 = (0..DIGIT_BITS).map(bit).sum();
        digit << 2 | if place == 0 { last_mark } else { 0 }
    })
}

pub fn common_scale<'a>(blocks: impl IntoIterator<Item = &'a RateList>) -> BigInt {
    let rates = blocks.into_iter().flatten();
    lcm_of(rates.map(|(_, _, rate)| rate.0.denom()))
}

pub fn record(fields: &[(&str, String)]) -> String {
    let field = |(name, term): &(&str, String)| format!("{name} := {term}");
    let fields: Vec<_> = fields.iter().map(field).collect();
    format!("{{| {} |}}", fields.join(";\n"))
}

pub fn option(term: Option<String>) -> String {
    term.map_or("None".to_owned(), |term| format!("(Some {term})"))
}

pub fn list<T>(
    items: impl IntoIterator<Item = T>,
    term: impl FnMut(T) -> Result<String>,
) -> Result<String> {
    let terms: Vec<_> = items.into_iter().map(term).collect::<Result<_>>()?;
    Ok(format!("[{}]", terms.join("; ")))
}

#[cfg(test)]
mod tests {
    use num_traits::One;

    use super::*;

    #[test]
    fn integers_are_written_as_marked_digits() {
        let written = |value: BigInt| words(&value).collect::<Vec<_>>();
        let base = BigInt::one() << DIGIT_BITS;
        assert_eq!(written(0.into()), [1]);
        assert_eq!(written(&base - 1), [(1 << 62) - 3]);
        assert_eq!(written(-(base * 5u8 + 7u8)), [4 * 5, 4 * 7 + 2]);
    }

    #[test]
    fn the_size_limit_counts_every_list() {
        let mut file = File {
            words: MAX_WORDS - 1,
            ..File::default()
        };
        assert!(file.positive(&BigInt::one()).is_ok());
        assert!(file.positive(&BigInt::one()).is_err());
    }
}
