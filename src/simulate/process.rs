//! Simulation of any Markov chain, from the moves of each state that it meets.
//!
//! The chain may have several starts and closed classes, so the groups are independent runs, and not
//! parts of one. A run has three equal parts, of which the first is its warm-up. It stays in each state
//! for the mean holding time, which changes no long-run mean and spares their variance.

use foldhash::fast::FixedState;
use indexmap::IndexMap;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::statistics::{self, Estimate, GROUPS};
use super::{MAX_REQUESTS, STEPS, within};
use crate::error::{Error, Result};

/// The most states whose moves are remembered.
const MAX_KNOWN: usize = 500_000;
/// The runs' two measured parts differ by so many half-widths once in about 5,000 simulations that have settled.
const MAX_TREND: f64 = 2.2;

/// The value of each variable.
pub type State = Vec<i64>;

/// What happens in a state.
pub struct Visit {
    /// Each target with its rate, or its chance in one step.
    pub moves: Vec<(State, f64)>,
    /// For each measure, an amount and a weight. The measure is the ratio of their long-run means.
    pub values: Vec<(f64, f64)>,
}

/// A chain that is known only state by state.
pub struct Process<'a> {
    /// Each run starts in one of these, with equal chance.
    pub starts: Vec<State>,
    pub visit: Box<Visitor<'a>>,
}

type Visitor<'a> = dyn Fn(&[i64]) -> Result<Visit> + 'a;

/// One measure over one part of a run.
#[derive(Clone, Copy, Default)]
struct Tally {
    amount: f64,
    weight: f64,
    /// The least and the greatest amount in a state.
    range: Option<(f64, f64)>,
}

/// The two measured parts of a run.
struct Run {
    parts: [Vec<Tally>; 2],
    is_absorbed: bool,
}

impl Process<'_> {
    /// Each measure from `events` measured moves, and whether no measure still drifts as the runs go on.
    pub fn estimates(
        &self,
        events: u64,
        seed: u64,
        step_done: impl Fn(),
    ) -> Result<(Vec<Estimate>, bool)> {
        within("the number of moves", events, STEPS, MAX_REQUESTS)?;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut known, mut runs) = (IndexMap::default(), Vec::new());
        for _ in 0..GROUPS {
            runs.push(self.run(events.div_ceil(2 * GROUPS as u64), &mut random, &mut known)?);
            (0..STEPS as usize / GROUPS).for_each(|_| step_done());
        }
        let measures = (0..runs[0].parts[0].len()).map(|measure| estimate(&runs, measure, events));
        let (estimates, trends): (Vec<_>, Vec<_>) = measures.unzip();
        let is_finite = |found: &Estimate| (found.estimate + found.half_width).is_finite();
        if !estimates.iter().all(is_finite) {
            return Err(Error::limit(
                "a rate or a reward is past the range of floats, or a run saw no arrival",
            ));
        }
        let absorbed = runs.iter().filter(|run| run.is_absorbed).count();
        let is_long_enough = !trends.contains(&true) && absorbed % GROUPS == 0;
        let settled = estimates
            .into_iter()
            .map(|found| found.settled_if(is_long_enough));
        Ok((settled.collect(), is_long_enough))
    }

    fn run(
        &self,
        length: u64,
        random: &mut impl Rng,
        known: &mut IndexMap<State, Visit, FixedState>,
    ) -> Result<Run> {
        let mut state = self.starts[random.random_range(0..self.starts.len())].clone();
        let mut parts = [Vec::new(), Vec::new()];
        for step in 0..3 * length {
            let place = match known.get_index_of(&state) {
                Some(place) => place,
                None => {
                    let mut visit = (self.visit)(&state)?;
                    visit.moves.retain(|(to, _)| *to != state);
                    known.truncate(known.len() % MAX_KNOWN);
                    known.insert_full(state.clone(), visit).0
                }
            };
            let Visit { moves, values } = &known[place];
            let Some(last) = moves.last() else {
                // All the rest of time is spent here.
                let tallies = Vec::from_iter(
                    values
                        .iter()
                        .map(|&value| Tally::default().plus(value, 1.0)),
                );
                let (parts, is_absorbed) = ([tallies.clone(), tallies], true);
                return Ok(Run { parts, is_absorbed });
            };
            let rate: f64 = moves.iter().map(|(_, rate)| rate).sum();
            if let Some(part) = (step / length).checked_sub(1) {
                let tallies: &mut Vec<Tally> = &mut parts[part as usize];
                tallies.resize(values.len(), Tally::default());
                for (tally, &value) in tallies.iter_mut().zip(values) {
                    *tally = tally.plus(value, rate.recip());
                }
            }
            let mut drawn = random.random::<f64>() * rate;
            let is_drawn = |(_, own): &&(State, f64)| {
                drawn -= own;
                drawn < 0.0
            };
            state.clone_from(&moves.iter().find(is_drawn).unwrap_or(last).0);
        }
        let is_absorbed = false;
        Ok(Run { parts, is_absorbed })
    }
}

impl Tally {
    fn plus(self, (amount, weight): (f64, f64), time: f64) -> Self {
        let (least, greatest) = self.range.unwrap_or((amount, amount));
        Self {
            amount: self.amount + amount * time,
            weight: self.weight + weight * time,
            range: Some((least.min(amount), greatest.max(amount))),
        }
    }
}

/// One measure, and whether it moves one way from each run's first measured part to its second.
fn estimate(runs: &[Run], measure: usize, events: u64) -> (Estimate, bool) {
    let over_runs = |value: &dyn Fn(Tally, Tally) -> f64| {
        statistics::ratio(std::array::from_fn(|run| {
            let [first, second] = &runs[run].parts;
            (value(first[measure], second[measure]), 1.0)
        }))
    };
    let mut mean =
        over_runs(&|one, other| (one.amount + other.amount) / (one.weight + other.weight));
    let trend = over_runs(&|one, other| other.amount / other.weight - one.amount / one.weight);
    let spreads = runs
        .iter()
        .flat_map(|run| &run.parts)
        .map(|part| (part[measure].range).map_or(0.0, |(least, greatest)| greatest - least));
    // A chain that moves in a fixed cycle has no variance, but each part is cut off somewhere in the cycle.
    let cut = spreads.clone().fold(0.0, f64::max) * 2.0 * GROUPS as f64 / events as f64;
    mean.half_width = mean.half_width.max(cut);
    let is_common = spreads.filter(|&spread| spread > 0.0).count() >= GROUPS;
    let is_seen = is_common || runs.iter().all(|run| run.is_absorbed);
    let has_trend = trend.estimate.abs() > (MAX_TREND * trend.half_width).max(2.0 * cut);
    (mean.as_probability(events).settled_if(is_seen), has_trend)
}
