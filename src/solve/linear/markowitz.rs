//! The part of a matrix that elimination has yet to reach, and the choice of pivots in it.
//!
//! Modulo a prime every nonzero pivot is as accurate as any other, so sparsity alone decides:
//! Markowitz's rule takes the entry whose row and column could create the least fill.

use super::field::Field;
use super::fill_in;
use super::matrix::Matrix;

/// How many of the shortest rows and columns are searched for a pivot.
const SEARCH_WIDTH: usize = 16;

/// An index and a nonzero residue.
pub type Entry = (usize, u64);

/// What one step of elimination takes out of the active submatrix.
pub struct Step {
    /// Its row and column.
    pub pivot: (usize, usize),
    pub pivot_inverse: u64,
    /// The rest of the pivot's row, times −1/pivot.
    pub row: Vec<Entry>,
    /// The rest of the pivot's column.
    pub column: Vec<Entry>,
}

/// The active submatrix of Gaussian elimination.
pub struct Active {
    pub field: Field,
    rows: Vec<Vec<Entry>>,
    /// For each column, all rows with an entry in it, and perhaps some that have lost theirs.
    columns: Vec<Vec<usize>>,
    row_counts: Counts,
    column_counts: Counts,
    /// The pivot row, scattered; zero between steps.
    scattered: Vec<u64>,
    /// Marks the columns of the row being updated; false between updates.
    is_in_row: Vec<bool>,
    entries_made: usize,
}

impl Active {
    pub fn new(matrix: &Matrix, field: Field) -> Self {
        let mut columns = vec![Vec::new(); matrix.size()];
        let mut rows = Vec::with_capacity(matrix.size());
        for (index, row) in matrix.rows().iter().enumerate() {
            let residues = row
                .iter()
                .map(|(column, value)| (*column, field.reduce_big(value)));
            let row: Vec<Entry> = residues.filter(|entry| entry.1 != 0).collect();
            row.iter().for_each(|entry| columns[entry.0].push(index));
            rows.push(row);
        }
        Self {
            field,
            row_counts: Counts::new(rows.iter().map(Vec::len)),
            column_counts: Counts::new(columns.iter().map(Vec::len)),
            scattered: vec![0; rows.len()],
            is_in_row: vec![false; rows.len()],
            entries_made: rows.iter().map(Vec::len).sum(),
            rows,
            columns,
        }
    }

    /// The entries of the matrix, and all that elimination has filled in.
    pub fn entries_made(&self) -> usize {
        self.entries_made
    }

    /// Whether [`Self::entries_made`] is on course to pass `most`.
    pub fn will_pass(&self, most: usize) -> bool {
        let columns = self.column_counts.lines();
        if self.entries_made + columns.len().pow(2) <= most {
            return false;
        }
        let place = |entry: &Entry| columns.partition_point(|&column| column < entry.0);
        let rows = self.rows.iter().filter(|row| !row.is_empty()).enumerate();
        let entries = rows.flat_map(|(index, row)| row.iter().map(move |it| (index, place(it))));
        fill_in::fills_past(columns.len(), entries, most - self.entries_made)
    }

    /// The rows that are left with their numbers, and as many columns in order.
    pub fn rest(&self) -> (Vec<(usize, &[Entry])>, Vec<usize>) {
        let rows = self.row_counts.lines().into_iter();
        let rows = rows.map(|row| (row, &self.rows[row][..]));
        (rows.collect(), self.column_counts.lines())
    }

    /// Eliminates with the best pivot, or names a row that has become zero. At least one must be left.
    pub fn eliminate(&mut self) -> Result<Step, usize> {
        if let Some(&row) = self.row_counts.with(0).first() {
            return Err(row);
        }
        let (row, column) = self.search();
        Ok(self.clear(row, column))
    }

    /// Searches the shortest rows and columns.
    fn search(&self) -> (usize, usize) {
        let fill = |row: usize, column: usize| {
            (self.row_counts.of(row) - 1) * (self.column_counts.of(column) - 1)
        };
        let mut best = (usize::MAX, 0, 0);
        let mut searched = 0;
        for count in 1..=self.rows.len() {
            for &row in self
                .row_counts
                .with(count)
                .iter()
                .rev()
                .take(SEARCH_WIDTH / 2)
            {
                for &(column, _) in &self.rows[row] {
                    best = best.min((fill(row, column), row, column));
                }
                searched += 1;
            }
            for &column in self
                .column_counts
                .with(count)
                .iter()
                .rev()
                .take(SEARCH_WIDTH / 2)
            {
                for &row in self.columns[column]
                    .iter()
                    .filter(|&&row| !self.rows[row].is_empty())
                {
                    let candidate = (fill(row, column), row, column);
                    if candidate < best && self.rows[row].iter().any(|entry| entry.0 == column) {
                        best = candidate;
                    }
                }
                searched += 1;
            }
            if searched >= SEARCH_WIDTH || best.0 <= count * count {
                break;
            }
        }
        (best.1, best.2)
    }

    /// Clears `column` with the entry in `row`, and removes both.
    fn clear(&mut self, row: usize, column: usize) -> Step {
        let field = self.field;
        let pivot = take_entry(&mut self.rows[row], column).expect("the pivot is an entry");
        let pivot_inverse = field.invert(pivot);
        let mut pivot_row = std::mem::take(&mut self.rows[row]);
        self.row_counts.remove(row);
        self.column_counts.remove(column);
        for (other, value) in &mut pivot_row {
            *value = field.multiply(*value, field.negate(pivot_inverse));
            self.scattered[*other] = *value;
            self.column_counts.change(*other, -1);
        }
        let mut pivot_column = Vec::new();
        for target in std::mem::take(&mut self.columns[column]) {
            if let Some(multiple) = take_entry(&mut self.rows[target], column) {
                self.add_multiple(target, multiple, &pivot_row);
                pivot_column.push((target, multiple));
            }
        }
        for &(other, _) in &pivot_row {
            self.scattered[other] = 0;
        }
        Step {
            pivot: (row, column),
            pivot_inverse,
            row: pivot_row,
            column: pivot_column,
        }
    }

    /// Adds a multiple of the pivot row, which is also in `scattered`, to the row `target`.
    fn add_multiple(&mut self, target: usize, multiple: u64, pivot_row: &[Entry]) {
        let (field, row) = (self.field, &mut self.rows[target]);
        let (mut shared, mut has_zero) = (0, false);
        // Most entries meet one of the pivot row, so adding zero to the rest beats a branch.
        for (column, value) in row.iter_mut() {
            let term = self.scattered[*column];
            *value = field.multiply_add(multiple, term, *value);
            shared += usize::from(term != 0);
            has_zero |= *value == 0;
        }
        if shared < pivot_row.len() {
            row.iter().for_each(|entry| self.is_in_row[entry.0] = true);
            for &(column, term) in pivot_row.iter().filter(|entry| !self.is_in_row[entry.0]) {
                row.push((column, field.multiply(multiple, term)));
                self.columns[column].push(target);
                self.column_counts.change(column, 1);
                self.entries_made += 1;
            }
            row.iter().for_each(|entry| self.is_in_row[entry.0] = false);
        }
        if has_zero {
            for (column, _) in row.extract_if(.., |entry| entry.1 == 0) {
                self.column_counts.change(column, -1);
            }
        }
        self.row_counts.set(target, row.len());
    }
}

fn take_entry(row: &mut Vec<Entry>, column: usize) -> Option<u64> {
    let index = row.iter().position(|entry| entry.0 == column)?;
    Some(row.swap_remove(index).1)
}

/// The number of entries in each row, or in each column, with look-up in both directions.
struct Counts {
    /// Each line's count, and its position among the lines with that count.
    places: Vec<(usize, usize)>,
    lines_by_count: Vec<Vec<usize>>,
}

impl Counts {
    fn new(counts: impl ExactSizeIterator<Item = usize>) -> Self {
        let mut all = Self {
            places: vec![(0, 0); counts.len()],
            lines_by_count: vec![Vec::new(); counts.len() + 1],
        };
        counts
            .enumerate()
            .for_each(|(line, count)| all.insert(line, count));
        all
    }

    fn of(&self, line: usize) -> usize {
        self.places[line].0
    }

    /// The lines that are left, in order.
    fn lines(&self) -> Vec<usize> {
        let mut lines = self.lines_by_count.concat();
        lines.sort_unstable();
        lines
    }

    fn with(&self, count: usize) -> &[usize] {
        &self.lines_by_count[count]
    }

    fn insert(&mut self, line: usize, count: usize) {
        self.places[line] = (count, self.lines_by_count[count].len());
        self.lines_by_count[count].push(line);
    }

    fn remove(&mut self, line: usize) {
        let (count, position) = self.places[line];
        self.lines_by_count[count].swap_remove(position);
        if let Some(&moved) = self.lines_by_count[count].get(position) {
            self.places[moved].1 = position;
        }
    }

    fn set(&mut self, line: usize, count: usize) {
        self.remove(line);
        self.insert(line, count);
    }

    fn change(&mut self, line: usize, by: isize) {
        self.set(line, self.of(line).wrapping_add_signed(by));
    }
}
