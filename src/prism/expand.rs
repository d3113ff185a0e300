//! The moves out of a state, by the model's commands.
//!
//! A command reads and sets a few variables, so what it does is worked out once for each of their values.

use super::model::{Action, Branch, Command, Model, described};
use super::place::Checked;
use super::scalar::Scalar;
use super::states::{Numbering, Packing, hash};
use super::table::{Entry, Memo, Table};
use crate::error::Error;

/// For how many values of its variables the outcomes of one event are kept.
const MAX_CASES: usize = 1 << 14;
/// How many of those are at hand without a search, where a state is one word.
const RECENT_CASES: usize = 128;

/// Moves that are found, and whose targets have no numbers yet.
#[derive(Default)]
pub struct Batch {
    /// For each state, where its moves end, and whether it is a DTMC's with several commands enabled.
    pub states: Vec<(usize, bool)>,
    /// Each rate and action.
    pub moves: Vec<(Entry, u32)>,
    /// The packed states, end to end.
    pub targets: Vec<u64>,
}

/// Rates, each with the bits that it flips in a packed state.
#[derive(Default)]
struct Outcomes {
    rates: Vec<Entry>,
    flips: Vec<u64>,
}

impl Outcomes {
    fn clear(&mut self) {
        self.rates.clear();
        self.flips.clear();
    }
}

/// An action of several modules, or one command that acts alone; with what it is known to do.
struct Event<'a> {
    position: u32,
    alone: Option<&'a Command>,
    /// The bits of the variables that it reads or sets.
    mask: Vec<u64>,
    /// The values of those bits that have been met. None once they are too many to keep.
    keys: Option<Numbering>,
    cases: Vec<Case>,
    /// Some keys with their cases, each at the place of its hash.
    recent: Box<[Option<(u64, Case)>; RECENT_CASES]>,
    outcomes: Outcomes,
}

impl Event<'_> {
    /// What it does in this state, if that is known. `key` is scratch space.
    #[inline(always)]
    fn case(&mut self, packed: &[u64], key: &mut [u64]) -> Option<Case> {
        let keys = self.keys.as_mut()?;
        if let ([word], [mask]) = (packed, &self.mask[..]) {
            let key = word & mask;
            let recent = &mut self.recent[hash(&[key]) % RECENT_CASES];
            if recent.is_none_or(|(other, _)| other != key) {
                *recent = Some((key, *self.cases.get(keys.number(&[key]) as usize)?));
            }
            return recent.map(|(_, case)| case);
        }
        for ((key, word), mask) in key.iter_mut().zip(packed).zip(&self.mask) {
            *key = word & mask;
        }
        self.cases.get(keys.number(key) as usize).copied()
    }
}

/// Some of an event's outcomes, and the number of ways to choose commands for it.
#[derive(Clone, Copy)]
struct Case {
    start: usize,
    end: usize,
    choices: usize,
}

pub struct Expander<'a> {
    events: Vec<Event<'a>>,
    evaluator: Evaluator<'a>,
    key: Vec<u64>,
}

impl<'a> Expander<'a> {
    pub fn new(model: &'a Model, max_moves: usize) -> Self {
        let (packing, mut events) = (Packing::new(&model.variables), Vec::new());
        for (position, action) in (0..).zip(&model.actions) {
            let event = |alone, commands: Vec<&Command>| Event {
                position,
                alone,
                mask: packing.mask(commands.into_iter().flat_map(touched)),
                keys: Some(Numbering::new(packing.width)),
                cases: Vec::new(),
                recent: Box::new([None; RECENT_CASES]),
                outcomes: Outcomes::default(),
            };
            match &action.parties[..] {
                [] => {}
                [commands] => events.extend(commands.iter().map(|one| event(Some(one), vec![one]))),
                _ => events.push(event(None, commands(action).collect())),
            }
        }
        let all = model.actions.iter().flat_map(commands);
        let mut branches: Vec<&Branch> = all.flat_map(|command| &command.branches).collect();
        branches.sort_by_key(|branch| branch.number);
        Self {
            events,
            key: vec![0; packing.width],
            evaluator: Evaluator {
                model,
                max_moves,
                moves: 0,
                table: Table::new(),
                rates: (branches.iter().map(|branch| Memo::new(&branch.rate))).collect(),
                state: Vec::new(),
                enabled: Vec::new(),
                branches: Vec::new(),
                outcomes: Default::default(),
                flips: vec![0; packing.width],
                packing,
            },
        }
    }

    /// The rates of all the moves so far.
    pub fn into_table(self) -> Table {
        self.evaluator.table
    }

    /// Adds a packed state's moves to `batch`. A DTMC takes each way to choose enabled commands with the
    /// same probability.
    pub fn expand(&mut self, packed: &[u64], batch: &mut Batch) -> Checked<()> {
        let (first, mut choices, evaluator) = (batch.moves.len(), 0, &mut self.evaluator);
        evaluator.state.clear();
        for event in &mut self.events {
            let case = match event.case(packed, &mut self.key) {
                Some(case) => case,
                None => evaluator.learn(event, packed)?,
            };
            choices += case.choices;
            for outcome in case.start..case.end {
                batch
                    .moves
                    .push((event.outcomes.rates[outcome], event.position));
                let flips = &event.outcomes.flips[outcome * packed.len()..];
                (batch.targets).extend(packed.iter().zip(flips).map(|(word, flip)| word ^ flip));
            }
        }
        evaluator.moves += batch.moves.len() - first;
        evaluator.check_room(0)?;
        let overlaps = evaluator.model.discrete && choices > 1;
        if overlaps {
            let (table, blame) = (&mut evaluator.table, |error| {
                evaluator.model.place.blame(error)
            });
            let share = Scalar::whole(choices).reciprocal().map_err(blame)?;
            let share = table.enter(share).map_err(blame)?;
            for (rate, _) in &mut batch.moves[first..] {
                *rate = table.product(*rate, share).map_err(blame)?;
            }
        }
        batch.states.push((batch.moves.len(), overlaps));
        Ok(())
    }
}

fn commands(action: &Action) -> impl Iterator<Item = &Command> {
    action.parties.iter().flatten()
}

/// The variables that a command reads or sets.
fn touched(command: &Command) -> Vec<usize> {
    let mut variables = command.guard.variables();
    for branch in &command.branches {
        variables.extend(branch.rate.variables());
        for assignment in &branch.assignments {
            variables.push(assignment.variable);
            variables.extend(assignment.value.variables());
        }
    }
    variables
}

/// Works out what an event does.
struct Evaluator<'a> {
    model: &'a Model,
    packing: Packing,
    max_moves: usize,
    /// How many have been found.
    moves: usize,
    table: Table,
    /// By the numbers of the branches.
    rates: Vec<Memo<'a>>,
    /// The present state's variables, or nothing until they are needed.
    state: Vec<i64>,
    // The rest is scratch space for one event.
    enabled: Vec<(usize, &'a Command)>,
    /// Each party's branches that have a positive rate.
    branches: Vec<(usize, &'a Branch, Entry)>,
    /// The outcomes of the parties so far, and of one more.
    outcomes: [Outcomes; 2],
    flips: Vec<u64>,
}

impl<'a> Evaluator<'a> {
    /// Adds to `event` what it does in this state.
    fn learn(&mut self, event: &mut Event<'a>, packed: &[u64]) -> Checked<Case> {
        if self.state.is_empty() {
            self.packing.unpack(packed, &mut self.state);
        }
        let choices = self.evaluate(event).map_err(|fault| {
            let state = described(&self.model.variables, &self.state);
            fault.when(format!("in the state {state}"))
        })?;
        if event.keys.is_none() || event.cases.len() == MAX_CASES {
            event.keys = None;
            event.cases.clear();
            event.outcomes.clear();
        }
        let (start, all) = (event.outcomes.rates.len(), &mut event.outcomes);
        if choices > 0 {
            all.rates.extend_from_slice(&self.outcomes[0].rates);
            all.flips.extend_from_slice(&self.outcomes[0].flips);
        }
        let end = event.outcomes.rates.len();
        let case = Case {
            start,
            end,
            choices,
        };
        event.cases.push(case);
        Ok(case)
    }

    /// The number of ways to choose enabled commands. If there are any, their outcomes are `outcomes[0]`.
    fn evaluate(&mut self, event: &Event<'a>) -> Checked<usize> {
        let is_enabled = match event.alone {
            Some(command) => {
                self.enabled.clear();
                self.enabled.push((0, command));
                command.guard.holds(&self.state)?
            }
            None => (self.model.actions[event.position as usize])
                .enabled(&mut self.enabled, |guard| guard.holds(&self.state))?,
        };
        if !(is_enabled && self.weigh()?) {
            return Ok(0);
        }
        self.combine()?;
        let parties = self.enabled.chunk_by(|one, other| one.0 == other.0);
        Ok((parties.map(<[_]>::len).fold(1, usize::saturating_mul)).min(1 << 40))
    }

    /// Finds the rates of the enabled commands, and says whether each party has a positive one.
    fn weigh(&mut self) -> Checked<bool> {
        self.branches.clear();
        let mut live_parties = 0;
        for &(party, command) in &self.enabled {
            let mut total = Entry::ZERO;
            for branch in &command.branches {
                let rate = self.rates[branch.number].value(&self.state, &mut self.table)?;
                let sign = self.table.sign_of_rate(rate);
                if sign.is_lt() {
                    let what = ["rate", "probability"][usize::from(self.model.discrete)];
                    let (place, value) = (&branch.rate.place, self.table.value(rate));
                    return Err(place.fault(format!("the {what} {place} is negative: {value}")));
                }
                if sign.is_gt() {
                    live_parties +=
                        usize::from(self.branches.last().is_none_or(|last| last.0 != party));
                    self.branches.push((party, branch, rate));
                }
                if self.model.discrete {
                    total = self
                        .table
                        .sum(total, rate)
                        .map_err(|error| command.place.blame(error))?;
                }
            }
            if self.model.discrete && total != Entry::ONE {
                return Err(command.place.fault(format!(
                    "these probabilities must sum to exactly 1, but sum to {}; write the last as \
                     1 less the others, or make the model a `ctmc` if they are rates",
                    self.table.value(total)
                )));
            }
        }
        Ok(self
            .enabled
            .last()
            .is_some_and(|last| last.0 + 1 == live_parties))
    }

    /// Leaves in `outcomes[0]` every way to take one branch of each party. Parties set different
    /// variables, so their changes to the packed state are independent.
    fn combine(&mut self) -> Checked<()> {
        let width = self.packing.width;
        self.outcomes[0].clear();
        self.outcomes[0].rates.push(Entry::ONE);
        self.outcomes[0].flips.resize(width, 0);
        for party in self.branches.chunk_by(|one, other| one.0 == other.0) {
            self.check_room(self.outcomes[0].rates.len() * party.len())?;
            let [sofar, next] = &mut self.outcomes;
            next.clear();
            for &(_, branch, rate) in party {
                changes(
                    self.model,
                    &self.packing,
                    branch,
                    &self.state,
                    &mut self.flips,
                )?;
                for (earlier, words) in sofar.rates.iter().zip(sofar.flips.chunks(width)) {
                    let product = self.table.product(*earlier, rate);
                    (next.rates).push(product.map_err(|error| branch.rate.place.blame(error))?);
                    let flips = words.iter().zip(&self.flips);
                    next.flips.extend(flips.map(|(word, flip)| word ^ flip));
                }
            }
            std::mem::swap(sofar, next);
        }
        Ok(())
    }

    #[inline]
    fn check_room(&self, more: usize) -> Checked<()> {
        if self.moves + more > self.max_moves {
            let message = format!(
                "the model passes the limit of {} transitions",
                self.max_moves
            );
            return Err(self.model.place.blame(Error::limit(message)));
        }
        Ok(())
    }
}

/// Sets `flips` to the bits of the packed state that a branch changes.
#[inline]
fn changes(
    model: &Model,
    packing: &Packing,
    branch: &Branch,
    state: &[i64],
    flips: &mut [u64],
) -> Checked<()> {
    flips.fill(0);
    for assignment in &branch.assignments {
        let value = assignment.value_in(&model.variables, state)?;
        packing.flip(
            flips,
            assignment.variable,
            state[assignment.variable],
            value,
        );
    }
    Ok(())
}
