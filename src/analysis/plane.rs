//! A PRISM model that is infinite and no QBD, with its rewards by name.

use indexmap::IndexMap;
use num_traits::Signed;

use super::build::prefixed;
use super::file::{Contents, constants};
use super::{Instance, LABEL, Question, REWARD};
use crate::certificate::{Certificate, Problem, Witness};
use crate::chain::population::{PopulationChain, Reward};
use crate::error::{Error, ErrorKind, Result};
use crate::format::text::quoted;
use crate::number::{Enclosure, Rational, from_dashu, whole};
use crate::prism::{Measured, PopulationModel, Variable};
use crate::solve::{PlaneProof, PlaneSolver};

pub struct Planar {
    name: String,
    pub model: PopulationModel,
    pub rewards: IndexMap<String, Measured>,
    pub warnings: Vec<String>,
    solver: PlaneSolver,
}

impl Planar {
    /// For an instance that has no numbered chain, for this reason. Any reason but that it is no QBD stands.
    pub fn instead(instance: &Instance, reason: Error) -> Result<Self> {
        let Instance::File {
            file,
            values,
            max_jobs: None,
        } = instance
        else {
            return Err(reason);
        };
        let (Contents::Program(program), true) = (&file.contents, reason.is_no_qbd()) else {
            return Err(reason);
        };
        if !file.start.is_empty() {
            return Err(Error::input("--initial is for finite chains"));
        }
        let model = program.build_population(&constants(program, values));
        let planar = model.and_then(|model| Self::new(file.name(), model));
        planar.map_err(|error| refusal(error, program.unbounded().is_some()))
    }

    fn new(name: &str, model: PopulationModel) -> Result<Self> {
        let rewards = prefixed("mean_", model.heights()?)
            .chain(prefixed(LABEL, model.labels()?))
            .chain(prefixed(REWARD, model.rewards()?));
        let solver = PlaneSolver::new(model.chain(), model.hint()?);
        Ok(Self {
            name: name.to_owned(),
            rewards: rewards.collect(),
            warnings: model.warnings(),
            solver: solver.map_err(|error| error.at(name))?,
            model,
        })
    }

    /// The names of the unbounded variables.
    pub fn variables(&self) -> Vec<&str> {
        self.model.variables()
    }

    pub(super) fn chain(&self) -> PopulationChain {
        self.model.chain()
    }

    pub fn all_variables(&self) -> &[Variable] {
        self.model.all_variables()
    }

    /// A function with a period of its own is solved on the chain that has the remainders in its phase.
    pub fn mean(&self, function: &Measured, digits: u32) -> Result<Enclosure> {
        let solver = |model: PopulationModel| PlaneSolver::new(model.chain(), model.hint()?);
        let own = self
            .model
            .with_period_of(function)?
            .map(solver)
            .transpose()?;
        let rewards = |_: &_, _| Ok([(String::new(), function.reward())].into());
        let proof = own.as_ref().unwrap_or(&self.solver).prove(&rewards, digits);
        let mean = proof.map_err(|error| error.at(&self.name))?.means.remove(0);
        Ok(within_range(&function.reward(), mean))
    }

    pub fn values(&self, questions: &[Question], digits: u32) -> Result<Vec<Enclosure>> {
        let functions = questions.iter().map(|question| self.measured(question));
        let functions = functions.collect::<Result<Vec<_>>>()?;
        if functions.is_empty() || functions.iter().any(Measured::has_period) {
            return functions
                .iter()
                .map(|function| self.mean(function, digits))
                .collect();
        }
        let rewards = questions
            .iter()
            .map(Question::to_string)
            .zip(functions.iter().map(Measured::reward));
        let PlaneProof { problem, means, .. } = self.prove(rewards.collect(), digits)?;
        let cut = |((name, reward), mean)| (name, within_range(&reward, mean));
        let names: IndexMap<_, _> = problem.rewards.into_iter().zip(means).map(cut).collect();
        Ok(questions
            .iter()
            .map(|question| names[&question.to_string()].clone())
            .collect())
    }

    /// Proves these questions, or with none the mean of every reward.
    pub fn certificate(&self, questions: &[Question], digits: u32) -> Result<Certificate> {
        let all = Vec::from_iter(self.rewards.keys().cloned().map(Question::Mean));
        let questions = if questions.is_empty() {
            &all
        } else {
            questions
        };
        let PlaneProof {
            problem,
            witness,
            means,
        } = self.prove(self.named(questions)?, digits)?;
        let values = means.iter().map(|mean| mean.value(digits));
        let metrics = problem.rewards.keys().cloned().zip(values).collect();
        Ok(Certificate::new(
            Problem::Plane(problem),
            Witness::Plane(witness),
            metrics,
        ))
    }

    fn named(&self, questions: &[Question]) -> Result<IndexMap<String, Reward>> {
        let named = |question: &Question| Ok((question.to_string(), self.reward(question)?));
        questions.iter().map(named).collect()
    }

    fn prove(&self, rewards: IndexMap<String, Reward>, digits: u32) -> Result<PlaneProof> {
        let proof = self.solver.prove(&|_, _| Ok(rewards.clone()), digits);
        proof.map_err(|error| refusal(error.at(&self.name), self.variables().len() == 1))
    }

    /// A question's reward on the model's own chain, as a certificate needs it.
    pub fn reward(&self, question: &Question) -> Result<Reward> {
        match self.measured(question)? {
            function if function.has_period() => Err(Error::input(format!(
                "`{question}` has a period that the chain lacks; for a certificate, make its formula a label of the model"
            ))),
            function => Ok(function.reward()),
        }
    }

    fn measured(&self, question: &Question) -> Result<Measured> {
        match (question, &self.variables()[..]) {
            (Question::Mean(name), _) => (self.rewards.get(name).cloned())
                .ok_or_else(|| Error::input(format!("the model has no {}", quoted(name)))),
            (Question::Property(text), _) => self.model.property(text),
            (Question::Tail(size), [variable]) => {
                self.model.property(&format!("S=? [ {variable} > {size} ]"))
            }
            _ => Err(self.lacks(&format!("`{question}`"))),
        }
    }

    pub fn lacks(&self, what: &str) -> Error {
        let error = Error::input(format!(
            "{} has no {what} here: it is infinite and no QBD, so ask for a label, a reward or a property such as 'S=? [ {} > 5 ]'",
            self.name,
            self.variables()[0]
        ));
        refusal(error, self.variables().len() == 1)
    }
}

/// Only a model with one unbounded variable can be cut off.
fn refusal(error: Error, has_one_unbounded: bool) -> Error {
    match has_one_unbounded && error.kind() != ErrorKind::Internal {
        true => error.offering_max_jobs(),
        false => error,
    }
}

/// A mean, cut to the values that its reward plainly takes. No two of the reward's terms may overlap.
pub(super) fn within_range(reward: &Reward, mean: Enclosure) -> Enclosure {
    // In the quadrant, only a term of some degree that has this sign can take it past its constants.
    let end = |sign: i32| {
        let terms = reward.terms.0.iter().flatten();
        let mut parts = terms.flat_map(|term| term.value.terms());
        let farthest = parts.try_fold(whole(0), |farthest, (power, coefficient)| {
            let part = Rational::new(
                from_dashu(coefficient.clone()) * sign,
                reward.denominator.clone(),
            );
            (power.degree() == 0 || part.is_negative()).then(|| farthest.max(part))
        });
        farthest.map(|farthest| farthest * whole(sign))
    };
    let lo = end(-1).into_iter().fold(mean.lo().clone(), Ord::max);
    let hi = end(1).into_iter().fold(mean.hi().clone(), Ord::min);
    Enclosure::between(lo, hi)
}
