//! The `.tra` files of PRISM and of Storm, with their companions.

use std::collections::HashMap;

use super::builder::{ChainBuilder, FiniteChain};
use super::companions::{Kind, Part};
use super::fractions;
use super::numbers::{Fractions, Numbers};
use super::reading::{Reading, Time};
use super::records::{Record, Section, check_count};
use super::sums::Notes;
use crate::error::{Error, Result};

/// The transitions of a `.tra` file.
struct Transitions {
    builder: ChainBuilder,
    time: Time,
    /// PRISM's files start with their sizes, and Storm's do not.
    has_headers: bool,
}

/// Reads the transitions, and then the other parts. Each comes with the name that starts its errors.
pub fn read(
    (name, text): (&str, Section),
    parts: &[(&str, Part)],
    reading: Reading,
) -> Result<(FiniteChain, Notes)> {
    let beside = parts.iter().find(|(_, part)| part.kind == Kind::Fractions);
    let (their_name, their_text) = beside.map_or((name, text), |(name, part)| (name, part.text));
    let at_theirs = |error: Error| error.at(their_name);
    let fractions = fractions::read(their_text.preamble()).map_err(at_theirs)?;
    let declared = match declared_time(text).map_err(|error| error.at(name))? {
        None => declared_time(their_text).map_err(at_theirs)?,
        declared => declared,
    };
    let mut read =
        read_transitions(text, declared, &fractions, reading).map_err(|error| error.at(name))?;
    for (name, part) in parts {
        let added = part.read(read.has_headers, &fractions, &mut read.builder);
        added.map_err(|error| error.at(name))?;
    }
    read.builder
        .finish(read.time)
        .map_err(|error| error.at(name))
}

/// Whether the text has the shape of PRISM's `.tra`: two counts, then as many transitions as the second.
pub fn has_prism_shape(text: Section) -> bool {
    let mut records = text.records();
    let Some(header) = records
        .next()
        .filter(|line| !line.text.contains([',', ';']))
    else {
        return false;
    };
    let sizes = header.few_fields().into_iter().map(str::parse::<usize>);
    let [Ok(states), Ok(count)] = sizes.collect::<Vec<_>>()[..] else {
        return false;
    };
    let is_state = |field: &str| field.parse().is_ok_and(|state: usize| state < states);
    let is_transition = |record: Record| match record.few_fields()[..] {
        [from, to, _, ..] => is_state(from) && is_state(to),
        _ => false,
    };
    count > 0 && records.clone().count() == count && records.all(is_transition)
}

fn read_transitions(
    text: Section,
    declared: Option<(Time, Dialect)>,
    fractions: &Fractions,
    reading: Reading,
) -> Result<Transitions> {
    let numbers = text.survey().with_fractions(fractions);
    let mut records = text.data_records().peekable();
    let first = *records.peek().ok_or_else(|| {
        Error::input("there is no transition and no header: the file is empty or cut short")
    })?;
    let is_storm = matches!(declared, Some((_, Dialect::Storm))) && first.few_fields().len() != 2;
    let mut builder = ChainBuilder::new(reading);
    let promised = match is_storm {
        true => None,
        false => Some(read_header(first, &numbers, &mut builder)?),
    };
    let records = records.skip(usize::from(!is_storm));
    let is_row = |record: Record| {
        record
            .fields()
            .nth(1)
            .is_some_and(|next| next.contains(':'))
    };
    let is_by_rows = records.clone().any(is_row);
    let mut moves = Vec::new();
    for record in records {
        let (from, entries) = entries(record, is_by_rows)?;
        record.reading(|| {
            let from = numbers.count(from)?;
            for [to, rate, action] in entries {
                let to = numbers.count(to)?;
                if is_storm {
                    builder.grow(from.max(to).saturating_add(1))?;
                }
                builder.add_transition(record.line, from, to, numbers.read(rate)?)?;
                ChainBuilder::check_transitions(moves.len() + 1)?;
                moves.push((from, to, action));
            }
            Ok(())
        })?;
    }
    let found = moves.len();
    check_count(first, promised.unwrap_or(found), found, "transitions")?;
    builder.parallel = parallel(moves);
    builder.sort();
    let time = match (declared, reading.time) {
        (Some((time, _)), asked) => time.confirmed(asked)?,
        (None, Some(asked)) => asked,
        (None, None) if reading.normalize => Time::Discrete,
        (None, None) => assumed_time(&mut builder),
    };
    builder.check_transitions_of(time)?;
    Ok(Transitions {
        builder,
        time,
        has_headers: !is_storm,
    })
}

/// The state that a line starts from, and each target with its rate and its action, which may be empty.
fn entries<'a>(record: Record<'a>, is_by_rows: bool) -> Result<(&'a str, Vec<[&'a str; 3]>)> {
    if !is_by_rows {
        return match record.few_fields()[..] {
            [from, to, rate] => Ok((from, vec![[to, rate, ""]])),
            [from, to, rate, action] if action.starts_with(is_name_start) => {
                Ok((from, vec![[to, rate, action]]))
            }
            _ => Err(record.expected("`from to rate`")),
        };
    }
    let entry = |field: &'a str| match field.splitn(3, ':').collect::<Vec<_>>()[..] {
        [rate, to] => Ok([to, rate, ""]),
        [rate, to, action] => Ok([to, rate, action]),
        _ => Err(record.expected("`from rate:to rate:to …`")),
    };
    let mut fields = record.fields();
    let from = fields.next().unwrap_or_default();
    Ok((from, fields.map(entry).collect::<Result<_>>()?))
}

/// The number of transitions between each two states that are joined by different actions.
fn parallel(mut moves: Vec<(usize, usize, &str)>) -> HashMap<(usize, usize), usize> {
    moves.sort_unstable();
    let pairs = moves.chunk_by(|one, next| (one.0, one.1) == (next.0, next.1));
    pairs
        .filter(|pair| pair[0].2 != pair[pair.len() - 1].2)
        .map(|pair| ((pair[0].0, pair[0].1), pair.len()))
        .collect()
}

#[derive(Clone, Copy)]
enum Dialect {
    Prism,
    Storm,
}

/// The model type, from PRISM's `# Transitions (CTMC)` or Storm's `ctmc`.
fn declared_time(text: Section) -> Result<Option<(Time, Dialect)>> {
    let mut declared = None;
    for record in text.preamble() {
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
fn read_header(header: Record, numbers: &Numbers, builder: &mut ChainBuilder) -> Result<usize> {
    let [states, transitions] = header.few_fields()[..] else {
        return Err(header.expected(
            "PRISM's header `states transitions` (one with three numbers is an MDP's) \
             or Storm's `ctmc` or `dtmc`",
        ));
    };
    header.reading(|| {
        builder.grow(numbers.count(states)?)?;
        ChainBuilder::check_transitions(numbers.count(transitions)?)
    })
}

/// The time of a file that states no model type: discrete if every row sums to 1, and else continuous.
fn assumed_time(builder: &mut ChainBuilder) -> Time {
    if builder.is_stochastic() {
        builder.notes.assumes_steps = true;
        return Time::Discrete;
    }
    builder.notes.warnings.push(
        "no model type is stated and not every row sums to 1, so this is read as a CTMC; \
         pass --ctmc or --dtmc to say which"
            .to_owned(),
    );
    Time::Continuous
}

fn is_name_start(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_' || letter == '['
}
