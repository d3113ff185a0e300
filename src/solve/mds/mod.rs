//! The MDS queue, between its slow and its fast chain on ever more tails.
//!
//! Each round solves both chains, and the fast one tells which tails the next should take. Work is
//! counted and not timed, so the same request always gives the same answer.

mod delay;
mod growth;
mod likeliest;

#[cfg(test)]
mod tests;

use indexmap::{IndexMap, IndexSet};

use super::float::{bits_for, digits_in};
use super::one_sided::{MAX_TABLE_ENTRIES, OneSided};
use crate::certificate::{MdsWitness, SideWitness, between_sides, check_drift};
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Enclosure, Rational};
use crate::progress::Meter;
use crate::queue::mds::{MAX_MDS_PHASES, Mds, MdsChain, Quantity, Side, Tails};
use growth::Round;
use likeliest::Chances;

pub use delay::mds_delay;

/// The work on each chain, in moves of a sweep: some two seconds, and some two minutes.
const BRIEF_WORK: u64 = 800_000_000;
const THOROUGH_WORK: u64 = 60 * BRIEF_WORK;
/// The work of building a chain and choosing its tails, for each phase.
const PHASE_COST: u64 = 10_000;
/// The phases of the first round, for each job of a request.
const FIRST_PHASES: usize = 4;
/// The bits by which each chain's bounds are finer than the gap that is expected between them.
const SPARE_BITS: i64 = 6;

/// How much work may go into digits that have no end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    /// About two seconds.
    #[default]
    Brief,
    /// As much as the limits allow.
    Thorough,
}

/// What to enclose, and how well.
pub struct MdsRequest<'a> {
    pub queue: &'a Mds,
    pub quantities: &'a [Quantity],
    pub digits: u32,
    pub effort: Effort,
    /// Whether to keep the potentials, for a certificate.
    pub keeps_potentials: bool,
}

/// The checked enclosures, in the order of the quantities, and what they came from.
pub struct Enclosed {
    pub values: Vec<Enclosure>,
    pub tails: Tails,
    pub witness: MdsWitness,
}

/// The bound on each basis's signed reward in one chain.
type Bounds = IndexMap<Quantity, Rational>;

/// What one round leaves to the next.
struct Search<'a> {
    request: &'a MdsRequest<'a>,
    /// The quantities that need potentials, the shallowest first.
    bases: IndexSet<Quantity>,
    chances: Chances,
    /// The bits to which the chains were solved, and the levels that this took.
    bits: i64,
    levels: usize,
    /// The bounds in the slow and the fast chain.
    bounds: [Bounds; 2],
    work: u64,
}

impl MdsRequest<'_> {
    /// Each quantity to the digits asked for, or as near to them as the effort goes. The queue must
    /// be stable.
    pub fn enclose(&self) -> Result<Enclosed> {
        let mut search = Search::new(self);
        let mut phases = FIRST_PHASES * self.queue.k as usize;
        search.check_depth(phases)?;
        let (mut best, mut before): (Option<Enclosed>, _) = (None, None);
        let [digits, size] = ["digits", "phases"].map(Meter::start);
        loop {
            let bits = best.as_ref().map_or(0, Enclosed::bits);
            digits.reach(digits_in(bits), self.digits.into());
            size.count(phases);
            let spent = search.work;
            let found = search.round(phases)?;
            let last = Round {
                phases,
                work: search.work - spent,
                bits: found.as_ref().map(Enclosed::bits),
            };
            if last.bits >= best.as_ref().map(Enclosed::bits) {
                best = found;
            }
            let is_narrow = |value: &Enclosure| value.has_digits(self.digits + 1);
            let effort = match &best {
                Some(best) if best.values.iter().all(is_narrow) => break,
                Some(_) => self.effort,
                // Without a stable slow chain there is no answer at all, which is worth more work.
                None => Effort::Thorough,
            };
            let left = effort.work().saturating_sub(search.work);
            match last.next_phases(before, search.wanted_bits(), left, search.most_phases()) {
                Some(more) => (phases, before) = (more, Some(last)),
                None => break,
            }
        }
        best.ok_or_else(|| {
            Error::limit(format!(
                "{} is too near its capacity: no slow chain within the limits is stable at this load",
                self.queue
            ))
        })
    }
}

impl Effort {
    fn work(self) -> u64 {
        match self {
            Self::Brief => BRIEF_WORK,
            Self::Thorough => THOROUGH_WORK,
        }
    }
}

impl Enclosed {
    /// Those of the widest enclosure.
    fn bits(&self) -> i64 {
        self.values.iter().filter_map(bits).min().unwrap_or(0)
    }
}

/// The leading bits that the ends share, give or take two; none if they are equal.
fn bits(value: &Enclosure) -> Option<i64> {
    Some(value.hi().exponent()? - (value.hi() - value.lo()).exponent()?)
}

impl<'a> Search<'a> {
    fn new(request: &'a MdsRequest<'a>) -> Self {
        let mut bases = IndexSet::from_iter(request.quantities.iter().map(|one| one.basis()));
        bases.sort();
        Self {
            request,
            bases,
            chances: Chances::default(),
            bits: 0,
            levels: 3,
            bounds: Default::default(),
            work: 0,
        }
    }

    fn wanted_bits(&self) -> i64 {
        bits_for(self.request.digits + 1)
    }

    /// The phases at which a table reaches its limit.
    fn most_phases(&self) -> usize {
        let depth = |deepest: &Quantity| deepest.depth(self.request.queue.k);
        let levels = (self.bases.last().map_or(0, depth)).saturating_add(self.levels as u64);
        ((MAX_TABLE_ENTRIES as u64 / levels) as usize).min(MAX_MDS_PHASES)
    }

    fn check_depth(&self, phases: usize) -> Result<()> {
        if self.most_phases() < phases {
            return Err(Error::limit(format!(
                "so deep a tail needs a table past the limit of {MAX_TABLE_ENTRIES} entries"
            )));
        }
        Ok(())
    }

    /// Solves both chains on the likeliest tails. None if the slow one is not stable.
    fn round(&mut self, phases: usize) -> Result<Option<Enclosed>> {
        let MdsRequest {
            queue, quantities, ..
        } = self.request;
        let tails = self.chances.likeliest(queue.k, phases)?;
        let build = |side| MdsChain::new(queue, &tails, side);
        let (slow, fast) = rayon::join(|| build(Side::Slow), || build(Side::Fast));
        let (slow, fast) = (slow?, fast?);
        let (slow_solver, fast_solver) = rayon::join(
            || OneSided::new(slow.qbd(), self.levels),
            || {
                let mut solver = OneSided::new(fast.qbd(), self.levels)?;
                let chances = Chances::new(&fast, &solver.phase_shares());
                Ok::<_, Error>((solver, chances))
            },
        );
        let (mut fast_solver, chances) = fast_solver?;
        self.chances = chances;
        self.work +=
            PHASE_COST * fast.qbd().phases() as u64 + std::mem::take(&mut fast_solver.work);
        let mut slow_solver = match slow_solver {
            Err(error) if error.kind() == ErrorKind::Unstable => {
                self.levels += self.levels / 4 + 1;
                return Ok(None);
            }
            solver => solver?,
        };
        let precision = self.chances.gap_bits().min(self.wanted_bits()) + SPARE_BITS;
        let levels = match self.bits {
            0 => self.levels,
            before => self.levels * (precision.max(before) + 8) as usize / (before + 8) as usize,
        };
        (self.bits, self.levels) = (precision, levels);
        let (slow_found, fast_found) = rayon::join(
            || self.side(&slow, &mut slow_solver, &self.bounds[0]),
            || self.side(&fast, &mut fast_solver, &self.bounds[1]),
        );
        let ((slow_bounds, slow), (fast_bounds, fast)) = (slow_found?, fast_found?);
        self.work += slow_solver.work.max(fast_solver.work);
        self.levels = slow_solver.levels.max(fast_solver.levels);
        self.bounds = [slow_bounds, fast_bounds];
        let value = |quantity: &Quantity| {
            let [slow, fast] = self
                .bounds
                .each_ref()
                .map(|all| all[&quantity.basis()].clone());
            let value = between_sides(queue, *quantity, slow, fast);
            value.rounded_outward(bits(&value).unwrap_or(0).max(0) as u32 * 31 / 100 + 5)
        };
        Ok(Some(Enclosed {
            values: quantities.iter().map(value).collect(),
            tails,
            witness: MdsWitness { slow, fast },
        }))
    }

    /// Bounds every basis in one chain. The `earlier` bounds tell how large each will be.
    fn side(
        &self,
        chain: &MdsChain,
        solver: &mut OneSided,
        earlier: &Bounds,
    ) -> Result<(Bounds, SideWitness)> {
        solver.levels = self.levels;
        let effort = self.request.effort.work();
        solver.allowance = effort.saturating_sub(self.work) + effort / 2;
        let (mut bounds, mut potentials) = (Bounds::new(), IndexMap::new());
        for basis in &self.bases {
            let size = earlier.get(basis).and_then(Rational::exponent);
            let bound = solver.upper(&basis.signed_reward(chain), self.bits, size)?;
            bounds.insert(*basis, bound.value);
            if self.request.keeps_potentials {
                potentials.insert(basis.to_string(), bound.potential);
            }
        }
        let drift = solver.drift_witness();
        check_drift(chain.qbd(), &drift)?;
        Ok((bounds, SideWitness { drift, potentials }))
    }
}
