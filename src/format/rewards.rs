//! The reward files that go with a `.tra` file.

use indexmap::IndexMap;
use num_traits::Zero;

use super::builder::ChainBuilder;
use super::numbers::Numbers;
use super::records::{Record, Section, check_count};
use crate::error::{Error, Result};
use crate::number::Rational;

/// Lines of `state reward`, or of `from to reward`.
pub struct RewardFile {
    pub name: String,
    pub is_on_transitions: bool,
    pub numbers: Numbers,
}

/// The name in `# Reward structure "name"`, else `reward` and the file's number.
pub fn name(text: Section, number: Option<u32>) -> String {
    let is_header = |record: &Record| record.text.to_lowercase().contains("reward structure");
    let name = (text.preamble().find(is_header)).and_then(|record| record.text.split('"').nth(1));
    match (name.filter(|name| !name.is_empty()), number) {
        (Some(name), _) => name.to_owned(),
        (None, Some(number)) => format!("reward{number}"),
        (None, None) => "reward".to_owned(),
    }
}

impl RewardFile {
    pub fn read(&self, text: Section, has_header: bool, builder: &mut ChainBuilder) -> Result<()> {
        let numbers = &self.numbers;
        builder.reward(&self.name)?;
        let mut records = text.data_records().peekable();
        let sizes = |record: &Record| match record.few_fields()[..] {
            [states, entries] if numbers.count(states) == Ok(builder.states()) => {
                numbers.count(entries).ok()
            }
            _ => None,
        };
        let first = records.peek().copied();
        let promised = first.as_ref().and_then(sizes);
        if has_header && promised.is_none() {
            let header = format!("the header `{} entries`", builder.states());
            let empty = || Error::input(format!("the file is cut short before {header}"));
            return Err(first.map_or_else(empty, |record| record.expected(&header)));
        }
        let (mut amounts, mut found) = (IndexMap::new(), 0);
        for record in records.skip(usize::from(promised.is_some())) {
            let (from, to, amount) = match (self.is_on_transitions, &record.few_fields()[..]) {
                (false, &[state, amount]) => (state, None, amount),
                (false, _) => return Err(record.expected("`state reward`")),
                (true, &[from, to, amount]) => (from, Some(to), amount),
                (true, _) => return Err(record.expected("`from to reward`")),
            };
            record.reading(|| {
                let from = builder.state(numbers.count(from)?)?;
                let to = to.map(|to| numbers.count(to)).transpose()?;
                let entry = amounts.entry((from, to));
                let (_, listed) = entry.or_insert((record, Vec::with_capacity(1)));
                if listed.len() == to.map_or(1, |to| transitions(builder, from, to)) {
                    return Err(Error::input(
                        "this reward is given twice, and it is ambiguous whether the two add",
                    ));
                }
                listed.push(numbers.read(amount)?);
                Ok(())
            })?;
            found += 1;
        }
        for ((from, to), (record, listed)) in amounts {
            record.reading(|| match to {
                Some(to) => self.pay_transitions(from, to, &listed, builder),
                None => {
                    (builder.reward(&self.name)).map(|list| list.push((from, listed[0].clone())))
                }
            })?;
        }
        match first.zip(promised) {
            Some((header, promised)) => check_count(header, promised, found, "rewards"),
            None => Ok(()),
        }
    }

    /// Pays the `amounts` that the file lists for one pair of states. Its lines name no action, so where
    /// several actions join the pair, the reward is known only if all earn the same.
    fn pay_transitions(
        &self,
        from: usize,
        to: usize,
        amounts: &[Rational],
        builder: &mut ChainBuilder,
    ) -> Result<()> {
        let count = transitions(builder, from, to);
        let are_equal = (amounts.iter()).all(|amount| *amount == amounts[0]);
        if are_equal && (amounts.len() == count || amounts[0].is_zero()) {
            return builder.reward_transition(&self.name, from, to, &amounts[0]);
        }
        let reason = format!(
            "state {from} goes to state {to} by {count} transitions with different actions, and the \
             file does not say which action earns what; list the reward once for each if all earn \
             the same, or write one transition with their total rate and their mean reward"
        );
        builder.leave_out_reward(&self.name, reason);
        Ok(())
    }
}

/// How many transitions between two states can be told apart.
fn transitions(builder: &ChainBuilder, from: usize, to: usize) -> usize {
    builder.parallel.get(&(from, to)).copied().unwrap_or(1)
}
