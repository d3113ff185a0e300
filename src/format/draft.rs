//! A user's finite chain, and the checks that every format shares on the way to it.

use std::collections::BTreeSet;
use std::fmt;

use indexmap::IndexMap;
use num_traits::{One, Signed, Zero};

use super::numbers::CommonDenominator;
use super::text::quoted;
use crate::chain::{Generator, MAX_STATES};
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, add, multiply, order, short_fraction, whole};

/// The most transitions in a file.
pub const MAX_TRANSITIONS: usize = 5_000_000;
/// The most labels and rewards of a file, times its states.
const MAX_MEASURE_ENTRIES: usize = 20_000_000;
/// The most labels and rewards of a file.
const MAX_MEASURES: usize = 10_000;

/// Whether a file's numbers are rates or the probabilities of one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Time {
    Continuous,
    Discrete,
}

impl Time {
    /// The time of a model type, or nothing for a word that is none.
    pub(super) fn of_model_type(word: &str) -> Result<Option<Self>> {
        match word.trim().to_lowercase().as_str() {
            "ctmc" => Ok(Some(Self::Continuous)),
            "dtmc" => Ok(Some(Self::Discrete)),
            "mdp" | "ctmdp" | "pomdp" | "ma" | "markov automaton" | "smg" | "stpg" | "lts"
            | "imdp" | "idtmc" => Err(Error::input(format!(
                "the model type is {}, but only a CTMC or a DTMC has a long-run distribution",
                quoted(word.trim())
            ))),
            _ => Ok(None),
        }
    }

    /// The file's own type, unless the user asked for the other.
    pub(super) fn confirmed(self, asked: Option<Self>) -> Result<Self> {
        match asked.filter(|&asked| asked != self) {
            Some(asked) => Err(Error::input(format!("this is a {self}, not a {asked}"))),
            None => Ok(self),
        }
    }
}

impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Continuous => "CTMC",
            Self::Discrete => "DTMC",
        })
    }
}

/// A finite chain from a file, with the states in the file's order.
#[derive(Clone, Debug, PartialEq)]
pub struct FiniteChain {
    /// For a DTMC with matrix P this is P − I, which has the same long-run distributions.
    pub generator: Generator,
    pub time: Time,
    /// Each state's name, or none at all.
    pub names: Vec<String>,
    pub labels: IndexMap<String, BTreeSet<usize>>,
    /// What each state earns in a unit of time or a step, its transitions' rewards included.
    pub rewards: IndexMap<String, Vector>,
}

impl FiniteChain {
    /// The states labelled `init`, if there are any.
    pub fn initial_states(&self) -> Option<&BTreeSet<usize>> {
        let mut labels = self.labels.iter();
        let found = labels.find(|(name, _)| name.eq_ignore_ascii_case("init"));
        found.map(|(_, set)| set).filter(|set| !set.is_empty())
    }

    /// Equal weight on each initial state; all on state 0 where the file marks none.
    pub fn initial(&self) -> Vector {
        match self.initial_states() {
            Some(states) => self.indicator(states).times(&whole(states.len()).recip()),
            None => Vector::unit(self.generator.states(), 0),
        }
    }

    /// One on these states and zero elsewhere.
    pub fn indicator(&self, states: &BTreeSet<usize>) -> Vector {
        let value = |state| u8::from(states.contains(&state)).into();
        Vector::new((0..self.generator.states()).map(value).collect(), 1.into())
    }
}

/// The entries of one state.
#[derive(Clone, Default)]
struct Row {
    /// Where its first entry stands.
    line: Option<usize>,
    entries: Vec<(usize, Rational)>,
}

/// A finite chain while it is read. Unlike a generator it keeps self-loops, which may earn rewards.
#[derive(Default)]
pub struct Draft {
    rows: Vec<Row>,
    transitions: usize,
    denominator: CommonDenominator,
    labels: IndexMap<String, BTreeSet<usize>>,
    rewards: IndexMap<String, Vec<(usize, Rational)>>,
    pub names: Vec<String>,
    pub warnings: Vec<String>,
}

/// The sum of rationals, with one reduction.
pub fn total<'a>(values: impl Iterator<Item = &'a Rational>) -> Rational {
    values.cloned().collect::<Vector>().sum()
}

/// Advice for a sum that misses its target by no more than rounding would.
pub fn rounding_advice(sum: &Rational, target: &Rational) -> &'static str {
    let thousandths = add(sum, &-target).abs() * whole(1000);
    match order(&thousandths, &whole(1)).is_le() {
        true => "; numbers are exact and never rescaled, so write a rounded one as a fraction",
        false => "",
    }
}

impl Draft {
    pub fn states(&self) -> usize {
        self.rows.len()
    }

    /// Makes room for this many states, within the limit.
    pub fn grow(&mut self, states: usize) -> Result<()> {
        if states > MAX_STATES {
            return Err(Error::limit(format!(
                "{states} states are past the limit of {MAX_STATES}"
            )));
        }
        self.rows.resize(states.max(self.states()), Row::default());
        Ok(())
    }

    /// Refuses a number of transitions past the limit.
    pub fn check_transitions(count: usize) -> Result<usize> {
        if count > MAX_TRANSITIONS {
            return Err(Error::limit(format!(
                "{count} transitions are past the limit of {MAX_TRANSITIONS}"
            )));
        }
        Ok(count)
    }

    /// Refuses a state that the chain lacks.
    pub fn state(&self, state: usize) -> Result<usize> {
        if state >= self.states() {
            return Err(Error::input(format!(
                "there is no state {state}: the chain has {} states, which count from 0",
                self.states()
            )));
        }
        Ok(state)
    }

    pub fn add_transition(
        &mut self,
        line: usize,
        from: usize,
        to: usize,
        rate: Rational,
    ) -> Result<()> {
        if rate.is_negative() {
            return Err(Error::input(format!(
                "the transition from state {from} to state {to} has the negative rate {}",
                short_fraction(&rate)
            )));
        }
        self.push(line, from, to, rate)
    }

    /// As a transition, but a matrix may have a negative diagonal.
    pub fn add_entry(
        &mut self,
        line: usize,
        from: usize,
        to: usize,
        value: Rational,
    ) -> Result<()> {
        match from == to {
            true => self.push(line, from, to, value),
            false => self.add_transition(line, from, to, value),
        }
    }

    fn push(&mut self, line: usize, from: usize, to: usize, value: Rational) -> Result<()> {
        let (from, to) = (self.state(from)?, self.state(to)?);
        if !value.is_zero() {
            self.transitions = Self::check_transitions(self.transitions + 1)?;
            self.denominator.admit(&value)?;
            self.rows[from].line.get_or_insert(line);
            self.rows[from].entries.push((to, value));
        }
        Ok(())
    }

    /// The sum of a state's entries, its self-loop included.
    pub fn row_sum(&self, state: usize) -> Rational {
        total(self.rows[state].entries.iter().map(|(_, value)| value))
    }

    /// The states of a label, which is declared by this call if it is new.
    pub fn label(&mut self, name: &str) -> Result<&mut BTreeSet<usize>> {
        if !self.labels.contains_key(name) {
            self.check_room_for_measure()?;
            self.labels.insert(name.to_owned(), BTreeSet::new());
        }
        Ok(&mut self.labels[name])
    }

    pub fn has_label(&self, name: &str) -> bool {
        self.labels.contains_key(name)
    }

    /// The earnings of a reward as `(state, amount)`, which add. Declares it if it is new.
    pub fn reward(&mut self, name: &str) -> Result<&mut Vec<(usize, Rational)>> {
        if !self.rewards.contains_key(name) {
            self.check_room_for_measure()?;
            self.rewards.insert(name.to_owned(), Vec::new());
        }
        Ok(&mut self.rewards[name])
    }

    /// Orders each state's transitions by their targets.
    pub fn sort(&mut self) {
        for row in &mut self.rows {
            row.entries.sort_by_key(|&(to, _)| to);
        }
    }

    /// Pays `amount` each time that the chain moves from `from` to `to`. Needs [`Self::sort`] first.
    pub fn reward_transition(
        &mut self,
        name: &str,
        from: usize,
        to: usize,
        amount: &Rational,
    ) -> Result<()> {
        let (from, to) = (self.state(from)?, self.state(to)?);
        let entries = &self.rows[from].entries;
        let entries = entries[entries.partition_point(|entry| entry.0 < to)..].iter();
        let rate = total(
            entries
                .take_while(|entry| entry.0 == to)
                .map(|entry| &entry.1),
        );
        if rate.is_zero() && !amount.is_zero() {
            return Err(Error::input(format!(
                "there is no transition from state {from} to state {to} to earn this reward"
            )));
        }
        self.reward(name)?.push((from, multiply(&rate, amount)));
        Ok(())
    }

    fn check_room_for_measure(&self) -> Result<()> {
        let limit = MAX_MEASURES.min(MAX_MEASURE_ENTRIES / self.states().max(1));
        if self.labels.len() + self.rewards.len() >= limit {
            return Err(Error::limit(format!(
                "the labels and rewards are past the limit of {limit} for {} states",
                self.states()
            )));
        }
        Ok(())
    }

    /// Whether each state that has a way out has entries that sum to 1.
    pub fn is_stochastic(&self) -> bool {
        self.first_row_not_summing_to(&Rational::one()).is_none()
    }

    /// The chain of a list of transitions, and what the user should know about it.
    pub fn finish(self, time: Time) -> Result<(FiniteChain, Vec<String>)> {
        if time == Time::Discrete {
            self.check_rows(&Rational::one(), "")?;
        }
        self.into_chain(time)
    }

    /// The chain of a matrix: a generator if its diagonal is negative, else probabilities unless asked.
    pub fn finish_matrix(self, asked: Option<Time>) -> Result<(FiniteChain, Vec<String>)> {
        let mut entries = self.rows.iter().flat_map(|row| &row.entries);
        if entries.any(|(_, value)| value.is_negative()) {
            let advice = "; to have the diagonal computed, set it to 0 and pass --ctmc";
            self.check_rows(&Rational::zero(), advice)?;
            return self.into_chain(Time::Continuous.confirmed(asked)?);
        }
        if asked.is_none() {
            self.check_rows(&Rational::one(), "; if the entries are rates, pass --ctmc")?;
        }
        self.finish(asked.unwrap_or(Time::Discrete))
    }

    fn first_row_not_summing_to(&self, target: &Rational) -> Option<(usize, usize)> {
        let lines = self.rows.iter().enumerate();
        let mut filled = lines.filter_map(|(state, row)| Some((state, row.line?)));
        filled.find(|&(state, _)| order(&self.row_sum(state), target).is_ne())
    }

    fn check_rows(&self, target: &Rational, advice: &str) -> Result<()> {
        let Some((state, line)) = self.first_row_not_summing_to(target) else {
            return Ok(());
        };
        let sum = self.row_sum(state);
        let mut columns = vec![Vec::new(); self.states()];
        for (to, value) in self.rows.iter().flat_map(|row| &row.entries) {
            columns[*to].push(value);
        }
        let fits = |column: Vec<&Rational>| order(&total(column.into_iter()), target).is_eq();
        let advice = match rounding_advice(&sum, target) {
            _ if columns.into_iter().all(fits) => {
                "; the columns do, so the matrix may be transposed"
            }
            rounded if rounded.is_empty() || target.is_zero() => advice,
            rounded => rounded,
        };
        Err(Error::input(format!(
            "line {line}: the row of state {state} sums to {}, but must sum to {target}{advice}",
            short_fraction(&sum)
        )))
    }

    fn into_chain(mut self, time: Time) -> Result<(FiniteChain, Vec<String>)> {
        let states = self.states();
        let mut empty = (0..states).filter(|&state| self.rows[state].line.is_none());
        if let Some(first) = empty.next().filter(|_| states > 1) {
            self.warnings.push(match empty.count() {
                0 => format!("state {first} has no transition, so it is absorbing"),
                more => format!(
                    "state {first} and {more} more have no transition, so they are absorbing"
                ),
            });
        }
        let moves = self.rows.into_iter().enumerate().flat_map(|(from, row)| {
            let moves = row.entries.into_iter().filter(move |(to, _)| *to != from);
            moves.map(move |(to, rate)| (from, to, rate))
        });
        let summed = |(name, earnings): (String, Vec<(usize, Rational)>)| {
            let mut values = vec![Rational::zero(); states];
            for (state, amount) in earnings {
                values[state] = add(&values[state], &amount);
            }
            Ok((name, self.denominator.vector(values)?))
        };
        let chain = FiniteChain {
            generator: Generator::new(states, moves)?,
            time,
            names: self.names,
            labels: self.labels,
            rewards: self
                .rewards
                .into_iter()
                .map(summed)
                .collect::<Result<_>>()?,
        };
        Ok((chain, self.warnings))
    }
}
