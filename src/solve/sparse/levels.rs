//! An approximate inverse on several scales, by aggregation after Notay.
//!
//! Factors that drop fill-in see only what is near. What is far, as in a long random walk or between
//! nearly decomposable blocks, is solved on a smaller chain whose states are groups of states.

use std::sync::Arc;

use super::factors::Factors;
use super::matrix::{Matrix, Side};

/// A move is strong if it has this share of the greatest rate out of its state,
const STRONG: f64 = 0.25;
/// and its target is left at most so many times as fast.
const FASTER: f64 = 100.0;
/// The most states that one pairing puts in a group.
const MAX_GROUP: u8 = 4;

/// Factors of a matrix, and perhaps the same for its groups of states. A clone shares them.
#[derive(Clone)]
pub struct Inverse {
    pub factors: Arc<Factors>,
    coarse: Option<Arc<Coarse>>,
}

struct Coarse {
    /// The group of each state.
    groups: Vec<usize>,
    matrix: Matrix,
    inverse: Inverse,
}

impl Inverse {
    /// By cheap factors alone.
    pub fn new(matrix: &Matrix) -> Self {
        let (factors, coarse) = (Arc::new(Factors::cheap(matrix)), None);
        Self { factors, coarse }
    }

    /// Adds smaller and smaller chains, until one is cheap to eliminate or no groups are found.
    pub fn layered(self, matrix: &Matrix) -> Self {
        let coarse = (!self.factors.is_complete).then(|| Coarse::new(matrix));
        let coarse = coarse.flatten().map(Arc::new);
        Self { coarse, ..self }
    }

    pub fn with_factors(self, factors: Factors) -> Self {
        let coarse = self.coarse.filter(|_| !factors.is_complete);
        let factors = Arc::new(factors);
        Self { factors, coarse }
    }

    /// About the multiplications in one division.
    pub fn work(&self) -> usize {
        let below = |coarse: &Coarse| 3 * self.factors.entries() + coarse.inverse.work();
        self.factors.entries() + self.coarse.as_deref().map_or(0, below)
    }

    /// Divides `vector` by `matrix`, which must be the one that this was made from.
    pub fn divide(&self, matrix: &Matrix, side: Side, vector: &mut [f64]) {
        let Some(coarse) = &self.coarse else {
            return self.factors.divide(side, vector);
        };
        let source = vector.to_vec();
        self.factors.divide(side, vector);
        improve(matrix, side, &source, vector, |rest| {
            coarse.divide(side, rest)
        });
        improve(matrix, side, &source, vector, |rest| {
            self.factors.divide(side, rest)
        });
    }
}

/// Adds to `solution` what `divide` makes of its residual.
fn improve(
    matrix: &Matrix,
    side: Side,
    source: &[f64],
    solution: &mut [f64],
    divide: impl Fn(&mut [f64]),
) {
    let mut rest = vec![0.0; source.len()];
    matrix.times(side, solution, 0.0, &mut rest);
    (rest.iter_mut().zip(source)).for_each(|(entry, wanted)| *entry = wanted - *entry);
    divide(&mut rest);
    (solution.iter_mut().zip(rest)).for_each(|(entry, change)| *entry += change);
}

impl Coarse {
    /// Pairs the states, and then the pairs. None if that leaves over a third as many.
    fn new(fine: &Matrix) -> Option<Self> {
        let (mut groups, mut matrix) = paired(fine);
        for _ in 0..4 {
            if 3 * matrix.states() <= fine.states() {
                let inverse = Inverse::new(&matrix).layered(&matrix);
                return Some(Self {
                    groups,
                    matrix,
                    inverse,
                });
            }
            let (pairs, smaller) = paired(&matrix);
            groups.iter_mut().for_each(|group| *group = pairs[*group]);
            matrix = smaller;
        }
        None
    }

    fn divide(&self, side: Side, vector: &mut [f64]) {
        let mut source = vec![0.0; self.matrix.states()];
        (self.groups.iter().zip(&*vector)).for_each(|(&group, entry)| source[group] += entry);
        self.inverse.divide(&self.matrix, side, &mut source);
        (self.groups.iter().zip(vector)).for_each(|(&group, entry)| *entry = source[group]);
    }
}

/// Joins each state to the target of its greatest strong move, or rather of one that is still alone.
/// Gives each state's group, and the matrix that sums over the groups.
fn paired(matrix: &Matrix) -> (Vec<usize>, Matrix) {
    let greatest = |state| {
        (matrix.rates.row(state)).fold(matrix.exits[state], |most, (_, rate)| most.max(rate))
    };
    let greatest = Vec::from_iter((0..matrix.states()).map(greatest));
    let (mut groups, mut sizes) = (vec![None::<usize>; matrix.states()], Vec::<u8>::new());
    for (state, &most) in greatest.iter().enumerate() {
        if groups[state].is_some() {
            continue;
        }
        let strong = (matrix.rates.row(state))
            .filter(|&(to, rate)| rate >= STRONG * most && greatest[to] <= FASTER * most);
        let rank = |&(to, rate): &(usize, f64)| (groups[to].is_none(), rate.to_bits());
        let has_room =
            |&(to, _): &(usize, f64)| groups[to].is_none_or(|group| sizes[group] < MAX_GROUP);
        let partner = strong
            .filter(has_room)
            .max_by_key(rank)
            .map_or(state, |(to, _)| to);
        let group = *groups[partner].get_or_insert_with(|| {
            sizes.push(1);
            sizes.len() - 1
        });
        groups[state] = Some(group);
        sizes[group] += u8::from(partner != state);
    }
    let groups: Vec<usize> = groups.into_iter().flatten().collect();
    let mut members = Vec::from_iter(0..matrix.states());
    members.sort_by_key(|&state| groups[state]);
    let members = Vec::from_iter(members.chunk_by(|&one, &other| groups[one] == groups[other]));
    let summed = Matrix::new(sizes.len(), |group| {
        let mut row = Vec::new();
        for &state in members[group] {
            row.push((None, matrix.exits[state]));
            row.extend(
                matrix
                    .rates
                    .row(state)
                    .map(|(to, rate)| (Some(groups[to]), rate)),
            );
        }
        row.retain(|entry| entry.0 != Some(group));
        row.sort_by_key(|entry| entry.0);
        row.dedup_by(|later, earlier| {
            let is_repeated = later.0 == earlier.0;
            earlier.1 += if is_repeated { later.1 } else { 0.0 };
            is_repeated
        });
        row.into_iter()
    });
    (groups, summed)
}
