//! The files that go with a `.tra` file: labels, state names and rewards.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::numbers::Numbers;
use super::records::{Record, all_records, check_count, data_records, records, survey};
use super::text::quoted;
use crate::error::{Error, Result};

/// What a companion file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Labels,
    Names,
    StateRewards,
    TransitionRewards,
}

const ENDINGS: [(&str, Kind); 6] = [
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
pub fn find(transitions: &Path) -> Vec<Companion> {
    let stem = transitions
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let folder = transitions.parent().unwrap_or(Path::new(""));
    let listing = Path::new(".").join(folder).read_dir().into_iter().flatten();
    let neighbours: Vec<(String, PathBuf)> = (listing.flatten())
        .filter_map(|entry| {
            let name = entry.file_name();
            let rest = name.to_string_lossy().strip_prefix(&*stem)?.to_lowercase();
            Some((rest, folder.join(name)))
        })
        .collect();
    // Beside `queue.tra` and `queue2.tra`, the file `queue21.srew` belongs to the second.
    let has_own_chain = |digits: &str| {
        let mut owners = neighbours
            .iter()
            .filter_map(|(rest, _)| rest.strip_suffix(".tra"));
        owners.any(|owner| !owner.is_empty() && digits.starts_with(owner))
    };
    let companion = |(rest, path): &(String, PathBuf)| {
        let mut endings = ENDINGS.iter();
        let (digits, kind) =
            endings.find_map(|(end, kind)| Some((rest.strip_suffix(end)?, *kind)))?;
        let number = match digits {
            "" => None,
            _ if kind < Kind::StateRewards || has_own_chain(digits) => return None,
            _ => Some(digits.parse().ok()?),
        };
        let path = path.clone();
        Some(Companion { number, kind, path })
    };
    let mut found: Vec<Companion> = neighbours.iter().filter_map(companion).collect();
    found.sort();
    found
}

/// The files that would be read with a `.tra` file.
pub fn companion_paths(transitions: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    find(transitions)
        .into_iter()
        .map(|companion| companion.path)
}

/// Whether a path names a companion, rather than a chain.
pub fn is_companion(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    ENDINGS.iter().any(|(ending, _)| name.ends_with(ending))
}

impl Companion {
    /// Adds the file's content to the chain. PRISM's reward files must have their headers.
    pub fn read(&self, text: &str, has_headers: bool, draft: &mut Draft) -> Result<()> {
        match self.kind {
            Kind::Labels if all_records(text).any(|line| is_word(line, "#declaration")) => {
                read_storm_labels(text, draft)
            }
            Kind::Labels => read_prism_labels(text, draft),
            Kind::Names => read_names(text, draft),
            Kind::StateRewards | Kind::TransitionRewards => {
                self.read_rewards(text, has_headers, draft)
            }
        }
    }

    fn read_rewards(&self, text: &str, has_headers: bool, draft: &mut Draft) -> Result<()> {
        let name = self.reward_name(text);
        let numbers = survey(text);
        draft.reward(&name)?;
        let mut records = data_records(text).peekable();
        let sizes = |record: &Record| match record.few_fields()[..] {
            [states, entries] if numbers.count(states) == Ok(draft.states()) => {
                numbers.count(entries).ok()
            }
            _ => None,
        };
        let first = records.peek().copied();
        let promised = first.as_ref().and_then(sizes);
        if has_headers && promised.is_none() {
            let header = format!("the header `{} entries`", draft.states());
            let empty = || Error::input(format!("the file is cut short before {header}"));
            return Err(first.map_or_else(empty, |record| record.expected(&header)));
        }
        let mut seen = HashSet::new();
        for record in records.skip(usize::from(promised.is_some())) {
            let (from, to, amount) = match (self.kind, &record.few_fields()[..]) {
                (Kind::StateRewards, &[state, amount]) => (state, None, amount),
                (Kind::StateRewards, _) => return Err(record.expected("`state reward`")),
                (_, &[from, to, amount]) => (from, Some(to), amount),
                _ => return Err(record.expected("`from to reward`")),
            };
            record.reading(|| {
                let from = draft.state(numbers.count(from)?)?;
                let to = to.map(|to| numbers.count(to)).transpose()?;
                if !seen.insert((from, to)) {
                    return Err(Error::input(
                        "this reward is given twice, and it is ambiguous whether the two add",
                    ));
                }
                let amount = numbers.read(amount)?;
                match to {
                    Some(to) => draft.reward_transition(&name, from, to, &amount),
                    None => draft.reward(&name).map(|list| list.push((from, amount))),
                }
            })?;
        }
        match first.zip(promised) {
            Some((header, promised)) => check_count(header, promised, seen.len(), "rewards"),
            None => Ok(()),
        }
    }

    /// The name in `# Reward structure "name"`, else `reward` and the file's number.
    fn reward_name(&self, text: &str) -> String {
        let mut preamble = all_records(text).take_while(|record| !record.starts_with_number());
        let header =
            preamble.find(|record| record.text.to_lowercase().contains("reward structure"));
        let name = header.and_then(|record| record.text.split('"').nth(1));
        match (name.filter(|name| !name.is_empty()), self.number) {
            (Some(name), _) => name.to_owned(),
            (None, Some(number)) => format!("reward{number}"),
            (None, None) => "reward".to_owned(),
        }
    }
}

fn is_word(record: Record, word: &str) -> bool {
    record.text.eq_ignore_ascii_case(word)
}

/// `#DECLARATION`, the names, `#END`, then `state name name …`.
fn read_storm_labels(text: &str, draft: &mut Draft) -> Result<()> {
    let mut lines = all_records(text).skip_while(|&line| !is_word(line, "#declaration"));
    loop {
        let cut_short = || Error::input("the file is cut short before `#END`");
        let record = lines.next().ok_or_else(cut_short)?;
        if is_word(record, "#end") {
            break;
        }
        for name in record.fields().filter(|_| !record.is_comment()) {
            record.reading(|| draft.label(name).map(drop))?;
        }
    }
    for record in lines.filter(|record| !record.is_comment()) {
        record.reading(|| {
            let mut fields = record.fields();
            let state =
                draft.state(Numbers::default().count(fields.next().unwrap_or_default())?)?;
            fields.try_for_each(|name| {
                if !draft.has_label(name) {
                    return Err(Error::input(format!(
                        "the label {} is not declared",
                        quoted(name)
                    )));
                }
                draft.label(name)?.insert(state);
                Ok(())
            })
        })?;
    }
    Ok(())
}

/// `0="init" 1="name" …`, then `state: index index …`.
fn read_prism_labels(text: &str, draft: &mut Draft) -> Result<()> {
    let numbers = Numbers::default();
    let mut records = data_records(text);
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
            draft.label(name)?;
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
        let (state, indices) = numbered(record, "`state: labels`", draft)?;
        let text = indices.trim();
        for index in (Record { text, ..record }).fields() {
            record.reading(|| {
                let undeclared =
                    || Error::input(format!("the label {} is not declared", quoted(index)));
                let name = names.get(&numbers.count(index)?).ok_or_else(undeclared)?;
                draft.label(name).map(|states| states.insert(state))
            })?;
        }
    }
    Ok(())
}

/// `(variables)`, then `state:(values)`.
fn read_names(text: &str, draft: &mut Draft) -> Result<()> {
    let mut names = vec![String::new(); draft.states()];
    for record in records(text).skip_while(|record| !record.starts_with_number()) {
        let (state, values) = numbered(record, "`state:(values)`", draft)?;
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
    draft.names = names;
    Ok(())
}

/// The state before a line's colon, and the text after it.
fn numbered<'a>(record: Record<'a>, form: &str, draft: &Draft) -> Result<(usize, &'a str)> {
    let (state, rest) = (record.text.split_once(':')).ok_or_else(|| record.expected(form))?;
    let state = record.reading(|| draft.state(Numbers::default().count(state.trim())?))?;
    Ok((state, rest))
}
