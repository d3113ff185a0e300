//! The files that go with a `.tra` file: labels, state names, rewards and exact values.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::builder::ChainBuilder;
use super::numbers::{Fractions, Numbers};
use super::records::{Record, Section};
use super::rewards;
use super::text::quoted;
use crate::error::{Error, Result};

/// What a companion file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// The model type and the exact values that PRISM's own files have no place for.
    Fractions,
    Labels,
    Names,
    StateRewards,
    TransitionRewards,
}

const ENDINGS: [(&str, Kind); 7] = [
    (".fractions", Kind::Fractions),
    (".lab", Kind::Labels),
    (".sta", Kind::Names),
    (".srew", Kind::StateRewards),
    (".trew", Kind::TransitionRewards),
    (".state.rew", Kind::StateRewards),
    (".trans.rew", Kind::TransitionRewards),
];

/// A file of the same stem. PRISM puts a number after the stem when there are several rewards.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Companion {
    pub number: Option<u32>,
    pub kind: Kind,
    pub path: PathBuf,
}

/// The companions of a `.tra` file, in a fixed order.
///
/// Beside `q.tra` and `q2.tra`, the file `q2.srew` may be the second reward of one or the only reward of the
/// other. It goes to the longer stem, but an export, which has `.fractions`, owns its rewards from 1 to a gap.
pub fn find(transitions: &Path) -> Result<Vec<Companion>> {
    let stem = transitions
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let folder = transitions.parent().unwrap_or(Path::new(""));
    let listing = Path::new(".").join(folder).read_dir().into_iter().flatten();
    let names = BTreeSet::from_iter(
        listing
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into_owned()),
    );
    let is_export = |stem: &str| names.contains(&format!("{stem}.fractions"));
    let exported = |stem: &str, name: &str| {
        let own = (1..).map(|number| format!("{stem}{number}.srew"));
        is_export(stem)
            && own
                .take_while(|own| names.contains(own))
                .any(|own| own == name)
    };
    let chains = names.iter().filter_map(|name| name.rsplit_once('.'));
    let chains = chains.filter(|(own, ending)| ending.eq_ignore_ascii_case("tra") && *own != stem);
    let chains = Vec::from_iter(chains.map(|(own, _)| own));
    let mut found = Vec::new();
    for name in &names {
        let Some((number, kind)) = ending(&stem, name) else {
            continue;
        };
        let rivals = chains.iter().filter(|other| ending(other, name).is_some());
        let longer = rivals.clone().filter(|other| other.len() > stem.len());
        let rival = match exported(&stem, name) {
            true => longer.clone().find(|other| !is_export(other)),
            false if longer.clone().next().is_some() => continue,
            false => None,
        };
        match rival.or(rivals.clone().find(|other| exported(other, name))) {
            None => found.push(Companion {
                number,
                kind,
                path: folder.join(name),
            }),
            Some(_) if is_export(&stem) && !exported(&stem, name) => {}
            Some(other) => {
                return Err(Error::input(format!(
                    "{name} may be a reward of {stem}.tra or of {other}.tra; keep the two models in folders of their own"
                )));
            }
        }
    }
    found.sort();
    Ok(found)
}

/// The number and the kind of a file, if its name is that of a companion of this stem.
fn ending(stem: &str, name: &str) -> Option<(Option<u32>, Kind)> {
    let rest = name.strip_prefix(stem)?.to_lowercase();
    let (digits, kind) = ENDINGS
        .iter()
        .find_map(|(end, kind)| Some((rest.strip_suffix(end)?, *kind)))?;
    match digits {
        "" => Some((None, kind)),
        _ if kind < Kind::StateRewards => None,
        _ => Some((Some(digits.parse().ok()?), kind)),
    }
}

/// The files that would be read with a `.tra` file.
pub fn companion_paths(transitions: &Path) -> Result<Vec<PathBuf>> {
    Ok(find(transitions)?
        .into_iter()
        .map(|companion| companion.path)
        .collect())
}

/// Whether a path names a companion, rather than a chain.
pub fn is_companion(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    ENDINGS.iter().any(|(ending, _)| name.ends_with(ending))
}

/// A companion's text, or a section of a file that combines them all.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub kind: Kind,
    pub number: Option<u32>,
    pub text: Section<'a>,
}

impl Part<'_> {
    /// Adds the content to the chain. PRISM's reward files must have their headers.
    pub fn read(
        self,
        has_headers: bool,
        fractions: &Fractions,
        builder: &mut ChainBuilder,
    ) -> Result<()> {
        let text = self.text;
        match self.kind {
            Kind::Fractions => Ok(()),
            Kind::Labels if text.all_records().any(|line| is_word(line, "#declaration")) => {
                read_storm_labels(text, builder)
            }
            Kind::Labels => read_prism_labels(text, builder),
            Kind::Names => read_names(text, builder),
            Kind::StateRewards | Kind::TransitionRewards => {
                let file = rewards::RewardFile {
                    name: rewards::name(text, self.number),
                    is_on_transitions: self.kind == Kind::TransitionRewards,
                    numbers: text.survey().with_fractions(fractions),
                };
                file.read(text, has_headers, builder)
            }
        }
    }
}

/// The transitions of PRISM's combined form, and the parts that follow them, each under its header.
pub fn split(text: &str) -> (Section<'_>, Vec<Part<'_>>) {
    let mut starts: Vec<(usize, usize, Kind)> = Vec::new();
    let (mut offset, mut has_data, mut reward_header) = (0, false, None);
    for (written, line) in text.split_inclusive('\n').zip(1..) {
        let here = (offset, line);
        offset += written.len();
        let Some(comment) = written.trim().strip_prefix('#') else {
            has_data |= written.contains(|letter: char| letter.is_ascii_digit());
            continue;
        };
        let header = comment.trim().to_lowercase();
        let ((start, line), kind) = match header.as_str() {
            _ if !has_data => continue,
            "states" => (here, Kind::Names),
            "labels" => (here, Kind::Labels),
            "state rewards" => (reward_header.take().unwrap_or(here), Kind::StateRewards),
            "transition rewards" => (
                reward_header.take().unwrap_or(here),
                Kind::TransitionRewards,
            ),
            _ => {
                reward_header = header.starts_with("reward structure").then_some(here);
                continue;
            }
        };
        reward_header = None;
        starts.push((start, line, kind));
    }
    let end = |index: usize| starts.get(index).map_or(text.len(), |start| start.0);
    let is_one_of_several = |kind| starts.iter().filter(|start| start.2 == kind).count() > 1;
    let is_numbered = [Kind::StateRewards, Kind::TransitionRewards].map(is_one_of_several);
    let mut counts = [0; ENDINGS.len()];
    let part = |(index, &(start, first_line, kind)): (usize, &(usize, usize, Kind))| {
        counts[kind as usize] += 1;
        Part {
            kind,
            number: is_numbered.contains(&true).then_some(counts[kind as usize]),
            text: Section {
                text: &text[start..end(index + 1)],
                first_line,
            },
        }
    };
    let parts = starts.iter().enumerate().map(part).collect();
    (text[..end(0)].into(), parts)
}

fn is_word(record: Record, word: &str) -> bool {
    record.text.eq_ignore_ascii_case(word)
}

/// `#DECLARATION`, the names, `#END`, then `state name name …`.
fn read_storm_labels(text: Section, builder: &mut ChainBuilder) -> Result<()> {
    let mut lines = text
        .all_records()
        .skip_while(|&line| !is_word(line, "#declaration"));
    loop {
        let cut_short = || Error::input("the file is cut short before `#END`");
        let record = lines.next().ok_or_else(cut_short)?;
        if is_word(record, "#end") {
            break;
        }
        for name in record.fields().filter(|_| !record.is_comment()) {
            record.reading(|| builder.label(name).map(drop))?;
        }
    }
    for record in lines.filter(|record| !record.is_comment()) {
        record.reading(|| {
            let mut fields = record.fields();
            let state =
                builder.state(Numbers::default().count(fields.next().unwrap_or_default())?)?;
            fields.try_for_each(|name| {
                if !builder.has_label(name) {
                    return Err(Error::input(format!(
                        "the label {} is not declared",
                        quoted(name)
                    )));
                }
                builder.label(name)?.insert(state);
                Ok(())
            })
        })?;
    }
    Ok(())
}

/// `0="init" 1="name" …`, then `state: index index …`.
fn read_prism_labels(text: Section, builder: &mut ChainBuilder) -> Result<()> {
    let numbers = Numbers::default();
    let mut records = text.data_records();
    let header = records.next().ok_or_else(|| {
        Error::input("the file is cut short before its list of labels, `0=\"init\" …`")
    })?;
    let mut names = HashMap::new();
    let mut rest = header.text;
    while !rest.is_empty() {
        let declaration = rest.split_once('=').and_then(|(index, after)| {
            Some((
                index,
                after.trim_start().strip_prefix('"')?.split_once('"')?,
            ))
        });
        let (index, (name, after)) =
            declaration.ok_or_else(|| header.expected("`0=\"init\" 1=\"name\" …`"))?;
        header.reading(|| {
            builder.label(name)?;
            match names.insert(numbers.count(index.trim())?, name) {
                Some(_) => Err(Error::input(format!(
                    "two labels have the number {}",
                    quoted(index)
                ))),
                None => Ok(()),
            }
        })?;
        rest = after.trim_start_matches([' ', '\t', ';', ',']);
    }
    for record in records {
        let (state, indices) = numbered(record, "`state: labels`", builder)?;
        let text = indices.trim();
        for index in (Record { text, ..record }).fields() {
            record.reading(|| {
                let undeclared =
                    || Error::input(format!("the label {} is not declared", quoted(index)));
                let name = names.get(&numbers.count(index)?).ok_or_else(undeclared)?;
                builder.label(name).map(|states| states.insert(state))
            })?;
        }
    }
    Ok(())
}

/// `(variables)`, then `state:(values)`.
fn read_names(text: Section, builder: &mut ChainBuilder) -> Result<()> {
    let mut names = vec![String::new(); builder.states()];
    for record in text.data_records() {
        let (state, values) = numbered(record, "`state:(values)`", builder)?;
        if !values.ends_with(')') {
            return Err(record.expected("`state:(values)`"));
        }
        names[state] = values.split_whitespace().collect();
    }
    if let Some(state) = names.iter().position(String::is_empty) {
        return Err(Error::input(format!(
            "state {state} is missing: the file is cut short, or belongs to another chain"
        )));
    }
    builder.names = names;
    Ok(())
}

/// The state before a line's colon, and the text after it.
fn numbered<'a>(
    record: Record<'a>,
    form: &str,
    builder: &ChainBuilder,
) -> Result<(usize, &'a str)> {
    let (state, rest) = (record.text.split_once(':')).ok_or_else(|| record.expected(form))?;
    let state = record.reading(|| builder.state(Numbers::default().count(state.trim())?))?;
    Ok((state, rest))
}
