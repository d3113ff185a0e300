//! The MDS queue, as the bracket between M^k/M/n(t) and Reservation(t).

use super::{Delay, Model, jobs};
use crate::analysis::question::{Answer, Question};
use crate::error::{Error, Result};
use crate::number::Enclosure;
use crate::queue::{self, DelayQuestion};

/// What every statement about the bracket rests on.
pub const ORDERING: &str = "the MDS queue lies between M^k/M/n(t) and Reservation(t), \
                            which Shah et al. assert but do not prove";

/// Two stable queues.
pub struct Bracket {
    pub model: queue::Model,
    pub fast: Box<dyn Model>,
    pub slow: Box<dyn Model>,
}

impl Bracket {
    fn hulls(
        &self,
        ask: impl Fn(&dyn Model) -> Result<Vec<Enclosure>> + Sync,
    ) -> Result<Vec<Enclosure>> {
        let (fast, slow) = rayon::join(|| ask(&*self.fast), || ask(&*self.slow));
        let sides = fast?.into_iter().zip(slow?);
        Ok(sides.map(|(fast, slow)| fast.hull(&slow)).collect())
    }
}

impl Model for Bracket {
    fn lacks(&self, what: &str) -> Error {
        Error::input(format!(
            "{} has no {what} here: it is a bracket, so ask reservation and mkmn for theirs",
            self.model
        ))
    }

    fn answers(&self, questions: &[Question], digits: u32) -> Result<Vec<Answer>> {
        if let Some(state) = questions
            .iter()
            .find(|question| matches!(question, Question::State(_)))
        {
            return Err(self.lacks(&format!("`{state}`")));
        }
        jobs::with_properties(self, questions, |questions| {
            self.hulls(|side| Question::finite(questions, side.answers(questions, digits)?))
        })
    }

    fn delay(&self, question: &DelayQuestion, digits: u32) -> Result<Delay> {
        let mut values = self.hulls(|side| Ok(vec![side.delay(question, digits)?.0]))?;
        Ok((values.remove(0), None))
    }
}
