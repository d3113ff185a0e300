//! The law of the MDS queue's delay, between the fast and the slow chain on ever more tails.

use super::growth::Round;
use super::likeliest::Chances;
use super::{Effort, MdsRequest, PHASE_COST, SPARE_BITS, bits};
use crate::certificate::{DelayEnds, Law};
use crate::error::{ErrorKind, Result};
use crate::number::Enclosure;
use crate::queue::mds::{MAX_MDS_PHASES, Mds, MdsChain, Quantity, Side, Tails};
use crate::queue::{DelayQuestion, Metric};
use crate::solve::float::bits_for;
use crate::solve::one_sided::OneSided;
use crate::solve::{DelaySolver, Means};

/// A first guess at the levels by which a potential is deeper than its reward.
const FIRST_LEVELS: usize = 8;

/// What one set of tails gives.
struct Attempt {
    ends: DelayEnds,
    value: Enclosure,
    chances: Chances,
    round: Round,
}

/// The ends of an answer of `digits` digits, or as near to them as the effort goes. The queue must be stable.
pub fn mds_delay(
    queue: &Mds,
    question: &DelayQuestion,
    digits: u32,
    effort: Effort,
) -> Result<DelayEnds> {
    // A slow chain that is barely stable has delays too long to follow, so the first has about the right mean.
    let rough = MdsRequest {
        queue,
        quantities: &[Quantity::Mean(Metric::RequestDelay)],
        digits: 0,
        effort,
        keeps_potentials: false,
    };
    let wanted = bits_for(digits + 1);
    let mut best = attempt(queue, rough.enclose()?.tails, question, wanted, None)?;
    let (mut before, mut work) = (None, best.round.work);
    while !best.value.has_digits(digits + 1) {
        let left = effort.work().saturating_sub(work);
        let Some(phases) = best.round.next_phases(before, wanted, left, MAX_MDS_PHASES) else {
            break;
        };
        let tails = best.chances.likeliest(queue.k, phases)?;
        let next = match attempt(queue, tails, question, wanted, Some(&best.value)) {
            Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Unstable) => break,
            next => next?,
        };
        if next.round.phases <= best.round.phases {
            break;
        }
        (before, work) = (Some(best.round), work + next.round.work);
        best = next;
    }
    Ok(best.ends)
}

fn attempt(
    queue: &Mds,
    tails: Tails,
    question: &DelayQuestion,
    wanted: i64,
    guess: Option<&Enclosure>,
) -> Result<Attempt> {
    let build = |side| MdsChain::new(queue, &tails, side);
    let (fast, slow) = rayon::join(|| build(Side::Fast), || build(Side::Slow));
    let (fast, slow) = (fast?, slow?);
    let mut fast_solver = OneSided::new(fast.qbd(), FIRST_LEVELS)?;
    let slow_solver = OneSided::new(slow.qbd(), FIRST_LEVELS)?;
    let chances = Chances::new(&fast, &fast_solver.phase_shares());
    let precision = (chances.gap_bits().clamp(0, wanted) + SPARE_BITS) as u64;
    let mut solvers = [(&fast, fast_solver), (&slow, slow_solver)].map(|(chain, solver)| {
        DelaySolver::new(
            Law::bounding(chain),
            Means::OneSided(solver.into(), chain.side),
        )
    });
    let [fast_law, slow_law] = &mut solvers;
    let (fast_ends, slow_ends) = rayon::join(
        || fast_law.ends(question, precision, guess),
        || slow_law.ends(question, precision, guess),
    );
    let ([lower, _], [_, upper]) = (fast_ends?, slow_ends?);
    let ends = DelayEnds {
        lower,
        upper: Some(upper),
        tails: Some(tails),
    };
    let (value, phases) = (ends.value(question)?, fast.qbd().phases());
    let round = Round {
        phases,
        work: PHASE_COST * phases as u64 + fast_law.work().max(slow_law.work()),
        bits: bits(&value),
    };
    Ok(Attempt {
        ends,
        value,
        chances,
        round,
    })
}
