//! Small random changes to an input.

use rand::Rng;
use rand::seq::IndexedRandom;

const MAX_LENGTH: usize = 4_096;
/// Separators, numbers at the edges of types and limits, and characters of more than one byte.
const PIECES: &str = "0 1 2 -1 -0 0.0 .5 1/0 1/3 1,5 1,000 1e400 1e-400 1e9999 1e-999999999 4001 200001 4294967295 \
    4294967296 9223372036854775807 18446744073709551615 18446744073709551616 nan inf null \
    , ; : = # % @ ! \" ' [ ] [] { } {} ( ) () / // .. ^ * - + \\ | e _ ``` λ − é \u{301} 😀 \u{feff} \u{a0} \u{2003} İ";

/// One to three changes: a span goes, repeats, or gives way to a piece or to part of `other`.
pub fn mutated(input: &[u8], other: &[u8], random: &mut impl Rng) -> Vec<u8> {
    let pieces: Vec<&str> = PIECES
        .split(' ')
        .chain([" ", "\t", "\n", "\r", "\n\n"])
        .collect();
    let mut bytes = input.to_vec();
    for _ in 0..random.random_range(1..=3) {
        let place = span(&bytes, random);
        let replacement = match random.random_range(0..10) {
            0 | 1 => Vec::new(),
            2 => bytes[place.clone()].repeat(*[2, 3, 300].choose(random).unwrap()),
            3 | 4 => other[span(other, random)].to_vec(),
            5 => vec![random.random()],
            _ => pieces.choose(random).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(place, replacement);
        bytes.truncate(MAX_LENGTH);
    }
    bytes
}

/// Nothing, a byte, a word, the rest of a line or the rest of the input, at a random place.
fn span(bytes: &[u8], random: &mut impl Rng) -> std::ops::Range<usize> {
    let start = random.random_range(0..=bytes.len());
    let (before, after) = bytes.split_at(start);
    let in_word = |byte: &&u8| byte.is_ascii_alphanumeric();
    match random.random_range(0..12) {
        0..=2 => start..start,
        3 | 4 => start..start + after.len().min(1),
        5 | 6 => start..start + after.iter().take_while(|&&byte| byte != b'\n').count(),
        7 => start..bytes.len(),
        _ => {
            start - before.iter().rev().take_while(in_word).count()
                ..start + after.iter().take_while(in_word).count()
        }
    }
}
