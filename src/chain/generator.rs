//! The generator of a finite chain.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rayon::prelude::*;

use super::{Rates, Step};
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, lcm};

/// The most states in the boundary of an infinite chain, or in any that is handled state by state.
pub const MAX_STATES: usize = 200_000;
/// The most states in a finite chain.
pub const MAX_FINITE_STATES: usize = 5_000_000;
/// The most states, times the bits in the common denominator of the rates.
const MAX_PRODUCT_BITS: u64 = 1 << 32;
/// The most sweeps over the states that are tried before a search for classes.
const MAX_SWEEPS: usize = 12;
/// The fewest states that are worth a thread.
const STATES_PER_THREAD: usize = 4_096;
/// The same for the bits of their long numbers together.
const BITS_PER_THREAD: u64 = 1 << 21;

/// A finite generator Q, by its rates off the diagonal; each diagonal entry makes its row sum to zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    rates: Arc<Rates>,
}

impl Generator {
    /// From `(from, to, rate)`. Repeated pairs add; zeros and self-loops, which change nothing, vanish.
    pub fn new(
        states: usize,
        entries: impl IntoIterator<Item = (usize, usize, Rational)>,
    ) -> Result<Self> {
        check_states(states)?;
        let rates = Rates::new(states, states, entries)?.without_diagonal();
        Ok(Self {
            rates: rates.into(),
        })
    }

    /// As [`Self::new`], from the steps out of each state. Each leads to a state, at one of `rates` that is positive.
    pub fn by_rows<Row: Iterator<Item = Step>>(
        states: usize,
        rates: &[Rational],
        row: impl Fn(usize) -> Row,
    ) -> Result<Self> {
        check_states(states)?;
        let rates = Rates::by_rows(states, states, rates, |from, steps| {
            steps.extend(row(from).filter(|step| step.to as usize != from));
        });
        Ok(Self {
            rates: rates.into(),
        })
    }

    pub fn states(&self) -> usize {
        self.rates.shape().0
    }

    /// The rates off the diagonal.
    pub fn rates(&self) -> &Rates {
        &self.rates
    }

    /// A row of Q, diagonal included, as `(column, entry)`.
    pub fn row(&self, from: usize) -> impl Iterator<Item = (usize, Rational)> {
        let moves = self.rates.row(from).map(|(to, rate)| (to, rate.clone()));
        moves.chain([(from, -self.rates.row_sum(from))])
    }

    /// The columns of Q, each as `(row, entry)`.
    pub fn columns(&self) -> Vec<Vec<(usize, Rational)>> {
        let mut columns = vec![Vec::new(); self.states()];
        for from in 0..self.states() {
            (self.row(from)).for_each(|(to, entry)| columns[to].push((from, entry)));
        }
        columns
    }

    /// Refuses rates whose common denominator is so long that [`Self::apply`] would not fit in memory.
    pub fn check_denominator(&self) -> Result<()> {
        let (most_bits, mut common) = (MAX_PRODUCT_BITS / self.states() as u64, BigInt::from(1));
        let fits = self.rates.distinct().iter().all(|rate| {
            common = lcm(&common, rate.denom());
            common.bits() <= most_bits
        });
        fits.then_some(()).ok_or_else(|| Error::limit(format!(
            "on {} states the rates' common denominator is past the limit of {most_bits} bits; use fewer states, or rates with fewer denominators",
            self.states()
        )))
    }

    /// Qh: the rate at which `function` changes, on average, in each state.
    ///
    /// A row is summed in machine integers, and again in long ones if any operation overflows.
    pub fn apply(&self, function: &Vector) -> Vector {
        let scale = self.rates.common_denominator();
        let (rates, values) = (self.rates.integers(&scale), function.numerators());
        let words = |long: &[BigInt]| long.iter().map(BigInt::to_i128).collect::<Option<Vec<_>>>();
        let short = words(&rates).and_then(|rates| Some((rates, words(values)?)));
        let short_change = |from: usize| {
            let (rates, values) = short.as_ref()?;
            self.rates.steps(from).iter().try_fold(0i128, |sum, step| {
                let jump = values[step.to as usize].checked_sub(values[from])?;
                sum.checked_add(jump.checked_mul(rates[step.rate as usize])?)
            })
        };
        let long_change = |from: usize| -> BigInt {
            let jump = |step: &Step| &values[step.to as usize] - &values[from];
            let term = |step: &Step| jump(step) * &rates[step.rate as usize];
            self.rates.steps(from).iter().map(term).sum()
        };
        let change = |from| short_change(from).map_or_else(|| long_change(from), BigInt::from);
        let states = (0..self.states()).into_par_iter();
        let changes = states.with_min_len(STATES_PER_THREAD).map(change).collect();
        Vector::new(changes, scale * function.denominator())
    }

    /// πQ: the net flow into each state under the weights `measure`.
    pub fn net_flow(&self, measure: &Vector) -> Vector {
        let scale = self.rates.common_denominator();
        let rates = self.rates.integers(&scale);
        let due_to = |sources: Range<usize>| {
            let mut net = vec![BigInt::default(); self.states()];
            for (from, weight) in sources.clone().zip(&measure.numerators()[sources]) {
                for step in self.rates.steps(from) {
                    let flow = weight * &rates[step.rate as usize];
                    net[from] -= &flow;
                    net[step.to as usize] += flow;
                }
            }
            Vector::new(net, &scale * measure.denominator())
        };
        let all = measure.len().min(self.states());
        let half = all / 2;
        if measure.denominator().bits() * (half as u64) < BITS_PER_THREAD {
            return due_to(0..all);
        }
        let (lower, upper) = rayon::join(|| due_to(0..half), || due_to(half..all));
        lower.plus(&upper)
    }

    /// The chain on a sorted set of states that it never leaves, numbered in their order.
    pub fn restricted(&self, states: &[usize]) -> Result<Self> {
        let place = |state: usize| states.partition_point(|&other| other < state);
        let moves = states.iter().enumerate().flat_map(|(from, &state)| {
            let row = self.rates.row(state);
            row.map(move |(to, rate)| (from, place(to), rate.clone()))
        });
        Self::new(states.len(), moves)
    }

    /// The classes that the chain never leaves, each sorted, in the order of their first states.
    pub fn closed_classes(&self) -> Vec<Vec<usize>> {
        self.classify(0..self.states()).classes
    }

    /// The closed classes and the transient states that `start` leads to, by Gabow's search for strong components.
    pub fn classify(&self, start: impl IntoIterator<Item = usize>) -> Classification {
        const UNSEEN: u32 = u32::MAX;
        const SETTLED: u32 = u32::MAX - 1;
        let (mut found, mut start) = (Classification::default(), start.into_iter().peekable());
        if start.peek().is_some() && self.is_plainly_irreducible() {
            found.classes.push((0..self.states()).collect());
            return found;
        }
        // An unsettled state's position in `open`. Each group is a run of `open` that is strongly
        // connected: its first position, and whether it has a way out to a settled state.
        let mut positions = vec![UNSEEN; self.states()];
        let (mut open, mut groups, mut path) = (Vec::new(), Vec::<(u32, bool)>::new(), Vec::new());
        loop {
            let next = match path.last_mut() {
                None => match start.next() {
                    None => break,
                    first => first,
                },
                Some((_, untried)) => Iterator::next(untried).map(|step: &Step| step.to as usize),
            };
            let mut has_exit = false;
            match next.map(|state| (state, positions[state])) {
                Some((state, UNSEEN)) => {
                    positions[state] = open.len() as u32;
                    groups.push((positions[state], false));
                    open.push(state);
                    path.push((positions[state], self.rates.steps(state).iter()));
                }
                Some((_, SETTLED)) => has_exit = true,
                Some((_, position)) => {
                    while let Some((_, had_exit)) = groups.pop_if(|group| group.0 > position) {
                        has_exit |= had_exit;
                    }
                }
                None => {
                    let finished = path.pop().map(|(position, _)| position);
                    if let Some((first, had_exit)) =
                        groups.pop_if(|group| Some(group.0) == finished)
                    {
                        let component = open.drain(first as usize..);
                        let component = component.inspect(|&state| positions[state] = SETTLED);
                        match had_exit {
                            true => found.transient.extend(component),
                            false => found.classes.push(component.collect()),
                        }
                        has_exit = true;
                    }
                }
            }
            if let Some(group) = groups.last_mut() {
                group.1 |= has_exit;
            }
        }
        (found.classes.iter_mut()).for_each(|class| class.sort_unstable());
        found.classes.sort_unstable();
        found.transient.sort_unstable();
        found
    }

    /// Whether a few sweeps show that each state leads to state 0, and that to each. They read the rates in
    /// their order, which on a large chain is several times as fast as a search.
    fn is_plainly_irreducible(&self) -> bool {
        let targets = |state| self.rates.steps(state).iter().map(|step| step.to as usize);
        let leads_back = |marks: &mut [bool], state| {
            marks[state] |= targets(state).any(|to| marks[to]);
            marks[state]
        };
        let is_reached = |marks: &mut [bool], state| {
            let is_marked: bool = marks[state];
            if is_marked {
                targets(state).for_each(|to| marks[to] = true);
            }
            is_marked
        };
        settles_all(self.states(), leads_back) && settles_all(self.states(), is_reached)
    }
}

/// The states that a chain can reach.
#[derive(Default)]
pub struct Classification {
    /// The closed classes, each sorted, in the order of their first states.
    pub classes: Vec<Vec<usize>>,
    /// The other states, in order.
    pub transient: Vec<usize>,
}

/// Whether `settles` comes to hold of each state, in sweeps up and down, with state 0 marked at first.
fn settles_all(states: usize, settles: impl Fn(&mut [bool], usize) -> bool) -> bool {
    let (mut marks, mut open) = (vec![false; states], Vec::from_iter(0..states as u32));
    marks[0] = true;
    for _ in 0..MAX_SWEEPS {
        let before = open.len();
        open.retain(|&state| !settles(&mut marks, state as usize));
        if open.len() == before {
            break;
        }
        open.reverse();
    }
    open.is_empty()
}

fn check_states(states: usize) -> Result<()> {
    match states {
        0 => Err(Error::input("a chain needs at least one state")),
        1..=MAX_FINITE_STATES => Ok(()),
        _ => Err(Error::limit(format!(
            "{states} states are past the limit of {MAX_FINITE_STATES}"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::number::whole;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_state_is_recurrent_if_all_that_it_leads_to_lead_back(
            edges in prop::collection::vec((0..9usize, 0..9usize), 0..18),
        ) {
            let mut leads: [[bool; 9]; 9] = std::array::from_fn(|from| {
                std::array::from_fn(|to| from == to || edges.contains(&(from, to)))
            });
            for index in 0..729 {
                let (via, from, to) = (index / 81, index / 9 % 9, index % 9);
                leads[from][to] |= leads[from][via] && leads[via][to];
            }
            let onward = |from: usize| Vec::from_iter((0..9).filter(|&to| leads[from][to]));
            let (recurrent, transient): (Vec<_>, Vec<_>) = (0..9)
                .filter(|&state| leads[0][state] || leads[5][state])
                .partition(|&state| onward(state).iter().all(|&to| leads[to][state]));
            let mut classes = Vec::from_iter(recurrent.into_iter().map(onward));
            classes.sort();
            classes.dedup();

            let moves = edges.iter().map(|&(from, to)| (from, to, whole(1)));
            let found = Generator::new(9, moves).unwrap().classify([5, 0]);
            prop_assert_eq!((found.classes, found.transient), (classes, transient));
        }
    }

    #[test]
    fn a_chain_is_irreducible_only_with_ways_both_to_and_from_state_0() {
        let transient = |moves: &[(usize, usize)]| {
            let moves = moves.iter().map(|&(from, to)| (from, to, whole(1)));
            Generator::new(3, moves).unwrap().classify(0..3).transient
        };
        assert!(transient(&[(0, 2), (2, 1), (1, 0)]).is_empty());
        assert_eq!(transient(&[(0, 2), (2, 1), (1, 2)]), [0]);
        assert_eq!(transient(&[(0, 2), (2, 0), (1, 0)]), [1]);
    }

    #[test]
    fn a_common_denominator_too_long_for_the_states_is_refused() {
        let rate = Rational::new(1.into(), BigInt::from(1) << 100_000);
        let check = |states| Generator::new(states, [(0, 1, rate.clone())])?.check_denominator();
        assert!(check(40_000).is_ok() && check(50_000).is_err());
    }

    #[test]
    fn the_net_flow_of_long_weights_counts_every_state_once() {
        // On a ring at rate 1 a state gains its predecessor's weight and loses its own.
        let (states, long) = (101, BigInt::from(1) << 50_000);
        let ring = (0..states).map(|from| (from, (from + 1) % states, whole(1)));
        let weight = |state: usize| BigInt::from(state % states + 1).pow(2);
        let measure = Vector::new((0..states).map(weight).collect(), long);
        let net = Generator::new(states, ring).unwrap().net_flow(&measure);
        let gains = (0..states).map(|state| weight(state + states - 1) - weight(state));
        assert_eq!(
            net,
            Vector::new(gains.collect(), measure.denominator().clone())
        );
    }

    #[test]
    fn a_product_that_overflows_machine_integers_is_still_exact() {
        let (rate, value) = (BigInt::from(i64::MAX), BigInt::from(i128::MAX));
        let moves = [(0, 1, whole(rate.clone())), (1, 2, whole(1))];
        let function = Vector::new(vec![0.into(), value.clone(), -&value], 1.into());
        let changes = Generator::new(3, moves).unwrap().apply(&function);
        assert_eq!(changes.numerators(), [rate * &value, value * -2, 0.into()]);
    }
}
