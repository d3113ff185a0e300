//! A model with some rates left open, whose answers are formulas in them. Each passes the [`Guard`].

use indexmap::{IndexMap, IndexSet};

use super::build::{block_rewards, prefixed, unbounded_variables};
use super::entry::{self, Formulas};
use super::file::{Contents, constants};
use super::guard::{DIGITS, Guard};
use super::property::indicator;
use super::template::{LAMBDA, MAX_JOBS, service_rate, size};
use super::{Answer, LABEL, ModelFile, Question, REWARD, System, Template, Values};
use crate::certificate::formula::{Derived, Domain};
use crate::chain::{LevelFunction, Parametric, ParametricReward};
use crate::error::{Error, Result};
use crate::format::QbdFile;
use crate::number::{Formula, MAX_PARAMETERS, Rational, Vector, whole};
use crate::prism::{self, Built, Program, Property};
use crate::queue::{Metric, Queue};
use crate::solve::{FormulaSolver, chance_formula, metric_formula, reward_until_formula};

/// A model whose open rates are the parameters of its formulas, in order.
pub enum Symbolic {
    Queue(Box<SymbolicQueue>),
    Chain(Box<SymbolicChain>),
}

pub struct SymbolicQueue {
    /// Any one queue of these sizes.
    queue: Queue,
    /// λ and μ.
    rates: [Formula; 2],
    guard: Guard,
}

pub struct SymbolicChain {
    pub chain: Parametric,
    pub(super) guard: Guard,
    rewards: IndexMap<String, ParametricReward>,
    /// What properties see, if the model is in the PRISM language.
    built: Option<Built<()>>,
}

/// The answer to a question, for all rates at once.
pub enum Found {
    Formula(Derived),
    /// The mean of a passage that may never end, on all of [`Symbolic::domain`].
    Infinite,
    /// No ratio of polynomials was found, as where the answer has a square root.
    Nothing,
}

impl Template {
    /// The model at `values`, but with the rates named in `open` left as symbols, whatever their values.
    pub fn symbolic(&self, values: &Values, open: &[&str]) -> Result<Symbolic> {
        if open.len() > MAX_PARAMETERS {
            return Err(Error::limit(format!(
                "{} open rates are past the limit of {MAX_PARAMETERS}",
                open.len()
            )));
        }
        let names = open.iter().map(ToString::to_string);
        self.symbolic_in(
            values,
            &Vec::from_iter(names.zip((0..).map(Formula::parameter))),
        )
    }

    /// The model at `values`, but with each of `inputs` as a formula in some positive parameters.
    pub fn symbolic_in(&self, values: &Values, inputs: &[(String, Formula)]) -> Result<Symbolic> {
        let open = Vec::from_iter(inputs.iter().map(|(name, _)| name.as_str()));
        if let Some(twice) = (1..open.len()).find(|&place| open[..place].contains(&open[place])) {
            return Err(Error::input(format!("`{}` is named twice", open[twice])));
        }
        let mut sample = values.clone();
        let is_declared = |name: &str| matches!(self, Self::File(file) if file.has_fixed(name));
        let named = open.iter().filter(|name| !is_declared(name));
        sample.extend(named.map(|name| (name.to_string(), whole(1))));
        self.check_read(&sample)?;
        let numbers = sample
            .iter()
            .map(|(name, value)| (name.clone(), value.into()));
        let formulas: Formulas = numbers.chain(inputs.to_vec()).collect();
        let guard = |domain, divisors| Guard::new(self, values, inputs, domain, divisors);
        let Self::File(file) = self else {
            if let Some(name) = open.iter().find(|name| ![LAMBDA, "mu"].contains(name)) {
                return Err(Error::input(format!(
                    "`{name}` is a size, and a formula is in the rates lambda and mu; `exactq throughput` gives the capacity for all sizes"
                )));
            }
            let queue = self
                .at(&sample)?
                .queue()
                .expect("a policy's instance")
                .clone();
            let mu = formulas.get("mu").cloned();
            let rates = [
                formulas[LAMBDA].clone(),
                mu.unwrap_or((&service_rate(values)).into()),
            ];
            let guard = guard(Domain::where_positive(&rates), Vec::new());
            return Ok(Symbolic::Queue(
                SymbolicQueue {
                    queue,
                    rates,
                    guard,
                }
                .into(),
            ));
        };
        let max_jobs = match file.reads(MAX_JOBS) {
            true => None,
            false => size::<i64>(&sample, MAX_JOBS)?,
        };
        let chain = match &file.contents {
            Contents::Program(program) => {
                SymbolicChain::of_program(&program.with(inputs.to_vec()), values, max_jobs, guard)
            }
            _ if max_jobs.is_some() => Err(Error::input(
                "a formula of a file's blocks is of the infinite chain; leave out max_jobs, or write the model in the PRISM language",
            )),
            _ => SymbolicChain::of_blocks(file, &formulas, guard),
        };
        Ok(Symbolic::Chain(chain?.into()))
    }
}

impl ModelFile {
    fn blocks(&self) -> Result<&QbdFile> {
        match &self.contents {
            Contents::Blocks(blocks) => Ok(blocks),
            _ => Err(Error::input(format!(
                "{} has no rates to leave open",
                self.name()
            ))),
        }
    }
}

fn constant_formulas(values: &Vector) -> Vec<Formula> {
    values.iter().map(|value| (&value).into()).collect()
}

/// A reward that depends on no parameter.
pub fn constant_reward(reward: &LevelFunction) -> ParametricReward {
    ParametricReward {
        table: constant_formulas(&reward.table),
        polynomial: reward.polynomial.iter().map(constant_formulas).collect(),
    }
}

impl SymbolicChain {
    fn of_program(
        program: &Program,
        values: &Values,
        max_jobs: Option<i64>,
        guard: impl Fn(Domain, Vec<Formula>) -> Guard,
    ) -> Result<Self> {
        let built = program.build_formulas(&constants(program, values), max_jobs);
        let (parts, built) = built?.split();
        let prism::Symbolic {
            chain,
            labels,
            rewards,
        } = parts;
        let own =
            unbounded_variables(&built).map(|(name, reward)| (name, constant_reward(&reward)));
        let rewards = own
            .chain(prefixed(LABEL, labels))
            .chain(prefixed(REWARD, rewards));
        Ok(Self {
            guard: guard(Domain::of(&chain), built.divisors()),
            chain,
            rewards: rewards.collect(),
            built: Some(built),
        })
    }

    fn of_blocks(
        file: &ModelFile,
        formulas: &Formulas,
        guard: impl Fn(Domain, Vec<Formula>) -> Guard,
    ) -> Result<Self> {
        let file = file.blocks()?;
        let chain = file.parametric(&|text| entry::formula(text, formulas))?;
        let rewards = block_rewards(file, chain.states_through(0), chain.phases());
        let rewards = rewards
            .iter()
            .map(|(name, reward)| (name.clone(), constant_reward(reward)));
        let entries = file.expressions().iter();
        let divisors = entries.flat_map(|text| entry::divisors(text, formulas));
        Ok(Self {
            guard: guard(Domain::of(&chain), divisors.collect()),
            chain,
            rewards: rewards.collect(),
            built: None,
        })
    }

    /// The long-run mean of any reward.
    pub fn mean(&self, reward: &ParametricReward) -> Result<Found> {
        let derived = FormulaSolver::new(&self.chain).and_then(|solver| solver.mean(reward));
        let degree = reward.polynomial.len().saturating_sub(1);
        let last_level = reward.depth(&self.chain) + degree + 1;
        let numeric = |system: &System, point: &[Rational]| {
            let (chain, states) = (system.chain()?, self.chain.states_through(last_level));
            let value = |state| reward.value(&self.chain, state).at(point);
            let values: Option<Vector> = (0..states).map(value).collect();
            let values = values.filter(|_| chain.states_through(last_level) == states);
            let unfit = || Error::input("the reward does not fit the chain at this point");
            chain
                .mean(&values.ok_or_else(unfit)?, degree, DIGITS)
                .map(Answer::Finite)
        };
        self.guard
            .confirmed(&"a mean", derived.map(Found::from), numeric)
    }

    fn answers(&self, questions: &[Question]) -> Result<Vec<Found>> {
        let mut solver = None;
        let mut mean = |reward: &ParametricReward| -> Result<Found> {
            if solver.is_none() {
                solver = Some(FormulaSolver::new(&self.chain)?);
            }
            Ok(solver
                .as_ref()
                .expect("it was just made")
                .mean(reward)?
                .into())
        };
        let named = |name: &str| {
            let missing = || Error::input(format!("the model has no `{name}`"));
            self.rewards.get(name).ok_or_else(missing)
        };
        let mut derive = |question: &Question| {
            let property = match (question, &self.built) {
                (Question::Mean(name), _) => return mean(named(name)?),
                (Question::Property(text), Some(built)) => built.property(text)?,
                (Question::Tail(size), Some(built)) => {
                    let position = built.states.unbounded();
                    let position = position.ok_or_else(|| without_formula(question))?;
                    let variable = &built.states.variables()[position].name;
                    built.property(&format!("S=? [ {variable} > {size} ]"))?
                }
                _ => return Err(without_formula(question)),
            };
            match property {
                Property::Mean { reward } => mean(named(&format!("{REWARD}{reward}"))?),
                Property::Share(states) => mean(&constant_formulas(&indicator(&states)).into()),
                Property::InfiniteShare {
                    merged: 1,
                    indicator,
                } => mean(&constant_reward(&indicator)),
                Property::InfiniteShare { .. } => Err(Error::input(format!(
                    "`{question}` has a period that the chain lacks; make its formula a label of the model"
                ))),
                Property::Reach {
                    within: Some(_), ..
                } => Err(without_formula(question)),
                Property::Reach {
                    through, target, ..
                } => chance_formula(&self.chain, &through, &target).map(Found::Formula),
                Property::Accumulated { reward, target } => {
                    let rates = match reward {
                        Some(name) => named(&format!("{REWARD}{name}"))?.clone(),
                        None => vec![Formula::one(); target.len()].into(),
                    };
                    let found = reward_until_formula(&self.chain, &rates, &target)?;
                    Ok(found.map_or(Found::Infinite, Found::Formula))
                }
            }
        };
        questions
            .iter()
            .map(|question| self.guard.answer(question, derive(question)))
            .collect()
    }
}

fn without_formula(question: &Question) -> Error {
    Error::input(format!(
        "no formula is derived for `{question}`, only for long-run means and for passages without a time bound"
    ))
}

impl From<Option<Derived>> for Found {
    fn from(derived: Option<Derived>) -> Self {
        derived.map_or(Self::Nothing, Self::Formula)
    }
}

impl Symbolic {
    /// The questions that the model has names for.
    pub fn questions(&self) -> Vec<Question> {
        match self {
            Self::Queue(own) => Metric::of(&own.queue).map(Question::from).collect(),
            Self::Chain(chain) => chain.rewards.keys().cloned().map(Question::Mean).collect(),
        }
    }

    /// The question that a user means by `text`.
    pub fn question(&self, text: &str) -> Result<Question> {
        match (text.parse(), self) {
            (Ok(metric), Self::Queue(_)) | (Ok(metric @ Metric::MaxThroughput), _) => {
                Ok(metric.into())
            }
            _ => Question::among(&self.questions(), text),
        }
    }

    /// The formulas by which the model divides. An answer holds only where none is zero.
    pub fn divisors(&self) -> &[Formula] {
        &self.guard().divisors
    }

    /// Where the model's rates are positive.
    pub fn domain(&self) -> &Domain {
        &self.guard().domain
    }

    fn guard(&self) -> &Guard {
        match self {
            Self::Chain(chain) => &chain.guard,
            Self::Queue(queue) => &queue.guard,
        }
    }

    /// The factors of those that may be zero in `domain`.
    pub fn poles(&self, domain: &Domain) -> IndexSet<Formula> {
        let factors = (self.divisors().iter()).flat_map(|divisor| divisor.numerator().factors().1);
        let factors = factors.map(|(factor, _)| Formula::from(factor));
        factors.filter(|it| domain.sign(it).is_none()).collect()
    }

    /// What the user should know about how the chain was built.
    pub fn warnings(&self) -> &[String] {
        match self {
            Self::Chain(chain) => chain.built.as_ref().map_or(&[], |built| &built.warnings),
            Self::Queue(..) => &[],
        }
    }

    pub fn answers(&self, questions: &[Question]) -> Result<Vec<Found>> {
        match self {
            Self::Chain(chain) => chain.answers(questions),
            Self::Queue(queue) => {
                let answer = |question| queue.guard.answer(question, queue.derive(question));
                questions.iter().map(answer).collect()
            }
        }
    }
}

impl SymbolicQueue {
    fn derive(&self, question: &Question) -> Result<Found> {
        let metric = question.to_string().parse();
        let metric = metric.map_err(|_| without_formula(question))?;
        let Some(derived) = metric_formula(self.queue.model(), self.queue.max_jobs(), metric)?
        else {
            return Ok(Found::Nothing);
        };
        let at_rates = |formula: &Formula| {
            let unstable = || Error::unstable("the queue is unstable at these rates");
            formula.substitute(&self.rates).ok_or_else(unstable)
        };
        let mut domain = self.guard.domain.clone();
        for margin in derived.domain.conditions() {
            domain = domain.stable_if(&at_rates(margin)?);
        }
        Ok(Found::Formula(Derived {
            domain: domain.inhabited()?,
            formula: at_rates(&derived.formula)?,
        }))
    }
}
