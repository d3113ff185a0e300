//! Points inside a domain, found one parameter at a time between the roots of its conditions.

use super::Domain;
use crate::number::{Enclosure, Formula, MAX_PARAMETERS, Polynomial, Rational, whole};

/// Where in an interval a parameter is tried: at this ratio of its distances from the two ends, or this far
/// past the only end. They are short, and unlike the numbers in a model, so that two formulas seldom agree by chance.
const USUAL: [(u32, u32); 7] = [(3, 7), (53, 3), (2, 13), (41, 5), (9, 11), (37, 2), (5, 17)];
/// The same, for a parameter that must come near an end to leave room for the next.
const EXTREME: [(u32, u32); 4] = [(1, 1009), (1009, 1), (1, 1_000_000_007), (1_000_000_007, 1)];
/// To how many digits the irrational end of an interval is found.
const END_DIGITS: u32 = 6;

impl Domain {
    /// A few points of the domain, with a value for every parameter. None may be found though there are
    /// some, unless the conditions have just one parameter.
    pub fn points(&self) -> impl Iterator<Item = Vec<Rational>> {
        let conditions = Vec::from_iter(self.conditions().cloned());
        (0..USUAL.len()).map_while(move |turn| {
            let start = |place| usual(turn, place, 0);
            let point = Vec::from_iter((0..MAX_PARAMETERS).map(start));
            let used = parameters(&conditions);
            // Only the last parameter is sure to find room if there is any, so each has its turn there.
            (0..used.len().max(1)).find_map(|first| {
                let order = [&used[first..], &used[..first]].concat();
                completed(point.clone(), &order, &conditions, turn)
            })
        })
    }

    /// Whether it is certain that there is no point: some condition is never positive, or those in one
    /// parameter alone leave it no value.
    pub(super) fn is_plainly_empty(&self) -> bool {
        let conditions = Vec::from_iter(self.conditions().cloned());
        let fails = |it: &Formula| it.sign().is_some_and(|sign| sign.is_le());
        let has_no_value = |parameter| room(&conditions, parameter).is_empty();
        conditions.iter().any(fails) || parameters(&conditions).into_iter().any(has_no_value)
    }
}

fn usual(turn: usize, parameter: usize, attempt: usize) -> Rational {
    let (above, below) = USUAL[(turn + 2 * parameter + attempt) % USUAL.len()];
    whole(above) / whole(below)
}

fn parameters(conditions: &[Formula]) -> Vec<usize> {
    let is_used = |parameter: &usize| conditions.iter().any(|it| it.uses(*parameter));
    (0..MAX_PARAMETERS).filter(is_used).collect()
}

/// `point` with values for the `open` parameters that meet the `conditions`, which have no others.
fn completed(
    point: Vec<Rational>,
    open: &[usize],
    conditions: &[Formula],
    turn: usize,
) -> Option<Vec<Rational>> {
    let Some((&parameter, rest)) = open.split_first() else {
        return conditions
            .iter()
            .all(|it| is_positive_at(it, &whole(1)))
            .then_some(point);
    };
    let mut intervals = room(conditions, parameter);
    let first = turn % intervals.len().max(1);
    intervals.rotate_left(first);
    let usual = (0..3).map(|attempt| usual(turn, parameter, attempt));
    let ratios = usual.chain(EXTREME.map(|(above, below)| whole(above) / whole(below)));
    let mut values = ratios.flat_map(|ratio| intervals.iter().map(move |it| it.at(&ratio)));
    values.find_map(|value| {
        let mut given = Vec::from_iter((0..MAX_PARAMETERS).map(Formula::parameter));
        given[parameter] = (&value).into();
        let conditions: Option<Vec<_>> =
            conditions.iter().map(|it| it.substitute(&given)).collect();
        let mut point = point.clone();
        point[parameter] = value;
        completed(point, rest, &conditions?, turn)
    })
}

fn is_positive_at(curve: &Formula, value: &Rational) -> bool {
    curve.evaluate(value).is_some_and(|it| it > whole(0))
}

/// The intervals on which `parameter` meets those conditions that have no other parameter.
fn room(conditions: &[Formula], parameter: usize) -> Vec<Interval> {
    let is_alone =
        |it: &&Formula| (0..MAX_PARAMETERS).all(|other| other == parameter || !it.uses(other));
    let renamed = vec![Formula::parameter(0); MAX_PARAMETERS];
    let alone = conditions.iter().filter(is_alone);
    let curves = Vec::from_iter(alone.filter_map(|it| it.substitute(&renamed)));
    let cuts = curves
        .iter()
        .flat_map(|it| [it.numerator(), it.denominator()]);
    let mut intervals = intervals(&Vec::from_iter(cuts));
    intervals.retain(|interval| {
        curves
            .iter()
            .all(|it| is_positive_at(it, &interval.inside()))
    });
    intervals
}

/// The stretch between two neighbouring roots.
pub(super) struct Interval {
    /// Zero, or at or just past the root that begins it.
    start: Rational,
    /// Holds the root that ends it, and no other; none for the last.
    pub end: Option<Enclosure>,
}

impl Interval {
    pub fn inside(&self) -> Rational {
        self.at(&whole(1))
    }

    fn at(&self, ratio: &Rational) -> Rational {
        match &self.end {
            Some(end) => (&self.start + ratio * end.lo()) / (ratio + whole(1)),
            None => &self.start + ratio,
        }
    }
}

/// The intervals between the positive roots of some polynomials in parameter 0, in order.
pub(super) fn intervals(polynomials: &[&Polynomial]) -> Vec<Interval> {
    let open = Vec::from_iter(polynomials.iter().filter(|it| it.sign().is_none()));
    let product = open
        .iter()
        .fold(Polynomial::constant(1), |all, next| &all * next);
    let (mut intervals, mut start) = (Vec::new(), whole(0));
    for root in product.positive_roots() {
        let narrow = open.iter().find_map(|it| it.root_in(&root, END_DIGITS));
        let root = narrow.unwrap_or(root);
        let start = std::mem::replace(&mut start, root.hi().clone());
        intervals.push(Interval {
            start,
            end: Some(root),
        });
    }
    intervals.push(Interval { start, end: None });
    intervals
}
