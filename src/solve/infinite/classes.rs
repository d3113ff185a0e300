//! The closed classes of a QBD, from its transitions alone.

use num_bigint::BigUint;

use crate::certificate::Support;
use crate::chain::{Generator, Qbd, reach};
use crate::error::Result;
use crate::number::{Rational, whole};

/// The chain as seen only through `last_level`. A climb past that level comes back as `passages`
/// says: row by row, the entries of G that are not zero.
pub fn censored(
    qbd: &Qbd,
    passages: &[Vec<(usize, Rational)>],
    last_level: usize,
) -> Result<Generator> {
    let (states, top) = (qbd.states_through(last_level), qbd.index(last_level, 0));
    let mut entries = Vec::new();
    for from in 0..states {
        for (to, rate) in qbd.transitions(from) {
            let Some(phase) = to.checked_sub(states) else {
                entries.push((from, to, rate.clone()));
                continue;
            };
            let returns = passages[phase].iter();
            entries.extend(returns.map(|(to, chance)| (from, top + to, rate * chance)));
        }
    }
    Generator::new(states, entries)
}

/// The states on levels 0 and 1 of each closed class of a stable QBD.
pub fn closed_classes(qbd: &Qbd) -> Result<Vec<Vec<usize>>> {
    let (blocks, phases) = (qbd.blocks(), qbd.phases());
    let members = |set: BigUint| (0..phases).filter(move |&phase| set.bit(phase as u64));
    // From each phase, the set of phases in which the chain can first come to the level below.
    let mut ends = vec![BigUint::ZERO; phases];
    for (from, to, _) in blocks.down.entries() {
        ends[from].set_bit(to as u64, true);
    }
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for phase in (0..phases).chain((0..phases).rev()) {
            let beside = blocks.local.row(phase).map(|entry| entry.0);
            let climbs = blocks.up.row(phase);
            let back = climbs.fold(BigUint::ZERO, |set, (to, _)| set | &ends[to]);
            let onward = beside.chain(members(back));
            let grown = onward.fold(ends[phase].clone(), |set, next| set | &ends[next]);
            has_grown |= grown != ends[phase];
            ends[phase] = grown;
        }
    }
    let row = |set| members(set).map(|phase| (phase, whole(1))).collect();
    let passages: Vec<_> = ends.into_iter().map(row).collect();
    Ok(censored(qbd, &passages, 1)?.closed_classes())
}

/// The checked set of all that `classes` lead to, with each phase taken on every level, unless
/// that is every state.
pub fn support(qbd: &Qbd, classes: &[Vec<usize>]) -> Option<Support> {
    let next = |state: usize| {
        let above = (state >= qbd.boundary_states()).then(|| state + qbd.phases());
        let moves = (above.into_iter().chain([state])).flat_map(|from| qbd.transitions(from));
        moves.map(|(to, _)| qbd.lowest_copy(to))
    };
    let reached = reach(qbd.states_through(1), classes.concat(), next);
    let holds = Vec::from_iter((0..qbd.states_through(1)).map(|state| reached.contains(state)));
    let depths = holds.contains(&false).then_some([2, 4 * qbd.phases()])?;
    let candidates = depths.map(|levels| Support {
        holds: holds.clone(),
        levels,
    });
    candidates.into_iter().find(|set| set.check(qbd).is_ok())
}
