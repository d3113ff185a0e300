//! A list of edges: one transition a row, as `from,to,rate`.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use indexmap::IndexSet;
use num_traits::Signed;

use super::layout::{column, extent, folded, is_blank, is_numbering};
use super::names::kept;
use crate::error::{Error, Result};
use crate::format::builder::{ChainBuilder, FiniteChain, Shape};
use crate::format::numbers::{Numbers, is_numeric};
use crate::format::reading::{Reading, Time};
use crate::format::sums::Notes;
use crate::format::table::Row;
use crate::format::text::quoted;

/// What the column of an edge's start is called, with what the column of its end is called then.
const ENDS: [(&str, &[&str]); 9] = [
    ("from", &["to"]),
    ("source", &["target", "destination", "dest"]),
    ("src", &["dst", "dest", "tgt"]),
    ("origin", &["destination", "dest"]),
    ("current", &["next"]),
    ("state", &["next"]),
    ("row", &["col", "column"]),
    ("i", &["j"]),
    ("var1", &["var2"]),
];
const RATES: [&str; 3] = ["rate", "intensity", "q"];
const CHANCES: [&str; 7] = [
    "probability",
    "prob",
    "p",
    "count",
    "n",
    "freq",
    "frequency",
];
const NEITHER: [&str; 4] = ["weight", "value", "x", "data"];
/// The most lines that are searched for the header.
const TITLE_ROWS: usize = 20;

pub struct Edges<'a> {
    rows: &'a [Row],
    /// The columns of the start, the end and the value.
    columns: [usize; 3],
    /// What the header says of the values.
    time: Option<Time>,
    is_guessed: bool,
}

/// The word that tells what a column holds: `from` of `From state`, `rate` of `transition_rate (1/h)`.
fn keyword(name: &str) -> String {
    let name = name.to_lowercase();
    let words = name.split(['(', '[']).next().unwrap_or_default();
    let words = words.split(|letter: char| !letter.is_alphanumeric());
    let mut words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    if words.len() > 1 {
        words.retain(|word| !["state", "transition", "node"].contains(word));
    }
    match words.concat() {
        word if word.len() > 4 => word.trim_end_matches('s').to_owned(),
        word => word,
    }
}

/// The columns of the start and the end, and those that may hold the value.
type Roles = (usize, usize, Vec<usize>);

fn roles(keywords: &[String]) -> Option<Roles> {
    let find = |names: &[&str]| keywords.iter().position(|word| names.contains(&&**word));
    let (from, to) = (ENDS.iter()).find_map(|(from, to)| find(&[from]).zip(find(to)))?;
    let known = [&RATES[..], &CHANCES, &NEITHER].concat();
    let places = 0..keywords.len();
    let values = Vec::from_iter(places.filter(|&place| known.contains(&&*keywords[place])));
    // The states of a matrix may be called `source` and `target`, but hardly `from` and `to`.
    (!values.is_empty() || keywords[from] == "from").then_some((from, to, values))
}

/// Whether a line with these words heads a list, and is neither a title nor the header of a matrix.
fn is_header(line: &Row, rows: &[Row], (from, to, values): &Roles, numbers: &Numbers) -> bool {
    let is_state = |place: usize| rows.iter().any(|row| row.cell(0) == line.cell(place));
    let is_of_matrix = (1..line.width()).all(|place| place == *from || is_state(place));
    let is_fraction = |cell: &str| is_numeric(cell) && numbers.count(cell).is_err();
    let has_fractions = |row: &Row| is_fraction(row.cell(*from)) || is_fraction(row.cell(*to));
    let is_wordy = line.width() > 3 && rows.iter().any(has_fractions);
    let first = rows.iter().find(|row| extent(row) > 0);
    let fits =
        first.is_none_or(|row| line.width() <= row.written && extent(row) <= line.written + 1);
    extent(line) == 0
        && fits
        && !is_of_matrix
        && !is_wordy
        && (!values.is_empty() || line.width() <= 4)
}

/// Whether some edge ends where another starts.
fn are_joined(rows: &[Row], from: usize, to: usize) -> bool {
    let starts = HashSet::<&str>::from_iter(column(rows, from));
    rows.iter().any(|row| starts.contains(row.cell(to)))
}

/// NumPy's `savetxt` puts `# ` before the header.
pub fn with_header_uncommented(text: &str) -> Cow<'_, str> {
    let names_edges = |line: &&str| {
        let names = line[1..]
            .split([' ', ',', ';', '\t'])
            .filter(|name| !name.is_empty());
        let keywords = Vec::from_iter(names.take(4).map(keyword));
        keywords.len() == 3 && roles(&keywords).is_some_and(|(.., values)| values.len() == 1)
    };
    let comments = text
        .lines()
        .take(TITLE_ROWS)
        .take_while(|line| line.starts_with('#'));
    match comments.last().filter(names_edges) {
        Some(header) => Cow::Owned(text.replacen(header, &header[1..], 1)),
        None => Cow::Borrowed(text),
    }
}

/// Whether rows of three numbers can be edges between states that count from 0 or 1.
pub fn are_numbered_edges(rows: &[Row], numbers: &Numbers) -> bool {
    let edge = |row: &Row| {
        let (from, to) = (
            numbers.count(row.cell(0)).ok()?,
            numbers.count(row.cell(1)).ok()?,
        );
        let value = numbers.read(row.cell(2)).ok()?;
        let is_entry = value.is_positive() || (from == to && value.is_negative());
        (row.width() == 3 && is_entry).then_some([from, to])
    };
    let edges: Option<HashSet<[usize; 2]>> = rows.iter().map(edge).collect();
    let edges = edges.filter(|edges| edges.len() == rows.len() && rows.len() > 1);
    let states = BTreeSet::from_iter(edges.into_iter().flatten().flatten());
    let ends = states.first().zip(states.last());
    ends.is_some_and(|(&first, &last)| first <= 1 && last - first == states.len() - 1)
}

impl<'a> Edges<'a> {
    /// The list, if a header announces it or its states are named by words.
    pub fn find(table: &'a [Row], numbers: &Numbers) -> Result<Option<Self>> {
        let top = table.iter().take(TITLE_ROWS);
        for (place, header) in top.clone().enumerate().rev() {
            let keywords = Vec::from_iter(header.cells().take(100).map(keyword));
            let (rows, roles) = (&table[place + 1..], roles(&keywords));
            if let Some(roles) = roles.filter(|roles| is_header(header, rows, roles, numbers)) {
                let found = Self::under(header, rows, &keywords, roles, numbers);
                let at_header = |error: Error| error.at(format_args!("line {}", header.line));
                return found.map(Some).map_err(at_header);
            }
        }
        let rows = &table[top.take_while(|row| extent(row) == 0).count()..];
        let is_edge = |row: &Row| {
            let is_name = !is_numeric(row.cell(1)) && !is_blank(row.cell(1));
            row.width() == 3 && is_name && is_numeric(row.cell(2))
        };
        let is_list = rows.iter().all(is_edge) && are_joined(rows, 0, 1);
        Ok(is_list.then(|| Self::unnamed(rows)))
    }

    /// A list without a header that says which column is which.
    pub fn unnamed(rows: &'a [Row]) -> Self {
        Self {
            rows,
            columns: [0, 1, 2],
            time: None,
            is_guessed: true,
        }
    }

    fn under(
        header: &Row,
        rows: &'a [Row],
        keywords: &[String],
        (from, to, mut values): Roles,
        numbers: &Numbers,
    ) -> Result<Self> {
        let Some(first) = rows.first() else {
            return Err(Error::input("there is no edge below this header"));
        };
        // R and pandas number the rows, and print nothing above those numbers.
        let is_indented = rows.iter().all(|row| row.width() == header.written + 1)
            && is_numbering(&column(rows, 0), numbers)
            && are_joined(rows, from + 1, to + 1);
        let shift = usize::from(is_indented);
        let others = (0..header.width()).filter(|&place| {
            ![from, to].contains(&place)
                && !keywords[place].is_empty()
                && is_numeric(first.cell(place + shift))
        });
        if values.is_empty() {
            values.extend(others);
        }
        let value = match values[..] {
            [value] => value,
            [] => {
                return Err(Error::input(
                    "the edges have no values; add a column `rate`, `probability` or `count`",
                ));
            }
            [one, other, ..] => {
                return Err(Error::input(format!(
                    "it is ambiguous whether {} or {} holds the values of the edges; remove one",
                    quoted(header.cell(one)),
                    quoted(header.cell(other))
                )));
            }
        };
        let time = match &*keywords[value] {
            word if RATES.contains(&word) => Some(Time::Continuous),
            word if CHANCES.contains(&word) => Some(Time::Discrete),
            _ => None,
        };
        if let Some(row) = rows.iter().find(|row| row.width() > header.written + shift) {
            return Err(Error::input(format!(
                "this header has {} cells, but line {} has {}; does a name or a number hold the separator?",
                header.written,
                row.line,
                row.width()
            )));
        }
        Ok(Self {
            rows,
            columns: [from, to, value].map(|place| place + shift),
            time,
            is_guessed: false,
        })
    }

    pub fn read(&self, numbers: &Numbers, reading: Reading) -> Result<(FiniteChain, Notes)> {
        reading.refuse_transpose()?;
        let mut builder = ChainBuilder::new(reading);
        let (names, ends) = self.states(numbers)?;
        builder.grow(names.len())?;
        builder.names = kept(names.iter().map(String::as_str).collect(), numbers);
        for (row, ends) in self.rows.iter().zip(ends.chunks(2)) {
            (numbers.read(row.cell(self.columns[2])))
                .and_then(|value| builder.add_entry(row.line, ends[0], ends[1], value))
                .map_err(|error| error.at(format_args!("line {}", row.line)))?;
        }
        if self.is_guessed {
            let warning = "each line is read as an edge: from, to and value; \
                           the header `from,to,rate` or `from,to,probability` would say so";
            builder.notes.warnings.push(warning.to_owned());
        }
        let time = builder.check_entries(Shape::List, reading.time.or(self.time))?;
        builder.finish(time)
    }

    /// The names of the states, and the start and the end of each edge in turn.
    ///
    /// Whole numbers are put in order, and other names stay in the order in which they first come.
    fn states(&self, numbers: &Numbers) -> Result<(Vec<String>, Vec<usize>)> {
        let [from, to, _] = self.columns;
        if let Some(row) = (self.rows.iter())
            .find(|row| self.columns.iter().any(|&place| row.cell(place).is_empty()))
        {
            return Err(Error::input(format!(
                "line {}: an edge needs its two states and its value, so this row is cut short or is no edge",
                row.line
            )));
        }
        let cells = || {
            self.rows
                .iter()
                .flat_map(|row| [row.cell(from), row.cell(to)])
        };
        // `01` is a word of digits, and may be another state than `1`.
        let is_padded = |cell: &str| {
            cell.len() > 1
                && cell.starts_with('0')
                && cell.bytes().all(|byte| byte.is_ascii_digit())
        };
        if !cells().any(is_padded)
            && let Ok(ends) = cells()
                .map(|cell| numbers.count(cell))
                .collect::<Result<Vec<_>>>()
        {
            let states = IndexSet::<usize>::from_iter(BTreeSet::from_iter(ends.iter().copied()));
            let ends = ends
                .iter()
                .filter_map(|end| states.get_index_of(end))
                .collect();
            return Ok((states.iter().map(usize::to_string).collect(), ends));
        }
        let mut states = IndexSet::new();
        let ends = Vec::from_iter(cells().map(|cell| states.insert_full(cell).0));
        let names = Vec::from_iter(states);
        let [starts, stops] =
            [0, 1].map(|side| HashSet::<&usize>::from_iter(ends.iter().skip(side).step_by(2)));
        let is_one_sided = |state: usize| !starts.contains(&state) || !stops.contains(&state);
        let mut seen = HashMap::new();
        for (state, key) in folded(&names, numbers).into_iter().enumerate() {
            let twin = seen.insert(key, state);
            if let Some(twin) = twin.filter(|&twin| is_one_sided(twin) || is_one_sided(state)) {
                return Err(Error::input(format!(
                    "it is ambiguous whether {} and {} are one state; spell them alike, or more apart",
                    quoted(names[twin]),
                    quoted(names[state])
                )));
            }
        }
        Ok((names.into_iter().map(str::to_owned).collect(), ends))
    }
}
