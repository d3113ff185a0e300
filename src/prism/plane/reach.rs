//! Cuts each phase into pieces on which the model moves alike, and bounds what it can reach of each.
//!
//! The bounds are on i, j, i + j and i − j, and hold all reachable states and perhaps more. They matter:
//! a server that is busy with a job of the first class implies i ≥ 1, and without that i could fall below 0.

use std::collections::VecDeque;

use indexmap::IndexMap;
use num_integer::Integer;

use super::region::{Region, opposite};
use super::steps::{Step, steps};
use super::view::{Axis, Seen, Stop, View};
use crate::chain::MAX_PHASES;
use crate::chain::plane::Inequality;
use crate::error::Error;
use crate::prism::model::{Model, described};
use crate::prism::place::{Checked, Fault, Place};

/// The most pieces of one phase, and of all.
const MAX_PIECES: (usize, usize) = (2_000, 50_000);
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

pub enum Obstacle {
    /// The coordinate of this axis may fall below 0.
    Falls(usize),
    Fault(Fault),
}

impl From<Fault> for Obstacle {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

struct Leaf {
    whole: Region,
    outcome: Checked<(Vec<Step>, usize)>,
    /// For each form: its least value so far, and how often that has fallen.
    bounds: [(Option<i64>, u8); 8],
    reached: Option<Region>,
}

/// Cuts a region until `evaluate` has one outcome on each part. A fault says in which state it shows.
pub fn partition<T>(
    model: &Model,
    view: &View,
    place: &Place,
    evaluate: impl Fn(&View) -> Seen<T>,
) -> Checked<Vec<(Region, Checked<T>)>> {
    let (mut pending, mut parts) = (vec![view.region.clone()], Vec::new());
    while let Some(region) = pending.pop() {
        match evaluate(&View {
            region: &region,
            ..*view
        }) {
            Err(Stop::Cut(edge)) => {
                pending.extend(
                    [edge, opposite(edge)]
                        .iter()
                        .filter_map(|&edge| region.within(&[edge])),
                );
            }
            Err(Stop::Fault(fault)) => parts.push((region, Err(fault))),
            Ok(outcome) => parts.push((region, Ok(outcome))),
        }
        if parts.len() + pending.len() > MAX_PIECES.0 {
            let (limit, state) = (MAX_PIECES.0, example(model, view));
            let message =
                format!("from {state} on, this is past the limit of {limit} different cases");
            return Err(place.blame(Error::limit(message)));
        }
    }
    Ok(parts)
}

/// A state of the view, for a message.
pub fn example(model: &Model, view: &View) -> String {
    let mut state = view.origin.to_vec();
    for (axis, coordinate) in view.axes.iter().zip(view.region.example()) {
        let height = coordinate.saturating_mul(axis.modulus.into());
        state[axis.variable] = state[axis.variable].saturating_add(height);
    }
    described(&model.variables, &state)
}

pub fn in_view(model: &Model, view: &View, fault: Fault) -> Fault {
    fault.when(format!("in states such as {}", example(model, view)))
}

/// The phase that a step leads to.
pub fn target(parts: &Parts, step: &Step) -> usize {
    let phase = parts.get_index_of(&step.origin);
    phase.expect("every target has been entered")
}

/// The forms that are bounded: each variable, their sum and their difference, and the opposites of those.
fn forms(axes: &[Axis]) -> [[i32; 2]; 8] {
    let moduli = [0, 1].map(|axis| axes.get(axis).map_or(1, |axis| axis.modulus));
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
    axes: &[Axis],
    initial: &[i64],
) -> Result<(Parts, [i32; 2]), Obstacle> {
    let (mut origin, mut start) = (initial.to_vec(), [0; 2]);
    for (axis, coordinate) in axes.iter().zip(&mut start) {
        (origin[axis.variable], *coordinate) = axis.divided(initial[axis.variable]);
    }
    let forms = forms(axes);
    let mut search = Search {
        model,
        axes,
        forms,
        phases: IndexMap::new(),
        leaves: 0,
        pending: VecDeque::new(),
    };
    let [i, j] = start;
    let point = Region::quadrant().within(&[[1, 0, -i], [0, 1, -j], [-1, 0, i], [0, -1, j]]);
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
        let view = View {
            region: &region,
            origin,
            axes,
        };
        let (steps, _) = leaves[leaf]
            .outcome
            .clone()
            .map_err(|fault| in_view(model, &view, fault))?;
        for step in steps {
            let falls =
                |&axis: &usize| region.least(forms[axis]) < Some(-i64::from(step.jump[axis]));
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
    axes: &'a [Axis],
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
        let moved = |[a, b, c]: Inequality| [a, b, c.saturating_sub(a * jump[0] + b * jump[1])];
        let image = Vec::from_iter(
            region
                .guard()
                .into_iter()
                .chain([[1, 0, 0], [0, 1, 0]])
                .map(moved),
        );
        for (position, leaf) in self.phases[phase].iter_mut().enumerate() {
            let misses = image
                .iter()
                .any(|&edge| leaf.whole.decides(edge) == Some(false));
            if !misses
                && let Some(arrivals) = leaf.whole.within(&image)
                && leaf.admit(&arrivals, &self.forms)
                && !self.pending.contains(&(phase, position))
            {
                self.pending.push_back((phase, position));
            }
        }
        Ok(())
    }

    fn add_phase(&mut self, origin: &[i64]) -> Checked<usize> {
        let (model, axes, region) = (self.model, self.axes, &Region::quadrant());
        let line = region.within(&[[0, -1, 0]]).filter(|_| axes.len() == 1);
        let region = line.as_ref().unwrap_or(region);
        let parts = partition(
            model,
            &View {
                region,
                origin,
                axes,
            },
            &model.place,
            |view| steps(model, view),
        )?;
        self.leaves += parts.len();
        if self.phases.len() == MAX_PHASES || self.leaves > MAX_PIECES.1 {
            return Err(model.place.blame(Error::limit(format!(
                "the model is past the limits of {MAX_PHASES} values of its bounded variables, and {} different cases",
                MAX_PIECES.1
            ))));
        }
        let leaves = parts.into_iter().map(|(whole, outcome)| Leaf {
            whole,
            outcome,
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
            let new = arrivals.least(*form).filter(|new| new.abs() < 1 << 30);
            if new < *least {
                *falls += 1;
                *least = new.filter(|_| *falls <= PATIENCE);
            }
        }
        let edge =
            |([a, b], (least, _)): (&[i32; 2], (Option<i64>, u8))| Some([*a, *b, -(least? as i32)]);
        let reached = self
            .whole
            .within(&Vec::from_iter(forms.iter().zip(bounds).filter_map(edge)));
        let grows = bounds != self.bounds && reached.is_some();
        if grows {
            (self.bounds, self.reached) = (bounds, reached);
        }
        grows
    }
}
