//! The checker for replication: from any potential on a box, bounds on a mean over the whole plane.
//!
//! The potential h is symmetric, and beyond the box it repeats its value at the edge. It is bounded, so
//! Qh has mean zero and the mean of f is that of f + Qh. Further than one step outside the box, Qh
//! repeats as well. No floats are used here.

use crate::chain::Generator;
use crate::error::Result;
use crate::number::{Enclosure, Rational, Vector, whole};
use crate::queue::Replication;

/// The states with up to `edge` jobs a side, the longer side first; an arrival at the edge stays there.
pub struct PairStates {
    pub edge: usize,
    /// In an order that begins with the states of every smaller box.
    pub states: Vec<(usize, usize)>,
    pub generator: Generator,
}

/// The number of the state that a pair of sides is cut back to.
pub fn index((left, right): (usize, usize), edge: usize) -> usize {
    let (longer, shorter) = (left.max(right).min(edge), left.min(right).min(edge));
    longer * (longer + 1) / 2 + shorter
}

impl PairStates {
    pub fn new(replication: &Replication, edge: usize) -> Result<Self> {
        let pairs =
            (0..=edge).flat_map(|longer| (0..=longer).map(move |shorter| (longer, shorter)));
        let states: Vec<_> = pairs.collect();
        let entries = states.iter().enumerate().flat_map(|(from, &state)| {
            let moves = replication.moves(state).into_iter();
            moves.map(move |(next, rate)| (from, index(next, edge), rate))
        });
        let generator = Generator::new(states.len(), entries)?;
        Ok(Self {
            edge,
            states,
            generator,
        })
    }
}

/// A symmetric reward, known on the box and one step beyond.
pub struct PairReward {
    pub values: Vector,
    /// The true reward is at least `values`, and at most this much more.
    pub rounding: Rational,
    /// Further out, each job adds at least nothing and at most this.
    pub growth: Rational,
}

/// Upper bounds on the tail of one side's number of jobs X.
pub struct Outside {
    /// P(X > edge).
    pub probability: Rational,
    /// E max(X − edge − 1, 0).
    pub excess: Rational,
}

/// Encloses the mean of `reward`. `potential` is given on the box, and `outer` is one step larger.
pub fn mean(
    outer: &PairStates,
    reward: &PairReward,
    potential: &Vector,
    outside: &Outside,
) -> Enclosure {
    let edge = outer.edge - 1;
    let extended = potential.select(outer.states.iter().map(|&state| index(state, edge)));
    let residual = outer.generator.apply(&extended).plus(&reward.values);
    let (in_box, on_rim) = residual.split_at(index((edge, edge), edge) + 1);
    let range = |values: Vector| {
        let (lo, hi) = values.range().expect("a box and its rim have states");
        Enclosure::between(lo, hi)
    };
    let (in_box, on_rim) = (range(in_box), range(on_rim));
    let up_to = |most: Rational| Enclosure::between(whole(0), most);
    // Either side may be the one that is outside, which doubles both tails.
    let straying = &(&on_rim - &in_box) * &up_to(&outside.probability * whole(2));
    let unseen = up_to(&reward.growth * &outside.excess * whole(2) + &reward.rounding);
    &(&in_box + &straying) + &unseen
}
