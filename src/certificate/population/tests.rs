use proptest::prelude::*;

use super::*;
use crate::chain::population::{Move, Table, Term};
use crate::number::{Monomial, exact};

fn at(polynomial: &Polynomial, [i, j]: [u32; 2]) -> i64 {
    let terms = polynomial.terms().iter().map(|(power, coefficient)| {
        let factor = i.pow(power.exponent(0) as u32) * j.pow(power.exponent(1) as u32);
        i64::try_from(coefficient).unwrap() * i64::from(factor)
    });
    terms.sum()
}

fn grid(guard: &[[i32; 3]]) -> impl Iterator<Item = [u32; 2]> {
    let points = (0..30).flat_map(|i| (0..30).map(move |j| [i, j]));
    points.filter(|&[i, j]| {
        guard
            .iter()
            .all(|[a, b, c]| a * i as i32 + b * j as i32 + c >= 0)
    })
}

fn holds(
    Cell {
        base,
        steps: [first, second],
    }: &Cell,
    point: [u32; 2],
) -> bool {
    let hits = |m: i64, n: i64| {
        (0..2).all(|k| base[k] + m * first[k] + n * second[k] == i64::from(point[k]))
    };
    let range = |step: &[i64; 2]| 0..if *step == [0; 2] { 1 } else { 30 };
    range(first).any(|m| range(second).any(|n| hits(m, n)))
}

fn guards() -> impl Strategy<Value = Vec<[i32; 3]>> {
    prop::collection::vec([-3..4, -3..4, -9..10], 0..4)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn cells_inside_a_guard_hold_exactly_its_points(guard in guards()) {
        let mut cells = Vec::new();
        cover(&guard, |cell| cell.satisfies(&guard).map(|_| cells.push(*cell))).unwrap();
        let covered = grid(&[]).filter(|&point| cells.iter().any(|cell| holds(cell, point)));
        prop_assert!(covered.eq(grid(&guard)));
    }

    #[test]
    fn a_polynomial_that_is_negative_somewhere_is_refused(guard in guards(), factors in prop::array::uniform6(-4..9i64)) {
        let powers = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];
        let polynomial = powers.iter().zip(factors).fold(Polynomial::default(), |sum, ([a, b], factor)| {
            &sum + &Polynomial::term(Monomial::power(0, *a).times(Monomial::power(1, *b)), factor.into())
        });
        if grid(&guard).any(|point| at(&polynomial, point) < 0) {
            let mut budget = 0..2_000;
            let accept = |cell: &Cell| match budget.next() {
                Some(_) => cell.nonnegative(&cell.polynomial(&polynomial)),
                None => Err(Split::Hopeless),
            };
            prop_assert!(cover(&guard, accept).is_err());
        }
    }
}

#[test]
fn a_positive_polynomial_with_negative_coefficients_is_accepted() {
    // (i − j)² + (i − 3)², which is i² − 2ij + j² + i² − 6i + 9.
    let (gap, offset) = (affine([1, -1, 0]), affine([1, 0, -3]));
    let polynomial = &(&gap * &gap) + &(&offset * &offset);
    cover(&[], |cell| cell.nonnegative(&cell.polynomial(&polynomial))).unwrap();
}

fn integers(values: [i64; 3]) -> Vector {
    values.map(whole).into_iter().collect()
}

/// M/M/1 with λ = 1 and μ = 2, its states up to 2 listed, and the chance 1/2 of being empty.
fn by_hand() -> (PopulationProblem, PopulationWitness) {
    let step = |jump, rate: i64| Move {
        phase: 0,
        jump: [jump, 0],
        rate: Polynomial::constant(rate),
    };
    let piece = |bound, moves| Piece {
        guard: vec![bound, [0, -1, 0]],
        moves,
    };
    let pieces = vec![
        piece([-1, 0, 0], vec![step(1, 1)]),
        piece([1, 0, -1], vec![step(1, 1), step(-1, 2)]),
    ];
    let empty = Function::uniform(1, &[[-1, 0, 0]], Polynomial::constant(1));
    let problem = PopulationProblem {
        chain: PopulationChain {
            start: [0; 3],
            pieces: vec![pieces],
        },
        listed: vec![[0, 0, 0], [0, 1, 0], [0, 2, 0]],
        rewards: [("empty".to_owned(), empty.into())].into(),
    };
    let potential = ScaledPotential {
        values: integers([2, 1, 1]).times(&exact("1/2")),
        scale: Fraction(exact("1/2")),
    };
    let witness = PopulationWitness {
        drift: Function::uniform(1, &[], affine([1, 0, 0])),
        drift_table: integers([-2, -2, -1]),
        potentials: [("empty".to_owned(), potential)].into(),
    };
    (problem, witness)
}

#[test]
fn a_witness_worked_by_hand_gives_its_bounds() {
    // On the listed states f + Qh is 1/2, 1, −1/2, and s·Q(V + u) is 1/2, 0, −1. Off them s·QV is −1/2.
    let (problem, witness) = by_hand();
    let bounds = Enclosure::between(whole(0), whole(1));
    assert_eq!(problem.means(&witness).unwrap()["empty"], bounds);
}

#[test]
fn each_alteration_fails_its_own_condition() {
    type Change = fn(&mut PopulationProblem, &mut PopulationWitness);
    let changes: [(Change, Condition); 16] = [
        (
            |problem, _| problem.chain.start = [0, 0, 1],
            Condition::Closed,
        ),
        (
            |problem, _| problem.listed[2] = [1, 0, 0],
            Condition::Closed,
        ),
        (
            |problem, _| problem.chain.pieces[0][1].moves[1].jump = [-2, 0],
            Condition::Closed,
        ),
        (
            |problem, _| problem.chain.pieces[0][1].moves[1].phase = 1,
            Condition::Closed,
        ),
        (
            |problem, _| problem.chain.pieces[0][1].guard.push([-1, 0, 1_000]),
            Condition::Closed,
        ),
        (
            |problem, _| problem.chain.pieces[0][1].moves[0].rate = affine([-1, 0, 1_000]),
            Condition::Closed,
        ),
        (|problem, _| problem.listed[2] = [0, 1, 0], Condition::Shape),
        (
            |problem, _| problem.chain.pieces[0][1].moves[0].rate = Polynomial::constant(2),
            Condition::Drift,
        ),
        (
            |_, witness| witness.drift = Function::uniform(1, &[], affine([1, 0, -1])),
            Condition::Drift,
        ),
        (
            |_, witness| witness.drift_table = integers([-2, -2, 1]),
            Condition::Drift,
        ),
        (
            |_, witness| witness.potentials[0].scale.0 = exact("1/3"),
            Condition::Tail,
        ),
        (
            |_, witness| witness.potentials[0].values = integers([-2, 0, 0]),
            Condition::Tail,
        ),
        (
            |problem, _| {
                problem.rewards[0] = Function::uniform(1, &[[1, 0, -900]], affine([0, 0, 2])).into()
            },
            Condition::Tail,
        ),
        (
            // Only in the state that the last listed one moves to.
            |problem, _| {
                let guard = vec![[1, 0, -3], [-1, 0, 3]];
                let value = Polynomial::constant(2);
                problem.rewards[0].terms.0[0].push(Term { guard, value });
            },
            Condition::Tail,
        ),
        (
            |problem, _| problem.listed[2] = [0, u32::MAX, 0],
            Condition::Shape,
        ),
        (
            |problem, _| problem.rewards[0].denominator = 0.into(),
            Condition::Shape,
        ),
    ];
    for (number, (change, condition)) in changes.into_iter().enumerate() {
        let (mut problem, mut witness) = by_hand();
        change(&mut problem, &mut witness);
        let failure = problem.means(&witness).err();
        assert_eq!(
            failure.map(|failure| failure.condition),
            Some(condition),
            "change {number}"
        );
    }
}

#[test]
fn a_tabulated_reward_may_be_anything_from_zero_to_its_bound_off_the_list() {
    let (mut problem, witness) = by_hand();
    let mut tabulate = |values, most| {
        problem.rewards[0] = Reward {
            table: Some(Table {
                values: integers(values),
                error: exact("1/4"),
            }),
            ..Function::uniform(1, &[], affine([0, 0, most])).into()
        };
        problem.means(&witness).map(|means| means[0].clone()).ok()
    };
    assert_eq!(
        tabulate([1, 0, 0], 1),
        Some(Enclosure::between(whole(0), exact("5/4")))
    );
    assert_eq!(tabulate([1, 0, 0], 2), None);
    assert_eq!(tabulate([6, 5, 5], 5), None);
}
