//! The states and transitions of a small chain, each state with a column and a row.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexSet;

use super::description::Diagram;
use super::probe::Probe;
use crate::analysis::{Chain, Count};
use crate::chain::reach;
use crate::claim::eval::Context;
use crate::error::{Error, Result};
use crate::number::{Rational, short_fraction, whole};
use crate::queue::Queue;
use crate::source::{Span, suggestion};

/// The most states in a diagram, those that stand for the rest of the chain included.
const MAX_STATES: usize = 60;

pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

pub struct Node {
    pub name: String,
    pub column: usize,
    pub row: usize,
    pub is_shaded: bool,
    /// Whether it lies past the last size that is drawn, and stands for the rest of the chain.
    pub is_beyond: bool,
}

/// A transition, between positions among the nodes.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// As a claim would write it: `3*mu`.
    pub rate: String,
    /// Whether it leads to more jobs, or to a higher level.
    pub is_up: bool,
}

pub(super) fn graph(context: Context, diagram: &Diagram) -> Result<Graph> {
    let source = &context.file.source;
    let located = |error: Error| source.locate(diagram.model.formula.span, &error);
    let systems = Probe::new(context, &diagram.model)?.systems()?;
    let [(_, solved)] = &systems[..] else {
        let message = "a diagram is of one chain, so each parameter takes one value";
        return Err(located(Error::input(message)));
    };
    let system = &solved.system;
    let (chain, queue) = (system.chain().map_err(located)?, system.instance().queue());
    let mut graph = Graph::new(chain, queue, diagram.up_to).map_err(located)?;

    let position = |graph: &Graph, (name, span): &(String, Span)| {
        let names = || graph.nodes.iter().map(|node| node.name.as_str());
        names().position(|other| other == name).ok_or_else(|| {
            let hint = suggestion(name, names());
            source.error(*span, format!("the diagram has no state `{name}`{hint}"))
        })
    };
    for state in &diagram.shaded {
        let position = position(&graph, state)?;
        graph.nodes[position].is_shaded = true;
    }
    // The states that `rows` names take their places first, and the rest the highest that are free.
    let (mut taken, mut placed) = (HashSet::new(), HashSet::new());
    for (row, states) in diagram.rows.iter().enumerate() {
        for state in states {
            let position = position(&graph, state)?;
            let node = &mut graph.nodes[position];
            node.row = row;
            if !placed.insert(position) || !taken.insert((node.column, row)) {
                let message = "a state goes in one row, and a row holds one state of each column";
                return Err(source.error(state.1, message));
            }
        }
    }
    let nodes = graph.nodes.iter_mut().enumerate();
    for (_, node) in nodes.filter(|(position, _)| !placed.contains(position)) {
        while !taken.insert((node.column, node.row)) {
            node.row += 1;
        }
    }
    Ok(graph)
}

impl Graph {
    /// With every state in row 0.
    fn new(chain: &dyn Chain, queue: Option<&Queue>, up_to: Option<usize>) -> Result<Self> {
        let size = |index| chain.count(index, chain.size());
        let too_many = || {
            Error::limit(format!(
                "a diagram is limited to {MAX_STATES} states; draw fewer with `up_to`"
            ))
        };
        let candidates = match (up_to, chain.qbd()) {
            (Some(last), _) => chain.states_up_to(last.min(MAX_STATES * MAX_STATES)),
            (None, None) => chain.states_through(0),
            (None, Some(_)) => {
                return Err(Error::input(
                    "this chain is infinite: give the most jobs, or the last level, to draw as `up_to`",
                ));
            }
        };
        let mut sized = Vec::new();
        for index in 0..candidates {
            let size = size(index)?;
            sized.extend(
                up_to
                    .is_none_or(|last| i128::from(size) <= last as i128)
                    .then_some((size, index)),
            );
            if sized.len() > MAX_STATES {
                return Err(too_many());
            }
        }
        sized.sort_unstable();
        let mut states = IndexSet::<_>::from_iter(sized.iter().map(|(_, index)| *index));
        let drawn = states.len();
        let targets = sized
            .iter()
            .flat_map(|(_, index)| chain.transitions(*index));
        states.extend(targets.map(|(to, _)| to));
        if states.len() > MAX_STATES {
            return Err(too_many());
        }

        let sizes = states.iter().map(|index| size(*index));
        let sizes = sizes.collect::<Result<Vec<_>>>()?;
        let has_sizes = chain.size() != Count::Index;
        let mut edges = Vec::new();
        for (from, index) in states.iter().enumerate() {
            let moves = chain.transitions(*index).into_iter();
            let moves = moves.filter_map(|(to, rate)| Some((states.get_index_of(&to)?, rate)));
            for (to, rate) in BTreeMap::from_iter(moves) {
                let is_up = has_sizes && sizes[to] > sizes[from];
                edges.extend((from < drawn || to < drawn).then(|| Edge {
                    from,
                    to,
                    rate: written(&rate, queue, is_up),
                    is_up,
                }));
            }
        }
        let least = sizes.iter().copied().min().unwrap_or(0);
        let columns = match has_sizes {
            true => Vec::from_iter(sizes.iter().map(|size| size.abs_diff(least) as usize)),
            false => distances(states.len(), &edges),
        };
        let node = |(position, index): (usize, &usize)| Node {
            name: chain.name(*index),
            column: columns[position],
            row: 0,
            is_shaded: false,
            is_beyond: position >= drawn,
        };
        let nodes = states.iter().enumerate().map(node).collect();
        Ok(Self { nodes, edges })
    }
}

/// A built-in queue gains jobs at rate λ and loses them at multiples of μ, whatever those are.
fn written(rate: &Rational, queue: Option<&Queue>, is_up: bool) -> String {
    let (unit, symbol) = match queue {
        None => return short_fraction(rate),
        Some(queue) if is_up => (queue.lambda(), "lambda"),
        Some(queue) => (queue.mu(), "mu"),
    };
    match rate / unit {
        factor if factor == whole(1) => symbol.to_owned(),
        factor => format!("{factor}*{symbol}"),
    }
}

/// The fewest steps from the first state to each; one that it does not reach starts a count of its own.
fn distances(states: usize, edges: &[Edge]) -> Vec<usize> {
    let next = |from| {
        edges
            .iter()
            .filter(move |edge| edge.from == from)
            .map(|edge| edge.to)
    };
    let mut reached = reach(states, [], next);
    let distance = |state| {
        reached.extend([state], next);
        reached.distance(state).unwrap_or(0) as usize
    };
    (0..states).map(distance).collect()
}
