//! Which states to list: a polygon that follows a level set of the stationary distribution.

use crate::chain::population::{PopulationChain, State};

/// The polygon bounds a·i + b·j for each of these.
const FACES: [[i64; 2]; 5] = [[1, 0], [0, 1], [1, 1], [1, -1], [-1, 1]];
/// The first window reaches so far past the states that it must hold.
const MARGIN: i64 = 6;
/// Floats tell no probability that is so many bits below the greatest.
const DEEPEST: f64 = 900.0;

#[derive(Clone, Copy)]
pub struct Window([i64; 5]);

/// How each face must move out for the probability at it to fall. A *depth* counts the bits by which a
/// probability is below the greatest.
pub struct Decay {
    window: Window,
    /// That of the shallowest face through which the chain leaves.
    pub depth: f64,
    /// For each face, where depth 0 would put it and how far each bit moves it.
    lines: [(f64, f64); 5],
}

fn reach<'a>(states: impl Iterator<Item = &'a State>) -> [i64; 5] {
    states.fold([i64::from(i32::MIN); 5], |reach, &[_, i, j]| {
        std::array::from_fn(|face| {
            reach[face].max(FACES[face][0] * i64::from(i) + FACES[face][1] * i64::from(j))
        })
    })
}

impl Window {
    pub fn around(states: &[State]) -> Self {
        Self(reach(states.iter()).map(|extent| extent + MARGIN))
    }

    /// Half as large again in every direction.
    pub fn widened(self) -> Self {
        Self(self.0.map(|extent| extent + extent.abs() / 2 + MARGIN))
    }

    /// The chain's states within it, unless they are more than `most`. No two pieces may overlap.
    pub fn states(&self, chain: &PopulationChain, most: usize) -> Option<Vec<State>> {
        let faces = FACES
            .iter()
            .zip(self.0)
            .map(|([a, b], extent)| [-a, -b, extent]);
        let mut states = Vec::new();
        for (phase, piece) in chain.all_pieces() {
            let guard = piece
                .guard
                .iter()
                .map(|inequality| inequality.map(i64::from));
            let bounds = Vec::from_iter(guard.chain(faces.clone()));
            let of_i = bounds.iter().filter(|bound| bound[1] == 0);
            for i in solutions(of_i.map(|&[a, _, c]| [a, c])) {
                let column = solutions(bounds.iter().map(|&[a, b, c]| [b, a * i + c]));
                states.extend(column.take(most + 1).map(|j| [phase, i as u32, j as u32]));
                if states.len() > most {
                    return None;
                }
            }
        }
        Some(states)
    }

    /// From the time spent in each state, and its rate of leaving the window. None if it is never left.
    pub fn decay(self, states: &[State], times: &[f64], exits: &[f64]) -> Option<Decay> {
        let greatest = times.iter().copied().fold(0.0, f64::max);
        let leaving = || (0..states.len()).filter(|&state| exits[state] > 0.0);
        let at_edge = leaving().map(|state| times[state]).reduce(f64::max)?;
        // Near the edge the times are too low, so the slope is taken well inside.
        let edge = (greatest / at_edge).log2().clamp(2.0, DEEPEST);
        let [inner, outer] = [0.3, 0.7].map(|share| {
            let least = greatest * (-share * edge).exp2();
            reach(
                states
                    .iter()
                    .zip(times)
                    .filter(|(_, time)| **time >= least)
                    .map(|pair| pair.0),
            )
        });
        let lines: [(f64, f64); 5] = std::array::from_fn(|face| {
            let slope = (outer[face] - inner[face]).max(1) as f64 / (0.4 * edge);
            (outer[face] as f64 - slope * 0.7 * edge, slope)
        });
        let depths = lines
            .iter()
            .zip(self.0)
            .map(|((origin, slope), extent)| (extent as f64 - origin) / slope);
        Some(Decay {
            window: self,
            depth: depths.fold(f64::INFINITY, f64::min).max(1.0),
            lines,
        })
    }
}

impl Decay {
    /// The window whose faces are all at least so deep. No face moves in.
    pub fn window(&self, depth: f64) -> Window {
        Window(std::array::from_fn(|face| {
            let (origin, slope) = self.lines[face];
            self.window.0[face].max((origin + slope * depth).ceil().min(i32::MAX.into()) as i64)
        }))
    }
}

/// The natural x with a·x + c ≥ 0 for each `[a, c]`.
fn solutions(bounds: impl Iterator<Item = [i64; 2]>) -> std::ops::RangeInclusive<i64> {
    let (mut least, mut greatest) = (0, i64::from(i32::MAX));
    for [a, c] in bounds {
        match a {
            1.. => least = least.max(-c.div_euclid(a)),
            ..0 => greatest = greatest.min(c.div_euclid(-a)),
            0 if c < 0 => greatest = -1,
            0 => {}
        }
    }
    least..=greatest
}
