//! Van der Vorst's BiCGSTAB. Its steps are the same on any number of cores.

use rayon::prelude::*;

use super::vectors::{CHUNK, add_multiple, dot, largest};
use crate::stop::checkpoint;

/// An iteration toward the x whose image under a linear map is given.
pub struct Krylov {
    pub solution: Vec<f64>,
    /// The greatest magnitude in the residual. It is no number after a breakdown.
    pub size: f64,
    residual: Vec<f64>,
    shadow: Vec<f64>,
    direction: Vec<f64>,
    /// The product of `residual` and `shadow`.
    overlap: f64,
    /// Those of the direction and of the residual.
    images: [Vec<f64>; 2],
}

impl Krylov {
    /// `shadow` gives each entry of a vector that must have a share of `image` and of every eigenvector.
    pub fn new(image: Vec<f64>, shadow: impl FnMut(usize) -> f64) -> Self {
        let zeros = || vec![0.0; image.len()];
        let shadow = Vec::from_iter((0..image.len()).map(shadow));
        Self {
            solution: zeros(),
            size: largest(&image),
            overlap: dot(&shadow, &image),
            shadow,
            direction: image.clone(),
            images: [zeros(), zeros()],
            residual: image,
        }
    }

    /// Takes a step, or ends with half of one if that brings `size` below `goal`. `apply` writes an image.
    pub fn step(&mut self, mut apply: impl FnMut(&[f64], &mut [f64]), goal: f64) {
        checkpoint();
        let Self {
            solution,
            residual,
            direction,
            images: [first, second],
            ..
        } = self;
        apply(direction, first);
        let length = self.overlap / dot(&self.shadow, first);
        self.size = f64::NAN;
        if !length.is_finite() {
            return;
        }
        let size = greatest_of(residual.par_chunks_mut(CHUNK), |start, residual| {
            add_multiple(residual, -length, &first[start..]);
            largest(residual)
        });
        if size < goal {
            self.size = size;
            return add_multiple(solution, length, direction);
        }
        apply(residual, second);
        let damping = dot(second, residual) / dot(second, second).max(f64::MIN_POSITIVE);
        if !damping.is_finite() {
            return;
        }
        let chunks = (solution.par_chunks_mut(CHUNK)).zip(residual.par_chunks_mut(CHUNK));
        self.size = greatest_of(chunks, |start, (solution, residual)| {
            let terms = direction[start..].iter().zip(&*residual);
            for (entry, (direction, residual)) in solution.iter_mut().zip(terms) {
                *entry += length * direction + damping * residual;
            }
            add_multiple(residual, -damping, &second[start..]);
            largest(residual)
        });
        let earlier = std::mem::replace(&mut self.overlap, dot(&self.shadow, residual));
        let kept = self.overlap / earlier * length / damping;
        let chunks = direction.par_chunks_mut(CHUNK).enumerate();
        chunks.for_each(|(chunk, entries)| {
            let terms = residual[chunk * CHUNK..]
                .iter()
                .zip(&first[chunk * CHUNK..]);
            for (entry, (residual, image)) in entries.iter_mut().zip(terms) {
                *entry = residual + kept * (*entry - damping * image);
            }
        });
    }
}

/// The greatest that `update` gives, of each chunk and the position of its first entry.
fn greatest_of<Chunks: IndexedParallelIterator>(
    chunks: Chunks,
    update: impl Fn(usize, Chunks::Item) -> f64 + Sync,
) -> f64 {
    let sizes = (chunks.enumerate()).map(|(place, chunk)| update(place * CHUNK, chunk));
    sizes.reduce(|| 0.0, f64::max)
}
