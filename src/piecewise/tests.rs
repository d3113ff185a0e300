//! Piecewise functions against plain evaluation at integer points.

use std::cmp::Ordering;

use num_traits::Zero;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::coefficient::Coefficient;
use super::{Axis, Cell, Layout, OpenState, Polynomial, Ratio, Refusal, Region, pieces};
use crate::chain::LevelFunction;
use crate::number::{Rational, exact, whole};

#[derive(Clone, Debug)]
enum Expression {
    Number(i32),
    Variable(usize),
    Apply(char, Box<[Expression; 2]>),
    /// The third operand if the orders of the first two are these, and else the fourth.
    If(&'static [Ordering], Box<[Expression; 4]>),
}
use Expression::{Apply, If, Number, Variable};

fn apply(operator: char, left: Expression, right: Expression) -> Expression {
    Apply(operator, [left, right].into())
}

impl Expression {
    /// Nothing where it divides by zero. `%` is the remainder, `_` the quotient rounded down, `<` the
    /// lesser and `>` the greater.
    fn at(&self, state: &[i64]) -> Option<Rational> {
        Some(match self {
            Number(number) => whole(*number),
            Variable(variable) => whole(state[*variable]),
            If(orders, parts) => {
                let holds = orders.contains(&parts[0].at(state)?.cmp(&parts[1].at(state)?));
                parts[if holds { 2 } else { 3 }].at(state)?
            }
            Apply(operator, parts) => match (operator, parts[0].at(state)?, parts[1].at(state)?) {
                ('+', left, right) => left + right,
                ('-', left, right) => left - right,
                ('*', left, right) => left * right,
                ('<', left, right) => left.min(right),
                ('>', left, right) => left.max(right),
                (_, _, right) if right.is_zero() => return None,
                ('/', left, right) => left / right,
                ('_', left, right) => (left / right).floor(),
                (_, left, right) => &left - (&left / &right).floor() * right,
            },
        })
    }

    fn on(&self, cell: &mut Cell, state: &OpenState) -> Result<Ratio, Refusal> {
        match self {
            Number(number) => Ok(i64::from(*number).into()),
            Variable(variable) => Ok(state.variable(*variable)),
            If(orders, parts) => {
                let (left, right) = (parts[0].on(cell, state)?, parts[1].on(cell, state)?);
                let holds = cell.compare(left, right, |order| orders.contains(&order))?;
                parts[if holds { 2 } else { 3 }].on(cell, state)
            }
            Apply(operator, parts) => {
                let (left, right) = (parts[0].on(cell, state)?, parts[1].on(cell, state)?);
                match operator {
                    '+' => left.plus(right),
                    '-' => left.minus(right),
                    '*' => left.times(&right),
                    '<' => cell.sorted(left, right).map(|[lesser, _]| lesser),
                    '>' => cell.sorted(left, right).map(|[_, greater]| greater),
                    '/' => left.times(&cell.reciprocal(right)?),
                    '_' => {
                        let quotient = left.times(&cell.reciprocal(right)?)?;
                        cell.floor(quotient)
                    }
                    _ => {
                        let divisor = cell.constant(right)?.as_constant().unwrap();
                        cell.modulo(left, &divisor)
                    }
                }
            }
        }
    }
}

/// Mostly piecewise affine, with some products and quotients.
fn expression(variables: usize) -> impl Strategy<Value = Expression> {
    use Ordering::{Equal, Greater, Less};
    const RELATIONS: [&[Ordering]; 6] = [
        &[Less],
        &[Less, Equal],
        &[Equal],
        &[Less, Greater],
        &[Equal, Greater],
        &[Greater],
    ];
    let leaf = prop_oneof![(-3..9).prop_map(Number), (0..variables).prop_map(Variable)];
    leaf.prop_recursive(4, 16, 3, |part| {
        let operator = |all: &str| prop::sample::select(Vec::from_iter(all.chars()));
        let by_number = (
            operator("*/_%"),
            part.clone(),
            prop::sample::select(&[-2, 2, 3, 4]),
        );
        let by_any = (operator("++--<>*/_%"), part.clone(), part.clone());
        let choice = (
            prop::sample::select(&RELATIONS),
            prop::array::uniform4(part),
        );
        prop_oneof![
            by_number.prop_map(|(operator, left, right)| apply(operator, left, Number(right))),
            by_any.prop_map(|(operator, left, right)| apply(operator, left, right)),
            choice.prop_map(|(orders, parts)| If(orders, parts.into())),
        ]
    })
}

/// The state whose variables are the cell's own, each moved by a jump.
fn moved(jump: &[i64]) -> OpenState {
    let axis = |variable| Axis {
        variable,
        coordinate: variable,
        step: 1,
    };
    OpenState {
        origin: jump.to_vec(),
        axes: (0..jump.len()).map(axis).collect(),
    }
}

fn value_at(value: &Ratio, point: &[i32]) -> Rational {
    let fixed = |value: Ratio, (variable, own): (usize, &i32)| {
        let own = Polynomial::constant(i64::from(*own));
        value.substituted(variable, &own).unwrap()
    };
    let value = point.iter().enumerate().fold(value.clone(), fixed);
    value.as_constant().unwrap().as_constant().unwrap()
}

fn satisfies(inequalities: &[Vec<i32>], point: &[i32]) -> bool {
    let slack = |own: &Vec<i32>| {
        own.iter()
            .zip(point.iter().chain(&[1]))
            .map(|(a, x)| a * x)
            .sum::<i32>()
    };
    inequalities.iter().all(|own| slack(own) >= 0)
}

/// All points whose coordinates are among `values`.
fn grid(dimension: usize, values: &[i32]) -> Vec<Vec<i32>> {
    (0..dimension).fold(vec![Vec::new()], |points, _| {
        let longer = |point: &Vec<i32>| {
            Vec::from_iter(values.iter().map(|own| [&point[..], &[*own]].concat()))
        };
        points.iter().flat_map(longer).collect()
    })
}

fn inequalities(dimension: usize) -> impl Strategy<Value = Vec<Vec<i32>>> {
    let one = (prop::collection::vec(-3..=3, dimension), -6..=12);
    prop::collection::vec(
        one.prop_map(|(form, constant)| [form, vec![constant]].concat()),
        0..5,
    )
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn coefficients_are_exact_at_the_limits_of_a_word(
        parts in prop::array::uniform4(prop::sample::select(&[i64::MIN, -i64::MAX, -6, -1, 1, 4, 1 << 32, i64::MAX]))
    ) {
        let [one, other] = [0, 2].map(|at| whole(parts[at]) / whole(parts[at + 1]));
        let [own, others] = [0, 2].map(|at| Coefficient::fraction(parts[at].into(), parts[at + 1].into()));
        prop_assert_eq!(own.plus(&others.negated()), Ok((&(&one - &other)).into()));
        prop_assert_eq!(own.times(&others.reciprocal().unwrap()), Ok((&(one / other)).into()));
    }

    #[test]
    fn a_region_has_the_points_of_its_inequalities_and_bounds_forms_on_them(
        (given, form) in (1..=4usize).prop_flat_map(|d| (inequalities(d), prop::collection::vec(-3..=3, d)))
    ) {
        let region = Region::orthant(form.len()).within(&given).unwrap();
        for point in grid(form.len(), &[0, 1, 2, 5, 40]) {
            let inside = region.as_ref().filter(|region| region.holds(&point));
            prop_assert_eq!(inside.is_some(), satisfies(&given, &point));
            let value: i32 = form.iter().zip(&point).map(|(a, x)| a * x).sum();
            prop_assert!(inside.is_none_or(|region| region.least(&form) <= Some(value.into())));
        }
    }

    #[test]
    fn each_point_lies_in_one_piece_and_has_its_value(
        (function, given, jump) in (1..=3usize).prop_flat_map(|d| {
            (expression(d), inequalities(d), prop::collection::vec(-2..=2i64, d))
        })
    ) {
        let (state, orthant) = (moved(&jump), Region::orthant(jump.len()));
        let region = orthant.within(&given).unwrap().unwrap_or(orthant);
        let pieces = pieces(&region, |cell| function.on(cell, &state)).unwrap();
        for point in grid(jump.len(), &[0, 1, 2, 3, 7, 101]) {
            let mut holding = pieces.iter().filter(|(cell, _)| cell.holds(&point));
            let plain = function.at(&state.at(&Vec::from_iter(point.iter().map(|&own| own.into()))));
            match holding.next().map(|piece| &piece.1) {
                None => prop_assert!(!region.holds(&point)),
                Some(Ok(value)) => prop_assert_eq!(Some(value_at(value, &point)), plain),
                Some(Err(refusal)) => prop_assert!(*refusal != Refusal::DivisionByZero || plain.is_none()),
            }
            prop_assert!(holding.next().is_none());
        }
    }

    #[test]
    fn a_function_of_the_level_has_the_value_of_each_state(function in expression(2), step in 1..4i64) {
        // After 2 states of the boundary come levels of 3 phases.
        let state = |index: usize| match index as i64 {
            index @ 0..2 => vec![index - 4, 5],
            index => vec![(index - 2) / 3 * step + (index - 2) % 3 - 2, (index - 2) % 3],
        };
        let layout = Layout { boundary: 2, phases: 3, listed: &state, steps: &[(0, step)] };
        let polynomial = |cell: &mut Cell, state: &OpenState| {
            let value = function.on(cell, state).and_then(|value| cell.polynomial(value, 8));
            value.map_err(drop)
        };
        if let Ok((found, merged)) = layout.level_function(polynomial, drop) {
            for index in (0..found.table.len() + 6 * merged).chain([100_000]) {
                prop_assert_eq!(Some(entry(&found, 3 * merged, index)), function.at(&state(index)));
            }
        }
    }
}

/// The value in a state, above a boundary of 2.
fn entry(function: &LevelFunction, phases: usize, index: usize) -> Rational {
    let trend = index.checked_sub(2).map_or(whole(0), |offset| {
        let (level, terms) = (whole(1 + offset / phases), function.polynomial.iter().rev());
        terms.fold(whole(0), |sum, term| {
            sum * &level + term.get(offset % phases)
        })
    });
    trend + function.table.select([index]).get(0)
}

/// The value on a tail, where that starts, and its modulus.
fn far(function: &Expression) -> Result<(Rational, i64, i64), Refusal> {
    let mut cell = Cell::tail(0, 1);
    let value = function.on(&mut cell, &moved(&[0]))?;
    let value = cell.constant(value)?.as_constant().unwrap();
    Ok((value, cell.start(), cell.modulus(0)))
}

#[test]
fn a_tail_starts_no_later_and_repeats_no_slower_than_it_must() {
    let n = || Variable(0);
    let equals = |left, right| {
        If(
            &[Ordering::Equal],
            [left, right, Number(1), Number(0)].into(),
        )
    };
    for (function, value, start, modulus) in [
        (apply('<', n(), Number(7)), "7", 7, 1),
        (apply('<', Number(7), n()), "7", 7, 1),
        (
            apply('*', n(), apply('<', Number(1), apply('/', Number(7), n()))),
            "7",
            7,
            1,
        ),
        (equals(apply('*', n(), n()), Number(90_000)), "0", 301, 1),
        (apply('%', apply('_', n(), Number(2)), Number(3)), "0", 0, 6),
        (
            apply(
                '%',
                apply('+', apply('*', n(), Number(4)), Number(3)),
                Number(-2),
            ),
            "-1",
            0,
            1,
        ),
    ] {
        assert_eq!(
            far(&function),
            Ok((exact(value), start, modulus)),
            "{function:?}"
        );
    }
    assert_eq!(far(&apply('/', Number(1), n())), Err(Refusal::NoPolynomial));
}

#[test]
fn what_is_bounded_may_be_any_function_and_what_is_not_must_be_affine() {
    let [i, j] = [0, 1].map(|variable| move || Variable(variable));
    let outcomes = |function: Expression, given: &[[i32; 3]]| {
        let region = Region::orthant(2).within(given).unwrap().unwrap();
        let polynomial = |cell: &mut Cell| {
            let value = function.on(cell, &moved(&[0, 0]))?;
            cell.polynomial(value, 8)
        };
        let outcomes = pieces(&region, polynomial)?
            .into_iter()
            .map(|piece| piece.1);
        Ok(outcomes.collect::<Result<Vec<_>, Refusal>>()?.len())
    };
    let product = || apply('<', apply('*', i(), j()), Number(4));
    assert_eq!(outcomes(product(), &[]), Err(Refusal::NotAffine));
    assert_eq!(outcomes(product(), &[[0, -1, 2]]), Ok(5));
    let gap = || apply('/', Number(1), apply('-', i(), j()));
    assert_eq!(outcomes(gap(), &[[1, -1, -1]]), Err(Refusal::NoPolynomial));
    assert_eq!(outcomes(gap(), &[[1, -1, -1], [-1, 1, 3]]), Ok(3));
    assert_eq!(
        outcomes(apply('%', apply('+', i(), j()), Number(3)), &[]),
        Ok(9)
    );
    assert_eq!(
        outcomes(apply('%', i(), Number(2)), &[[-1, 0, 10_000]]),
        Ok(2)
    );
    let reciprocal = apply('/', Number(1), i());
    assert!(matches!(
        outcomes(reciprocal, &[[-1, 0, 10_000]]),
        Err(Refusal::Limit(_))
    ));
}

#[test]
fn the_corners_of_a_region_in_five_dimensions_give_its_bounds() {
    // x₀ ≤ x₁ ≤ … ≤ x₄, and their sum is at most 12.
    let step = |at: usize| {
        Vec::from_iter((0..6).map(|own| i32::from(own == at + 1) - i32::from(own == at)))
    };
    let given = Vec::from_iter((0..4).map(step).chain([vec![-1, -1, -1, -1, -1, 12]]));
    let region = Region::orthant(5).within(&given).unwrap().unwrap();
    let greatest = |variable: usize| {
        region.greatest(&Vec::from_iter(
            (0..5).map(|own| i32::from(own == variable)),
        ))
    };
    assert_eq!([0, 1, 2, 3, 4].map(greatest), [2, 3, 4, 6, 12].map(Some));
    assert!(region.within(&[[1, 0, 0, 0, 0, -3]]).unwrap().is_none());
}
