//! Poisson's equation on the whole infinite chain in floats: one step of refinement.
//!
//! With N the sojourn matrix, Qu + source = 0 gives u(j) = y(j) + N·down·u(j − 1) above the boundary,
//! where y(j) = N·(source(j) + up·y(j + 1)). What remains is a finite chain on the boundary.

use nalgebra::{DMatrix, DVector};

use super::phase_process::Class;
use super::sojourn::sojourn_matrix;
use crate::chain::Blocks;
use crate::solve::float::{SparseRows, to_floats};
use crate::solve::multifrontal::{Dissected, Link, Rooted};

/// The factored chain.
pub struct Corrector {
    blocks: Blocks<SparseRows>,
    sojourn: DMatrix<f64>,
    /// Each class's representative and absorption probabilities.
    classes: Vec<(usize, DVector<f64>)>,
    boundary: Rooted,
}

/// A source, carried down to the boundary and solved there as far as it can be.
pub struct Sweep {
    /// y, from level 1 on.
    levels: Vec<DVector<f64>>,
    boundary: Vec<f64>,
    /// Zero if the source has mean zero, and proportional to that mean.
    pub leftover: f64,
}

/// A solution u: on the levels, a table plus a constant for each class.
pub struct Correction {
    pub table: Vec<f64>,
    pub constants: Vec<f64>,
}

impl Corrector {
    /// None if the boundary falls apart or floats cannot hold the rates.
    pub fn new(blocks: Blocks<SparseRows>, classes: &[Class]) -> Option<Self> {
        let phases = blocks.local.len();
        let convert =
            |class: &Class| (class.representative, to_floats(&class.absorption, 0).into());
        let classes: Vec<(usize, DVector<f64>)> = classes.iter().map(convert).collect();
        let mut projector = DMatrix::zeros(phases, phases);
        for (representative, absorption) in &classes {
            projector.set_column(*representative, absorption);
        }
        let sojourn = sojourn_matrix(&blocks, &projector)?;
        // The states are taken to lie on a line, in their order. Along j it is cut from either end.
        let places = Vec::from_iter((0..blocks.boundary.len() as u32).map(|state| [0, 0, state]));
        let links = censored_boundary(&blocks, &sojourn);
        let censored = Dissected::new(&places, &links, vec![0.0; places.len()]);
        let boundary = censored.rooted(censored.likeliest_from(0))?;
        Some(Self {
            blocks,
            sojourn,
            classes,
            boundary,
        })
    }

    /// Whether a disturbance on level 1 falls below `tolerance` within `levels` levels.
    pub fn forgets_within(&self, tolerance: f64, levels: usize) -> bool {
        let phases = self.sojourn.nrows();
        // Any vector serves that has a share of each of G's eigenvectors.
        let uneven = DVector::from_fn(phases, |phase, _| ((phase + 1) as f64).sqrt().sin());
        let disturbance = Sweep {
            levels: vec![uneven],
            boundary: vec![0.0; self.blocks.boundary.len()],
            leftover: 0.0,
        };
        let table = self.correction(disturbance, tolerance, levels).table;
        table.len() < self.blocks.boundary.len() + levels * phases
    }

    /// `source` covers the boundary and at least one whole level.
    pub fn sweep(&self, source: &[f64]) -> Sweep {
        let phases = self.sojourn.nrows();
        let (on_boundary, on_levels) = source.split_at(self.blocks.boundary.len());
        let mut levels = Vec::new();
        let mut above = DVector::zeros(phases);
        for level in on_levels.rchunks(phases) {
            let total =
                product(&self.blocks.up, above.as_slice()) + DVector::from_column_slice(level);
            above = &self.sojourn * total;
            levels.push(above.clone());
        }
        levels.reverse();
        let total = product(&self.blocks.boundary_up, above.as_slice())
            + DVector::from_column_slice(on_boundary);
        let (boundary, leftover) = self.boundary.solve(total.data.into());
        Sweep {
            levels,
            boundary,
            leftover,
        }
    }

    /// The solution for a sweep with nothing left over. Its table goes on until it falls below
    /// `tolerance`, or has `max_levels` levels.
    pub fn correction(&self, sweep: Sweep, tolerance: f64, max_levels: usize) -> Correction {
        let phases = self.sojourn.nrows();
        let mut constants = vec![0.0; self.classes.len()];
        // Each level's constants are taken out as they appear, so that the rest decays without noise.
        let mut levels: Vec<(DVector<f64>, Vec<f64>)> = Vec::new();
        let mut inflow = product(&self.blocks.boundary_down, &sweep.boundary);
        while levels.len() < max_levels {
            let mut values = &self.sojourn * inflow;
            let source = sweep.levels.get(levels.len());
            values += source.unwrap_or(&DVector::zeros(phases));
            for ((representative, absorption), constant) in self.classes.iter().zip(&mut constants)
            {
                let share = values[*representative];
                values.axpy(-share, absorption, 1.0);
                *constant += share;
            }
            if source.is_none()
                && values
                    .iter()
                    .all(|value| value.abs() <= tolerance || value.is_nan())
            {
                break;
            }
            inflow = product(&self.blocks.down, values.as_slice());
            levels.push((values, constants.clone()));
        }
        let mut table = sweep.boundary;
        for (mut values, so_far) in levels {
            for (index, (_, absorption)) in self.classes.iter().enumerate() {
                values.axpy(so_far[index] - constants[index], absorption, 1.0);
            }
            table.extend(values.iter());
        }
        Correction { table, constants }
    }
}

impl Sweep {
    /// Takes `factor` times another sweep, which must not be longer, from this one.
    pub fn subtract(&mut self, factor: f64, other: &Self) {
        for (level, taken) in self.levels.iter_mut().zip(&other.levels) {
            level.axpy(-factor, taken, 1.0);
        }
        for (value, taken) in self.boundary.iter_mut().zip(&other.boundary) {
            *value -= factor * taken;
        }
        self.leftover -= factor * other.leftover;
    }
}

/// The chain as seen only on the boundary: boundary + boundary_up·N·boundary_down.
fn censored_boundary(blocks: &Blocks<SparseRows>, sojourn: &DMatrix<f64>) -> Vec<Link> {
    let (mut links, mut row) = (Vec::new(), vec![0.0; blocks.boundary.len()]);
    for ((from, own), entrances) in (0..).zip(&blocks.boundary).zip(&blocks.boundary_up) {
        links.extend(own.iter().map(|&(to, rate)| (from, to as u32, rate)));
        if entrances.is_empty() {
            continue;
        }
        for (phase, exits) in blocks.boundary_down.iter().enumerate() {
            let times = entrances
                .iter()
                .map(|&(to, rate)| rate * sojourn[(to, phase)]);
            let time = times.sum::<f64>().max(0.0);
            exits.iter().for_each(|&(to, rate)| row[to] += time * rate);
        }
        for &(to, _) in blocks.boundary_down.iter().flatten() {
            let rate = std::mem::take(&mut row[to]);
            links.extend((rate > 0.0).then_some((from, to as u32, rate)));
        }
    }
    links
}

fn product(rows: &SparseRows, values: &[f64]) -> DVector<f64> {
    let entry = |row: &Vec<(usize, f64)>| row.iter().map(|&(to, rate)| rate * values[to]).sum();
    DVector::from_iterator(rows.len(), rows.iter().map(entry))
}
