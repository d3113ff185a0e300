//! All the text that a model is read from, kept so that it can be read again with no file.

use std::path::Path;

use serde::{Deserialize, Serialize, Serializer};

use super::companions::{self, Companion, Kind, Part};
use super::open::{ChainFile, Format, parse_chain};
use super::reading::Reading;
use super::text::{self, Text};
use crate::error::Result;

/// A model as its user wrote it. The names are for messages, and are never opened.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Original {
    #[serde(serialize_with = "without_folder")]
    pub name: String,
    format: Language,
    pub reading: Reading,
    pub text: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    companions: Vec<Attached>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    rename_all = "lowercase",
    expecting = "the source's `format` is none that is known"
)]
enum Language {
    Prism,
    #[serde(untagged)]
    Listed(Format),
}

/// A file that was read beside a `.tra` file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Attached {
    #[serde(serialize_with = "without_folder")]
    name: String,
    kind: Kind,
    #[serde(skip_serializing_if = "Option::is_none")]
    number: Option<u32>,
    text: String,
}

impl Original {
    /// The file at `path` with those that go with it, and the warnings about their encodings.
    pub fn open(path: &Path, reading: Reading) -> Result<(Self, Vec<String>)> {
        let path = super::open::main_file(path);
        let Text {
            name,
            content,
            warning,
        } = text::read(&path)?;
        let mut warnings = Vec::from_iter(warning);
        let extension = path.extension().unwrap_or_default();
        let extension = extension.to_string_lossy().to_lowercase();
        let mut original = match is_program(&extension, &content) {
            true => Self {
                reading,
                ..Self::program(name, content)
            },
            false => Self::listed(name, &extension, content, reading),
        };
        // A file that holds its own parts is whole.
        if original.format == Language::Listed(Format::Explicit)
            && path.is_file()
            && companions::split(&original.text).1.is_empty()
        {
            for Companion { number, kind, path } in companions::find(&path)? {
                let file = text::read(&path)?;
                warnings.extend(file.warning);
                original.companions.push(Attached {
                    name: file.name,
                    kind,
                    number,
                    text: file.content,
                });
            }
        }
        Ok((original, warnings))
    }

    /// A model in the PRISM language.
    pub fn program(name: String, text: String) -> Self {
        Self {
            name,
            format: Language::Prism,
            reading: Reading::default(),
            text,
            companions: Vec::new(),
        }
    }

    /// The text of any other file that has this extension, and no companions.
    pub fn listed(name: String, extension: &str, text: String, reading: Reading) -> Self {
        Self {
            format: Language::Listed(Format::detect(extension, &text)),
            reading,
            ..Self::program(name, text)
        }
    }

    /// The chain that it lists, unless it is in the PRISM language.
    pub fn chain(&self) -> Result<Option<ChainFile>> {
        let Language::Listed(format) = self.format else {
            return Ok(None);
        };
        let beside = self.companions.iter().map(|file| {
            let (number, kind, text) = (file.number, file.kind, file.text.as_str().into());
            (file.name.as_str(), Part { kind, number, text })
        });
        parse_chain(
            format,
            (&self.name, &self.text),
            beside.collect(),
            self.reading,
        )
        .map(Some)
    }

    /// Whether both are the same texts in the same format, under whatever names.
    pub fn has_texts_of(&self, other: &Self) -> bool {
        fn part(file: &Attached) -> (Kind, Option<u32>, &str) {
            (file.kind, file.number, &file.text)
        }
        (self.format, &self.text) == (other.format, &other.text)
            && (self.companions.iter().map(part)).eq(other.companions.iter().map(part))
    }
}

/// By the word that ends a module; or else by the extension, so that a broken model gets its own errors.
fn is_program(extension: &str, text: &str) -> bool {
    let is_named = matches!(extension, "sm" | "pm" | "nm" | "prism");
    let has_word =
        |word: &str| text.contains(word) && text.split_whitespace().any(|own| own == word);
    has_word("endmodule") || (is_named && text.contains("module"))
}

/// Where the user keeps a file is not passed on.
fn without_folder<S: Serializer>(name: &str, serializer: S) -> Result<S::Ok, S::Error> {
    let own = Path::new(name).file_name().and_then(|own| own.to_str());
    serializer.serialize_str(own.unwrap_or(name))
}
