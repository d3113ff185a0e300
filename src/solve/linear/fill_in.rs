//! Forecasts the fill-in of an elimination, by eliminating its pattern alone: symbolic factorisation.
//!
//! A row of bits takes a word for 64 entries, and most late pivots fill in nothing that the one before
//! did not. So this takes a small share of the time that the numbers would.

use crate::stop::checkpoint;

/// The most rows of a pattern. It then takes 256 MiB.
pub const MAX_ROWS: usize = 1 << 15;

/// The words of a line that are not zero, with their positions.
type Words = Vec<(usize, u64)>;

/// Whether Markowitz's rule adds over `most` entries to a square matrix with these `(row, column)`.
pub fn fills_past(size: usize, entries: impl Iterator<Item = (usize, usize)>, most: usize) -> bool {
    let (mut rows, mut columns) = (Lines::new(size), Lines::new(size));
    for (row, column) in entries {
        rows.add(row, &[bit(column)]);
        columns.add(column, &[bit(row)]);
    }
    let (mut fill, mut last) = (0, (Words::new(), Words::new()));
    for left in (1..=size).rev() {
        checkpoint();
        if fill > most || fill + left * left <= most {
            break;
        }
        let by_column = columns.pivot(&rows).map(|(column, row)| (row, column));
        let cost =
            |&(row, column): &(usize, usize)| (rows.counts[row] - 1) * (columns.counts[column] - 1);
        let pivots = rows.pivot(&columns).into_iter().chain(by_column);
        let Some((row, column)) = pivots.min_by_key(cost) else {
            break;
        };
        let (across, down) = (rows.take(row, column), columns.take(column, row));
        ones(&down).for_each(|target| rows.remove(target, column));
        ones(&across).for_each(|target| columns.remove(target, row));
        if !(is_within(&across, &last.0) && is_within(&down, &last.1)) {
            ones(&down).for_each(|target| fill += rows.add(target, &across));
            ones(&across).for_each(|target| _ = columns.add(target, &down));
            last = (across, down);
        }
    }
    fill > most
}

/// The rows of the pattern, or its columns.
struct Lines {
    width: usize,
    words: Vec<u64>,
    /// The entries in each line, and the greatest number once it is taken.
    counts: Vec<u32>,
}

impl Lines {
    fn new(size: usize) -> Self {
        let width = size.div_ceil(64);
        Self {
            width,
            words: vec![0; size * width],
            counts: vec![0; size],
        }
    }

    fn line(&self, line: usize) -> Words {
        let words = self.words[line * self.width..][..self.width].iter();
        (words.copied().enumerate().filter(|word| word.1 != 0)).collect()
    }

    /// The shortest line, and the shortest that crosses it at an entry.
    fn pivot(&self, crossing: &Self) -> Option<(usize, usize)> {
        let least = self.counts.iter().copied().min()?;
        let line = self.counts.iter().position(|&count| count == least)?;
        let other = ones(&self.line(line)).min_by_key(|&other| crossing.counts[other])?;
        Some((line, other))
    }

    /// Retires a line, and gives its entries other than the pivot.
    fn take(&mut self, line: usize, pivot: usize) -> Words {
        self.remove(line, pivot);
        self.counts[line] = u32::MAX;
        self.line(line)
    }

    fn remove(&mut self, line: usize, entry: usize) {
        let (position, word) = bit(entry);
        self.words[line * self.width + position] &= !word;
        self.counts[line] -= 1;
    }

    /// Gives the number of entries that are new.
    fn add(&mut self, line: usize, entries: &[(usize, u64)]) -> usize {
        let (words, mut added) = (&mut self.words[line * self.width..], 0);
        for &(position, word) in entries {
            added += (word & !words[position]).count_ones();
            words[position] |= word;
        }
        self.counts[line] += added;
        added as usize
    }
}

fn bit(entry: usize) -> (usize, u64) {
    (entry / 64, 1 << (entry % 64))
}

fn ones(words: &Words) -> impl Iterator<Item = usize> {
    words.iter().flat_map(|&(position, mut word)| {
        std::iter::from_fn(move || {
            let lowest = (word != 0).then(|| word.trailing_zeros())?;
            word &= word - 1;
            Some(64 * position + lowest as usize)
        })
    })
}

fn is_within(part: &Words, whole: &Words) -> bool {
    part.iter().all(|&(position, word)| {
        let found = whole.binary_search_by_key(&position, |word| word.0);
        found.is_ok_and(|place| word & !whole[place].1 == 0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_fills_in_two_entries_for_each_state_past_three() {
        let size = 200;
        let ring = || (0..size).flat_map(|row| [0, 1, size - 1].map(|by| (row, (row + by) % size)));
        assert!(fills_past(size, ring(), 2 * (size - 3) - 1));
        assert!(!fills_past(size, ring(), 2 * (size - 3)));
    }

    #[test]
    fn a_triangle_fills_in_nothing_however_full() {
        let triangle = (0..100).flat_map(|row| (0..=row).map(move |column| (row, column)));
        assert!(!fills_past(100, triangle, 0));
    }
}
