//! Cuts each phase into pieces on which the model moves alike, and bounds what it can reach of each.
//!
//! The bounds are on i, j, i + j and i − j, and hold all reachable states and perhaps more. They matter:
//! a server that is busy with a job of the first class implies i ≥ 1, and without that i could fall below 0.

use std::collections::VecDeque;

use indexmap::IndexMap;
use num_integer::Integer;

use super::steps::{Count, Step, open_state, steps};
use crate::chain::MAX_PHASES;
use crate::error::{Error, Result};
use crate::piecewise::{Cell, OpenState, Region, pieces};
use crate::prism::model::{Model, described};
use crate::prism::place::{Checked, Fault};

/// The most pieces of all phases together.
const MAX_PIECES: usize = 50_000;
/// A bound that has fallen so often is given up.
const PATIENCE: u8 = 8;

/// The reachable part of a region in which the model moves alike.
pub struct Part {
    pub region: Region,
    pub steps: Vec<Step>,
    pub choices: usize,
}

/// The parts of each phase, by its origin.
pub type Parts = IndexMap<Vec<i64>, Vec<Part>>;

#[derive(Clone)]
pub enum Obstacle {
    /// The coordinate of this axis may fall below 0.
    Falls(usize),
    /// The commands need the moduli to be so many times as long.
    Period([i64; 2]),
    Fault(Fault),
}

impl From<Fault> for Obstacle {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

struct Leaf {
    whole: Region,
    outcome: Result<(Vec<Step>, usize), Obstacle>,
    /// For each form: its least value so far, and how often that has fallen.
    bounds: [(Option<i64>, u8); 8],
    reached: Option<Region>,
}

/// Cuts a region until `evaluate` has one outcome on each part.
pub fn partition<T>(
    model: &Model,
    region: &Region,
    state: &OpenState,
    evaluate: impl FnMut(&mut Cell) -> T,
) -> Result<Vec<(Cell, T)>> {
    pieces(region, evaluate)
        .map_err(|refusal| refusal.of(format!("from {} on, this", example(model, region, state))))
}

/// The moduli by which a cell has fixed the remainders of i and j, unless it has fixed none.
pub fn period(cell: &Cell) -> Option<[i64; 2]> {
    Some([0, 1].map(|axis| cell.modulus(axis))).filter(|moduli| *moduli != [1, 1])
}

/// One of these states, for a message.
pub fn example(model: &Model, region: &Region, state: &OpenState) -> String {
    described(&model.variables, &state.at(&region.example()))
}

pub fn in_region(model: &Model, region: &Region, state: &OpenState, fault: Fault) -> Fault {
    fault.when(format!(
        "in states such as {}",
        example(model, region, state)
    ))
}

/// The part of a polygon that satisfies more inequalities.
fn within(region: &Region, more: &[[i32; 3]]) -> Option<Region> {
    let part = region.within(more);
    part.expect("lines of small slopes meet within 2⁴³ of the origin")
}

/// The phase that a step leads to.
pub fn target(parts: &Parts, step: &Step) -> usize {
    let phase = parts.get_index_of(&step.origin);
    phase.expect("every target has been entered")
}

/// The forms that are bounded: each variable, their sum and their difference, and the opposites of those.
fn forms(counts: &[Count]) -> [[i32; 2]; 8] {
    let moduli = [0, 1].map(|axis| counts.get(axis).map_or(1, |count| count.modulus));
    let [a, b] = moduli.map(|modulus| modulus / moduli[0].gcd(&moduli[1]));
    [
        [1, 0],
        [0, 1],
        [-1, 0],
        [0, -1],
        [a, b],
        [-a, -b],
        [a, -b],
        [-a, b],
    ]
}

/// The parts, and the point of the initial state, whose phase comes first.
pub fn reachable(
    model: &Model,
    counts: &[Count],
    initial: &[i64],
) -> Result<(Parts, [i32; 2]), Obstacle> {
    let (mut origin, mut start) = (initial.to_vec(), [0; 2]);
    for (count, coordinate) in counts.iter().zip(&mut start) {
        (origin[count.variable], *coordinate) = count.divided(initial[count.variable]);
    }
    let forms = forms(counts);
    let mut search = Search {
        model,
        counts,
        forms,
        phases: IndexMap::new(),
        leaves: 0,
        pending: VecDeque::new(),
    };
    let [i, j] = start;
    let point = within(
        &Region::orthant(2),
        &[[1, 0, -i], [0, 1, -j], [-1, 0, i], [0, -1, j]],
    );
    search.enter(
        &origin,
        &point.expect("the start is in the quadrant"),
        [0, 0],
    )?;
    while let Some((phase, leaf)) = search.pending.pop_front() {
        crate::stop::checkpoint();
        let (origin, leaves) = search
            .phases
            .get_index(phase)
            .expect("the phase has been entered");
        let region = leaves[leaf]
            .reached
            .clone()
            .expect("the leaf has been reached");
        let (steps, _) = leaves[leaf]
            .outcome
            .clone()
            .map_err(|obstacle| match obstacle {
                Obstacle::Fault(fault) => {
                    in_region(model, &region, &open_state(counts, origin), fault).into()
                }
                period => period,
            })?;
        for step in steps {
            let falls =
                |&axis: &usize| region.least(&forms[axis]) < Some(-i64::from(step.jump[axis]));
            if let Some(axis) = (0..2).find(falls) {
                return Err(Obstacle::Falls(axis));
            }
            search.enter(&step.origin, &region, step.jump)?;
        }
    }
    let part = |leaf: Leaf| {
        let (region, (steps, choices)) = leaf.reached.zip(leaf.outcome.ok())?;
        Some(Part {
            region,
            steps,
            choices,
        })
    };
    let phases = search.phases.into_iter();
    let parts =
        phases.map(|(origin, leaves)| (origin, leaves.into_iter().filter_map(part).collect()));
    Ok((parts.collect(), start))
}

struct Search<'a> {
    model: &'a Model,
    counts: &'a [Count],
    forms: [[i32; 2]; 8],
    phases: IndexMap<Vec<i64>, Vec<Leaf>>,
    leaves: usize,
    pending: VecDeque<(usize, usize)>,
}

impl Search<'_> {
    /// Notes that a jump from anywhere in `region` leads to the phase of `origin`.
    fn enter(&mut self, origin: &[i64], region: &Region, jump: [i32; 2]) -> Checked<()> {
        let phase = match self.phases.get_index_of(origin) {
            Some(phase) => phase,
            None => self.add_phase(origin)?,
        };
        // An inequality that would overflow is dropped, which only widens the image.
        let moved = |own: &Vec<i32>| {
            let (a, b) = (own[0], own[1]);
            Some([a, b, own[2].checked_sub(a * jump[0] + b * jump[1])?])
        };
        let image = Vec::from_iter(region.inequalities().iter().filter_map(moved));
        for (position, leaf) in self.phases[phase].iter_mut().enumerate() {
            let misses = image
                .iter()
                .any(|edge| leaf.whole.decides(edge) == Some(false));
            if !misses
                && let Some(arrivals) = within(&leaf.whole, &image)
                && leaf.admit(&arrivals, &self.forms)
                && !self.pending.contains(&(phase, position))
            {
                self.pending.push_back((phase, position));
            }
        }
        Ok(())
    }

    fn add_phase(&mut self, origin: &[i64]) -> Checked<usize> {
        let (model, counts) = (self.model, self.counts);
        let (state, quadrant) = (open_state(counts, origin), Region::orthant(2));
        let line = within(&quadrant, &[[0, -1, 0]]).filter(|_| counts.len() == 1);
        let region = line.unwrap_or(quadrant);
        let parts = partition(model, &region, &state, |cell| {
            steps(model, counts, cell, &state)
        });
        let parts = parts.map_err(|error| model.place.blame(error))?;
        self.leaves += parts.len();
        if self.phases.len() == MAX_PHASES || self.leaves > MAX_PIECES {
            return Err(model.place.blame(Error::limit(format!(
                "the model is past the limits of {MAX_PHASES} values of its bounded variables, and {MAX_PIECES} different cases"
            ))));
        }
        let leaves = parts.into_iter().map(|(cell, outcome)| Leaf {
            whole: cell.region().unwrap_or(&region).clone(),
            outcome: match period(&cell) {
                Some(factors) => Err(Obstacle::Period(factors)),
                None => outcome.map_err(Obstacle::Fault),
            },
            bounds: [(Some(i64::MAX), 0); 8],
            reached: None,
        });
        Ok(self.phases.insert_full(origin.to_vec(), leaves.collect()).0)
    }
}

impl Leaf {
    /// Widens the bounds to hold `arrivals`, and says whether that changed them.
    fn admit(&mut self, arrivals: &Region, forms: &[[i32; 2]; 8]) -> bool {
        let mut bounds = self.bounds;
        for (form, (least, falls)) in forms.iter().zip(&mut bounds) {
            let new = arrivals.least(form).filter(|new| new.abs() < 1 << 30);
            if new < *least {
                *falls += 1;
                *least = new.filter(|_| *falls <= PATIENCE);
            }
        }
        let edge =
            |([a, b], (least, _)): (&[i32; 2], (Option<i64>, u8))| Some([*a, *b, -(least? as i32)]);
        let reached = within(
            &self.whole,
            &Vec::from_iter(forms.iter().zip(bounds).filter_map(edge)),
        );
        let grows = bounds != self.bounds && reached.is_some();
        if grows {
            (self.bounds, self.reached) = (bounds, reached);
        }
        grows
    }
}
