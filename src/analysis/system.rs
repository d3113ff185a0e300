//! An instance that is built and solved as far as its questions need.

use std::sync::{Arc, OnceLock};

use super::bracket::{Bracket, ORDERING};
use super::build::probability_bits;
use super::chain::Shape;
use super::mds::MdsQueue;
use super::plane::Planar;
use super::replication::Replicated;
use super::{Answer, Chain, Instance, ModelFile, Question, once};
use crate::error::{Error, Result};
use crate::number::{DEFAULT_DIGITS, Enclosure, check_digits};
use crate::queue::{Model, Queue};
use crate::solve::{Effort, check_solution_size};

/// A model at given values. It keeps what it has built and solved, and any thread may ask it.
pub struct System {
    instance: Instance,
    effort: Effort,
    body: OnceLock<Result<Body>>,
    capacity: OnceLock<Result<Enclosure>>,
}

pub(super) enum Body {
    Chain(Arc<Chain>),
    Plane(Box<Planar>),
    Replicated(Box<Replicated>),
    Bracket(Box<Bracket>),
    Mds(Box<MdsQueue>),
}

impl System {
    pub fn new(instance: impl Into<Instance>) -> Self {
        Self {
            instance: instance.into(),
            effort: Effort::default(),
            body: OnceLock::new(),
            capacity: OnceLock::new(),
        }
    }

    /// Sets how much work the MDS queue's digits may take. It is for a system that is not yet asked.
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    pub(super) fn effort(&self) -> Effort {
        self.effort
    }

    /// A new system, if [`Self::checked`] lets it pass.
    pub fn solved(instance: impl Into<Instance>) -> Result<Self> {
        Self::new(instance).checked()
    }

    /// Refuses at once a model that is unstable, or past a limit.
    pub fn checked(self) -> Result<Self> {
        if let Body::Chain(chain) = self.body()? {
            chain.solve()?;
        }
        Ok(self)
    }

    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// What the answers rest on, if anything.
    pub fn assumption(&self) -> Option<&'static str> {
        let model = self.instance.queue().map(Queue::model);
        matches!(model, Some(Model::Mds { .. })).then_some(ORDERING)
    }

    /// The model's chain, stable or not. Unlimited replication and the MDS queue have none.
    pub fn chain(&self) -> Result<&Arc<Chain>> {
        if let Some(queue) = self
            .instance
            .queue()
            .filter(|queue| queue.max_jobs().is_none())
        {
            queue.model().rule()?;
        }
        self.chain_for("chain")
    }

    /// What the user should know about how a file's model was built, or why it cannot be.
    pub fn warnings(&self) -> Result<&[String]> {
        match self.planar() {
            Some(planar) => Ok(&planar.warnings),
            None => Ok(self.chain()?.warnings()),
        }
    }

    /// Present for a file's model that is infinite and no QBD.
    pub(crate) fn planar(&self) -> Option<&Planar> {
        match self.instance.file().map(|_| self.body()) {
            Some(Ok(Body::Plane(planar))) => Some(planar),
            _ => None,
        }
    }

    /// The answer to one question.
    pub fn value(&self, question: impl Into<Question>, digits: u32) -> Result<Enclosure> {
        Ok(self.values(&[question.into()], digits)?.remove(0))
    }

    /// As [`Self::answers`], but an infinite one is refused as unstable.
    pub fn values(&self, questions: &[Question], digits: u32) -> Result<Vec<Enclosure>> {
        let finite = |(question, answer)| match answer {
            Answer::Finite(value) => Ok(value),
            Answer::Infinite => Err(Error::unstable(format!(
                "`{question}` is infinite: with a chance above 0 the target is never reached"
            ))),
        };
        questions
            .iter()
            .zip(self.answers(questions, digits)?)
            .map(finite)
            .collect()
    }

    /// Each answer: a fraction where the method gives one, else an enclosure of relative width at most
    /// 10^−`digits`. It is wider for the bracket, and where a size limit or the effort comes first.
    pub fn answers(&self, questions: &[Question], digits: u32) -> Result<Vec<Answer>> {
        check_digits(digits)?;
        if let Some(planar) = self.planar() {
            let values = planar.values(questions, digits)?.into_iter();
            return Ok(values.map(Answer::Finite).collect());
        }
        if let Some(answers) = self.answers_by_little(questions, digits)? {
            return Ok(answers);
        }
        let (mut names, mut thresholds) = (Vec::new(), Vec::new());
        for question in questions {
            match question {
                Question::Mean(name) => names.push(name.as_str()),
                Question::Tail(jobs) => thresholds.push(*jobs),
                _ => {}
            }
        }
        let (mut means, mut tails) = (Vec::new(), Vec::new());
        let asks_delay = (questions.iter()).any(|question| matches!(question, Question::Delay(_)));
        if asks_delay || !(names.is_empty() && thresholds.is_empty()) {
            let between_two = match self.body()? {
                Body::Bracket(bracket) => Some(bracket.values(questions, digits)?),
                Body::Mds(queue) => Some(queue.values(questions, digits)?),
                _ => None,
            };
            if let Some(values) = between_two {
                return Ok(values.into_iter().map(Answer::Finite).collect());
            }
            if !thresholds.is_empty() {
                tails = self
                    .chain_for("occupancy tail")?
                    .tails(&thresholds, digits)?;
            }
            means = match self.body()? {
                _ if names.is_empty() => Vec::new(),
                Body::Replicated(sides) => sides.means(&names, digits)?,
                _ => self.chain()?.named_means(&names, digits)?,
            };
        }
        let (mut means, mut tails) = (means.into_iter(), tails.into_iter());
        let answer = |question: &Question| {
            Ok(Answer::Finite(match question {
                Question::Mean(_) => means.next().expect("a mean for each name"),
                Question::Tail(_) => tails.next().expect("a tail for each threshold"),
                Question::Delay(question) => self.delay(question, digits)?.0,
                Question::Capacity => self.capacity(digits)?,
                Question::State(index) => self.chain()?.probability_of(*index, digits)?,
                Question::Property(text) => return self.chain()?.query(text, digits),
            }))
        };
        questions.iter().map(answer).collect()
    }

    /// The one chain, or the refusal of `what` for a model that has none.
    pub(super) fn chain_for(&self, what: &str) -> Result<&Arc<Chain>> {
        let advice = match self.body()? {
            Body::Chain(chain) => return Ok(chain),
            Body::Plane(planar) => return Err(planar.lacks(what)),
            Body::Bracket(_) => "it is a bracket, so ask reservation and mkmn for theirs",
            Body::Mds(_) => "it is enclosed between two chains, and is not one",
            Body::Replicated(_) => {
                "it is infinite in two directions, so bound its jobs, or ask for one side: reservation with k = 1"
            }
        };
        let model = self.instance.queue().expect("a file has a chain").model();
        Err(Error::input(format!(
            "{model} has no {what} here: {advice}"
        )))
    }

    /// A queue that is already solved has its capacity in the witness of its drift.
    pub(super) fn capacity(&self, digits: u32) -> Result<Enclosure> {
        if let (Some(_), Some(Ok(Body::Chain(chain)))) = (self.instance.queue(), self.body.get())
            && let Shape::Infinite(chain) = &chain.shape
            && let Ok(solver) = chain.solver()
        {
            return Ok(solver.capacity()?.into());
        }
        let usual = once(&self.capacity, || self.instance.capacity(DEFAULT_DIGITS))?;
        match digits <= DEFAULT_DIGITS || usual.is_exact() || self.instance.queue().is_some() {
            true => Ok(usual.clone()),
            false => self.instance.capacity(digits),
        }
    }

    pub(super) fn body(&self) -> Result<&Body> {
        once(&self.body, || {
            let idle = || self.instance.file().and_then(ModelFile::idle_choice);
            let chain = || match Chain::new(&self.instance) {
                Ok(mut chain) => {
                    chain.warnings.extend(chain.qbd().and_then(|_| idle()));
                    Ok(Body::Chain(Arc::new(chain)))
                }
                Err(reason) => {
                    let mut planar = Planar::instead(&self.instance, reason)?;
                    planar.warnings.extend(idle());
                    Ok(Body::Plane(planar.into()))
                }
            };
            let unlimited = self.instance.queue();
            let Some(queue) = unlimited.filter(|queue| queue.max_jobs().is_none()) else {
                return chain();
            };
            match queue.model() {
                Model::Mds { n, k, t } => Ok(Body::Bracket(Bracket::new(queue, n, k, t)?.into())),
                model if model.is_enclosed() => {
                    Ok(Body::Mds(MdsQueue::new(queue, self.effort)?.into()))
                }
                Model::Replication { r } => Ok(Body::Replicated(Replicated::new(queue, r)?.into())),
                model => {
                    let rule = model.rule()?;
                    rule.check_size()?;
                    check_solution_size(rule.n as usize, probability_bits(queue, rule.n.into()))?;
                    chain()
                }
            }
        })
    }
}
