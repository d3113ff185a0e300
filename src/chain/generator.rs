//! The generator of a finite chain.

use num_bigint::BigInt;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::Rates;
use crate::error::{Error, Result};
use crate::number::{Rational, Vector};

/// The most states in a finite chain, or in the boundary of an infinite one.
pub const MAX_STATES: usize = 200_000;

/// A finite generator Q, by its rates off the diagonal; each diagonal entry makes its row sum to zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    rates: Rates,
}

impl Generator {
    /// From `(from, to, rate)`. Repeated pairs add; zeros and self-loops, which change nothing, vanish.
    pub fn new(
        states: usize,
        entries: impl IntoIterator<Item = (usize, usize, Rational)>,
    ) -> Result<Self> {
        if states == 0 {
            return Err(Error::input("a chain needs at least one state"));
        }
        if states > MAX_STATES {
            return Err(Error::limit(format!(
                "{states} states are past the limit of {MAX_STATES}"
            )));
        }
        let rates = Rates::new(states, states, entries)?.without_diagonal();
        Ok(Self { rates })
    }

    pub fn states(&self) -> usize {
        self.rates.shape().0
    }

    /// The rates off the diagonal.
    pub fn rates(&self) -> &Rates {
        &self.rates
    }

    /// Qh: the rate at which `function` changes, on average, in each state.
    pub fn apply(&self, function: &Vector) -> Vector {
        let scale = self.rates.common_denominator();
        let values = function.numerators();
        let change = |(from, row): (usize, &Vec<(usize, BigInt)>)| -> BigInt {
            let jump = |(to, rate): &(usize, BigInt)| (&values[*to] - &values[from]) * rate;
            row.iter().map(jump).sum()
        };
        let rows = self.rates.integer_rows(&scale);
        let changes = rows.iter().enumerate().map(change).collect();
        Vector::new(changes, scale * function.denominator())
    }

    /// πQ: the net flow into each state under the weights `measure`.
    pub fn net_flow(&self, measure: &Vector) -> Vector {
        let scale = self.rates.common_denominator();
        let mut net = vec![BigInt::default(); self.states()];
        let rows = self.rates.integer_rows(&scale);
        for (from, (row, weight)) in rows.iter().zip(measure.numerators()).enumerate() {
            for (to, rate) in row {
                let flow = weight * rate;
                net[from] -= &flow;
                net[*to] += flow;
            }
        }
        Vector::new(net, scale * measure.denominator())
    }

    /// The chain on a sorted set of states that it never leaves, numbered in their order.
    pub fn restricted(&self, states: &[usize]) -> Result<Self> {
        let place = |state: &usize| states.partition_point(|other| other < state);
        let moves = states.iter().enumerate().flat_map(|(from, &state)| {
            let row = self.rates.row(state).iter();
            row.map(move |(to, rate)| (from, place(to), rate.clone()))
        });
        Self::new(states.len(), moves)
    }

    /// The classes that the chain never leaves, each sorted, in the order of their first states.
    pub fn closed_classes(&self) -> Vec<Vec<usize>> {
        let edges = self.rates.entries();
        let mut graph = DiGraph::<(), (), usize>::from_edges(edges.map(|(from, to, _)| (from, to)));
        while graph.node_count() < self.states() {
            graph.add_node(());
        }
        let mut classes: Vec<Vec<usize>> = kosaraju_scc(&graph)
            .iter()
            .map(|class| class.iter().map(|node| node.index()).collect())
            .collect();
        classes.iter_mut().for_each(|class| class.sort_unstable());
        classes.retain(|class| {
            let mut moves = class.iter().flat_map(|&from| self.rates.row(from));
            moves.all(|(to, _)| class.binary_search(to).is_ok())
        });
        classes.sort_unstable();
        classes
    }
}
