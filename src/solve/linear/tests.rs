use dashu_int::UBig;
use dashu_int::ops::Gcd;
use num_bigint::BigInt;
use num_traits::{One, Zero};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::field::Field;
use super::radix::Radix;
use super::reconstruction::LEAST_MARGIN;
use super::sums::Sums;
use super::*;
use crate::error::{Error, ErrorKind};
use crate::number::{from_dashu, ratio, whole};

type Rows = Vec<Vec<(usize, Rational)>>;
type Solved = Result<Vec<Vector>, Unsolved>;

#[derive(Clone, Copy, Debug)]
enum Method {
    Substitution,
    Tearing,
    Dixon,
    /// Dixon's method from the prime 3 upward, so that most primes are unlucky.
    SmallPrimes,
}

const METHODS: [Method; 4] = [
    Method::Substitution,
    Method::Tearing,
    Method::Dixon,
    Method::SmallPrimes,
];

fn is_prime(number: u64) -> bool {
    (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor))
}

fn solve_by(method: Method, rows: &Rows, sides: &[Vector], most_bits: usize) -> Solved {
    let system = System::new(rows)?;
    let integral: Vec<_> = sides.iter().map(|side| system.scaled(side)).collect();
    let matrix = &system.matrix;
    let solutions = match method {
        Method::Substitution => system.by_substitution(&integral, most_bits, false),
        Method::Tearing => {
            let order = order::Order::best(matrix, usize::MAX).unwrap();
            Tearing::new(matrix, order).solve(&integral, most_bits)
        }
        Method::Dixon => dixon::solve(matrix, &integral, most_bits),
        Method::SmallPrimes => {
            let fields = (3..).filter(|&number| is_prime(number)).map(Field::new);
            dixon::solve_modulo(matrix, &integral, most_bits, fields)
        }
    }?;
    let pairs = solutions.into_iter().zip(sides);
    Ok(pairs
        .map(|(found, side)| found.over(side.denominator()))
        .collect())
}

fn assert_solves(rows: &Rows, sides: &[Vector], solved: Solved) {
    let solutions = solved.unwrap();
    assert_eq!(solutions.len(), sides.len());
    for (solution, side) in solutions.iter().zip(sides) {
        let product = |row: &Vec<(usize, Rational)>| {
            let (columns, values): (Vec<_>, Vec<_>) = row.iter().cloned().unzip();
            solution.select(columns).dot(&values.into_iter().collect())
        };
        assert_eq!(&rows.iter().map(product).collect::<Vector>(), side);
    }
}

/// Textbook elimination on the dense matrix.
fn is_singular(rows: &Rows) -> bool {
    let mut dense = vec![vec![Rational::zero(); rows.len()]; rows.len()];
    for (row, entries) in dense.iter_mut().zip(rows) {
        entries
            .iter()
            .for_each(|(column, value)| row[*column] += value);
    }
    (0..rows.len()).any(|column| {
        let Some(index) = dense.iter().position(|row| !row[column].is_zero()) else {
            return true;
        };
        let pivot = dense.swap_remove(index);
        for row in &mut dense {
            let factor = &row[column] / &pivot[column];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(entry, above)| *entry -= &factor * above);
        }
        false
    })
}

fn integer(most_bytes: usize) -> impl Strategy<Value = BigInt> {
    vec(any::<u8>(), 0..=most_bytes).prop_map(|bytes| BigInt::from_signed_bytes_le(&bytes))
}

fn fraction(most_bytes: usize) -> impl Strategy<Value = Rational> {
    (integer(most_bytes), integer(most_bytes))
        .prop_map(|(above, below)| ratio(above, 2 * below + 1))
}

/// Rows with the given entries, repeats and zeros among them, and two right sides.
fn system(
    most_unknowns: usize,
    entry: BoxedStrategy<Rational>,
    side_bytes: usize,
) -> impl Strategy<Value = (Rows, Vec<Vector>)> {
    (1..=most_unknowns).prop_flat_map(move |size| {
        let side = vec(fraction(side_bytes), size).prop_map(Vector::from_iter);
        (vec(vec((0..size, entry.clone()), 1..7), size), vec(side, 2))
    })
}

/// A cycle of equations, which has no triangular form: 3·x[i] − x[i + 1] = b[i].
fn cycle(size: usize) -> Rows {
    let row = |index| vec![(index, whole(3)), ((index + 1) % size, whole(-1))];
    (0..size).map(row).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1982),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_method_solves_a_system_or_finds_it_singular(
        (rows, sides) in system(10, (-2..=2).prop_map(whole).boxed(), 2),
    ) {
        let is_singular = is_singular(&rows);
        for method in METHODS {
            match solve_by(method, &rows, &sides, usize::MAX) {
                solved if is_singular => assert_eq!(solved, Err(Unsolved::Singular)),
                solved => assert_solves(&rows, &sides, solved),
            }
        }
    }

    #[test]
    fn coefficients_and_right_sides_may_span_many_words(
        (mut rows, sides) in system(5, fraction(20).boxed(), 100),
    ) {
        // A diagonal that outweighs its row makes the system invertible.
        for (index, row) in rows.iter_mut().enumerate() {
            row.push((index, whole(3).pow(120)));
        }
        for method in [Method::Substitution, Method::Tearing, Method::Dixon] {
            assert_solves(&rows, &sides, solve_by(method, &rows, &sides, usize::MAX));
        }
    }

    #[test]
    fn digits_spell_the_number_they_came_from(value in integer(2000), bits in 2..62u32) {
        let (value, base) = (to_dashu(&value), (1 << bits) - 1);
        let radix = Radix::fitting(base, [&value].into_iter());
        let digits = radix.digits(&value);
        let by_horner = digits.iter().rev().fold(IBig::ZERO, |high, digit| high * base + digit);
        assert!(digits.iter().all(|digit| digit.unsigned_abs() < base));
        assert_eq!((&by_horner, &radix.value(&digits)), (&value, &value));
    }

    #[test]
    fn a_fraction_is_recovered_whatever_the_lengths_of_its_parts(value in fraction(200)) {
        let (above, below) = (to_dashu(value.numer()), to_dashu(value.denom()));
        let bits = (value.numer().bits() + value.denom().bits()) as usize + LEAST_MARGIN + 3;
        let modulus = UBig::ONE << bits;
        let (_, inverse, _) = dashu_int::ops::ExtendedGcd::gcd_ext(&below, &modulus);
        let residue = dashu_int::ops::RemEuclid::rem_euclid(above * inverse, IBig::from(modulus.clone()));
        let found = reconstruction::denominator(residue, &modulus, LEAST_MARGIN);
        assert_eq!(found.map(IBig::from), Some(below));
    }

    #[test]
    fn reduction_agrees_with_the_remainder(value in any::<i128>(), terms in 0..1usize << 20) {
        for field in [Field::new(5), Field::with_room_for(terms).next().unwrap()] {
            let remainder = value.rem_euclid(field.prime().into());
            assert_eq!(i128::from(field.reduce_signed(value)), remainder);
        }
    }
}

#[test]
fn the_fields_are_the_primes_below_a_power_of_two() {
    // FLINT finds these five, and no others, within 70 of 2^57.
    let gaps = Field::with_room_for(3000).map(|field| (1 << 57) - field.prime());
    assert_eq!(gaps.take(5).collect::<Vec<_>>(), [13, 25, 49, 61, 69]);
}

#[test]
fn a_determinant_that_the_first_primes_divide_is_not_taken_for_zero() {
    // Whatever room the sums need, the first three primes of that size divide the last row.
    let fields = (0..16).flat_map(|power| Field::with_room_for(1 << power).take(3));
    let lcm = |common: UBig, field: Field| {
        &common / (&common).gcd(UBig::from(field.prime())) * field.prime()
    };
    let unlucky = whole(from_dashu(fields.fold(UBig::ONE, lcm).into()));
    let mut rows = cycle(20);
    rows[19].iter_mut().for_each(|entry| entry.1 *= &unlucky);
    let sides = [Vector::unit(20, 19)];
    assert_solves(&rows, &sides, solve(&rows, &sides));
}

#[test]
fn a_factor_that_cancels_in_a_sum_is_still_found() {
    // Unknowns 2i and 2i + 1 are ±1/p for a prime p of their own, so a sum of both has lost p.
    let primes = (2..).filter(|&number| is_prime(number)).take(100);
    let signed = primes.flat_map(|prime| [whole(prime), -whole(prime)]);
    let rows: Rows = signed.enumerate().map(|entry| vec![entry]).collect();
    let sides = [Vector::constant(200, &whole(1))];
    let solved = solve_by(Method::Dixon, &rows, &sides, usize::MAX);

    let system = System::new(&rows).unwrap();
    let field = Field::with_room_for(200).next().unwrap();
    let lifter = lifting::Lifter::new(&system.matrix, field).ok().unwrap();
    let mut expansion = lifter.expand(&system.scaled(&sides[0]));
    let mut sums = Sums::new(200, field.prime(), 0);
    (0..40).for_each(|_| sums.push(expansion.step()));
    let first_guess = from_dashu(sums.denominator().unwrap().into());
    assert!(&first_guess < solved.as_ref().unwrap()[0].denominator());
    assert_solves(&rows, &sides, solved);
}

#[test]
fn a_long_integral_solution_survives_its_digits_being_freed() {
    let large = whole(7).pow(9000);
    let solutions = solve(&cycle(200), &[Vector::constant(200, &(whole(2) * &large))]).unwrap();
    assert!(solutions[0].denominator().is_one());
    assert_eq!(solutions[0].as_constant(), Some(large));
}

#[test]
fn a_solution_past_the_limit_is_refused() {
    let mut rows = cycle(400);
    rows[399].pop();
    let sides = [Vector::unit(400, 399)];
    for method in METHODS {
        let refusal = solve_by(method, &rows, &sides, 100).unwrap_err();
        assert_eq!(Error::from(refusal).kind(), ErrorKind::Limit);
        assert_solves(&rows, &sides, solve_by(method, &rows, &sides, 1000));
    }
}

#[test]
fn elimination_leaves_a_full_row_and_column_for_last() {
    let spoke = |index| vec![(0, whole(1)), (index, whole(2))];
    let mut rows: Rows = (0..100).map(spoke).collect();
    rows[0] = (0..100).map(|column| (column, whole(1))).collect();
    let factors = lu::Factors::new(&System::new(&rows).unwrap().matrix, Field::new(1009));
    assert_eq!(factors.ok().unwrap().entries(), 100 + 2 * 99);
}

#[test]
fn a_band_is_torn_at_one_end_and_solved_at_any_length() {
    // Only the greater size has a solution long enough to take the bound as its denominator.
    for size in [40, 600] {
        let row = |index: usize| {
            let terms = [(0, 2), (1, -20), (2, 900), (3, -3)].into_iter();
            Vec::from_iter(terms.map(|(by, value)| ((index + by) % size, whole(value))))
        };
        let rows = Vec::from_iter((0..size).map(row));
        let matrix = System::new(&rows).unwrap().matrix;
        assert_eq!(order::Order::best(&matrix, size).unwrap().tears.len(), 3);
        assert!(Tearing::if_cheap(&matrix).is_some());
        let sides = [Vector::unit(size, 7)];
        assert_solves(&rows, &sides, solve(&rows, &sides));
    }
}

#[test]
fn a_system_without_unknowns_has_the_empty_solution() {
    for method in METHODS {
        let solved = solve_by(method, &Vec::new(), &[Vector::zeros(0)], 100);
        assert_eq!(solved, Ok(vec![Vector::zeros(0)]));
    }
}
