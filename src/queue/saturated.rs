//! How a rule behaves under a backlog that never ends: the source of its capacity.

use super::rule::Servers;
use super::{Family, Rule, State};
use crate::chain::{Generator, Parametric, ParametricReward, explore};
use crate::error::Result;
use crate::number::{Formula, Vector, whole};

/// The phase process far from the boundary, with μ = 1.
pub struct SaturatedChain {
    pub generator: Generator,
    /// In each phase, the rate at which batches leave the buffer.
    pub departures: Vector,
}

/// The phase process for every n at once.
struct Phases {
    moves: Vec<(usize, usize, Servers)>,
    /// In each phase, the servers whose next completion lets a batch leave the buffer.
    departures: Vec<Servers>,
}

impl Phases {
    fn new(rule: &Rule) -> Result<Self> {
        rule.check_saturated_size()?;
        let start = rule.backlogged(u64::from(rule.t) + 2);
        let phases = explore([start.clone()], |state| {
            Vec::from_iter(rule.completions_for_any_n(state).map(|(servers, step)| {
                let (behind, departs) = (start.behind, step.last_start.is_some());
                (State { behind, ..step.to }, (servers, departs))
            }))
        });
        let (mut moves, mut departures) =
            (Vec::new(), vec![Servers::exactly(0); phases.states.len()]);
        for (from, to, &(servers, departs)) in phases.moves() {
            moves.push((from, to, servers));
            if departs {
                departures[from] = departures[from] + servers;
            }
        }
        Ok(Self { moves, departures })
    }
}

impl SaturatedChain {
    pub fn new(rule: &Rule) -> Result<Self> {
        let Phases { moves, departures } = Phases::new(rule)?;
        let count = |servers: Servers| whole(servers.among(rule.n));
        let moves = moves
            .into_iter()
            .map(|(from, to, it)| (from, to, count(it)));
        Ok(Self {
            generator: Generator::new(departures.len(), moves)?,
            departures: departures.into_iter().map(count).collect(),
        })
    }

    /// The chain and its departures with n left open, as parameter 0.
    pub fn in_servers(family: Family, k: u32, t: u32) -> Result<(Parametric, ParametricReward)> {
        let Phases { moves, departures } = Phases::new(&Rule { family, n: k, k, t })?;
        let count = |Servers { times_n, plus }| {
            &(&Formula::integer(times_n) * &Formula::parameter(0)) + &Formula::integer(plus)
        };
        let moves = moves
            .into_iter()
            .map(|(from, to, it)| (from, to, count(it)));
        let chain = Parametric::finite(departures.len(), moves)?;
        Ok((
            chain,
            Vec::from_iter(departures.into_iter().map(count)).into(),
        ))
    }
}
