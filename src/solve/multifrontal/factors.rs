//! Qy + source = 0 in floats, front by front and without subtraction. Two halves are worked on at once.

use std::sync::Arc;

use nalgebra::{DMatrixView, DMatrixViewMut};

use super::dissection::{Dissection, Front};
use crate::solve::float::{add_multiple, dot};

/// So many pivots change the rest of a front in one matrix product.
const PANEL: usize = 32;

/// A front's rows after elimination.
struct Block {
    /// For each pivot: the multiples of earlier rows that were added to it, its total rate, and its rates
    /// to later states. Then for each later state, the multiples of the pivots' rows.
    entries: Vec<f64>,
    halves: Option<Box<[Block; 2]>>,
}

pub struct Factors {
    dissection: Arc<Dissection>,
    top: Block,
}

/// Changes the values of a front's states.
type Update = fn(&Front, &Block, &mut [f64]);

impl Factors {
    /// For a chain that ends at the rates `exits`, and in the state `root`. None if it may go on for ever.
    pub fn new(dissection: &Arc<Dissection>, exits: &[f64], root: Option<usize>) -> Option<Self> {
        let (top, _) = Block::new(dissection, &dissection.top, exits, root)?;
        let dissection = Arc::clone(dissection);
        Some(Self { dissection, top })
    }

    pub fn states(&self) -> usize {
        self.dissection.order.len()
    }

    /// From each state, the mean of `source` earned until the chain ends. The root earns its own once.
    pub fn earned(&self, source: Vec<f64>) -> Vec<f64> {
        let forward: Update = |front, block, values| {
            for row in 0..values.len() {
                values[row] += dot(block.multiples(front, row), values);
            }
        };
        self.solved(source, forward, |front, block, values| {
            for pivot in (0..front.pivots.len()).rev() {
                let row = block.row(front, pivot);
                values[pivot] =
                    (values[pivot] + dot(&row[pivot + 1..], &values[pivot + 1..])) / row[pivot];
            }
        })
    }

    /// The mean time in each state until the chain ends, if it starts with these weights.
    pub fn occupied(&self, weights: Vec<f64>) -> Vec<f64> {
        let forward: Update = |front, block, values| {
            for pivot in 0..front.pivots.len() {
                let row = block.row(front, pivot);
                values[pivot] /= row[pivot];
                let time = values[pivot];
                add_multiple(&mut values[pivot + 1..], time, &row[pivot + 1..]);
            }
        };
        self.solved(weights, forward, |front, block, values| {
            for row in (0..values.len()).rev() {
                let time = values[row];
                add_multiple(values, time, block.multiples(front, row));
            }
        })
    }

    fn solved(&self, mut values: Vec<f64>, forward: Update, backward: Update) -> Vec<f64> {
        let Dissection { order, top, .. } = &*self.dissection;
        let mut ordered = Vec::from_iter(order.iter().map(|&state| values[state as usize]));
        self.top.forward(top, &mut ordered, forward);
        self.top.backward(top, &mut ordered, &[], backward);
        for (&state, value) in order.iter().zip(ordered) {
            values[state as usize] = value;
        }
        values
    }
}

impl Block {
    /// With the front's whole matrix, which holds the remainder. Its last column has the rates of leaving.
    fn new(
        dissection: &Dissection,
        front: &Front,
        exits: &[f64],
        root: Option<usize>,
    ) -> Option<(Self, Vec<f64>)> {
        let (pivots, size) = (front.pivots.len(), front.size());
        let (mut matrix, mut halves) = (Vec::new(), None);
        if let Some([below, above]) = front.halves.as_deref() {
            let factor = |half| Self::new(dissection, half, exits, root);
            let (first, second) = rayon::join(|| factor(below), || factor(above));
            let (first, second) = (first?, second?);
            matrix = vec![0.0; size * (size + 1)];
            add_remainder(&mut matrix, size, below, &first.1);
            add_remainder(&mut matrix, size, above, &second.1);
            halves = Some(Box::new([first.0, second.0]));
        }
        matrix.resize(size * (size + 1), 0.0);
        let state = |place: usize| dissection.order[place] as usize;
        for &(from, to, rate) in &dissection.links[front.links.clone()] {
            if root != Some(state(from as usize)) {
                matrix[front.place(from) * (size + 1) + front.place(to)] += rate;
            }
        }
        for (row, state) in matrix
            .chunks_mut(size + 1)
            .zip(front.pivots.clone().map(state))
        {
            row[size] += if root == Some(state) {
                1.0
            } else {
                exits[state]
            };
        }
        for first in (0..pivots).step_by(PANEL) {
            let rows = &mut matrix[first * (size + 1)..];
            eliminate(rows, size + 1, first, pivots.min(first + PANEL))?;
        }
        let mut entries = Vec::with_capacity(pivots * (2 * size - pivots));
        for (index, row) in matrix.chunks(size + 1).enumerate() {
            entries.extend_from_slice(&row[..if index < pivots { size } else { pivots }]);
        }
        Some((Self { entries, halves }, matrix))
    }

    /// The multiples of the pivots' rows that were added to the row of this number.
    fn multiples(&self, front: &Front, row: usize) -> &[f64] {
        let pivots = front.pivots.len();
        match row.checked_sub(pivots) {
            None => &self.row(front, row)[..row],
            Some(later) => &self.entries[pivots * (front.size() + later)..][..pivots],
        }
    }

    fn row(&self, front: &Front, pivot: usize) -> &[f64] {
        &self.entries[pivot * front.size()..][..front.size()]
    }

    /// Updates the halves and then the front, whose values `all` are. Gives those of the front's states,
    /// where a later state has only what was added to it.
    fn forward(&self, front: &Front, all: &mut [f64], update: Update) -> Vec<f64> {
        let (earlier, own) = all.split_at_mut(all.len() - front.pivots.len());
        let mut values = vec![0.0; front.size()];
        values[..own.len()].copy_from_slice(own);
        let added = self.on_halves(front, earlier, |block, half, all| {
            block.forward(half, all, update)
        });
        for (half, added) in added.into_iter().flatten() {
            for (&place, added) in half.places.iter().zip(&added[half.pivots.len()..]) {
                values[place as usize] += added;
            }
        }
        update(front, self, &mut values);
        own.copy_from_slice(&values[..own.len()]);
        values
    }

    /// Updates the front and then its halves, given the values of the front that took its remainder.
    fn backward(&self, front: &Front, all: &mut [f64], outer: &[f64], update: Update) {
        let (earlier, own) = all.split_at_mut(all.len() - front.pivots.len());
        let later = front.places.iter().map(|&place| &outer[place as usize]);
        let mut values = Vec::from_iter(own.iter().chain(later).copied());
        update(front, self, &mut values);
        own.copy_from_slice(&values[..own.len()]);
        self.on_halves(front, earlier, |block, half, all| {
            block.backward(half, all, &values, update)
        });
    }

    /// Each half, with what `work` makes of it and of its share of `values`.
    fn on_halves<'a, Outcome: Send>(
        &self,
        front: &'a Front,
        values: &mut [f64],
        work: impl Fn(&Self, &Front, &mut [f64]) -> Outcome + Sync,
    ) -> Option<[(&'a Front, Outcome); 2]> {
        let ([below, above], blocks) = (front.halves.as_deref()?, self.halves.as_deref()?);
        let (first, second) =
            values.split_at_mut(values.len() - (above.pivots.end - below.pivots.end));
        let outcomes = rayon::join(
            || (below, work(&blocks[0], below, first)),
            || (above, work(&blocks[1], above, second)),
        );
        Some(outcomes.into())
    }
}

/// Adds what is left of a half's matrix to that of a front of `size` states.
fn add_remainder(matrix: &mut [f64], size: usize, half: &Front, remainder: &[f64]) {
    let rows = remainder.chunks(half.size() + 1).skip(half.pivots.len());
    for (&place, entries) in half.places.iter().zip(rows) {
        let row = &mut matrix[place as usize * (size + 1)..][..size + 1];
        for (&column, entry) in half.places.iter().zip(&entries[half.pivots.len()..]) {
            row[column as usize] += entry;
        }
        row[size] += entries[half.size()];
    }
}

/// Eliminates the columns `first..end` from `rows`, which start at the pivot `first`. A pivot is the sum of
/// the rates that its row has left, as in the GTH algorithm.
fn eliminate(rows: &mut [f64], width: usize, first: usize, end: usize) -> Option<()> {
    crate::stop::checkpoint();
    let (panel, rest) = rows.split_at_mut((end - first) * width);
    for pivot in first..end {
        let (done, below) = panel.split_at_mut((pivot + 1 - first) * width);
        let row = &mut done[(pivot - first) * width..];
        row[pivot] = Some(row[pivot + 1..].iter().sum::<f64>()).filter(|total| *total > 1e-280)?;
        for other in below.chunks_mut(width) {
            let multiple = other[pivot] / row[pivot];
            other[pivot] = multiple;
            add_multiple(&mut other[pivot + 1..], multiple, &row[pivot + 1..]);
        }
    }
    let count = rest.len() / width;
    if count == 0 {
        return Some(());
    }
    // Column by column, so that each step runs along all the other rows at once.
    let mut multiples = vec![0.0; (end - first) * count];
    for pivot in first..end {
        let (done, own) = multiples.split_at_mut((pivot - first) * count);
        let own = &mut own[..count];
        for (multiple, row) in own.iter_mut().zip(rest.chunks(width)) {
            *multiple = row[pivot];
        }
        for (earlier, row) in done.chunks(count).zip(panel.chunks(width)) {
            add_multiple(own, row[pivot], earlier);
        }
        let total = panel[(pivot - first) * width + pivot];
        for (multiple, row) in own.iter_mut().zip(rest.chunks_mut(width)) {
            *multiple /= total;
            row[pivot] = *multiple;
        }
    }
    // Our rows are nalgebra's columns.
    let panel = DMatrixView::from_slice(panel, width, end - first);
    let multiples = DMatrixView::from_slice_with_strides(&multiples, end - first, count, count, 1);
    let mut rest = DMatrixViewMut::from_slice(rest, width, count);
    (rest.rows_range_mut(end..)).gemm(1.0, &panel.rows_range(end..), &multiples, 1.0);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_solutions_meet_their_equations_on_a_lattice_of_several_panels() {
        let side = 2 * PANEL as i32;
        let states =
            Vec::from_iter((0..side * side).map(|n| [0, n / side, n % side].map(|it| it as u32)));
        let (mut links, mut exits, root) = (Vec::new(), vec![0.0; states.len()], 77);
        for (from, &[_, i, j]) in (0..).zip(&states) {
            for (jump, rate) in [
                ([2, 1], 1.0),
                ([-1, 0], 1.5),
                ([0, -1], f64::from(1 + i % 3)),
            ] {
                let [i, j] = [i as i32 + jump[0], j as i32 + jump[1]];
                if i.max(j) >= side {
                    exits[from as usize] += rate;
                } else if i.min(j) >= 0 {
                    links.push((from, (i * side + j) as u32, rate));
                }
            }
        }
        let dissection = Arc::new(Dissection::new(&states, &links));
        let factors = Factors::new(&dissection, &exits, Some(root)).unwrap();
        let given = Vec::from_iter((0..states.len()).map(|state| (1 + state % 7) as f64));
        let (earned, occupied) = (
            factors.earned(given.clone()),
            factors.occupied(given.clone()),
        );

        exits[root] = 1.0;
        let ended = |values: &[f64]| {
            Vec::from_iter(values.iter().zip(&exits).map(|(value, exit)| value * exit))
        };
        let (mut source, mut weights) = (ended(&earned), ended(&occupied));
        for &(from, to, rate) in links.iter().filter(|link| link.0 as usize != root) {
            let (from, to) = (from as usize, to as usize);
            source[from] += rate * (earned[from] - earned[to]);
            weights[from] += rate * occupied[from];
            weights[to] -= rate * occupied[from];
        }
        for found in [source, weights] {
            assert!(
                found
                    .iter()
                    .zip(&given)
                    .all(|(found, given)| (found - given).abs() < 1e-6)
            );
        }
    }
}
