//! Writes the certificate for some questions, and says which of them it leaves out.

use super::chain::Shape;
use super::states::States;
use super::system::Body;
use super::tasks::Tasks;
use super::{Chain, Question, System};
use crate::certificate::{CAPACITY, Certificate, queue_rewards};
use crate::error::Result;
use crate::format::text::printable;
use crate::number::{Enclosure, check_digits};
use crate::queue::Queue;
use crate::solve::solve_passage;

/// The most values that a warning names one by one.
const MAX_NAMED: usize = 20;

fn is_property(question: &Question) -> bool {
    matches!(question, Question::Property(_))
}

impl System {
    /// The model, and all that proves its usual means and those of `questions` that a witness can.
    pub fn certificate(&self, questions: &[Question], digits: u32) -> Result<Certificate> {
        check_digits(digits)?;
        let mut certificate = match (self.planar(), self.instance().queue()) {
            (Some(planar), _) => planar.certificate(questions, digits)?,
            (None, Some(queue)) if !questions.iter().any(is_property) => {
                self.queue_certificate(queue, questions, digits)?
            }
            (None, _) => self.chain()?.certificate(questions, digits)?,
        };
        let start = match self.body()? {
            Body::Chain(chain) => match &chain.shape {
                Shape::Finite(finite) => finite.start(),
                _ => &[],
            },
            _ => &[],
        };
        self.instance().record_in(&mut certificate, start);
        if certificate.can_state_capacity() {
            let capacity = self.capacity(digits)?.value(digits);
            certificate.metrics.insert(CAPACITY.to_owned(), capacity);
        }
        self.with_delay(certificate, questions, digits)
    }

    /// Holds the rewards of the queue's rule and no others, so that Coq can compare them with its own.
    fn queue_certificate(
        &self,
        queue: &Queue,
        questions: &[Question],
        digits: u32,
    ) -> Result<Certificate> {
        let (chain, solver) = match self.body()? {
            Body::Mds(mds) => return mds.certificate(questions, digits),
            Body::Replicated(sides) => sides.side()?,
            _ => match &**self.chain_for("certificate")? {
                Chain {
                    states: States::Unlimited(_, chain),
                    shape: Shape::Infinite(solved),
                    ..
                } => (&**chain, solved.solver()?),
                truncated => return truncated.certificate(&[], digits),
            },
        };
        let mut certificate = solver.certificate(queue_rewards(queue.model(), chain), digits)?;
        let capacity = Enclosure::from(solver.capacity()?).value(digits);
        certificate.metrics.insert(CAPACITY.to_owned(), capacity);
        if let Body::Replicated(sides) = self.body()? {
            sides.complete(&mut certificate, digits)?;
        }
        Ok(certificate)
    }
}

impl Chain {
    /// Proves the properties, tails and states among `questions`; and every reward's mean, unless only
    /// properties are asked for.
    fn certificate(&self, questions: &[Question], digits: u32) -> Result<Certificate> {
        let long_run = questions.is_empty() || !questions.iter().all(is_property);
        let more = questions.iter().filter(|question| {
            is_property(question) || matches!(question, Question::Tail(_) | Question::State(_))
        });
        let Tasks {
            means,
            level_means,
            passages,
        } = self.tasks(more.map(|question| (question.to_string(), question.clone())))?;
        let chain = match &self.shape {
            Shape::Finite(chain) => chain,
            Shape::Infinite(chain) => {
                let rewards = chain.rewards.clone().into_iter().chain(level_means);
                return chain.solver()?.certificate(rewards.collect(), digits);
            }
        };
        let mut certificate = match long_run || !means.is_empty() {
            true => chain.certificate(long_run, means, digits)?,
            false => Certificate::of_chain(&chain.generator),
        };
        for (name, passage) in passages {
            let solved = solve_passage(&chain.generator, &passage, chain.fractions, digits)?;
            certificate.add_passage(&name, passage, solved.witness, &solved.value, digits)?;
        }
        Ok(certificate)
    }
}

/// The warning that names each of these values, the distribution and the closed classes, where they are
/// shown and `certificate` does not prove them.
pub fn left_out(
    certificate: &Certificate,
    names: impl IntoIterator<Item = String>,
    shows_distribution: bool,
    shows_classes: bool,
) -> Option<String> {
    let unproved = names.into_iter().filter(|name| !certificate.states(name));
    let mut parts = Vec::from_iter(unproved.map(|name| format!("`{}`", printable(&name))));
    if parts.len() > MAX_NAMED {
        let rest = parts.split_off(MAX_NAMED).len();
        parts.push(format!("{rest} more"));
    }
    if shows_distribution && !certificate.has_distribution() {
        parts.push("the distribution".to_owned());
    }
    if shows_classes {
        parts.push("the closed classes".to_owned());
    }
    let last = parts.pop()?;
    let list = match parts.is_empty() {
        true => last,
        false => format!("{} and {last}", parts.join(", ")),
    };
    Some(format!(
        "the certificate leaves out {list}, which `verify` therefore does not check"
    ))
}
