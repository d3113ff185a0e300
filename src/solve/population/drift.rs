//! The search for a drift function V, among piecewise polynomials of ever richer shapes.
//!
//! On each cell that reaches infinity, V and QV are polynomials whose coefficients are linear in V's own.
//! Those of the leading terms must have the right sign, which is a linear program.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::program::{Demand, MAX_WORK, solve};
use crate::certificate::population::{Cell, Evident, Split, cover, drifts_down};
use crate::chain::population::{Function, Inequality, Piece, PopulationChain, State, Term, affine};
use crate::number::{Monomial, Polynomial, from_dashu, to_dashu, whole};

/// The most unknown coefficients in one shape.
const MAX_UNKNOWNS: usize = 5_000;
/// The highest power of a user's function that is tried.
const MAX_HINT_DEGREE: usize = 20;
/// The work of one term at one end of a move, in a cell that makes a demand.
const TERM_WORK: usize = 100;
/// The most states in which a function may fail.
pub const MAX_CORE: usize = 400_000;
/// The most cells in which one function is tried, and how many of its terms make a cell count once more.
const MAX_CELLS: usize = 4 * MAX_CORE;
const TERMS_PER_CELL: usize = 8;

pub struct Drift {
    pub function: Function,
    /// The states in which the function does not fall fast enough. Every closed class has one.
    pub core: Vec<State>,
}

#[derive(Clone, Copy)]
pub enum Lack {
    Function,
    /// A function was found that fails in too many states to list.
    Room,
}

/// What V's terms of the highest degree may depend on. Those of one degree less depend on the phase.
#[derive(Clone, Copy, PartialEq)]
enum Leading {
    Nothing,
    Phase,
    Piece,
}

#[derive(Clone, Copy)]
struct Shape {
    leading: Leading,
    /// So many lines along each axis have a term of their own.
    lines: i32,
    /// A cone is fanned while its steps' entries sum to less than this, which lets mixed terms have any sign.
    fans: i64,
}

const SHAPES: [Shape; 7] = {
    const fn shape(leading: Leading, lines: i32, fans: i64) -> Shape {
        Shape {
            leading,
            lines,
            fans,
        }
    }
    [
        shape(Leading::Nothing, 0, 0),
        shape(Leading::Nothing, 0, 12),
        shape(Leading::Nothing, 8, 12),
        shape(Leading::Phase, 0, 12),
        shape(Leading::Phase, 8, 12),
        shape(Leading::Piece, 0, 12),
        shape(Leading::Nothing, 40, 24),
    ]
};

/// For each phase, terms with the number of the unknown that multiplies each.
struct Basis {
    terms: Vec<Vec<(usize, Term)>>,
    unknowns: usize,
}

/// A function whose fall outweighs every polynomial of this degree, outside finitely many states.
pub fn find(
    chain: &PopulationChain,
    hint: Option<&Function>,
    degree: usize,
) -> Result<Drift, Lack> {
    let powers = hint.into_iter().flat_map(|hint| {
        let most = (degree + 2).min(MAX_HINT_DEGREE / hint.degree().max(1));
        (1..=most).map(move |exponent| raised(hint, exponent))
    });
    let degrees = (degree + 1).max(2)..=degree + 3;
    let shapes = degrees.flat_map(|own| SHAPES.map(|shape| (shape, own)));
    let mut work = 0;
    let guesses = shapes.filter_map(|(shape, own)| guess(chain, shape, own, degree, &mut work));
    let mut lack = Lack::Function;
    for function in powers.chain(guesses) {
        match (core(chain, &function, degree), lack) {
            (Ok(core), _) => return Ok(Drift { function, core }),
            (Err(Lack::Room), Lack::Room) => break,
            (Err(Lack::Room), _) => lack = Lack::Room,
            (Err(Lack::Function), _) => {}
        }
    }
    Err(lack)
}

fn power(base: &Polynomial, exponent: usize) -> Polynomial {
    (0..exponent).fold(Polynomial::constant(1), |power, _| &power * base)
}

/// A large multiple of a power, so that only the signs matter.
fn raised(function: &Function, exponent: usize) -> Function {
    let mut function = function.clone();
    for term in function.0.iter_mut().flatten() {
        term.value = &power(&term.value, exponent) * &Polynomial::constant(1u64 << 40);
    }
    function
}

fn core(chain: &PopulationChain, function: &Function, degree: usize) -> Result<Vec<State>, Lack> {
    let (fall, mut core) = (power(&affine([1, 1, 1]), degree), Vec::new());
    let mut steps = 0;
    for (phase, piece) in chain.all_pieces() {
        let weight = 1 + function.terms(phase).len() / TERMS_PER_CELL;
        let accept = |cell: &Cell| {
            let verdict = drifts_down(function, &fall, (cell, phase, piece));
            steps += weight * usize::from(cell.satisfies(&piece.guard) == Ok(true));
            if core.len() > MAX_CORE || steps > MAX_CELLS {
                return Err(Split::Hopeless);
            }
            if verdict.is_err() && cell.is_point() {
                core.extend(cell.state(phase));
                return Ok(());
            }
            verdict
        };
        if cover(&piece.guard, accept).is_err() {
            return Err(if core.len() > MAX_CORE {
                Lack::Room
            } else {
                Lack::Function
            });
        }
    }
    Ok(core)
}

fn guess(
    chain: &PopulationChain,
    shape: Shape,
    own_degree: usize,
    degree: usize,
    work: &mut usize,
) -> Option<Function> {
    let basis = Basis::new(chain, shape, own_degree);
    if basis.unknowns > MAX_UNKNOWNS {
        return None;
    }
    let mut demands = Vec::new();
    for (phase, piece) in chain.all_pieces() {
        let accept = |cell: &Cell| {
            if cell.is_point() || !cell.satisfies(&piece.guard)? {
                return Ok(());
            }
            *work += TERM_WORK * basis.terms[phase as usize].len() * (1 + piece.moves.len());
            if *work > MAX_WORK {
                return Err(Split::Hopeless);
            }
            let own = basis.demands(cell, phase, piece, degree)?;
            if cell.directions().count() == 2
                && cell.steps.as_flattened().iter().sum::<i64>() < shape.fans
            {
                return Err(Split::Fan);
            }
            demands.extend(own);
            Ok(())
        };
        cover(&piece.guard, accept).ok()?;
    }
    Some(basis.function(&solve(demands, basis.unknowns, work)?))
}

impl Basis {
    fn new(chain: &PopulationChain, shape: Shape, degree: usize) -> Self {
        let phases = chain.pieces.len();
        let mut basis = Self {
            terms: vec![Vec::new(); phases],
            unknowns: 0,
        };
        let mut moves = chain.all_pieces().flat_map(|(_, piece)| &piece.moves);
        let is_flat = moves.all(|step| step.jump[1] == 0);
        let powers = |degree: usize| {
            (0..=if is_flat { 0 } else { degree })
                .map(move |of_j| Monomial::power(0, degree - of_j).times(Monomial::power(1, of_j)))
        };
        if shape.leading == Leading::Nothing {
            powers(degree).for_each(|power| basis.add(0..phases, &[], power));
        }
        for (phase, pieces) in chain.pieces.iter().enumerate() {
            let guards: Vec<&[Inequality]> = match shape.leading {
                Leading::Piece => pieces.iter().map(|piece| &piece.guard[..]).collect(),
                _ => vec![&[]],
            };
            let highest = degree - usize::from(shape.leading == Leading::Nothing);
            for guard in guards {
                for power in (degree - 1..=highest).flat_map(powers) {
                    basis.add(phase..phase + 1, guard, power);
                }
            }
            for line in (0..shape.lines).filter(|_| !is_flat) {
                let along = |axis| Monomial::power(axis, degree - 1);
                basis.add(phase..phase + 1, &[[1, 0, -line], [-1, 0, line]], along(1));
                basis.add(phase..phase + 1, &[[0, 1, -line], [0, -1, line]], along(0));
            }
        }
        basis
    }

    fn add(&mut self, phases: std::ops::Range<usize>, guard: &[Inequality], power: Monomial) {
        for terms in &mut self.terms[phases] {
            let (guard, value) = (guard.to_vec(), Polynomial::term(power, 1.into()));
            terms.push((self.unknowns, Term { guard, value }));
        }
        self.unknowns += 1;
    }

    /// What each unknown multiplies in V, on a cell.
    fn on(&self, cell: &Cell, phase: u32) -> Evident<Vec<(usize, Polynomial)>> {
        let mut parts = Vec::new();
        for (unknown, term) in &self.terms[phase as usize] {
            if cell.satisfies(&term.guard)? {
                parts.push((*unknown, cell.polynomial(&term.value)));
            }
        }
        Ok(parts)
    }

    /// That V grows, and that −QV grows at least with this degree.
    fn demands(
        &self,
        cell: &Cell,
        phase: u32,
        piece: &Piece,
        degree: usize,
    ) -> Evident<[Demand; 2]> {
        let here = self.on(cell, phase)?;
        let mut fall = BTreeMap::<usize, Polynomial>::new();
        for step in &piece.moves {
            let rate = cell.polynomial(&step.rate);
            let there = self.on(&cell.shifted(step.jump), step.phase)?;
            for (parts, rate) in [(&there, -&rate), (&here, rate)] {
                for (unknown, part) in parts {
                    let sum = fall.entry(*unknown).or_default();
                    *sum = &*sum + &(part * &rate);
                }
            }
        }
        let demand = |parts: Vec<(usize, Polynomial)>, degree: usize| {
            let least = cell
                .directions()
                .map(|direction| Monomial::power(direction, degree));
            let mut demand = Demand {
                least: least.collect(),
                coefficients: BTreeMap::new(),
            };
            for (unknown, part) in parts {
                for (power, coefficient) in part.terms() {
                    let form = demand.coefficients.entry(*power).or_default();
                    form.insert(unknown, whole(from_dashu(coefficient.clone())));
                }
            }
            demand
        };
        Ok([demand(here, 1), demand(fall.into_iter().collect(), degree)])
    }

    fn function(&self, values: &[BigInt]) -> Function {
        let of_phase = |terms: &Vec<(usize, Term)>| {
            let mut by_guard = BTreeMap::<Vec<Inequality>, Polynomial>::new();
            for (unknown, term) in terms {
                let sum = by_guard.entry(term.guard.clone()).or_default();
                *sum = &*sum + &(&term.value * &Polynomial::constant(to_dashu(&values[*unknown])));
            }
            let kept = by_guard.into_iter().filter(|(_, value)| !value.is_zero());
            kept.map(|(guard, value)| Term { guard, value }).collect()
        };
        Function(self.terms.iter().map(of_phase).collect())
    }
}
