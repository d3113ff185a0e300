//! From a model to what a certificate says of it, and back: the problem that those words stand for.

use std::sync::Arc;

use super::chain::Shape;
use super::tasks::Tasks;
use super::{Chain, Instance, ModelFile, Question, System, Template};
use crate::certificate::plane::PlaneProblem;
use crate::certificate::{Certificate, Fraction, ModelSource, Problem};
use crate::error::{Error, Result};
use crate::format::text::quoted;

impl Instance {
    /// Has a certificate say that its chain is this one's, from the states at these places.
    pub(super) fn record_in(&self, certificate: &mut Certificate, start: &[usize]) {
        match self {
            Self::Queue(queue) => certificate.name_queue(queue),
            Self::File { file, values, .. } => {
                // `inputs` has the order and `max_jobs`, but no value that is given for a whole entry.
                let constants = self.inputs().into_iter().chain(values.clone());
                let constants = constants.map(|(name, value)| (name, Fraction(value)));
                certificate.hold_source(ModelSource {
                    constants: constants.collect(),
                    initial: if file.start.is_empty() {
                        Vec::new()
                    } else {
                        start.to_vec()
                    },
                    file: file.original.clone(),
                });
            }
        }
    }

    /// The model that a certificate names or holds. No file is opened.
    fn recorded_in(certificate: &Certificate) -> Result<Self> {
        let Some(source) = &certificate.source else {
            let unnamed = || Error::input("it names no model");
            let named = certificate.model.as_ref().ok_or_else(unnamed)?;
            return named.queue().map(Self::from);
        };
        let start = source.initial.iter().map(usize::to_string).collect();
        let file = ModelFile::read(source.file.clone())?.starting_in(start);
        let values = source.constants.iter();
        let values = values.map(|(name, Fraction(value))| (name.clone(), value.clone()));
        Template::File(Arc::new(file)).at(&values.collect())
    }
}

/// The chain of a certificate's model, with what each name in its problem means there.
///
/// Of that problem it takes the names, and only such choices as change no value: which states carry
/// tables, how many levels are merged, and whether the start is stated.
pub(super) fn problem(certificate: &Certificate) -> Result<Problem> {
    let system = System::new(Instance::recorded_in(certificate)?);
    let (given, known) = (&certificate.problem, system.reward_names()?);
    let question = |name: &String| {
        let unknown = |_| Error::input(format!("the model has no {}", quoted(name)));
        let question = match known.contains(&name) {
            true => Question::Mean(name.clone()),
            false => Question::among(&[], name).map_err(unknown)?,
        };
        Ok((name.clone(), question))
    };
    let questions = given.names().into_iter().map(question);
    let questions = questions.collect::<Result<Vec<_>>>()?;
    let Some(planar) = system.planar() else {
        return system.chain()?.problem(questions, given);
    };
    let reward = |(name, question)| Ok((name, planar.reward(&question)?));
    Ok(Problem::Plane(PlaneProblem {
        chain: planar.chain(),
        listed: match given {
            Problem::Plane(given) => given.listed.clone(),
            _ => Vec::new(),
        },
        rewards: questions.into_iter().map(reward).collect::<Result<_>>()?,
    }))
}

impl Chain {
    fn problem(&self, questions: Vec<(String, Question)>, given: &Problem) -> Result<Problem> {
        let Tasks {
            means,
            mut level_means,
            passages,
        } = self.tasks(questions)?;
        Ok(match &self.shape {
            Shape::Finite(chain) => {
                let has_start =
                    matches!(given, Problem::Finite { initial, .. } if initial.is_some());
                let initial = has_start.then(|| chain.initial());
                Problem::finite(&chain.generator, initial, means).with_passages(passages)
            }
            Shape::Infinite(chain) => match *given {
                Problem::Qbd { phases, .. } if phases > chain.qbd.phases() => {
                    let period = phases / chain.qbd.phases();
                    for reward in level_means.values_mut() {
                        *reward = reward.merged(&chain.qbd, period);
                    }
                    Problem::qbd(&chain.qbd.merged(period)?, level_means)
                }
                _ => Problem::qbd(&chain.qbd, level_means),
            },
        })
    }
}
