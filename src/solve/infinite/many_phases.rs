//! Means on a chain of many phases, each from two one-sided bounds, with no dense matrix.

use std::sync::atomic::{AtomicBool, Ordering};

use super::certified::{Certified, Proof};
use crate::certificate::Sides;
use crate::chain::{LevelFunction, Qbd};
use crate::number::{Enclosure, whole};
use crate::progress::Meter;
use crate::solve::float::bits_for;
use crate::solve::one_sided::{Bound, OneSided};

/// The levels that the first table tries.
const FIRST_LEVELS: usize = 8;
/// The least work that a reward is allowed.
const LEAST_ALLOWANCE: u64 = 100_000_000;

/// Every mean to `digits` digits. None if one takes more work than a share of what dense matrices
/// would, as where the phases mix slowly, or is of a degree above 1.
pub fn certify(qbd: &Qbd, rewards: &[LevelFunction], digits: u32) -> Option<Vec<Certified>> {
    if rewards.iter().any(|reward| reward.degree() > 1) {
        return None;
    }
    let allowance = ((qbd.phases() as u64).pow(3) / 8).max(LEAST_ALLOWANCE);
    let has_failed = AtomicBool::new(false);
    let side = |sign: i8| {
        let mut solver = OneSided::new(qbd, FIRST_LEVELS).ok()?;
        let meter = Meter::start("means");
        let bound = |(done, reward): (usize, &LevelFunction)| {
            meter.reach(done, rewards.len());
            solver.allowance = solver.work + allowance;
            let bound = solver.upper(&reward.times(&whole(sign)), bits_for(digits) + 6, None);
            has_failed.fetch_or(solver.work > solver.allowance, Ordering::Relaxed);
            bound.ok().filter(|_| !has_failed.load(Ordering::Relaxed))
        };
        rewards
            .iter()
            .enumerate()
            .map(bound)
            .collect::<Option<Vec<Bound>>>()
    };
    let (above, below) = rayon::join(|| side(1), || side(-1));
    let certified = |(above, below): (Bound, Bound)| {
        let mean = Enclosure::between(-below.value, above.value);
        let (above, below) = (above.potential, below.potential);
        let proof = Proof::OneSided(Sides { above, below });
        Some(Certified { mean, proof }).filter(|one| one.is_settled(digits - 1))
    };
    above?.into_iter().zip(below?).map(certified).collect()
}
