//! The choice of tails: the likeliest, going by a smaller chain. It affects only the width.

use std::collections::BinaryHeap;

use indexmap::{IndexMap, IndexSet};

use crate::error::Result;
use crate::number::Rational;
use crate::queue::mds::{MdsChain, Tails};

/// What raising an entry is taken to do to a tail's chance, where nothing is known.
const UNKNOWN_RATIO: f64 = 0.25;
/// The most that it is taken to leave of that chance.
const GREATEST_RATIO: f64 = 0.95;

/// A guess at the share of time for each of some tails.
#[derive(Default)]
pub struct Chances {
    shares: IndexMap<Vec<u32>, f64>,
    /// The share of a step out of these tails.
    escape: f64,
}

/// Each tail that comes of raising one entry, or of adding a 1, with the entry that it then has.
fn above(k: u32, tail: &[u32]) -> impl Iterator<Item = (Vec<u32>, u32)> {
    (0..=tail.len()).filter_map(move |place| {
        let entry = tail.get(place).map_or(1, |entry| entry + 1);
        let fits = entry < k && (place == 0 || entry <= tail[place - 1]);
        let rest = tail.get(place + 1..).unwrap_or_default();
        fits.then(|| ([&tail[..place], &[entry], rest].concat(), entry))
    })
}

impl Chances {
    /// From numbers in proportion to the time in each phase of a chain.
    pub fn new(chain: &MdsChain, phase_shares: &[f64]) -> Self {
        let total = phase_shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let (mut shares, mut escape) = (IndexMap::new(), 0.0);
        for (phase, share) in phase_shares.iter().enumerate() {
            let tail = chain.state(chain.qbd().index(1, phase)).tail;
            *shares.entry(tail).or_default() += share / total;
        }
        for (tail, share) in &shares {
            let leaves = above(chain.queue.k, tail).any(|(next, _)| !shares.contains_key(&next));
            escape += f64::from(leaves) * share;
        }
        Self { shares, escape }
    }

    /// About how many bits the slow and the fast chain share: their gap is near the chance of a step out of the tails.
    pub fn gap_bits(&self) -> i64 {
        let size = Rational::from_float(self.escape).and_then(|share| share.exponent());
        size.map_or(i64::MAX, |size| -size)
    }

    /// A closed set of the tails that are likeliest for the phases that they add, up to so many phases.
    pub fn likeliest(&self, k: u32, mut phases: usize) -> Result<Tails> {
        let (ratios, known) = (self.ratios(k), self.descending());
        let mut chosen = IndexSet::new();
        // Tails with a chance that is too small for a float go by their turn.
        let mut waiting = BinaryHeap::from([(1f64.to_bits(), 0isize, Vec::new())]);
        let (mut guesses, mut turn) = (IndexMap::<_, f64>::new(), 0);
        while let Some((_, _, tail)) = waiting.pop() {
            let size = Tails::heads(k, &tail).len();
            if size > phases && !chosen.is_empty() {
                break;
            }
            phases = phases.saturating_sub(size);
            chosen.insert(tail.clone());
            let chance = known
                .get(&tail)
                .or(guesses.get(&tail))
                .map_or(1.0, |chance| *chance);
            for (next, entry) in above(k, &tail) {
                let guess = guesses.entry(next.clone()).or_insert(f64::INFINITY);
                *guess = guess.min(chance * ratios[entry as usize]);
                if Tails::below(&next).all(|lower| chosen.contains(&lower)) {
                    turn -= 1;
                    let worth =
                        known.get(&next).unwrap_or(guess) / Tails::heads(k, &next).len() as f64;
                    waiting.push((worth.to_bits(), turn, next));
                }
            }
        }
        Tails::new(k, chosen)
    }

    /// For each entry, the median ratio of the chances after and before a step raises one to it.
    fn ratios(&self, k: u32) -> Vec<f64> {
        let mut seen = vec![Vec::new(); k as usize];
        for (tail, share) in self.shares.iter().filter(|(_, share)| **share > 0.0) {
            for (next, entry) in above(k, tail) {
                seen[entry as usize].extend(self.shares.get(&next).map(|next| next / share));
            }
        }
        let median = |mut ratios: Vec<f64>| {
            ratios.sort_by(f64::total_cmp);
            let median = ratios.get(ratios.len() / 2);
            median.map_or(UNKNOWN_RATIO, |ratio| ratio.min(GREATEST_RATIO))
        };
        seen.into_iter().map(median).collect()
    }

    /// The greatest share of each tail or one above it, since a set must hold all below its tails.
    fn descending(&self) -> IndexMap<Vec<u32>, f64> {
        let mut shares = self.shares.clone();
        shares.sort_by_cached_key(|tail, _| tail.iter().sum::<u32>());
        for place in (0..shares.len()).rev() {
            let (tail, &share) = shares.get_index(place).expect("it is in range");
            for lower in Vec::from_iter(Tails::below(tail)) {
                shares[&lower] = shares[&lower].max(share);
            }
        }
        shares
    }
}
