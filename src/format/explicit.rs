//! The `.tra` files of PRISM and of Storm.

use super::draft::{Draft, Time};
use super::numbers::Numbers;
use super::records::{Record, all_records, check_count, data_records, survey};
use crate::error::{Error, Result};

/// The transitions of a `.tra` file.
pub struct Transitions {
    pub draft: Draft,
    pub time: Time,
    /// PRISM's files start with their sizes, and Storm's do not.
    pub has_headers: bool,
}

pub fn read(text: &str, asked: Option<Time>) -> Result<Transitions> {
    let numbers = survey(text);
    let declared = declared_time(text)?;
    let mut records = data_records(text).peekable();
    let first = *records.peek().ok_or_else(|| {
        Error::input("there is no transition and no header: the file is empty or cut short")
    })?;
    let is_storm = matches!(declared, Some((_, Dialect::Storm))) && first.few_fields().len() != 2;
    let mut draft = Draft::default();
    let promised = match is_storm {
        true => None,
        false => Some(read_header(first, &numbers, &mut draft)?),
    };
    let mut found = 0;
    for record in records.skip(usize::from(!is_storm)) {
        let (from, to, rate) = match record.few_fields()[..] {
            [from, to, rate] => (from, to, rate),
            [from, to, rate, action] if action.starts_with(is_name_start) => (from, to, rate),
            _ => return Err(record.expected("`from to rate`")),
        };
        record.reading(|| {
            let (from, to) = (numbers.count(from)?, numbers.count(to)?);
            if is_storm {
                draft.grow(from.max(to).saturating_add(1))?;
            }
            draft.add_transition(record.line, from, to, numbers.read(rate)?)
        })?;
        found += 1;
    }
    check_count(first, promised.unwrap_or(found), found, "transitions")?;
    draft.sort();
    let time = match declared {
        Some((time, _)) => time.confirmed(asked)?,
        None => asked.unwrap_or_else(|| assumed_time(&mut draft)),
    };
    Ok(Transitions {
        draft,
        time,
        has_headers: !is_storm,
    })
}

enum Dialect {
    Prism,
    Storm,
}

/// The model type, from PRISM's `# Transitions (CTMC)` or Storm's `ctmc`.
fn declared_time(text: &str) -> Result<Option<(Time, Dialect)>> {
    let mut declared = None;
    for record in all_records(text).take_while(|record| !record.starts_with_number()) {
        let bracketed = record
            .text
            .strip_suffix(')')
            .and_then(|rest| rest.rsplit_once('('));
        let (word, dialect) = match bracketed {
            Some((_, word)) => (word, Dialect::Prism),
            None => (record.text.trim_matches([',', '"']), Dialect::Storm),
        };
        if let Some(time) = record.reading(|| Time::of_model_type(word))? {
            declared = Some((time, dialect));
        }
    }
    Ok(declared)
}

/// Makes room for the states, and gives the number of transitions.
fn read_header(header: Record, numbers: &Numbers, draft: &mut Draft) -> Result<usize> {
    let [states, transitions] = header.few_fields()[..] else {
        return Err(header.expected(
            "PRISM's header `states transitions` (one with three numbers is an MDP's) \
             or Storm's `ctmc` or `dtmc`",
        ));
    };
    header.reading(|| {
        draft.grow(numbers.count(states)?)?;
        Draft::check_transitions(numbers.count(transitions)?)
    })
}

/// Where every row sums to 1, both readings give the same values.
fn assumed_time(draft: &mut Draft) -> Time {
    if draft.is_stochastic() {
        return Time::Discrete;
    }
    draft.warnings.push(
        "no model type is stated and not every row sums to 1, so this is read as a CTMC; \
         pass --ctmc or --dtmc to say which"
            .to_owned(),
    );
    Time::Continuous
}

fn is_name_start(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_' || letter == '['
}
