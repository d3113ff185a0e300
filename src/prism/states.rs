//! States packed into machine words, and the variables of each state of a built chain.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::model::{Variable, described, sole_unbounded, tuple};

/// Where each variable lies in a packed state. Packed states sort by a sole unbounded variable, which has
/// the first word to itself, and then by the others in the order of their declarations.
#[derive(Clone)]
pub struct Packing {
    fields: Vec<Field>,
    /// The words in a state.
    pub width: usize,
}

#[derive(Clone)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
    low: i64,
}

impl Packing {
    pub fn new(variables: &[Variable]) -> Self {
        let has_sole = sole_unbounded(variables).is_some();
        let (mut word, mut free) = (0, if has_sole { 0 } else { u64::BITS });
        let mut field = |variable: &Variable| {
            let (low, high) = variable.range.unwrap_or((i64::MIN, i64::MAX));
            let bits = (u64::BITS - high.abs_diff(low).leading_zeros()).max(1);
            let mask = u64::MAX >> (u64::BITS - bits);
            if has_sole && variable.range.is_none() {
                return Field {
                    word: 0,
                    shift: 0,
                    mask,
                    low,
                };
            }
            if bits > free {
                (word, free) = (word + 1, u64::BITS);
            }
            free -= bits;
            Field {
                word,
                shift: free,
                mask,
                low,
            }
        };
        let fields = variables.iter().map(&mut field).collect();
        let width = word + 1;
        Self { fields, width }
    }

    pub fn pack(&self, state: &[i64]) -> Vec<u64> {
        let mut words = vec![0; self.width];
        for (field, value) in self.fields.iter().zip(state) {
            words[field.word] |= value.abs_diff(field.low) << field.shift;
        }
        words
    }

    pub fn unpack(&self, words: &[u64], state: &mut Vec<i64>) {
        state.clear();
        state.extend((0..self.fields.len()).map(|variable| self.value(words, variable)));
    }

    #[inline]
    pub fn value(&self, words: &[u64], variable: usize) -> i64 {
        let field = &self.fields[variable];
        (field.low).wrapping_add_unsigned(words[field.word] >> field.shift & field.mask)
    }

    /// The bits of these variables.
    pub fn mask(&self, variables: impl Iterator<Item = usize>) -> Vec<u64> {
        let mut words = vec![0; self.width];
        for field in variables.map(|variable| &self.fields[variable]) {
            words[field.word] |= field.mask << field.shift;
        }
        words
    }

    /// Flips in `words` the bits that differ between two values of a variable.
    #[inline]
    pub fn flip(&self, words: &mut [u64], variable: usize, old: i64, new: i64) {
        let field = &self.fields[variable];
        words[field.word] ^= (old.abs_diff(field.low) ^ new.abs_diff(field.low)) << field.shift;
    }
}

/// Numbers distinct rows of equally many words, in the order of their arrival.
///
/// It probes linearly, which reads two places in memory for a row where a general hash table reads three.
pub struct Numbering {
    width: usize,
    count: u32,
    words: Vec<u64>,
    /// Each holds a row's number plus 1, or else 0. They are a power of two, and at most half are taken.
    slots: Vec<u32>,
}

impl Numbering {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            count: 0,
            words: Vec::new(),
            slots: vec![0; 64],
        }
    }

    pub fn len(&self) -> usize {
        self.count as usize
    }

    #[inline]
    pub fn row(&self, number: usize) -> &[u64] {
        &self.words[number * self.width..][..self.width]
    }

    /// The number of `row`, which is [`Self::len`] if it is new.
    #[inline]
    pub fn number(&mut self, row: &[u64]) -> u32 {
        // Most rows are one word, and the compiler drops the loops once it knows that.
        match row {
            [word] => self.find_or_add(&[*word]),
            _ => self.find_or_add(row),
        }
    }

    #[inline(always)]
    fn find_or_add(&mut self, row: &[u64]) -> u32 {
        let is_row = |number: u32| {
            self.words[number as usize * row.len()..][..row.len()]
                .iter()
                .eq(row)
        };
        let slot = probe(&self.slots, row, is_row);
        (self.slots[slot].checked_sub(1)).unwrap_or_else(|| self.add(row, slot))
    }

    fn add(&mut self, row: &[u64], slot: usize) -> u32 {
        self.words.extend_from_slice(row);
        self.count += 1;
        self.slots[slot] = self.count;
        if 2 * self.len() > self.slots.len() {
            self.slots = vec![0; 2 * self.slots.len()];
            for number in 0..self.count {
                let slot = probe(&self.slots, self.row(number as usize), |_| false);
                self.slots[slot] = number + 1;
            }
        }
        self.count - 1
    }
}

/// The slot of `row`, which is the first from its hash on that is free or holds a number that `is_row`.
#[inline(always)]
fn probe(slots: &[u32], row: &[u64], is_row: impl Fn(u32) -> bool) -> usize {
    let (mut slot, mask) = (hash(row), slots.len() - 1);
    while slots[slot & mask]
        .checked_sub(1)
        .is_some_and(|number| !is_row(number))
    {
        slot = slot.wrapping_add(1);
    }
    slot & mask
}

#[inline(always)]
pub fn hash(row: &[u64]) -> usize {
    let mixed = |hash: u64, word| FixedState::default().hash_one((hash, word));
    row.iter().fold(0, mixed) as usize
}

/// How the states of an infinite model repeat: after the boundary come levels of equally many phases,
/// and the unbounded variable grows by `step` from each level to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Levels {
    pub variable: usize,
    pub boundary: usize,
    pub phases: usize,
    pub step: i64,
}

/// The states of a chain. They are numbered by the unbounded variable and then as PRISM numbers them, in
/// the order of their values. In an infinite chain every `Qbd::index` is a state.
#[derive(Clone)]
pub struct States {
    variables: Vec<Variable>,
    packing: Packing,
    words: Vec<u64>,
    levels: Option<Levels>,
    /// For each listed state, whether it has no move.
    pub deadlocks: Vec<bool>,
}

impl States {
    pub(super) fn new(variables: &[Variable], words: Vec<u64>) -> Self {
        Self {
            variables: variables.to_vec(),
            packing: Packing::new(variables),
            words,
            levels: None,
            deadlocks: Vec::new(),
        }
    }

    /// Keeps the boundary and the first level, which from now on repeats.
    pub(super) fn repeat(&mut self, levels: Levels) {
        self.truncate(levels.boundary + levels.phases);
        self.levels = Some(levels);
    }

    pub(super) fn truncate(&mut self, states: usize) {
        self.words.truncate(states * self.packing.width);
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The variable that is declared `int`, if just one is, though the chain may be finite.
    pub fn unbounded(&self) -> Option<usize> {
        sole_unbounded(&self.variables)
    }

    /// Present if the chain is infinite. In each phase, the unbounded variable on level l is its value on
    /// level 1 plus (l − 1)·`step`.
    pub fn levels(&self) -> Option<Levels> {
        self.levels
    }

    /// The number of states; of an infinite chain, those through level 1.
    pub fn listed(&self) -> usize {
        self.words.len() / self.packing.width
    }

    /// The value of each variable in a state, with 0 and 1 for false and true.
    pub fn values(&self, index: usize) -> Vec<i64> {
        let mut values = Vec::new();
        self.read(index, &mut values);
        values.truncate(self.variables.len());
        values
    }

    pub fn name(&self, index: usize) -> String {
        tuple(&self.variables, &self.values(index))
    }

    /// What a term may read in a state, into a buffer: [`Self::values`], and then whether it is a deadlock.
    pub(super) fn read(&self, index: usize, values: &mut Vec<i64>) {
        let (listed, rise) = self.representative(index);
        self.packing.unpack(self.packed(listed), values);
        if let Some(Levels { variable, step, .. }) = self.levels {
            values[variable] += rise as i64 * step;
        }
        values.extend(self.deadlocks.get(listed).map(|&holds| i64::from(holds)));
    }

    /// The listed state that this one repeats, and how many levels lie between them.
    pub(super) fn representative(&self, index: usize) -> (usize, usize) {
        match self.levels {
            Some(Levels {
                boundary, phases, ..
            }) if index >= boundary => (
                boundary + (index - boundary) % phases,
                (index - boundary) / phases,
            ),
            _ => (index, 0),
        }
    }

    pub(super) fn packed(&self, listed: usize) -> &[u64] {
        &self.words[listed * self.packing.width..][..self.packing.width]
    }

    pub(super) fn value(&self, listed: usize, variable: usize) -> i64 {
        self.packing.value(self.packed(listed), variable)
    }

    /// A state for a message, as `(n=3, up=true)`.
    pub(super) fn described(&self, index: usize) -> String {
        described(&self.variables, &self.values(index))
    }
}
