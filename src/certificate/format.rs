//! The certificate as it is stored. Nothing here is believed until it is checked.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::population::{PopulationProblem, PopulationWitness};
use super::stored::distinct_names;
use super::{
    DelayClaim, Fraction, MdsProblem, MdsWitness, ModelSource, Passage, PassageValue,
    PassageWitness, Potential, Recurrence, Sides, Support,
};
use crate::chain::{FiniteReward, Generator, LevelFunction, Qbd, Rates};
use crate::error::{Error, Result};
use crate::number::{Rational, Value, Vector};

/// The newest version that is read. A certificate is written in the oldest that can hold it.
const VERSION: u64 = 3;

/// A chain, the values claimed for it, and the witnesses that prove them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub(super) version: u64,
    pub model: Option<NamedModel>,
    /// In place of `model`, for a user's model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<ModelSource>,
    #[serde(serialize_with = "without_marks")]
    #[serde(deserialize_with = "distinct_names")]
    pub metrics: IndexMap<String, Value>,
    /// The passages whose mean is claimed to be infinite.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub infinite: Vec<String>,
    /// Tails and quantiles of the named queue's request delay.
    #[serde(default, deserialize_with = "distinct_names")]
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub delay: IndexMap<String, DelayClaim>,
    pub problem: Problem,
    pub witness: Witness,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joint: Option<Joint>,
}

/// Both sides of a replicated queue, whose `problem` is one side. It proves the metrics that it has
/// potentials for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Joint {
    pub problem: PopulationProblem,
    pub witness: PopulationWitness,
}

/// The queue whose chain the problem is said to be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NamedModel {
    pub policy: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub r: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub n: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub t: Option<u32>,
    pub lambda: Fraction,
    pub mu: Fraction,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_jobs: Option<u64>,
}

/// Transitions as `(from, to, rate)`.
pub type RateList = Vec<(usize, usize, Fraction)>;

/// A chain and its rewards.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub enum Problem {
    Finite {
        states: usize,
        rates: RateList,
        #[serde(skip_serializing_if = "Option::is_none")]
        initial: Option<Vector>,
        #[serde(deserialize_with = "distinct_names")]
        rewards: IndexMap<String, FiniteReward>,
        #[serde(default, deserialize_with = "distinct_names")]
        #[serde(skip_serializing_if = "IndexMap::is_empty")]
        passages: IndexMap<String, Passage>,
    },
    Qbd {
        boundary_states: usize,
        phases: usize,
        boundary: RateList,
        boundary_up: RateList,
        boundary_down: RateList,
        down: RateList,
        local: RateList,
        up: RateList,
        #[serde(deserialize_with = "distinct_names")]
        rewards: IndexMap<String, LevelFunction>,
    },
    Mds(MdsProblem),
    #[serde(rename = "plane")]
    Population(PopulationProblem),
}

/// What a solver found.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub enum Witness {
    Finite {
        #[serde(skip_serializing_if = "Option::is_none")]
        distribution: Option<Vector>,
        #[serde(skip_serializing_if = "Option::is_none")]
        sojourn: Option<Vector>,
        #[serde(default, deserialize_with = "distinct_names")]
        #[serde(skip_serializing_if = "IndexMap::is_empty")]
        passages: IndexMap<String, PassageWitness>,
        /// Proves, ahead of `distribution`, bounds on the means of these rewards.
        #[serde(default, deserialize_with = "distinct_names")]
        #[serde(skip_serializing_if = "IndexMap::is_empty")]
        potentials: IndexMap<String, Potential>,
    },
    Qbd {
        drift: Vector,
        #[serde(deserialize_with = "distinct_names")]
        potentials: IndexMap<String, LevelFunction>,
        #[serde(skip_serializing_if = "Option::is_none")]
        passage: Option<Continuation>,
        /// Proves the means of the rewards that have no potential.
        #[serde(skip_serializing_if = "Option::is_none")]
        distribution: Option<Recurrence>,
        /// Proves, ahead of `distribution`, the means of those that are zero on it.
        #[serde(skip_serializing_if = "Option::is_none")]
        support: Option<Box<Support>>,
        /// Proves, ahead of all others, bounds on the means of these rewards.
        #[serde(default, deserialize_with = "distinct_names")]
        #[serde(skip_serializing_if = "IndexMap::is_empty")]
        one_sided: IndexMap<String, Sides>,
    },
    Mds(Box<MdsWitness>),
    #[serde(rename = "plane")]
    Population(PopulationWitness),
}

/// How some potentials go on past their tables: as `start`, `matrix`·`start`, and so on.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Continuation {
    pub matrix: Vector,
    #[serde(deserialize_with = "distinct_names")]
    pub starts: IndexMap<String, Vector>,
}

impl Witness {
    /// A finite chain's long-run distribution. With several closed classes it needs `sojourn`.
    pub fn finite(distribution: Vector, sojourn: Option<Vector>) -> Self {
        Self::Finite {
            distribution: Some(distribution),
            sojourn,
            passages: IndexMap::new(),
            potentials: IndexMap::new(),
        }
    }

    /// Bounds on a finite chain's long-run means, with no distribution.
    pub fn enclosing(potentials: IndexMap<String, Potential>) -> Self {
        Self::Finite {
            distribution: None,
            sojourn: None,
            passages: IndexMap::new(),
            potentials,
        }
    }
}

impl Certificate {
    /// A certificate that names no model.
    pub fn new(problem: Problem, witness: Witness, metrics: IndexMap<String, Value>) -> Self {
        let mut certificate = Self {
            version: VERSION,
            model: None,
            source: None,
            metrics,
            infinite: Vec::new(),
            delay: IndexMap::new(),
            problem,
            witness,
            joint: None,
        };
        certificate.version = certificate.oldest_version();
        certificate
    }

    /// A certificate of a finite chain that says nothing of its long run, for passages to be added to.
    pub fn of_chain(generator: &Generator) -> Self {
        let witness = Witness::enclosing(IndexMap::new());
        let problem = Problem::finite(generator, None, IndexMap::new());
        Self::new(problem, witness, IndexMap::new())
    }

    /// Adds a passage on the finite chain, or replaces the one of this name.
    pub fn add_passage(
        &mut self,
        name: &str,
        passage: Passage,
        witness: PassageWitness,
        value: &PassageValue,
        digits: u32,
    ) -> Result<()> {
        let (
            Problem::Finite {
                rewards, passages, ..
            },
            Witness::Finite {
                passages: witnesses,
                ..
            },
        ) = (&mut self.problem, &mut self.witness)
        else {
            return Err(Error::input("a passage needs a finite chain"));
        };
        if rewards.contains_key(name) {
            return Err(Error::input(format!(
                "`{name}` names both a reward and a passage"
            )));
        }
        passages.insert(name.to_owned(), passage);
        witnesses.insert(name.to_owned(), witness);
        self.infinite.retain(|other| other != name);
        self.metrics.shift_remove(name);
        match value {
            PassageValue::Finite(value) => {
                self.metrics.insert(name.to_owned(), value.value(digits));
            }
            PassageValue::Infinite => self.infinite.push(name.to_owned()),
        }
        self.version = self.oldest_version();
        Ok(())
    }

    /// Adds a value of the request delay, under its question's name.
    pub fn add_delay(&mut self, name: String, claim: DelayClaim) {
        self.delay.insert(name, claim);
        self.version = self.oldest_version();
    }

    /// Every value that it states, by name.
    pub fn stated(&self) -> impl Iterator<Item = (&String, &Value)> {
        let delay = self.delay.iter().map(|(name, claim)| (name, &claim.value));
        self.metrics.iter().chain(delay)
    }

    /// Adds both sides of a replicated queue, and the metrics that they prove.
    pub fn add_joint(&mut self, joint: Joint, values: impl IntoIterator<Item = Value>) {
        self.metrics
            .extend(joint.problem.rewards.keys().cloned().zip(values));
        self.joint = Some(joint);
        self.version = self.oldest_version();
    }

    /// Whether it gives a value of this name, finite or not.
    pub fn states(&self, name: &str) -> bool {
        self.metrics.contains_key(name)
            || self.delay.contains_key(name)
            || self.infinite.iter().any(|own| own == name)
    }

    /// Whether it proves the probability of every state: by its witness, or one by one.
    pub fn has_distribution(&self) -> bool {
        match (&self.problem, &self.witness) {
            (Problem::Finite { states, .. }, Witness::Finite { distribution, .. }) => {
                distribution.is_some()
                    || (0..*states).all(|state| self.states(&format!("state:{state}")))
            }
            _ => false,
        }
    }

    /// Reads the JSON form, without checking it.
    pub fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            version: u64,
        }
        let malformed = |cause| Error::input(format!("not a certificate: {cause}"));
        let Header { version } = serde_json::from_str(text).map_err(malformed)?;
        if !(1..=VERSION).contains(&version) {
            return Err(Error::input(format!(
                "this is a certificate of version {version}, and this exactq reads versions 1 to {VERSION}"
            )));
        }
        serde_json::from_str(text).map_err(malformed)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every key is a string") + "\n"
    }
}

/// Version 1 does not mark a `decimal` that is rounded: the checker tells it from the bounds.
fn without_marks<S: serde::Serializer>(
    metrics: &IndexMap<String, Value>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let plain = |value: &Value| Value {
        is_rounded: false,
        ..value.clone()
    };
    serializer.collect_map(metrics.iter().map(|(name, value)| (name, plain(value))))
}

fn listed(rates: &Rates) -> RateList {
    let entry = |(from, to, rate): (usize, usize, &Rational)| (from, to, Fraction(rate.clone()));
    rates.entries().map(entry).collect()
}

impl Problem {
    pub fn finite(
        generator: &Generator,
        initial: Option<Vector>,
        rewards: IndexMap<String, FiniteReward>,
    ) -> Self {
        Self::Finite {
            states: generator.states(),
            rates: listed(generator.rates()),
            initial,
            rewards,
            passages: IndexMap::new(),
        }
    }

    /// The same finite problem, with these passages.
    pub fn with_passages(mut self, given: IndexMap<String, Passage>) -> Self {
        if let Self::Finite { passages, .. } = &mut self {
            *passages = given;
        }
        self
    }

    pub fn qbd(qbd: &Qbd, rewards: IndexMap<String, LevelFunction>) -> Self {
        let blocks = qbd.blocks().map(listed);
        Self::Qbd {
            boundary_states: qbd.boundary_states(),
            phases: qbd.phases(),
            boundary: blocks.boundary,
            boundary_up: blocks.boundary_up,
            boundary_down: blocks.boundary_down,
            down: blocks.down,
            local: blocks.local,
            up: blocks.up,
            rewards,
        }
    }
}
