//! A model with some rates left open, whose answers are formulas in them.

use indexmap::{IndexMap, IndexSet};
use num_traits::Signed;

use super::build::{block_rewards, prefixed, unbounded_variable};
use super::entry::{self, Formulas};
use super::file::{Contents, constants};
use super::property::indicator;
use super::template::{LAMBDA, MAX_JOBS, service_rate, size};
use super::{LABEL, ModelFile, Question, REWARD, Template, Values};
use crate::certificate::formula::{Derived, Domain};
use crate::chain::{LevelFunction, Parametric, ParametricReward};
use crate::error::{Error, Result};
use crate::format::QbdFile;
use crate::number::{Formula, MAX_PARAMETERS, Vector, whole};
use crate::prism::{self, Built, Program, Property};
use crate::queue::{Metric, Queue};
use crate::solve::{FormulaSolver, chance_formula, metric_formula, reward_until_formula};

/// A model whose open rates are the parameters of its formulas, in order.
pub enum Symbolic {
    /// Any one queue of these sizes, and its λ and μ as formulas.
    Queue(Queue, Box<[Formula; 2]>),
    Chain(Box<SymbolicChain>),
}

pub struct SymbolicChain {
    pub chain: Parametric,
    /// The model has no meaning where one of these is zero.
    divisors: Vec<Formula>,
    rewards: IndexMap<String, ParametricReward>,
    /// What properties see, if the model is in the PRISM language.
    built: Option<Built<()>>,
}

/// The answer to a question, for all rates at once.
pub enum Found {
    Formula(Derived),
    /// The mean of a passage that may never end.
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
        if let Some(twice) = (1..open.len()).find(|&place| open[..place].contains(&open[place])) {
            return Err(Error::input(format!("`{}` is named twice", open[twice])));
        }
        let mut sample = values.clone();
        let is_declared = |name: &str| matches!(self, Self::File(file) if file.has_fixed(name));
        let named = open.iter().filter(|name| !is_declared(name));
        sample.extend(named.map(|name| (name.to_string(), whole(1))));
        self.check_read(&sample)?;
        let parameter = |name: &str| {
            open.iter()
                .position(|own| *own == name)
                .map(Formula::parameter)
        };
        match self {
            Self::Policy(_) => {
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
                let rates = [
                    (LAMBDA, queue.lambda().clone()),
                    ("mu", service_rate(values)),
                ];
                let rates = rates.map(|(name, value)| parameter(name).unwrap_or((&value).into()));
                Ok(Symbolic::Queue(queue, Box::new(rates)))
            }
            Self::File(file) => {
                let max_jobs = match file.reads(MAX_JOBS) {
                    true => None,
                    false => size::<i64>(&sample, MAX_JOBS)?,
                };
                if max_jobs.is_some() && !file.is_program() {
                    return Err(Error::input(
                        "a formula of a file's blocks is of the infinite chain; leave out max_jobs, or write the model in the PRISM language",
                    ));
                }
                let formulas = sample.iter();
                let formulas = formulas
                    .map(|(name, value)| (name.clone(), parameter(name).unwrap_or(value.into())));
                let chain = match &file.contents {
                    Contents::Program(program) => {
                        SymbolicChain::of_program(program, &sample, open, max_jobs)?
                    }
                    _ => file.symbolic_blocks(&formulas.collect())?,
                };
                Ok(Symbolic::Chain(chain.into()))
            }
        }
    }
}

impl ModelFile {
    /// A QBD file with a formula for each of its entries, or for each name in them.
    pub fn symbolic_blocks(&self, formulas: &Formulas) -> Result<SymbolicChain> {
        match &self.contents {
            Contents::Blocks(blocks) => SymbolicChain::of_blocks(blocks, formulas),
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
        open: &[&str],
        max_jobs: Option<i64>,
    ) -> Result<Self> {
        let names = open.iter().map(ToString::to_string);
        let program = program.with(names.zip((0..).map(Formula::parameter)).collect());
        let built = program.build_formulas(&constants(&program, values), max_jobs);
        let (parts, built) = built?.split();
        let prism::Symbolic {
            chain,
            labels,
            rewards,
        } = parts;
        let own = unbounded_variable(&built).map(|(name, reward)| (name, constant_reward(&reward)));
        let rewards = own
            .into_iter()
            .chain(prefixed(LABEL, labels))
            .chain(prefixed(REWARD, rewards));
        Ok(Self {
            chain,
            divisors: built.divisors(),
            rewards: rewards.collect(),
            built: Some(built),
        })
    }

    fn of_blocks(file: &QbdFile, formulas: &Formulas) -> Result<Self> {
        let chain = file.parametric(&|text| entry::formula(text, formulas))?;
        let rewards = block_rewards(file, chain.states_through(0), chain.phases());
        let rewards = rewards
            .iter()
            .map(|(name, reward)| (name.clone(), constant_reward(reward)));
        let entries = file.expressions().iter();
        let divisors = entries.flat_map(|text| entry::divisors(text, formulas));
        Ok(Self {
            chain,
            divisors: divisors.collect(),
            rewards: rewards.collect(),
            built: None,
        })
    }

    /// The long-run mean of any reward.
    pub fn mean(&self, reward: &ParametricReward) -> Result<Found> {
        Ok(FormulaSolver::new(&self.chain)?.mean(reward)?.into())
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
        let answer = |question: &Question| {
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
        questions.iter().map(answer).collect()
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
            Self::Queue(queue, _) => Metric::of(queue).map(Question::from).collect(),
            Self::Chain(chain) => chain.rewards.keys().cloned().map(Question::Mean).collect(),
        }
    }

    /// The formulas by which the model divides. An answer holds only where none is zero.
    pub fn divisors(&self) -> &[Formula] {
        match self {
            Self::Chain(chain) => &chain.divisors,
            Self::Queue(..) => &[],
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
        let (queue, rates) = match self {
            Self::Chain(chain) => return chain.answers(questions),
            Self::Queue(queue, rates) => (queue, rates),
        };
        let answer = |question: &Question| {
            let metric = question
                .to_string()
                .parse()
                .map_err(|_| without_formula(question))?;
            let derived = metric_formula(queue.model(), queue.max_jobs(), metric)?;
            Ok(derived
                .map(|derived| at_rates(&derived, rates))
                .transpose()?
                .into())
        };
        questions.iter().map(answer).collect()
    }
}

/// A formula in λ and μ, where each is a parameter or a positive number.
fn at_rates(derived: &Derived, rates: &[Formula; 2]) -> Result<Derived> {
    let unstable = || Error::unstable("the queue is unstable at these rates");
    let mut domain = Domain::default();
    for condition in derived.domain.conditions() {
        let condition = condition.substitute(rates).ok_or_else(unstable)?;
        match condition.as_constant() {
            Some(margin) if !margin.is_positive() => return Err(unstable()),
            Some(_) => {}
            None => drop(domain.stability.insert(condition)),
        }
    }
    let formula = derived.formula.substitute(rates).ok_or_else(unstable)?;
    Ok(Derived { formula, domain })
}
