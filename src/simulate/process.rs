//! Simulation of any Markov chain, from the moves of each state that it meets.
//!
//! The groups are independent runs, so that their disagreement shows a chain that mixes slowly. A run has
//! three equal parts, of which the first is its warm-up. It stays in each state for the mean holding time,
//! which changes no long-run mean and spares their variance.

use std::collections::HashMap;

use foldhash::fast::FixedState;
use indexmap::{IndexMap, IndexSet};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::statistics::{self, Estimate, GROUPS};
use super::unseen::{self, State, Visit};
use super::{MAX_REQUESTS, STEPS, within};
use crate::chain::Generator;
use crate::error::{Error, Result};
use crate::number::whole;

/// The most states whose moves are remembered.
const MAX_KNOWN: usize = 500_000;
/// So many states nearest to the start are searched for closed classes.
const SEARCHED: usize = 5_000;
/// The runs' two measured parts differ by so many half-widths once in about 5,000 simulations that have settled.
const MAX_TREND: f64 = 2.2;
/// A run must be worth so many independent samples of each variable: its variance within a run, over that
/// of the runs' means.
const MIN_SAMPLES: f64 = 10.0;
/// A change of the state that is possible at one move in ten must be expected so many times.
const MIN_OCCURRENCES: f64 = 50.0;

const UNMIXED: &str = "the runs disagree or still drift, so the estimates may be far off: the chain is unstable, \
                       or mixes too slowly for this length; raise --requests, or use `exactq solve`";
const CLASSES: &str = "the chain can end in a closed class that some runs do not, and there are only 20 runs, \
                       so the estimates may be far off; use `exactq solve`";
const SLOW_MOVE: &str = "a move that is often possible is too slow to happen much in this time, so the \
                         estimates may be far off; raise --requests, or use `exactq solve`";
const UNSEEN: &str = "states that no run has met would move an estimate by more than its half-width: the \
                      chain has a rare way into them, or is unstable beyond them; use `exactq solve`";

/// A chain that is known only state by state.
pub struct Process<'a> {
    /// Each run starts in one of these, with equal chance.
    pub starts: Vec<State>,
    pub visit: Box<Visitor<'a>>,
}

type Visitor<'a> = dyn Fn(&[i64]) -> Result<Visit> + 'a;

/// Each state that the runs have met, and how often.
type Known = IndexMap<State, (Visit, u64), FixedState>;

/// One measure over one part of a run.
#[derive(Clone, Copy, Default)]
struct Tally {
    amount: f64,
    squares: f64,
    weight: f64,
    /// The least and the greatest amount in a state.
    range: Option<(f64, f64)>,
}

struct Run {
    /// The two measured parts, each with the measures and then the variables.
    parts: [Vec<Tally>; 2],
    last: State,
    is_absorbed: bool,
}

impl Process<'_> {
    /// Each measure from `events` measured moves, and a cause for which some are not settled.
    pub fn estimates(
        &self,
        events: u64,
        seed: u64,
        step_done: impl Fn(),
    ) -> Result<(Vec<Estimate>, Option<&'static str>)> {
        within("the number of moves", events, STEPS, MAX_REQUESTS)?;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut known, mut runs) = (Known::default(), Vec::new());
        for _ in 0..GROUPS {
            runs.push(self.run(events.div_ceil(2 * GROUPS as u64), &mut random, &mut known)?);
            (0..STEPS as usize / GROUPS).for_each(|_| step_done());
        }
        let columns = runs[0].parts[0].len();
        let measures = columns - self.starts[0].len();
        let estimates =
            Vec::from_iter((0..measures).map(|measure| estimate(&runs, measure, events)));
        if !estimates
            .iter()
            .all(|found| (found.estimate + found.half_width).is_finite())
        {
            return Err(Error::limit(
                "a rate or a reward is past the range of floats, or a run saw no arrival",
            ));
        }
        // A run that is absorbed has left its earlier moves behind.
        let is_over = runs.iter().all(|run| run.is_absorbed);
        let warning = if self.may_end_elsewhere(&runs)? {
            Some(CLASSES)
        } else if !(measures..columns).all(|variable| has_mixed(&runs, variable, events)) {
            Some(UNMIXED)
        } else {
            (!is_over && has_slow_move(&known)).then_some(SLOW_MOVE)
        };
        let all: u64 = known.values().map(|(_, visits)| visits).sum();
        let share = |state: &State| {
            known
                .get(state)
                .map_or(0.0, |it| it.1 as f64 / all.max(1) as f64)
        };
        let shifts = unseen::shifts(&runs[0].last, &self.visit, share)?;
        let (mut settled, mut cause) = (Vec::new(), warning);
        for (found, shift) in estimates.into_iter().zip(shifts) {
            let is_covered = shift <= found.half_width;
            cause = cause.or((found.settled && !is_covered).then_some(UNSEEN));
            settled.push(found.settled_if(warning.is_none() && is_covered));
        }
        Ok((settled, cause))
    }

    fn run(&self, length: u64, random: &mut impl Rng, known: &mut Known) -> Result<Run> {
        let mut state = self.starts[random.random_range(0..self.starts.len())].clone();
        let (mut parts, mut is_absorbed) = ([Vec::new(), Vec::new()], false);
        for step in 0..3 * length {
            let place = match known.get_index_of(&state) {
                Some(place) => place,
                None => {
                    let mut visit = (self.visit)(&state)?;
                    visit.moves.retain(|(to, _)| *to != state);
                    let heights = state.iter().zip(&self.starts[0]);
                    (visit.values)
                        .extend(heights.map(|(own, first)| (own.wrapping_sub(*first) as f64, 1.0)));
                    known.truncate(known.len() % MAX_KNOWN);
                    known.insert_full(state.clone(), (visit, 0)).0
                }
            };
            let (Visit { moves, values }, visits) = &mut known[place];
            let Some(last) = moves.last() else {
                // All the rest of time is spent here.
                let tallies = Vec::from_iter(
                    values
                        .iter()
                        .map(|&value| Tally::default().plus(value, 1.0)),
                );
                (parts, is_absorbed) = ([tallies.clone(), tallies], true);
                break;
            };
            let rate: f64 = moves.iter().map(|(_, rate)| rate).sum();
            if let Some(part) = (step / length).checked_sub(1) {
                let tallies: &mut Vec<Tally> = &mut parts[part as usize];
                tallies.resize(values.len(), Tally::default());
                for (tally, &value) in tallies.iter_mut().zip(&*values) {
                    *tally = tally.plus(value, rate.recip());
                }
                *visits += 1;
            }
            let mut drawn = random.random::<f64>() * rate;
            let is_drawn = |(_, own): &&(State, f64)| {
                drawn -= own;
                drawn < 0.0
            };
            state.clone_from(&moves.iter().find(is_drawn).unwrap_or(last).0);
        }
        Ok(Run {
            parts,
            last: state,
            is_absorbed,
        })
    }

    /// Whether a closed class lies near the start, in which some run has not ended.
    fn may_end_elsewhere(&self, runs: &[Run]) -> Result<bool> {
        let mut states = IndexSet::<State, FixedState>::from_iter(self.starts.iter().cloned());
        let (mut moves, mut searched) = (Vec::new(), 0);
        while searched < states.len().min(SEARCHED) {
            for (to, _) in (self.visit)(&states[searched])?.moves {
                moves.push((searched, states.insert_full(to).0, whole(1)));
            }
            searched += 1;
        }
        let classes = Generator::new(states.len(), moves)?.closed_classes();
        let ends_in = |run: &Run, class: &[usize]| {
            (states.get_index_of(&run.last)).is_some_and(|last| class.binary_search(&last).is_ok())
        };
        let mut closed = classes.iter().filter(|class| class[0] < searched);
        Ok(closed.any(|class| !runs.iter().all(|run| ends_in(run, class))))
    }
}

impl Tally {
    fn plus(self, (amount, weight): (f64, f64), time: f64) -> Self {
        let (least, greatest) = self.range.unwrap_or((amount, amount));
        Self {
            amount: self.amount + amount * time,
            squares: self.squares + amount * amount * time,
            weight: self.weight + weight * time,
            range: Some((least.min(amount), greatest.max(amount))),
        }
    }

    fn mean(self) -> f64 {
        self.amount / self.weight
    }

    fn spread(self) -> f64 {
        self.range.map_or(0.0, |(least, greatest)| greatest - least)
    }
}

/// The mean over the runs of a function of one column's two parts.
fn over_runs(runs: &[Run], column: usize, value: impl Fn(Tally, Tally) -> f64) -> Estimate {
    statistics::ratio(std::array::from_fn(|run| {
        let [first, second] = &runs[run].parts;
        (value(first[column], second[column]), 1.0)
    }))
}

fn pooled_mean(one: Tally, other: Tally) -> f64 {
    (one.amount + other.amount) / (one.weight + other.weight)
}

/// A chain that moves in a fixed cycle has no variance, but each part is cut off somewhere in the cycle.
fn cut_error(runs: &[Run], column: usize, events: u64) -> f64 {
    let parts = runs.iter().flat_map(|run| &run.parts);
    parts.map(|part| part[column].spread()).fold(0.0, f64::max) * 2.0 * GROUPS as f64
        / events as f64
}

fn estimate(runs: &[Run], measure: usize, events: u64) -> Estimate {
    let mut mean = over_runs(runs, measure, pooled_mean);
    mean.half_width = mean.half_width.max(cut_error(runs, measure, events));
    let parts = runs.iter().flat_map(|run| &run.parts);
    let is_common = parts.filter(|part| part[measure].spread() > 0.0).count() >= GROUPS;
    (mean.as_probability(events)).settled_if(is_common || runs.iter().all(|run| run.is_absorbed))
}

/// Whether a variable has no trend within the runs, and varies far more in one than from one to another.
fn has_mixed(runs: &[Run], variable: usize, events: u64) -> bool {
    let over = |value: &dyn Fn(Tally, Tally) -> f64| over_runs(runs, variable, value);
    let (mean, trend) = (
        over(&pooled_mean).estimate,
        over(&|one, other| other.mean() - one.mean()),
    );
    let between = over(&|one, other| (pooled_mean(one, other) - mean).powi(2)).estimate;
    let total = over(&|one, other| (one.squares + other.squares) / (one.weight + other.weight))
        .estimate
        - mean * mean;
    let least_trend = 2.0 * cut_error(runs, variable, events);
    trend.estimate.abs() <= (MAX_TREND * trend.half_width).max(least_trend)
        && MIN_SAMPLES * between <= (total - between).max(0.0) + 1e-9
}

fn has_slow_move(known: &Known) -> bool {
    // For each change of the variables, at how many moves it was possible, and how often it was to be expected.
    let (mut changes, mut all) = (HashMap::<State, (u64, f64)>::new(), 0);
    for (state, (visit, visits)) in known {
        let total: f64 = visit.moves.iter().map(|(_, rate)| rate).sum();
        for (to, rate) in &visit.moves {
            let change = to
                .iter()
                .zip(state)
                .map(|(new, old)| new.wrapping_sub(*old));
            let (possible, expected) = changes.entry(change.collect()).or_default();
            *possible += visits;
            *expected += *visits as f64 * rate / total;
        }
        all += visits;
    }
    let mut changes = changes.into_values();
    changes.any(|(possible, expected)| 10 * possible > all && expected < MIN_OCCURRENCES)
}
