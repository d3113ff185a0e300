//! Guesses which remainders the chain keeps, as where every jump is 2.
//!
//! The states with other remainders would be closed classes of their own, or lead to some. So each variable
//! is divided by a modulus, and its remainder becomes part of the phase. That renames the states one to one
//! whatever the moduli are, so a wrong guess costs only time.

use indexmap::IndexSet;
use num_integer::Integer;

use super::reach::{Parts, target};
use super::steps::MAX_JUMP;
use crate::chain::MAX_PHASES;

/// At most so many states are visited to see which moves happen.
const VISITED: usize = 10_000;

/// For each phase, the phases that it may move to, each with the jump.
type Moves = [Vec<(usize, [i32; 2])>];

/// The moduli of the moves that happen near the start, and then of all. The first are not spoilt by a
/// command that never acts.
pub fn guesses(parts: &Parts, start: [i32; 2]) -> IndexSet<[i32; 2]> {
    let met = met(parts, start);
    let of_moves = |takes_all: bool| {
        let mut moves = vec![Vec::new(); parts.len()];
        for (phase, own) in parts.values().enumerate() {
            let taken = (0..own.len()).filter(|&part| takes_all || met.contains(&(phase, part)));
            let steps = taken.flat_map(|part| &own[part].steps);
            moves[phase].extend(steps.map(|step| (target(parts, step), step.jump)));
        }
        moduli(&moves).unwrap_or([1, 1])
    };
    let (near, all) = (of_moves(false), of_moves(true));
    let guesses = [[0, 1].map(|axis| near[axis].lcm(&all[axis])), all].into_iter();
    guesses
        .filter(|moduli| (2..=MAX_JUMP).contains(&moduli[0].max(moduli[1])))
        .collect()
}

/// The parts, by phase and position, that hold a state near the start.
fn met(parts: &Parts, start: [i32; 2]) -> IndexSet<(usize, usize)> {
    let (mut states, mut met) = (IndexSet::from([(0, start)]), IndexSet::new());
    let (mut next, all) = (0, parts.values().map(Vec::len).sum());
    while let Some(&(phase, [i, j])) = states.get_index(next)
        && states.len() < VISITED
        && met.len() < all
    {
        next += 1;
        let mut own = parts[phase].iter().enumerate();
        if let Some((position, part)) = own.find(|(_, part)| part.region.holds(&[i, j])) {
            met.insert((phase, position));
            let steps = part.steps.iter();
            states.extend(
                steps.map(|step| (target(parts, step), [i + step.jump[0], j + step.jump[1]])),
            );
        }
    }
    met
}

/// The shortest step along each axis that is a sum or difference of round trips through the phases. None
/// if that is too long, or would make too many phases.
fn moduli(moves: &Moves) -> Option<[i32; 2]> {
    // The round trips so far generate the same points as `slanted` and (0, `upright`).
    let (mut slanted, mut upright) = ([0i128; 2], 0i128);
    let (mut offsets, mut pending) = (vec![None::<[i128; 2]>; moves.len()], vec![(0, [0; 2])]);
    while let Some((phase, [i, j])) = pending.pop() {
        let Some([first_i, first_j]) = offsets[phase] else {
            offsets[phase] = Some([i, j]);
            let onward = |&(to, [a, b]): &(_, [i32; 2])| (to, [i + a as i128, j + b as i128]);
            pending.extend(moves[phase].iter().map(onward));
            continue;
        };
        let mut trip = [i - first_i, j - first_j];
        while trip[0] != 0 {
            let times = slanted[0] / trip[0];
            (slanted, trip) = (trip, [0, 1].map(|axis| slanted[axis] - times * trip[axis]));
        }
        upright = upright.gcd(&trip[1]);
        slanted[1] = slanted[1].checked_rem(upright).unwrap_or(slanted[1]);
    }
    let copies = match slanted[1] {
        0 => 1,
        slant => upright / upright.gcd(&slant),
    };
    if !(1..=(MAX_PHASES / moves.len()) as i128).contains(&copies) {
        return None;
    }
    let moduli = [slanted[0].abs() * copies, upright].map(|modulus| modulus.max(1));
    (moduli[0].max(moduli[1]) <= MAX_JUMP.into()).then(|| moduli.map(|modulus| modulus as i32))
}
