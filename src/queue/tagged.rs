//! One request followed from its arrival until all its jobs are done: an absorbing chain.
//!
//! Only the oldest batch can start its last job, and no event lets two do so. So a waiting request is
//! known by the queue's state and the number of batches behind it, and moves up one place at a time.

use indexmap::IndexSet;

use super::mds::{Counters, MdsChain};
use super::rule::Move;
use super::{Event, Family, InfiniteChain, Queue, Rule, State, TruncatedChain};
use crate::number::Rational;

/// A queue's chain, with all that a request needs to know of it.
pub struct Tagged {
    /// Every state of a finite chain. Of a QBD, those through level 2.
    listed: Vec<Listed>,
    /// The states on each level of a QBD, where each level has one more waiting batch. Zero if finite.
    phases: usize,
    /// The jobs of a request.
    jobs: u32,
    /// How many later arrivals can change a request's delay.
    lookahead: u64,
    pub lambda: Rational,
    pub mu: Rational,
}

/// A state of the queue.
struct Listed {
    /// The batches that wait in it.
    batches: u64,
    /// An arrival that is dropped has no step.
    steps: Vec<Step>,
}

/// A move to the state of some number.
type Step = Move<usize>;

impl Listed {
    /// Leaves out the moves to a state that has no `index`.
    fn new<To>(batches: u64, moves: Vec<Move<To>>, index: impl Fn(&To) -> Option<usize>) -> Self {
        let steps = moves.into_iter().filter_map(|step| {
            Some(Step {
                event: step.event,
                to: index(&step.to)?,
                last_start: step.last_start,
            })
        });
        let steps = steps.collect();
        Self { batches, steps }
    }
}

/// Where a request is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// All its jobs have started, and so many are not done.
    Started(u32),
    /// It waits in this state of the queue, with so many later batches behind it.
    Waiting { state: usize, later: u64 },
}

impl Tagged {
    pub fn unlimited(chain: &InfiniteChain) -> Self {
        let states = (0..chain.qbd().states_through(2)).map(|index| chain.state(index));
        let index = |state: &State| Some(chain.index_of(state).expect("the search is closed"));
        Self::of_rule(
            chain.queue(),
            chain.rule(),
            states,
            index,
            chain.qbd().phases(),
        )
    }

    pub fn truncated(queue: &Queue, chain: &TruncatedChain) -> Self {
        let (rule, states) = (&chain.rule, &chain.states);
        let index = |state: &State| {
            let order = |other: &State| (rule.jobs(other), other).cmp(&(rule.jobs(state), state));
            states.binary_search_by(order).ok()
        };
        Self::of_rule(queue, rule, states.iter().cloned(), index, 0)
    }

    /// Later arrivals do not touch a request in the MDS queue. So they are left out of this chain too, which
    /// then bounds the queue event by event (`proofs/Mds/Tagged.v`).
    pub fn bounding(chain: &MdsChain) -> Self {
        let (queue, qbd) = (&chain.queue, chain.qbd());
        let states =
            IndexSet::<_>::from_iter((0..qbd.states_through(3)).map(|index| chain.state(index)));
        let index =
            |state: &Counters| Some(states.get_index_of(state).expect("the tails are closed"));
        let listed = states.iter().take(qbd.states_through(2)).map(|state| {
            Listed::new(
                state.batches(),
                chain.side.steps(queue, &chain.tails, state),
                index,
            )
        });
        Self {
            listed: listed.collect(),
            phases: qbd.phases(),
            jobs: queue.k,
            lookahead: 0,
            lambda: queue.lambda.clone(),
            mu: queue.mu.clone(),
        }
    }

    fn of_rule(
        queue: &Queue,
        rule: &Rule,
        states: impl Iterator<Item = State>,
        index: impl Fn(&State) -> Option<usize>,
        phases: usize,
    ) -> Self {
        let listed = states.map(|state| Listed::new(state.batches(), rule.moves(&state), &index));
        Self {
            // With t batches behind it, M^k/M/n(t) stays relaxed for as long as the request waits.
            lookahead: match rule.family {
                Family::Reservation => 0,
                Family::Mkmn => rule.t.into(),
            },
            listed: listed.collect(),
            phases,
            jobs: rule.k,
            lambda: queue.lambda().clone(),
            mu: queue.mu().clone(),
        }
    }

    pub fn jobs(&self) -> u32 {
        self.jobs
    }

    pub fn lookahead(&self) -> u64 {
        self.lookahead
    }

    /// The greatest number of busy servers.
    pub fn most_busy(&self) -> u32 {
        let servers = |step: &Step| match step.event {
            Event::Arrival => 0,
            Event::Completion(servers) => servers,
        };
        let busy = |state: &Listed| state.steps.iter().map(servers).sum();
        self.listed.iter().map(busy).fold(self.jobs, u32::max)
    }

    /// A number of states, in whole levels, past which a request always has more than `ahead` batches
    /// before it: one that arrives there, and one that waits there.
    pub fn states_within(&self, ahead: u32) -> u64 {
        self.listed.len() as u64 + self.phases as u64 * (u64::from(ahead) + self.lookahead)
    }

    /// The batches that wait before a request, if it can be at this stage and waits itself.
    pub fn ahead(&self, stage: Stage) -> Option<u64> {
        let Stage::Waiting { state, later } = stage else {
            return None;
        };
        let (copy, levels) = self.copy(state);
        (copy.batches + levels as u64).checked_sub(later + 1)
    }

    /// Where a request begins that arrives in this state, unless it is dropped.
    pub fn arriving(&self, state: usize) -> Option<Stage> {
        let arrival = self.steps(state).find(|step| step.event == Event::Arrival);
        arrival.map(|step| self.after(step, 0))
    }

    /// The events that matter to a request, each with the stage that it leads to.
    pub fn moves(&self, stage: Stage) -> Vec<(Event, Stage)> {
        match stage {
            Stage::Started(0) => Vec::new(),
            Stage::Started(jobs) => vec![(Event::Completion(jobs), Stage::Started(jobs - 1))],
            Stage::Waiting { state, later } => {
                let followed = |step: Step| {
                    let later = later + u64::from(step.event == Event::Arrival);
                    (later <= self.lookahead).then(|| (step.event, self.after(step, later)))
                };
                self.steps(state).filter_map(followed).collect()
            }
        }
    }

    /// The stage after a step that leaves `later` batches behind the request.
    fn after(&self, step: Step, later: u64) -> Stage {
        let state = step.to;
        let waiting = Stage::Waiting { state, later };
        match self.ahead(waiting) {
            Some(_) => waiting,
            None => Stage::Started(
                step.last_start
                    .expect("a batch leaves as its last job starts"),
            ),
        }
    }

    fn steps(&self, state: usize) -> impl Iterator<Item = Step> {
        let (copy, levels) = self.copy(state);
        copy.steps.iter().map(move |&step| Step {
            to: step.to + levels * self.phases,
            ..step
        })
    }

    /// The listed state that moves as this one does, and how many levels lower it is.
    fn copy(&self, state: usize) -> (&Listed, usize) {
        let beyond = state.checked_sub(self.listed.len());
        let levels = beyond.map_or(0, |beyond| beyond / self.phases + 1);
        (&self.listed[state - levels * self.phases], levels)
    }
}
