//! Checks a stored certificate from end to end, but for what needs its model: the name, and the delay.

use indexmap::IndexMap;
use num_traits::Signed;

use super::finite::check_length;
use super::stated::check_value;
use super::{
    CAPACITY, Certificate, Condition, Failure, PassageMatrix, PassageValue, Problem, RateList,
    Reachable, Recurrence, Residual, Stationary, Witness, certified_capacity, check_drift,
    check_long_run, check_stationary,
};
use crate::chain::{Blocks, FiniteReward, Generator, Qbd, Rates};
use crate::error::Error;
use crate::number::{Enclosure, Rational, Vector};

type Checked<T = ()> = Result<T, Failure>;

impl Certificate {
    /// Accepts only if every claimed value holds for the chain in the certificate.
    pub fn check(&self) -> Checked {
        let detail = "it holds more than its version allows";
        Condition::Shape.require(self.fits_its_version(), detail)?;
        let is_replication = self
            .model
            .as_ref()
            .is_some_and(|model| model.policy == "replication");
        Condition::Shape.require(
            self.joint.is_none() || is_replication,
            "only replication has `joint`",
        )?;
        let claims_nothing = self.metrics.is_empty()
            && self.infinite.is_empty()
            && self.distribution_claimed().is_none();
        Condition::Shape.require(!claims_nothing, "it states no metric, so it claims nothing")?;
        match (&self.problem, &self.witness) {
            (
                Problem::Finite {
                    states,
                    rates,
                    initial,
                    rewards,
                    passages,
                },
                Witness::Finite {
                    distribution,
                    sojourn,
                    passages: witnesses,
                    potentials,
                },
            ) => {
                let generator = Generator::new(*states, entries(rates)?).map_err(misshapen)?;
                match (distribution, initial, sojourn) {
                    (None, None, None) => {}
                    (None, Some(_), None) if !potentials.is_empty() => {}
                    (Some(distribution), None, None) => check_stationary(&generator, distribution)?,
                    (Some(distribution), Some(initial), Some(sojourn)) => {
                        check_long_run(&generator, initial, distribution, sojourn)?;
                    }
                    _ => {
                        let detail = "`initial` and `sojourn` go together, and with `distribution`";
                        return Err(Condition::Shape.fails(detail));
                    }
                }
                let reachable =
                    (!potentials.is_empty()).then(|| Reachable::new(&generator, initial.clone()));
                let reachable = reachable.transpose()?;
                self.check_claims(|name| match (rewards.get(name), passages.get(name)) {
                    (Some(reward), None) => {
                        if let (Some(reachable), Some(potential)) =
                            (&reachable, potentials.get(name))
                        {
                            Condition::Shape
                                .require(reward.per.is_none(), "a potential proves no ratio")?;
                            let mean = reachable.mean(&generator, &reward.values, potential);
                            return mean.map(PassageValue::Finite);
                        }
                        let lacking = || Condition::Shape.fails("the witness has no distribution");
                        let distribution = distribution.as_ref().ok_or_else(lacking)?;
                        finite_mean(&generator, reward, distribution).map(PassageValue::Finite)
                    }
                    (None, Some(passage)) => passage.check(&generator, named(witnesses, name)?),
                    _ => {
                        Err(Condition::Shape.fails("it needs a reward or a passage, and not both"))
                    }
                })
            }
            (
                Problem::Qbd {
                    boundary_states,
                    phases,
                    boundary,
                    boundary_up,
                    boundary_down,
                    down,
                    local,
                    up,
                    rewards,
                },
                Witness::Qbd {
                    drift,
                    potentials,
                    passage,
                    distribution,
                    support,
                    one_sided,
                },
            ) => {
                let (bottom, level) = (*boundary_states, *phases);
                Qbd::check_size(bottom as u128, level as u128).map_err(misshapen)?;
                let qbd = Qbd::new(Blocks {
                    boundary: block(bottom, bottom, boundary)?,
                    boundary_up: block(bottom, level, boundary_up)?,
                    boundary_down: block(level, bottom, boundary_down)?,
                    down: block(level, level, down)?,
                    local: block(level, level, local)?,
                    up: block(level, level, up)?,
                })
                .map_err(misshapen)?;
                check_drift(&qbd, drift)?;
                let onward = match passage {
                    Some(given) => Some((
                        PassageMatrix::new(&qbd, given.matrix.clone())?,
                        &given.starts,
                    )),
                    None => None,
                };
                let checked = |given: &Recurrence| Stationary::new(&qbd, given.clone());
                let stationary = distribution.as_ref().map(checked).transpose()?;
                support.iter().try_for_each(|set| set.check(&qbd))?;
                let mean = |name: &str| {
                    if name == CAPACITY {
                        return Ok(certified_capacity(&qbd, drift)?.into());
                    }
                    let reward = named(rewards, name)?;
                    if let Some(sides) = one_sided.get(name) {
                        return sides.bounds(&qbd, reward);
                    }
                    if !potentials.contains_key(name) {
                        if support.as_ref().is_some_and(|set| set.misses(&qbd, reward)) {
                            return Ok(Rational::default().into());
                        }
                        if let Some(stationary) = &stationary {
                            return Ok(stationary.mean(&qbd, reward)?.into());
                        }
                    }
                    let potential = named(potentials, name)?;
                    match &onward {
                        Some((passage, starts)) if starts.contains_key(name) => {
                            passage.bounds(&qbd, reward, potential, &starts[name])
                        }
                        _ => Ok(Residual::new(&qbd, reward, potential)?.bounds()),
                    }
                };
                self.check_claims(|name| mean(name).map(PassageValue::Finite))
            }
            (Problem::Mds(problem), Witness::Mds(witness)) => {
                let chains = problem.chains(witness)?;
                self.check_claims(|name| witness.proves(&chains, name).map(PassageValue::Finite))
            }
            (Problem::Population(problem), Witness::Population(witness)) => {
                let means = problem.means(witness)?;
                self.check_claims(|name| named(&means, name).cloned().map(PassageValue::Finite))
            }
            _ => Err(Condition::Shape.fails("the problem and the witness are of different kinds")),
        }
    }

    /// What is claimed, in words, where a finite chain has no reward and so no metric: that the
    /// witness's distribution is the chain's.
    pub fn distribution_claimed(&self) -> Option<String> {
        let Problem::Finite {
            states,
            initial,
            rewards,
            ..
        } = &self.problem
        else {
            return None;
        };
        let claim = match initial {
            Some(_) => "the long-run distribution from `problem.initial`",
            None => "the only stationary distribution",
        };
        (self.metrics.is_empty() && rewards.is_empty() && self.extensions().is_empty())
            .then(|| format!("`witness.distribution`, over {states} states, is {claim}"))
    }

    fn check_claims(&self, proven: impl Fn(&str) -> Checked<PassageValue>) -> Checked {
        let joint = self
            .joint
            .as_ref()
            .map(|joint| joint.problem.means(&joint.witness));
        let joint = joint.transpose()?.unwrap_or_default();
        let proven = |name: &str| match joint.get(name) {
            Some(mean) => Ok(PassageValue::Finite(mean.clone())),
            None => proven(name),
        };
        let finite = self.metrics.iter().map(|(name, value)| (name, Some(value)));
        let mut claims = finite.chain(self.infinite.iter().map(|name| (name, None)));
        claims.try_for_each(|(name, claimed)| {
            let outcome = proven(name).and_then(|proven| match (claimed, proven) {
                (Some(claimed), PassageValue::Finite(proven)) => check_value(claimed, &proven),
                (None, PassageValue::Infinite) => Ok(()),
                (Some(_), _) => Err(Condition::Bounds.fails("the mean is infinite")),
                (None, _) => Err(Condition::Bounds.fails("the value is finite")),
            });
            outcome.map_err(|failure| failure.of(name))
        })
    }
}

fn finite_mean(
    generator: &Generator,
    reward: &FiniteReward,
    distribution: &Vector,
) -> Checked<Enclosure> {
    for vector in reward.per.iter().chain([&reward.values]) {
        check_length(generator, vector)?;
    }
    let mean = reward.mean(distribution).map(Enclosure::from);
    mean.ok_or_else(|| Condition::Bounds.fails("the divisor's mean is not positive"))
}

fn named<'a, T>(items: &'a IndexMap<String, T>, name: &str) -> Checked<&'a T> {
    let missing = || Condition::Shape.fails("it lacks a reward or a witness");
    items.get(name).ok_or_else(missing)
}

fn block(rows: usize, columns: usize, rates: &RateList) -> Checked<Rates> {
    Rates::new(rows, columns, entries(rates)?).map_err(misshapen)
}

fn entries(rates: &RateList) -> Checked<impl Iterator<Item = (usize, usize, Rational)>> {
    let all_positive = rates.iter().all(|(_, _, rate)| rate.0.is_positive());
    Condition::Shape.require(all_positive, "a rate is not positive")?;
    Ok(rates
        .iter()
        .map(|(from, to, rate)| (*from, *to, rate.0.clone())))
}

fn misshapen(error: Error) -> Failure {
    Condition::Shape.fails(error)
}
