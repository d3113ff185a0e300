//! The finest block-triangular form of a sparse matrix (Dulmage and Mendelsohn).

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::matrix::Matrix;

/// Equations and as many unknowns, which they determine once earlier blocks are known.
pub struct Block {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

/// A partition of a square system into blocks, in an order in which they can be solved.
pub struct Blocks(Vec<Block>);

impl Blocks {
    /// The blocks of `matrix`, or `None` if every term of its determinant is zero.
    pub fn find(matrix: &Matrix) -> Option<Self> {
        let row_of = perfect_matching(matrix)?;
        let mut needs = DiGraph::<(), ()>::with_capacity(matrix.size(), 4 * matrix.size());
        for _ in 0..matrix.size() {
            needs.add_node(());
        }
        for (column, &row) in row_of.iter().enumerate() {
            for (other, _) in matrix.rows()[row].iter().filter(|entry| entry.0 != column) {
                needs.add_edge(NodeIndex::new(column), NodeIndex::new(*other), ());
            }
        }
        // Components come in reverse topological order: each after all that it needs.
        let blocks = kosaraju_scc(&needs).into_iter().map(|component| Block {
            rows: component
                .iter()
                .map(|column| row_of[column.index()])
                .collect(),
            columns: component.iter().map(|column| column.index()).collect(),
        });
        Some(Self(blocks.collect()))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Block> {
        self.0.iter()
    }

    /// The number of unknowns in the largest block.
    pub fn largest(&self) -> usize {
        self.iter().map(|block| block.rows.len()).max().unwrap_or(0)
    }
}

/// For each column a row of its own with a nonzero entry there, starting from the diagonal.
fn perfect_matching(matrix: &Matrix) -> Option<Vec<usize>> {
    let size = matrix.size();
    let on_diagonal = |index: usize| matrix.rows()[index].iter().any(|entry| entry.0 == index);
    let mut row_of: Vec<_> = (0..size)
        .map(|index| on_diagonal(index).then_some(index))
        .collect();
    let mut unmatched: Vec<_> = (0..size).filter(|&row| row_of[row].is_none()).collect();
    while !unmatched.is_empty() {
        // The searches of one round share their marks, so a round is linear (Pothen and Fan).
        let mut visited = vec![false; size];
        let before = unmatched.len();
        unmatched.retain(|&row| !augment(matrix, row, &mut row_of, &mut visited));
        if unmatched.len() == before {
            return None;
        }
    }
    row_of.into_iter().collect()
}

/// Matches the row `start` by shifting rows along a path to a free column, if there is one.
fn augment(
    matrix: &Matrix,
    start: usize,
    row_of: &mut [Option<usize>],
    visited: &mut [bool],
) -> bool {
    let columns = |row: usize| matrix.rows()[row].iter().map(|entry| entry.0);
    // Each step is a row, the column through which it was reached, and its columns yet to try.
    let mut path = vec![(start, None, columns(start))];
    let mut is_new = true;
    while let Some((row, _, untried)) = path.last_mut() {
        let free = is_new.then(|| columns(*row).find(|&column| row_of[column].is_none()));
        if let Some(mut column) = free.flatten() {
            for (row, reached_through, _) in path.into_iter().rev() {
                row_of[column] = Some(row);
                column = reached_through.unwrap_or(column);
            }
            return true;
        }
        let next = untried.find(|&column| !visited[column]);
        is_new = next.is_some();
        match next.and_then(|column| Some((column, row_of[column]?))) {
            Some((column, owner)) => {
                visited[column] = true;
                path.push((owner, Some(column), columns(owner)));
            }
            None => drop(path.pop()),
        }
    }
    false
}
