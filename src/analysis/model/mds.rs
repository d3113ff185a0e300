//! The MDS queue itself, between its slow and its fast chain.

use super::{Delay, Model, jobs, proved_delay};
use crate::analysis::question::{Answer, Question};
use crate::certificate::{CAPACITY, Certificate, MdsProblem, Problem, Witness};
use crate::error::{Error, Result};
use crate::number::{Enclosure, whole};
use crate::queue::mds::{Mds, Quantity};
use crate::queue::{DelayQuestion, Metric, Queue};
use crate::solve::{Effort, Enclosed, MdsRequest, mds_delay, overload};

/// A stable MDS queue.
pub struct MdsQueue {
    queue: Mds,
    effort: Effort,
}

fn quantities(questions: &[Question]) -> Vec<Quantity> {
    let quantity = |question: &Question| Quantity::named(&question.to_string());
    questions.iter().filter_map(quantity).collect()
}

impl MdsQueue {
    pub fn new(queue: &Queue, effort: Effort) -> Result<Self> {
        let (n, k) = queue.model().servers_and_jobs();
        let queue = Mds::new(n, k, queue.lambda().clone(), queue.mu().clone())?;
        if queue.lambda >= queue.capacity() {
            return Err(overload(&queue, &queue.lambda, &queue.capacity()));
        }
        Ok(Self { queue, effort })
    }

    fn values(&self, questions: &[Question], digits: u32) -> Result<Vec<Enclosure>> {
        let mut known = Vec::new();
        for question in questions {
            known.push(match question {
                _ if *question == Metric::PDrop.into() => Some(whole(0).into()),
                _ if Quantity::named(&question.to_string()).is_some() => None,
                _ => return Err(self.lacks(&format!("`{question}`"))),
            });
        }
        let mut enclosed = match &quantities(questions)[..] {
            [] => Vec::new().into_iter(),
            open => self.enclosed(open, digits, false)?.values.into_iter(),
        };
        let value = |known: Option<Enclosure>| known.or_else(|| enclosed.next());
        Ok(known.into_iter().filter_map(value).collect())
    }

    fn enclosed(&self, quantities: &[Quantity], digits: u32, proves: bool) -> Result<Enclosed> {
        let request = MdsRequest {
            queue: &self.queue,
            quantities,
            digits,
            effort: self.effort,
            keeps_potentials: proves,
        };
        request.enclose()
    }
}

impl Model for MdsQueue {
    fn lacks(&self, what: &str) -> Error {
        Error::input(format!(
            "{} has no {what} here: it is enclosed between two chains, and is not one",
            self.queue
        ))
    }

    fn answers(&self, questions: &[Question], digits: u32) -> Result<Vec<Answer>> {
        jobs::with_properties(self, questions, |questions| self.values(questions, digits))
    }

    fn delay(&self, question: &DelayQuestion, digits: u32) -> Result<Delay> {
        let ends = mds_delay(&self.queue, question, digits, self.effort)?;
        proved_delay(question, ends, digits)
    }

    /// Proves the capacity, and the means and tails among `questions`; all means if there is none.
    fn certificate(&self, questions: &[Question], digits: u32) -> Result<Certificate> {
        let mut quantities = quantities(questions);
        if quantities.is_empty() {
            quantities.extend(Metric::MEANS.map(Quantity::Mean));
        }
        let found = self.enclosed(&quantities, digits, true)?;
        let names = quantities.iter().map(Quantity::to_string);
        let capacity = (CAPACITY.to_owned(), self.queue.capacity().into());
        let values = names.zip(found.values).chain([capacity]);
        Ok(Certificate::new(
            Problem::Mds(MdsProblem::new(&self.queue, &found.tails)),
            Witness::Mds(found.witness.into()),
            (values.map(|(name, value)| (name, value.value(digits)))).collect(),
        ))
    }
}
