//! TOML values with their places in the file, read strictly.

use std::ops::RangeInclusive;

use num_traits::ToPrimitive;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result};
use crate::number::{Rational, parse_rational};
use crate::source::{Source, Span, suggestion};
use crate::syntax::{Expr, Node, parse};

/// One value of the document.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    source: &'a Source,
    value: &'a DeValue<'a>,
    pub span: Span,
}

/// A key with its place, and its value.
pub type Entry<'a> = (&'a str, Span, Item<'a>);

/// A table whose keys are all known.
pub struct Table<'a> {
    entries: Vec<Entry<'a>>,
    whole: Item<'a>,
}

/// Parses the file as TOML.
pub fn document(source: &Source) -> Result<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(&source.text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        let written = source.text.get(span.clone()).unwrap_or_default();
        let (before, _) = source.text.split_at_checked(span.start).unwrap_or_default();
        let line = source.text[before.rfind('\n').map_or(0, |end| end + 1)..]
            .lines()
            .next();
        let hint = if line.unwrap_or_default().contains(['“', '”', '‘', '’']) {
            "; replace the curly quotes with straight ones"
        } else if written.contains('/') || written.contains("..") {
            "; a fraction or a range goes in quotes"
        } else {
            ""
        };
        let message = format!("not valid TOML: {}{hint}", error.message());
        source.error(span.into(), message)
    })?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

impl<'a> Item<'a> {
    pub fn new(source: &'a Source, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            source,
            span: value.span().into(),
            value: value.get_ref(),
        }
    }

    pub fn error(self, message: impl std::fmt::Display) -> Error {
        self.source.error(self.span, message)
    }

    pub fn as_text(self) -> Option<&'a str> {
        self.value.as_str()
    }

    pub fn text(self) -> Result<&'a str> {
        self.as_text()
            .ok_or_else(|| self.mismatch("text in quotes"))
    }

    pub fn flag(self) -> Result<bool> {
        let flag = self.value.as_bool();
        flag.ok_or_else(|| self.mismatch("`true` or `false`"))
    }

    /// One of some words, in any letter case.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let word = self.text()?.trim();
        let found = choices
            .iter()
            .find(|pair| pair.0.eq_ignore_ascii_case(word));
        found.map(|pair| pair.1).ok_or_else(|| {
            let words: Vec<&str> = choices.iter().map(|pair| pair.0).collect();
            let hint = suggestion(word, words.iter().copied());
            self.error(format!("expected one of {}{hint}", words.join(", ")))
        })
    }

    /// A formula in quotes, or a TOML number, which is read from its digits and never as a float.
    pub fn formula(self) -> Result<Expr> {
        match self.value {
            DeValue::String(text) => parse(self.source, self.span, text),
            DeValue::Float(number) => self.number(number.as_str()),
            DeValue::Integer(number) if number.radix() == 10 => self.number(number.as_str()),
            _ => Err(self.mismatch("a decimal number, or a formula in quotes")),
        }
    }

    /// A TOML number, or a fraction in quotes.
    pub fn rational(self) -> Result<Rational> {
        let digits = match self.value {
            DeValue::String(text) => text.trim(),
            DeValue::Float(number) => number.as_str(),
            DeValue::Integer(number) if number.radix() == 10 => number.as_str(),
            _ => return Err(self.mismatch("a decimal number")),
        };
        parse_rational(digits).map_err(|error| self.source.locate(self.span, &error))
    }

    pub fn whole(self, range: RangeInclusive<u64>) -> Result<u64> {
        let number = Some(self.rational()?).filter(Rational::is_integer);
        let number = number.and_then(|number| number.to_u64());
        let (least, most) = (range.start(), range.end());
        let error = || self.error(format!("expected a whole number from {least} to {most}"));
        number.filter(|it| range.contains(it)).ok_or_else(error)
    }

    fn number(self, digits: &str) -> Result<Expr> {
        let span = self.span;
        let magnitude = parse_rational(digits.trim_start_matches(['+', '-']));
        let mut node = Node::Number(magnitude.map_err(|error| self.source.locate(span, &error))?);
        if digits.starts_with('-') {
            node = Node::Negate(Box::new(Expr { node, span }));
        }
        Ok(Expr { node, span })
    }

    /// The elements of an array; any other value stands for an array of itself.
    pub fn elements(self) -> Vec<Self> {
        match self.value {
            DeValue::Array(array) => {
                let item = |value| Self::new(self.source, value);
                array.iter().map(item).collect()
            }
            _ => vec![self],
        }
    }

    /// The entries of a table, in the order in which they are written.
    pub fn entries(self) -> Result<Vec<Entry<'a>>> {
        let DeValue::Table(table) = self.value else {
            return Err(self.mismatch("a table"));
        };
        let mut entries = Vec::<Entry>::new();
        for (key, value) in table {
            let item = Self::new(self.source, value);
            entries.push((key.get_ref().as_ref(), key.span().into(), item));
        }
        entries.sort_by_key(|entry| entry.1.start);
        Ok(entries)
    }

    /// A table with no key but these, in any letter case.
    pub fn table(self, known: &[&str]) -> Result<Table<'a>> {
        let entries = self.entries()?;
        for (index, (key, span, _)) in entries.iter().enumerate() {
            let same = |other: &str| other.eq_ignore_ascii_case(key);
            let message = if !known.iter().copied().any(same) {
                match suggestion(key, known.iter().copied()) {
                    hint if hint.is_empty() => {
                        format!(
                            "unknown key `{key}`; the keys here are {}",
                            known.join(", ")
                        )
                    }
                    hint => format!("unknown key `{key}`{hint}"),
                }
            } else if entries[..index].iter().any(|earlier| same(earlier.0)) {
                format!("the key `{key}` is given twice")
            } else {
                continue;
            };
            return Err(self.source.error(*span, message));
        }
        Ok(Table {
            entries,
            whole: self,
        })
    }

    fn mismatch(self, wanted: &str) -> Error {
        self.error(format!(
            "expected {wanted}, not this {}",
            self.value.type_str()
        ))
    }
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Item<'a>> {
        let mut entries = self.entries.iter();
        let found = entries.find(|entry| entry.0.eq_ignore_ascii_case(key));
        found.map(|entry| entry.2)
    }

    pub fn require(&self, key: &str) -> Result<Item<'a>> {
        let missing = || self.whole.error(format!("the key `{key}` is missing"));
        self.get(key).ok_or_else(missing)
    }

    /// Fails on the first of these keys that is present, with `reason` after its name.
    pub fn refuse(&self, keys: &[&str], reason: &str) -> Result<()> {
        let is_refused = |key: &str| keys.iter().any(|other| other.eq_ignore_ascii_case(key));
        match self.entries.iter().find(|entry| is_refused(entry.0)) {
            Some((key, span, item)) => Err(item.source.error(*span, format!("`{key}` {reason}"))),
            None => Ok(()),
        }
    }

    /// The value at `key` as `read` understands it, if there is one.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(Item<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The text at `key`, on one line and free of control characters.
    pub fn prose(&self, key: &str) -> Result<Option<String>> {
        self.read(key, |item| {
            let breaks = |letter: char| letter.is_whitespace() || letter.is_control();
            let words = item.text()?.split(breaks).filter(|word| !word.is_empty());
            Ok(words.collect::<Vec<_>>().join(" "))
        })
    }

    /// The elements of the array at `key`; none if the key is absent.
    pub fn elements(&self, key: &str) -> Vec<Item<'a>> {
        self.get(key).map(Item::elements).unwrap_or_default()
    }
}
