//! Opens a chain in any format.

use std::path::Path;

use super::draft::{FiniteChain, Time};
use super::qbd::QbdFile;
use super::records::all_records;
use super::text::{self, Text};
use super::{companions, drn, explicit, market, matrix};
use crate::error::{Error, Result};

/// What a file describes.
#[derive(Clone, Debug)]
pub enum Chain {
    Finite(FiniteChain),
    Qbd(Box<QbdFile>),
}

/// A chain, and what its user should be told about the reading.
#[derive(Clone, Debug)]
pub struct ChainFile {
    pub chain: Chain,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Explicit,
    Drn,
    Market,
    Matrix,
    Qbd,
}

/// Reads a chain, with the files that go with it. `asked` settles what the file leaves open.
///
/// The path of a companion, or a stem alone, stands for the `.tra` file beside it.
pub fn read_chain(path: &Path, asked: Option<Time>) -> Result<ChainFile> {
    let beside = match companions::is_companion(path) {
        true => path.with_extension("tra"),
        false => [path.as_os_str(), ".tra".as_ref()].join("".as_ref()).into(),
    };
    let path = match companions::is_companion(path) || (!path.exists() && beside.exists()) {
        true => &beside,
        false => path,
    };
    let text = text::read(path)?;
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let format = Format::detect(&extension.to_lowercase(), &text.content);
    let mut companions = Vec::new();
    if format == Format::Explicit && path.is_file() {
        companions = companions::find(path);
    }
    let companions = companions
        .into_iter()
        .map(|found| Ok((text::read(&found.path)?, found)));
    parse_chain(format, &text, companions, asked)
}

pub(super) fn parse_chain(
    format: Format,
    text: &Text,
    companions: impl Iterator<Item = Result<(Text, companions::Companion)>>,
    asked: Option<Time>,
) -> Result<ChainFile> {
    let Text { name, content, .. } = text;
    if content.trim().is_empty() {
        return Err(Error::input(format!("{name} is empty")));
    }
    let mut warnings = Vec::from_iter(text.warning.clone());
    let finite = |(chain, notes)| (Chain::Finite(chain), notes);
    let read = match format {
        Format::Drn => drn::read(content, asked).map(finite),
        Format::Market => market::read(content, asked).map(finite),
        Format::Matrix => matrix::read(content, asked).map(finite),
        Format::Qbd => QbdFile::read(name, content, asked)
            .map(|(file, notes)| (Chain::Qbd(Box::new(file)), notes)),
        Format::Explicit => {
            let mut read = explicit::read(content, asked).map_err(|error| error.at(name))?;
            for companion in companions {
                let (text, companion) = companion?;
                let added = companion.read(&text.content, read.has_headers, &mut read.draft);
                added.map_err(|error| error.at(&text.name))?;
                warnings.extend(text.warning);
            }
            read.draft.finish(read.time).map(finite)
        }
    };
    let (chain, notes) = read.map_err(|error| error.at(name))?;
    warnings.extend(notes.iter().map(|note| format!("{name}: {note}")));
    Ok(ChainFile { chain, warnings })
}

impl Format {
    /// By a mark in the first lines, else by the extension; a table has neither.
    pub(super) fn detect(extension: &str, text: &str) -> Self {
        let mut preamble = all_records(text).take_while(|record| !record.starts_with_number());
        let marked = preamble.find_map(|record| {
            let line: String = record
                .text
                .chars()
                .take(20)
                .collect::<String>()
                .to_lowercase();
            match line.as_str() {
                _ if market::is_banner(record) => Some(Self::Market),
                _ if line.starts_with("@type") => Some(Self::Drn),
                _ if line.starts_with('{') => Some(Self::Qbd),
                _ if matches!(extension, "csv" | "tsv") => None,
                "ctmc" | "dtmc" | "mdp" => Some(Self::Explicit),
                _ => line
                    .starts_with("# transitions (")
                    .then_some(Self::Explicit),
            }
        });
        marked.unwrap_or(match extension {
            "tra" => Self::Explicit,
            "drn" => Self::Drn,
            "mtx" | "mm" => Self::Market,
            "json" | "qbd" => Self::Qbd,
            _ => Self::Matrix,
        })
    }
}
