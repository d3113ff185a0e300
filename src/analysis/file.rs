//! A user's model, in any format that is read.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::Path;

use indexmap::IndexSet;
use num_traits::{One, Zero};
use serde_json::json;

use super::station::SERVERS;
use super::{Values, entry};
use crate::error::{Error, Result};
use crate::format::{self, FiniteChain, Original, QbdFile, Reading, Rounding, StationFile};
use crate::number::{Formula, Rational};
use crate::prism::{Constant, Program, Type};
use crate::solve::Fractions;
use crate::source::Source;

/// What a file describes. Two are equal only if they are the same reading.
pub struct ModelFile {
    name: String,
    pub(super) original: Original,
    pub(super) contents: Contents,
    parameters: Vec<String>,
    warnings: Vec<String>,
    rounding: Option<Rounding>,
    /// The states that the user chose to start in, if any, each by its place or its name.
    pub(super) start: Vec<String>,
    assumes_steps: bool,
    /// When a finite chain gets fractions, and when enclosures.
    pub(super) fractions: Fractions,
}

pub(super) enum Contents {
    Finite(FiniteChain),
    Blocks(Box<QbdFile>),
    Program(Box<Program>),
    Station(Box<StationFile>),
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
            return Ok(Self::of(original, Contents::Program(program.into())));
        };
        let contents = match read.chain {
            format::Chain::Finite(chain) => Contents::Finite(chain),
            format::Chain::Qbd(blocks) => Contents::Blocks(blocks),
            format::Chain::Station(station) => Contents::Station(station),
        };
        Ok(Self {
            warnings: read.warnings,
            rounding: read.rounding,
            assumes_steps: read.assumes_steps,
            ..Self::of(original, contents)
        })
    }

    fn of(original: Original, contents: Contents) -> Self {
        let inputs = contents.inputs().into_iter();
        let parameters: IndexSet<String> = match contents {
            Contents::Program(_) => inputs.map(String::from).collect(),
            _ => inputs.flat_map(entry::names).collect(),
        };
        let fractions = match contents {
            Contents::Program(_) => Fractions::WhileCheap,
            _ => Fractions::WithinLimits,
        };
        Self {
            name: original.name.clone(),
            original,
            contents,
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
        let Contents::Program(program) = &self.contents else {
            return None;
        };
        let inputs = values
            .iter()
            .map(|(name, value)| (name.clone(), value.into()));
        let contents = Contents::Program(program.with(inputs.collect()).into());
        Some(Self::of(self.original.clone(), contents).called(self.name.clone()))
    }

    /// The same model, whose finite chains get fractions as chosen here, if a choice is made.
    pub fn with_fractions(self, choice: Option<Fractions>) -> Self {
        let fractions = choice.unwrap_or(self.fractions);
        Self { fractions, ..self }
    }

    /// What to tell a user who made that choice for an infinite model.
    pub(super) fn idle_choice(&self) -> Option<String> {
        let flag = match self.fractions {
            Fractions::Always => "--exact",
            Fractions::AsLastResort => "--enclose",
            Fractions::WithinLimits | Fractions::WhileCheap => return None,
        };
        Some(format!(
            "{flag} has no effect on an infinite model: a value is a fraction where one is found, and else an enclosure"
        ))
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

    pub fn is_program(&self) -> bool {
        matches!(self.contents, Contents::Program(_))
    }

    /// The formulas that await a value: a PRISM model's open constants, or a QBD's entries as written.
    ///
    /// [`Values`] may give a value for each of these, or for each name in them.
    pub fn inputs(&self) -> Vec<&str> {
        self.contents.inputs()
    }

    /// The names in the inputs.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// Whether this input is an `int` constant.
    pub fn is_integer(&self, name: &str) -> bool {
        matches!(&self.contents, Contents::Program(program) if program.open_constants().contains(&(name, Type::Integer)))
    }

    /// Whether this is a constant to which the model itself gives a value.
    pub fn has_fixed(&self, name: &str) -> bool {
        self.fixed_names().iter().any(|own| own == name)
    }

    /// All such constants.
    pub fn fixed_names(&self) -> Vec<String> {
        let declared = match &self.contents {
            Contents::Program(program) => program.constant_names(),
            Contents::Station(_) => vec![SERVERS],
            Contents::Finite(_) | Contents::Blocks(_) => Vec::new(),
        };
        let fixed = declared.into_iter().filter(|name| !self.reads(name));
        fixed.map(String::from).collect()
    }

    /// The value of such a constant, where `input` gives those of the inputs that it rests on.
    pub fn fixed(&self, name: &str, input: &dyn Fn(&str) -> Option<Formula>) -> Option<Formula> {
        match &self.contents {
            _ if !self.has_fixed(name) => None,
            Contents::Program(program) => program.constant(name, input),
            Contents::Station(file) => file.servers.as_ref().map(Formula::from),
            Contents::Finite(_) | Contents::Blocks(_) => None,
        }
    }

    /// Whether this name has a meaning of its own in a property.
    pub fn declares(&self, name: &str) -> bool {
        match &self.contents {
            Contents::Program(program) => program.declares(name),
            _ => name == "state",
        }
    }

    /// The name of a PRISM model's one unbounded variable.
    pub fn unbounded(&self) -> Option<&str> {
        match &self.contents {
            Contents::Program(program) => program.unbounded(),
            _ => None,
        }
    }

    /// Whether a value under this name or formula is read.
    pub(super) fn reads(&self, input: &str) -> bool {
        self.parameters.iter().any(|name| name == input) || self.inputs().contains(&input)
    }
}

impl Contents {
    fn inputs(&self) -> Vec<&str> {
        match self {
            Self::Station(file) if file.servers.is_none() => vec![SERVERS],
            Self::Finite(_) | Self::Station(_) => Vec::new(),
            Self::Blocks(file) => file.expressions().iter().map(String::as_str).collect(),
            Self::Program(program) => {
                let open = program.open_constants().into_iter();
                open.map(|(name, _)| name).collect()
            }
        }
    }
}

/// A list of rows in JSON, one a line, so that an error's line is its row.
fn rows_text(rows: &[Vec<Rational>]) -> String {
    let row = |row: &Vec<Rational>| {
        json!(Vec::from_iter(row.iter().map(Rational::to_string))).to_string()
    };
    format!("[{}]", Vec::from_iter(rows.iter().map(row)).join(",\n"))
}

/// The values that are given for a program's open constants, each in the constant's own type.
pub(super) fn constants(program: &Program, values: &Values) -> Vec<(String, Constant)> {
    let given = |(name, kind): (&str, Type)| {
        let constant = match (values.get(name)?, kind) {
            (value, Type::Boolean) if value.is_zero() || value.is_one() => {
                Constant::Boolean(value.is_one())
            }
            (value, _) => Constant::Number(value.clone()),
        };
        Some((name.to_owned(), constant))
    };
    program
        .open_constants()
        .into_iter()
        .filter_map(given)
        .collect()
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
