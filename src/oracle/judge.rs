//! Holds a reported value against the truth. Fractions and integers decide; floats only report.

use indexmap::IndexMap;
use num_traits::{Signed, Zero};
use serde::Serialize;

use super::float::{rank, rounded};
use super::results::Results;
use super::subject::Reported;
use super::truth::{check_size, on_all_cores, settled_values};
use crate::analysis::{Instance, Question, System};
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Enclosure, Rational, nearest_f64};
use crate::progress::Progress;

/// A value passes if it is within `absolute` + `relative`·|truth| of the truth, or within `ulps`
/// floats of the correctly rounded truth.
#[derive(Clone, Debug, Default)]
pub struct Allowance {
    pub relative: Rational,
    pub absolute: Rational,
    pub ulps: Option<u64>,
}

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    /// The enclosure of the truth is too wide to say, even at the solver's limits.
    Undecided,
    Fail,
}

/// How far one value is from the truth.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// An error if there is no true value, as for an unstable queue.
    pub truth: Result<Enclosure>,
    pub verdict: Verdict,
    /// An upper bound; none where it is infinite or the value is no number.
    pub relative_error: Option<Rational>,
    /// The steps from the value's `f64` to the truth's, where both are known.
    pub ulps: Option<u64>,
    /// Whether the value is the nearest `f64` to a truth below their normal range.
    underflows: bool,
}

impl Comparison {
    fn failing(truth: Result<Enclosure>) -> Self {
        Self {
            truth,
            verdict: Verdict::Fail,
            relative_error: None,
            ulps: None,
            underflows: false,
        }
    }

    /// `value` is none for NaN, an infinity or a blank.
    pub fn new(value: Option<&Rational>, truth: &Enclosure, allowance: &Allowance) -> Self {
        let mut comparison = Self::failing(Ok(truth.clone()));
        let Some(value) = value else {
            return comparison;
        };
        let (error, size) = ((&Enclosure::from(value.clone()) - truth).abs(), truth.abs());
        let float = nearest_f64(value);
        let is_in_range = float.is_finite() && nearest_f64(size.hi()).is_finite();
        let steps = is_in_range.then(|| steps_between(float, truth));
        let by_steps = allowance
            .ulps
            .zip(steps)
            .map(|(allowed, (fewest, most))| decide(most <= allowed, fewest > allowed));
        let room = |size: &Rational| &allowance.absolute + &(&allowance.relative * size);
        let by_distance = decide(
            *error.hi() <= room(size.lo()),
            *error.lo() > room(size.hi()),
        );
        // Below the normal range no f64 has a small relative error, so the nearest must do.
        comparison.underflows =
            steps == Some((0, 0)) && !float.is_normal() && size.lo().is_positive();
        comparison.verdict = match comparison.underflows {
            true => Verdict::Pass,
            false => by_distance.min(by_steps.unwrap_or(Verdict::Fail)),
        };
        comparison.ulps = steps
            .filter(|_| rounded(truth).is_some())
            .map(|(_, most)| most);
        comparison.relative_error = match (error.hi().is_zero(), size.lo().is_zero()) {
            (true, _) => Some(Rational::zero()),
            (false, true) => None,
            (false, false) => Some(error.hi() * &size.lo().recip()),
        };
        comparison
    }

    /// The order that puts the worst first.
    pub fn worst_first(&self, other: &Self) -> std::cmp::Ordering {
        let by_error = || match (&self.relative_error, &other.relative_error) {
            (Some(own), Some(others)) => others.cmp(own),
            (own, others) => own.is_some().cmp(&others.is_some()),
        };
        let by_underflow = self.underflows.cmp(&other.underflows);
        other
            .verdict
            .cmp(&self.verdict)
            .then(by_underflow)
            .then_with(by_error)
    }
}

fn decide(surely_within: bool, surely_outside: bool) -> Verdict {
    match (surely_within, surely_outside) {
        (true, _) => Verdict::Pass,
        (false, true) => Verdict::Fail,
        (false, false) => Verdict::Undecided,
    }
}

/// The fewest and the most steps from `float` to the `f64` of any number in `truth`.
fn steps_between(float: f64, truth: &Enclosure) -> (u64, u64) {
    let (own, lo, hi) = (
        rank(float),
        rank(nearest_f64(truth.lo())),
        rank(nearest_f64(truth.hi())),
    );
    (
        own.abs_diff(own.clamp(lo, hi)),
        own.abs_diff(lo).max(own.abs_diff(hi)),
    )
}

/// Compares values of one model, with as many digits of the truth as each verdict needs.
pub(super) fn compare_with(
    system: &System,
    values: &[(&Question, Option<&Rational>)],
    allowance: &Allowance,
) -> Result<Vec<Comparison>> {
    check_size(system.instance())?;
    let mut asked: IndexMap<&Question, Vec<Option<&Rational>>> = IndexMap::new();
    for &(question, value) in values {
        asked.entry(question).or_default().push(value);
    }
    let settles = |position: usize, truth: &Enclosure| {
        let is_decided =
            |&value: &_| Comparison::new(value, truth, allowance).verdict != Verdict::Undecided;
        rounded(truth).is_some() && asked[position].iter().all(is_decided)
    };
    let questions = Vec::from_iter(asked.keys().map(|&question| question.clone()));
    let truths = settled_values(system, &questions, settles)?;
    let mut failures = truths.iter().filter_map(|truth| truth.as_ref().err());
    if let Some(error) = failures.find(|error| error.kind() != ErrorKind::Unstable) {
        return Err(error.clone());
    }
    let truths: IndexMap<&Question, Result<Enclosure>> = questions.iter().zip(truths).collect();
    let judged = values
        .iter()
        .map(|(question, value)| match &truths[question] {
            Ok(truth) => Comparison::new(*value, truth, allowance),
            unstable => Comparison::failing(unstable.clone()),
        });
    Ok(judged.collect())
}

/// Every row with its comparison, worst first. Each model is solved once.
pub fn compare<'a>(
    Results { rows, sample, .. }: &'a Results,
    allowance: &Allowance,
    progress: Progress,
) -> Result<Vec<(&'a Reported, Comparison)>> {
    let at_line = |row: &Reported, error: Error| error.at(format_args!("line {}", row.line));
    let mut groups: IndexMap<&Instance, Vec<&Reported>> = IndexMap::new();
    for row in rows {
        check_size(&row.instance).map_err(|error| at_line(row, error))?;
        groups.entry(&row.instance).or_default().push(row);
    }
    let groups = Vec::from_iter(groups.into_values());
    let judged = on_all_cores(&groups, progress, |rows| {
        let values = rows.iter().map(|row| (&row.question, row.value.as_ref()));
        let own = System::new(rows[0].instance.clone());
        let system = if own.instance() == sample.instance() {
            sample
        } else {
            &own
        };
        compare_with(system, &Vec::from_iter(values), allowance)
            .map_err(|error| at_line(rows[0], error))
    })?;
    let mut judged: Vec<_> = groups
        .into_iter()
        .flatten()
        .zip(judged.into_iter().flatten())
        .collect();
    judged.sort_by(|(row, own), (other_row, other)| {
        own.worst_first(other).then(row.line.cmp(&other_row.line))
    });
    Ok(judged)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::exact;

    fn verdict(value: &str, truth: [&str; 2], allowance: &Allowance) -> Verdict {
        let truth = Enclosure::between(exact(truth[0]), exact(truth[1]));
        Comparison::new(Some(&exact(value)), &truth, allowance).verdict
    }

    fn relative(text: &str) -> Allowance {
        Allowance {
            relative: exact(text),
            ..Allowance::default()
        }
    }

    #[test]
    fn the_edge_of_a_tolerance_is_sharper_than_any_float() {
        let allowance = Allowance {
            absolute: exact("0.5"),
            ..relative("0.1")
        };
        let past = format!("11.5{}1", "0".repeat(40));
        assert_eq!(verdict("11.5", ["10"; 2], &allowance), Verdict::Pass);
        assert_eq!(verdict("8.5", ["10"; 2], &allowance), Verdict::Pass);
        assert_eq!(verdict(&past, ["10"; 2], &allowance), Verdict::Fail);
    }

    #[test]
    fn an_enclosure_across_the_edge_is_undecided() {
        let truth = ["0.99", "1.01"];
        assert_eq!(verdict("1", truth, &relative("0.02")), Verdict::Pass);
        assert_eq!(verdict("1", truth, &relative("0.001")), Verdict::Undecided);
        assert_eq!(verdict("1.1", truth, &relative("0.02")), Verdict::Fail);
    }

    #[test]
    fn ulps_count_floats_from_the_correctly_rounded_one() {
        let ulps = |count| Allowance {
            ulps: Some(count),
            ..Allowance::default()
        };
        assert_eq!(
            verdict(&f64::MAX.to_string(), ["1e400"; 2], &ulps(1)),
            Verdict::Fail
        );
        let two_off = (1.0_f64 / 3.0).next_up().next_up().to_string();
        assert_eq!(
            verdict("0.3333333333333333", ["1/3"; 2], &ulps(0)),
            Verdict::Pass
        );
        assert_eq!(verdict(&two_off, ["1/3"; 2], &ulps(1)), Verdict::Fail);
        assert_eq!(verdict(&two_off, ["1/3"; 2], &ulps(2)), Verdict::Pass);
        assert_eq!(
            verdict("1e999", ["1e308"; 2], &ulps(u64::MAX)),
            Verdict::Fail
        );
    }

    #[test]
    fn zero_passes_only_for_a_truth_that_underflows() {
        assert_eq!(
            verdict("0", ["1e-400"; 2], &relative("1e-9")),
            Verdict::Pass
        );
        assert_eq!(
            verdict("0", ["1e-320"; 2], &relative("1e-9")),
            Verdict::Fail
        );
        assert_eq!(
            verdict("1e-400", ["0"; 2], &relative("1e-9")),
            Verdict::Fail
        );
    }
}
