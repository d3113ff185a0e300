//! The polynomial part of a potential, solved exactly from the phase generator A.

use num_traits::{One, Signed};
use rayon::prelude::*;

use crate::certificate::{Residual, instability};
use crate::chain::{Generator, LevelFunction, MAX_DEGREE, Qbd};
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, whole};
use crate::solve::linear;

/// A closed class of phases. Queues have one; a user's QBD may have several.
pub struct Class {
    /// One of its phases.
    pub representative: usize,
    /// From each phase, the probability of ending in this class.
    pub absorption: Vector,
}

/// The phase far from the boundary: its classes, and the drift of the level in each. All rewards share it.
pub struct PhaseProcess {
    pub classes: Vec<Class>,
    /// For each class, the mean rate at which the level falls.
    speeds: Vec<Rational>,
    /// For each class, the v with Q(absorption·level + v) = −speed·absorption.
    offsets: Vec<Vector>,
    /// A drift function: a V with QV = −1 from level 2 on. Taking g·V from a potential adds g to f + Qh there.
    pub descent: LevelFunction,
    /// QV + 1 on levels 0 and 1.
    pub descent_excess: Vector,
}

/// A potential without a table that makes f + Qh zero on all high levels.
pub struct Start {
    pub potential: LevelFunction,
    pub residual: Residual,
}

impl Start {
    /// f + Qh, as far as it is not zero.
    pub fn source(&self) -> Vector {
        let Residual { low, high, .. } = &self.residual;
        low.clone().concatenated(high)
    }
}

/// A solution of source + A·potential = Σ mean·absorption, with one mean for each class.
struct Poisson {
    means: Vec<Rational>,
    potential: Vector,
}

impl PhaseProcess {
    /// Fails on a chain that is not stable.
    pub fn new(qbd: &Qbd) -> Result<Self> {
        let classes = classes(qbd.phase_generator())?;
        let drifts: Vec<_> = classes
            .iter()
            .map(|class| qbd.up_less_down(&class.absorption))
            .collect();
        let (mut speeds, mut offsets) = (Vec::new(), Vec::new());
        for (class, solved) in poisson(qbd, &classes, &drifts)?.into_iter().enumerate() {
            let drift = &solved.means[class];
            if !drift.is_negative() {
                return Err(instability(
                    qbd,
                    classes[class].representative,
                    &solved.potential,
                )?);
            }
            speeds.push(-drift);
            offsets.push(solved.potential);
        }
        let mut process = Self {
            classes,
            speeds,
            offsets,
            descent: polynomial(qbd, Vec::new()),
            descent_excess: Vector::zeros(0),
        };
        let ones = vec![Rational::one(); process.classes.len()];
        process.descent = polynomial(qbd, process.descent_at(&ones).into());
        process.descent_excess =
            Residual::new(qbd, &polynomial(qbd, Vec::new()), &process.descent)?.low;
        Ok(process)
    }

    /// A v for which level + v(phase) falls on average.
    pub fn drift_witness(&self) -> Vector {
        self.offsets.iter().fold(Vector::zeros(0), Vector::plus)
    }

    /// The start of each reward's potential.
    pub fn starts(&self, qbd: &Qbd, rewards: &[LevelFunction]) -> Result<Vec<Start>> {
        if !rewards.iter().all(|reward| reward.fits(qbd, MAX_DEGREE)) {
            return Err(Error::internal("a reward does not fit its chain"));
        }
        let blank = |reward: &LevelFunction| {
            let terms = reward.degree().max(1) + 2;
            polynomial(qbd, vec![Vector::zeros(qbd.phases()); terms])
        };
        let mut potentials: Vec<_> = rewards.iter().map(blank).collect();
        // The coefficients of the level in f + Qh vanish one after the other, the highest first.
        let degree = rewards.iter().map(LevelFunction::degree).max();
        for power in (0..=degree.unwrap_or(0)).rev() {
            let pairs = rewards.iter().zip(&mut potentials);
            let open: Vec<_> = pairs.filter(|pair| pair.0.degree() >= power).collect();
            let source = |(reward, potential): &(&LevelFunction, &mut LevelFunction)| {
                (potential.change(qbd, power)).plus(&reward.coefficient(qbd, power))
            };
            let sources: Vec<_> = open.iter().map(source).collect();
            let solutions = poisson(qbd, &self.classes, &sources)?;
            for ((_, potential), solved) in open.into_iter().zip(solutions) {
                let [offset, slope] = self.descent_at(&solved.means);
                let terms = &mut potential.polynomial;
                terms[power] = solved.potential.plus(&offset);
                terms[power + 1] = (slope.times(&whole(power + 1).recip())).plus(&terms[power + 1]);
            }
        }
        let start = |(reward, potential)| {
            Ok(Start {
                residual: Residual::new(qbd, reward, &potential)?,
                potential,
            })
        };
        rewards.par_iter().zip(potentials).map(start).collect()
    }

    /// The constant and the slope of a function that falls at `rates`, one for each class.
    fn descent_at(&self, rates: &[Rational]) -> [Vector; 2] {
        let (mut constant, mut slope) = (Vector::zeros(0), Vector::zeros(0));
        for (index, class) in self.classes.iter().enumerate() {
            let factor = &rates[index] * &self.speeds[index].recip();
            constant = constant.plus(&self.offsets[index].times(&factor));
            slope = slope.plus(&class.absorption.times(&factor));
        }
        [constant, slope]
    }
}

/// The function with this polynomial that is zero on the boundary.
pub fn polynomial(qbd: &Qbd, terms: Vec<Vector>) -> LevelFunction {
    LevelFunction {
        table: Vector::zeros(qbd.boundary_states()),
        polynomial: terms,
    }
}

fn rows(generator: &Generator) -> Vec<Vec<(usize, Rational)>> {
    let row = |phase| generator.row(phase).collect();
    (0..generator.states()).map(row).collect()
}

fn classes(generator: &Generator) -> Result<Vec<Class>> {
    let phases = generator.states();
    let representatives: Vec<_> = generator
        .closed_classes()
        .iter()
        .map(|class| class[0])
        .collect();
    let absorptions = if representatives.len() == 1 {
        vec![Vector::constant(phases, &whole(1))]
    } else {
        let mut rows = rows(generator);
        for &phase in &representatives {
            rows[phase] = vec![(phase, whole(1))];
        }
        let units: Vec<_> = representatives
            .iter()
            .map(|&phase| Vector::unit(phases, phase))
            .collect();
        linear::solve(&rows, &units)?
    };
    let class = |(representative, absorption)| Class {
        representative,
        absorption,
    };
    Ok(representatives
        .into_iter()
        .zip(absorptions)
        .map(class)
        .collect())
}

fn poisson(qbd: &Qbd, classes: &[Class], sources: &[Vector]) -> Result<Vec<Poisson>> {
    let varying = sources
        .iter()
        .filter(|source| source.as_constant().is_none());
    let right_sides: Vec<_> = varying.map(|source| source.times(&whole(-1))).collect();
    let mut solutions = Vec::new();
    if !right_sides.is_empty() {
        // The potential is zero at each representative, whose column holds the class's mean instead.
        let mut rows = rows(qbd.phase_generator());
        for class in classes {
            for (row, share) in rows.iter_mut().zip(class.absorption.iter()) {
                row.retain(|(column, _)| *column != class.representative);
                row.extend(share.is_positive().then(|| (class.representative, -share)));
            }
        }
        solutions = linear::solve(&rows, &right_sides)?;
    }
    let mut solutions = solutions.into_iter();
    let solved = |source: &Vector| {
        if let Some(mean) = source.as_constant() {
            let potential = Vector::zeros(source.len());
            return Some(Poisson {
                means: vec![mean; classes.len()],
                potential,
            });
        }
        let solution = solutions.next()?;
        let means = classes
            .iter()
            .map(|class| solution.get(class.representative))
            .collect();
        let (mut numerators, denominator) = solution.into_parts();
        for class in classes {
            numerators[class.representative] = 0.into();
        }
        Some(Poisson {
            means,
            potential: Vector::new(numerators, denominator),
        })
    };
    Ok(sources.iter().filter_map(solved).collect())
}
