//! A matrix as a language writes it: between brackets, or in LaTeX.
//!
//! One scanner reads MATLAB, Python, NumPy, JSON, Julia and Mathematica. It takes numbers only, so
//! a factor before the matrix or a transpose after it is refused, and never dropped.

use super::code::{
    CONSTRUCTORS, check_after, check_before, is_one_of, uncommented, without_comments,
};
use super::latex::latex;
use crate::error::{Error, Result};
use crate::format::numbers::{is_not_finite, is_numeric};
use crate::format::table::{Table, TableBuilder};
use crate::format::text::quoted;

/// The functions that make a number: of one number, or of a numerator and a denominator.
const NUMBERS: [&str; 7] = [
    "fraction", "rational", "decimal", "float", "float64", "float32", "int64",
];
pub const ELIDED: &str = "`...` stands for entries that were not printed; save the whole matrix";
/// The most lines above a matrix.
const TITLE_LINES: usize = 100;

/// The cells of the matrix, or nothing if the text is a plain table.
pub fn table(text: &str) -> Result<Option<Table>> {
    let is_latex_row = |line: &str| line.contains('&') && line.contains("\\\\");
    if text.contains("\\begin{") || text.lines().take(TITLE_LINES).any(is_latex_row) {
        return latex(&without_comments(text)).map(Some);
    }
    let mut offset = 0;
    for (line, number) in text.split_inclusive('\n').zip(1..=TITLE_LINES) {
        if line
            .split([' ', ',', ';', '\t', '\n'])
            .find(|word| !word.is_empty())
            .is_some_and(is_numeric)
        {
            break;
        }
        if let Some(start) = uncommented(line).find(['[', '{']) {
            let mut scanner = Scanner::new(&text[offset + start..], number);
            if scanner.scan()? {
                check_before(&text[..offset + start])?;
                check_after(scanner.rest)?;
                return Ok(Some(scanner.table.finish()));
            }
        }
        offset += line.len();
    }
    Ok(None)
}

/// The cells of a vector as Python, Julia and MATLAB print one; nothing if the text opens otherwise.
pub fn list(text: &str) -> Result<Option<Table>> {
    let rest = text.trim_start();
    if !rest.starts_with('[') && !rest.starts_with("array(") {
        return Ok(None);
    }
    let line = 1 + text[..text.len() - rest.len()].matches('\n').count();
    let mut scanner = Scanner::new(rest.trim_start_matches("array("), line);
    scanner.is_list = true;
    scanner.scan()?;
    check_after(scanner.rest)?;
    Ok(Some(scanner.table.finish()))
}

/// Reads brackets. A row ends at any bracket and at `;`, and at the end of a line unless it has
/// brackets of its own.
struct Scanner<'a> {
    rest: &'a str,
    line: usize,
    /// The closing brackets that are due.
    open: Vec<char>,
    /// Whether this is a list of results, which may be one row, and may hold NaN.
    is_list: bool,
    is_nested: bool,
    has_commas: bool,
    table: TableBuilder,
    /// The first fault, which counts only if this turns out to be a matrix.
    fault: Option<Error>,
}

impl<'a> Scanner<'a> {
    fn new(rest: &'a str, line: usize) -> Self {
        Self {
            rest,
            line,
            open: Vec::new(),
            is_list: false,
            is_nested: false,
            has_commas: false,
            table: TableBuilder::default(),
            fault: None,
        }
    }

    /// Whether the brackets hold a matrix, and not a unit in a title or the name of a state.
    fn scan(&mut self) -> Result<bool> {
        while self.step()? {}
        self.table.end_row();
        let is_matrix = self.table.has_numbers() && (self.table.rows() > 1 || self.is_nested);
        if !is_matrix && !self.is_list {
            return Ok(false);
        }
        if let Some(closer) = self.open.last().copied() {
            self.complain(format!(
                "a closing `{closer}` is missing; is the file cut short?"
            ));
        }
        self.fault.take().map_or(Ok(true), Err)
    }

    /// Reads one token, and says whether to go on.
    fn step(&mut self) -> Result<bool> {
        let Some(letter) = self.rest.chars().next() else {
            return Ok(false);
        };
        let mut length = letter.len_utf8();
        match letter {
            '[' | '{' | '(' => {
                self.is_nested |= letter != '(' && !self.open.is_empty();
                self.open.push(match letter {
                    '[' => ']',
                    '{' => '}',
                    _ => ')',
                });
                self.table.end_row();
            }
            ']' | '}' | ')' if self.open.last() != Some(&letter) => return Ok(false),
            ']' | '}' | ')' => {
                self.open.pop();
                self.table.end_row();
                self.rest = &self.rest[1..];
                if self.has_commas
                    && !self.open.is_empty()
                    && self.rest.trim_start_matches([' ', '\t']).starts_with('[')
                {
                    self.complain("lists with no comma between them are columns in Julia, and one row in MATLAB; write `[[a, b], [c, d]]`, row by row");
                }
                // Rows may follow one another, each in its brackets on a line of its own.
                let next = self
                    .rest
                    .trim_start_matches([' ', '\t', ','])
                    .strip_prefix('\n');
                let is_followed = next.is_some_and(|next| next.trim_start().starts_with('['));
                return Ok(!self.open.is_empty() || is_followed);
            }
            ';' => self.table.end_row(),
            '\n' => {
                self.line += 1;
                if self.open.len() < 2 {
                    self.table.end_row();
                }
            }
            '#' | '%' => length = self.rest.find('\n').unwrap_or(self.rest.len()),
            '"' | '\'' => match self.rest[1..].split_once([letter, '\n']) {
                Some((cell, _)) if self.rest[1 + cell.len()..].starts_with(letter) => {
                    self.table.push(self.line, cell)?;
                    length = cell.len() + 2;
                }
                _ => self.complain("a quote never closes"),
            },
            ',' => self.has_commas = true,
            _ if letter.is_whitespace() => {}
            _ => length = self.word()?,
        }
        self.rest = &self.rest[length..];
        Ok(true)
    }

    /// Reads a number, or what makes one, and gives its length.
    fn word(&mut self) -> Result<usize> {
        let ends_word = |letter: char| letter.is_whitespace() || "[]{}(),;#".contains(letter);
        let (word, after) = self
            .rest
            .split_at(self.rest.find(ends_word).unwrap_or(self.rest.len()));
        let (mut cell, mut length) = (word.replace("//", "/"), word.len());
        if word == "..." || word == "…" {
            match after
                .split_once('\n')
                .filter(|(end, _)| uncommented(end).trim().is_empty())
            {
                Some((end, _)) if self.table.is_in_row() && self.open.len() == 1 => {
                    self.line += 1;
                    return Ok(length + end.len() + 1);
                }
                _ => self.complain(ELIDED),
            }
            return Ok(length);
        }
        if let Some(below) = [" / ", " // "]
            .iter()
            .find_map(|bar| after.strip_prefix(bar))
        {
            let end = below.find(ends_word).unwrap_or(below.len());
            cell = format!("{word}/{}", &below[..end]);
            length += after.len() - below.len() + end;
        }
        if let Some(call) = after.strip_prefix('(') {
            if is_one_of(&CONSTRUCTORS, word) {
                return Ok(length);
            }
            let arguments = call
                .split_once(')')
                .filter(|_| is_one_of(&NUMBERS, word) && !word.starts_with('-'));
            if let Some((arguments, _)) = arguments {
                let parts = arguments
                    .split(',')
                    .map(|part| part.trim().trim_matches(['"', '\'']));
                (cell, length) = (
                    Vec::from_iter(parts).join("/"),
                    length + arguments.len() + 2,
                );
            }
        }
        if !(is_numeric(&cell) || (self.is_list && is_not_finite(&cell))) {
            self.complain(format!(
                "{} is not a number, and code is not run",
                quoted(word)
            ));
        }
        self.table.push(self.line, &cell)?;
        Ok(length)
    }

    fn complain(&mut self, message: impl std::fmt::Display) {
        if self.fault.is_none() {
            self.fault = Some(Error::input(format!("line {}: {message}", self.line)));
        }
    }
}
