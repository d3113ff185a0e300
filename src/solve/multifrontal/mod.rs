//! A finite chain whose states lie on a line or in a plane, solved in floats by multifrontal elimination.

mod dissection;
mod factors;

use std::sync::Arc;

use super::float::position_of_greatest;
use dissection::Dissection;
pub use dissection::{Link, Place};
use factors::Factors;

/// The rate at which a chain is stopped in every state, so that its times are finite.
const KILLING_RATE: f64 = 1e-200;

/// A chain with the order in which to eliminate its states.
pub struct Dissected {
    dissection: Arc<Dissection>,
    /// From each state, the rate of leaving all of them.
    pub exits: Vec<f64>,
}

/// The factors of a chain that is stopped in one state, its root. They are most accurate for a likely root.
pub struct Rooted {
    factors: Factors,
    root: usize,
    /// The moves out of the root, as `(to, rate)`.
    moves: Vec<(usize, f64)>,
}

impl Dissected {
    pub fn new(places: &[Place], links: &[Link], exits: Vec<f64>) -> Self {
        let dissection = Dissection::new(places, links).into();
        Self { dissection, exits }
    }

    /// About how many multiplications factoring takes, and how many numbers it keeps.
    pub fn cost(&self) -> (f64, f64) {
        self.dissection.top.cost()
    }

    /// The state in which the chain spends the most time, if it begins in `start`.
    pub fn likeliest_from(&self, start: usize) -> usize {
        let exits = Vec::from_iter(self.exits.iter().map(|exit| exit + KILLING_RATE));
        let mut weights = vec![0.0; exits.len()];
        weights[start] = 1.0;
        Factors::new(&self.dissection, &exits, None).map_or(0, |factors| {
            position_of_greatest(&factors.occupied(weights))
        })
    }

    /// None if some state can reach neither the root nor an exit.
    pub fn rooted(&self, root: usize) -> Option<Rooted> {
        let state = |place: u32| self.dissection.order[place as usize] as usize;
        let own = (self.dissection.links.iter()).filter(|link| state(link.0) == root);
        Some(Rooted {
            factors: Factors::new(&self.dissection, &self.exits, Some(root))?,
            root,
            moves: own.map(|&(_, to, rate)| (state(to), rate)).collect(),
        })
    }
}

impl Rooted {
    /// The mean time in each state for each unit of time in the root.
    pub fn occupied(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.factors.states()];
        for &(to, rate) in &self.moves {
            weights[to] += rate;
        }
        let mut times = self.factors.occupied(weights);
        times[self.root] = 1.0;
        times
    }

    /// From each state, the chance of reaching the root before an exit.
    pub fn hitting_chances(&self) -> Vec<f64> {
        let mut source = vec![0.0; self.factors.states()];
        source[self.root] = 1.0;
        self.factors.earned(source)
    }

    /// The u that is zero at the root and solves `source` + Qu = 0 in all other states; and `source` + Qu at
    /// the root, which is in proportion to the mean of the source.
    pub fn solve(&self, mut source: Vec<f64>) -> (Vec<f64>, f64) {
        let own = std::mem::take(&mut source[self.root]);
        let values = self.factors.earned(source);
        let onward = self.moves.iter().map(|&(to, rate)| rate * values[to]);
        let leftover = own + onward.sum::<f64>();
        (values, leftover)
    }
}
