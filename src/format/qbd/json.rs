//! Reads JSON without parsing its leaves, so that numbers keep their digits and sizes meet limits early.

use std::fmt;

use serde::Deserializer as _;
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::{Error, Result};
use crate::format::text::quoted;

/// The items of a JSON array, unparsed. Anything else is a list of one, as MATLAB writes it.
pub fn items<'a>(block: &str, value: &'a RawValue, limit: usize) -> Result<Vec<&'a RawValue>> {
    struct Items(usize);
    impl<'a> Visitor<'a> for Items {
        type Value = Vec<&'a RawValue>;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("an array")
        }

        fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<Self::Value, A::Error> {
            let mut items = Vec::new();
            while let Some(item) = array.next_element()? {
                if items.len() == self.0 {
                    return Err(de::Error::custom("too many items"));
                }
                items.push(item);
            }
            Ok(items)
        }
    }
    if !value.get().starts_with('[') {
        return Ok(vec![value]);
    }
    // The text is valid JSON already, so only the limit can fail.
    let items = serde_json::Deserializer::from_str(value.get()).deserialize_seq(Items(limit));
    items.map_err(|_| {
        Error::limit(format!(
            "`{block}` is past the limit of {limit} rows or columns"
        ))
    })
}

/// The members of the file's object, unparsed and with repeated keys kept. Lines above it are skipped.
pub fn members(text: &str) -> Result<Vec<(String, &RawValue)>> {
    const MAX_KEYS: usize = 100;
    struct Members;
    impl<'a> Visitor<'a> for Members {
        type Value = Vec<(String, &'a RawValue)>;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("an object with the blocks `down`, `local`, `up` and `boundary`")
        }

        fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Self::Value, A::Error> {
            let mut members = Vec::new();
            while let Some(member) = object.next_entry()? {
                if members.len() == MAX_KEYS {
                    return Err(de::Error::custom(format!(
                        "past the limit of {MAX_KEYS} keys"
                    )));
                }
                members.push(member);
            }
            Ok(members)
        }
    }
    let lines = text.split_inclusive('\n');
    let title: Vec<&str> = lines
        .take_while(|line| !line.trim_start().starts_with(['{', '[']))
        .take(100)
        .collect();
    let json = &text[title.iter().map(|line| line.len()).sum()..];
    let mut reader = serde_json::Deserializer::from_str(json);
    let members = reader.deserialize_map(Members);
    members
        .and_then(|members| reader.end().map(|()| members))
        .map_err(|cause| {
            let message = cause.to_string();
            let what = message
                .rsplit_once(" at line ")
                .map_or(&*message, |(what, _)| what);
            let verdict = if cause.is_eof() {
                "the file is cut short"
            } else {
                "not a QBD in JSON"
            };
            let (line, column) = (cause.line() + title.len(), cause.column());
            let rest = json.lines().nth(cause.line().saturating_sub(1));
            let rest = rest.and_then(|line| line.get(column.saturating_sub(1)..));
            let found = rest
                .filter(|_| !cause.is_eof())
                .map(|rest| format!(" at {}", quoted(rest)));
            Error::input(format!(
                "line {line}, column {column}: {verdict}: {what}{}",
                found.unwrap_or_default()
            ))
        })
}
