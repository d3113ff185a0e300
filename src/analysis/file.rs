//! A user's model, in any format that is read.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::Path;

use indexmap::IndexSet;
use serde_json::json;

use super::inputs::Values;
use super::source::Description;
use crate::error::{Error, Result};
use crate::format::{self, Original, Reading, Rounding};
use crate::number::{Formula, Rational};
use crate::prism::{Program, Type};
use crate::solve::Fractions;
use crate::source::Source;

/// What a file describes. Two are equal only if they are the same reading.
pub struct ModelFile {
    name: String,
    pub(super) original: Original,
    pub(super) description: Box<dyn Description>,
    parameters: Vec<String>,
    warnings: Vec<String>,
    rounding: Option<Rounding>,
    /// The states that the user chose to start in, if any, each by its place or its name.
    pub(super) start: Vec<String>,
    assumes_steps: bool,
    /// When a finite chain gets fractions, and when enclosures.
    pub(super) fractions: Fractions,
}

impl ModelFile {
    /// Reads a file, with those that go with it.
    pub fn open(path: &Path, reading: Reading) -> Result<Self> {
        let (original, warnings) = Original::open(path, reading)?;
        let mut file = Self::read(original)?;
        file.warnings.splice(..0, warnings);
        Ok(file)
    }

    /// A model in the PRISM language. Its errors point into `text` under this name.
    pub fn from_prism(name: String, text: String) -> Result<Self> {
        Self::read(Original::program(name, text))
    }

    /// A generator or a stochastic matrix in memory, under the rules for one in a file.
    pub fn from_matrix(rows: &[Vec<Rational>], reading: Reading) -> Result<Self> {
        if rows.is_empty() || rows.iter().any(|row| row.len() != rows.len()) {
            return Err(Error::input(
                "the matrix must be square, with at least one row",
            ));
        }
        Self::from_text("the matrix", "json", rows_text(rows), reading)
    }

    /// The blocks of a QBD or the matrices of a MAP/PH/c queue in memory, under the names and the rules for those in a file.
    pub fn from_blocks(blocks: &[(&str, Vec<Vec<Rational>>)], reading: Reading) -> Result<Self> {
        let member =
            |(name, rows): &(&str, Vec<_>)| format!("{}: {}", json!(name), rows_text(rows));
        let members = Vec::from_iter(blocks.iter().map(member)).join(",");
        Self::from_text("the model", "json", format!("{{{members}}}"), reading)
    }

    /// The text of a file that has this extension, and no companions.
    pub fn from_text(
        name: &str,
        extension: &str,
        content: String,
        reading: Reading,
    ) -> Result<Self> {
        Self::read(Original::listed(
            name.to_owned(),
            extension,
            content,
            reading,
        ))
    }

    /// The one way from text to a model, so a certificate's source is read as its user's file was.
    pub(super) fn read(original: Original) -> Result<Self> {
        let Some(read) = original.chain()? else {
            let (name, text, reading) = (
                original.name.clone(),
                original.text.clone(),
                original.reading,
            );
            if reading.normalize || reading.transpose || reading.time.is_some() {
                return Err(Error::input(format!(
                    "{name} is in the PRISM language, which says itself what its numbers are; leave out --ctmc, --dtmc, --normalize and --transpose"
                )));
            }
            let program = Program::parse(Source { name, text })?;
            return Ok(Self::of(original, Box::new(program)));
        };
        let description: Box<dyn Description> = match read.chain {
            format::Chain::Finite(chain) => Box::new(chain),
            format::Chain::Qbd(blocks) => blocks,
            format::Chain::Station(station) => station,
        };
        Ok(Self {
            warnings: read.warnings,
            rounding: read.rounding,
            assumes_steps: read.assumes_steps,
            ..Self::of(original, description)
        })
    }

    fn of(original: Original, description: Box<dyn Description>) -> Self {
        let parameters: IndexSet<String> = description.parameters().into_iter().collect();
        let fractions = match description.program() {
            Some(_) => Fractions::WhileCheap,
            None => Fractions::WithinLimits,
        };
        Self {
            name: original.name.clone(),
            original,
            description,
            fractions,
            parameters: parameters.into_iter().collect(),
            warnings: Vec::new(),
            rounding: None,
            start: Vec::new(),
            assumes_steps: false,
        }
    }

    /// The same model, started with equal chance in each of these states.
    pub fn starting_in(self, start: Vec<String>) -> Self {
        Self { start, ..self }
    }

    /// A PRISM model with these values for some constants, even if it has its own. Nothing for any other.
    pub(super) fn with_constants(&self, values: &Values) -> Option<Self> {
        let inputs = values
            .iter()
            .map(|(name, value)| (name.clone(), value.into()));
        let program = Box::new(self.program()?.with(inputs.collect()));
        Some(Self::of(self.original.clone(), program).called(self.name.clone()))
    }

    /// The same model, whose finite chains get fractions as chosen here, if a choice is made.
    pub fn with_fractions(self, choice: Option<Fractions>) -> Self {
        let fractions = choice.unwrap_or(self.fractions);
        Self { fractions, ..self }
    }

    /// The same model, under another name in messages that point at no line.
    pub fn called(self, name: String) -> Self {
        Self { name, ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the user should know about the reading.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What to tell a user who counts on the kind of time, if the file does not state it.
    pub fn assumed_time(&self) -> Option<String> {
        self.assumes_steps.then(|| format!(
            "{}: no model type is stated and every row sums to 1, so this is read as a DTMC, whose time counts steps; pass --ctmc or --dtmc to say which",
            self.name
        ))
    }

    /// Present if a diagonal was recomputed for float rounding.
    pub fn rounding(&self) -> Option<&Rounding> {
        self.rounding.as_ref()
    }

    /// The model, if it is in the PRISM language.
    pub fn program(&self) -> Option<&Program> {
        self.description.program()
    }

    /// The formulas that await a value: a PRISM model's open constants, or a QBD's entries as written.
    ///
    /// [`Values`] may give a value for each of these, or for each name in them.
    pub fn inputs(&self) -> Vec<&str> {
        self.description.inputs()
    }

    /// The names in the inputs.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// Whether this input is an `int` constant.
    pub fn is_integer(&self, name: &str) -> bool {
        self.program()
            .is_some_and(|program| program.open_constants().contains(&(name, Type::Integer)))
    }

    /// Whether this is a constant to which the model itself gives a value.
    pub fn has_fixed(&self, name: &str) -> bool {
        self.fixed_names().iter().any(|own| own == name)
    }

    /// All such constants.
    pub fn fixed_names(&self) -> Vec<String> {
        let declared = self.description.constant_names();
        let fixed = declared.into_iter().filter(|name| !self.reads(name));
        fixed.map(String::from).collect()
    }

    /// The value of such a constant, where `input` gives those of the inputs that it rests on.
    pub fn fixed(&self, name: &str, input: &dyn Fn(&str) -> Option<Formula>) -> Option<Formula> {
        (self.description.constant(name, input)).filter(|_| self.has_fixed(name))
    }

    /// Whether this name has a meaning of its own in a property.
    pub fn declares(&self, name: &str) -> bool {
        self.program()
            .map_or(name == "state", |program| program.declares(name))
    }

    /// The variables that a property sees of blocks or a MAP/PH/c queue.
    pub fn variables(&self) -> &[&str] {
        self.description.variables()
    }

    /// The name of a PRISM model's one unbounded variable.
    pub fn unbounded(&self) -> Option<&str> {
        self.program()?.unbounded()
    }

    /// Whether a value under this name or formula is read.
    pub(super) fn reads(&self, input: &str) -> bool {
        self.parameters.iter().any(|name| name == input) || self.inputs().contains(&input)
    }
}

/// A list of rows in JSON, one a line, so that an error's line is its row.
fn rows_text(rows: &[Vec<Rational>]) -> String {
    let row = |row: &Vec<Rational>| {
        json!(Vec::from_iter(row.iter().map(Rational::to_string))).to_string()
    };
    format!("[{}]", Vec::from_iter(rows.iter().map(row)).join(",\n"))
}

impl fmt::Debug for ModelFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(formatter)
    }
}

impl PartialEq for ModelFile {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for ModelFile {}

impl Hash for ModelFile {
    fn hash<State: Hasher>(&self, state: &mut State) {
        std::ptr::hash(self, state);
    }
}
