//! The reward or the passage that a question stands for on a chain. A certificate is written and
//! checked by this one account.

use indexmap::IndexMap;

use super::chain::Shape;
use super::property::Task;
use super::{Chain, Question};
use crate::certificate::Passage;
use crate::chain::{FiniteReward, LevelFunction};
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::number::Vector;

/// Each under its name. A finite chain has no `level_means`, and an infinite one has nothing else.
#[derive(Default)]
pub(super) struct Tasks {
    pub means: IndexMap<String, FiniteReward>,
    pub level_means: IndexMap<String, LevelFunction>,
    pub passages: IndexMap<String, Passage>,
}

impl Chain {
    pub(super) fn tasks(
        &self,
        questions: impl IntoIterator<Item = (String, Question)>,
    ) -> Result<Tasks> {
        let mut tasks = Tasks::default();
        for (name, question) in questions {
            match self.task_of(&question)? {
                Task::Mean(reward) => drop(tasks.means.insert(name, reward)),
                Task::LevelMean(1, reward) => drop(tasks.level_means.insert(name, reward)),
                Task::Passage(passage) => drop(tasks.passages.insert(name, passage)),
                Task::LevelMean(..) => {
                    return Err(Error::input(format!(
                        "`{question}` has a period that the chain lacks; for a certificate, make its formula a label of the model"
                    )));
                }
            }
        }
        Ok(tasks)
    }

    fn task_of(&self, question: &Question) -> Result<Task> {
        let task = match (question, &self.shape) {
            (Question::Property(text), _) => Some(self.task(text)?),
            (Question::Mean(name), Shape::Finite(chain)) => {
                chain.rewards.get(name).cloned().map(Task::Mean)
            }
            (Question::Mean(name), Shape::Infinite(chain)) => {
                let reward = chain.rewards.get(name).cloned();
                reward.map(|reward| Task::LevelMean(1, reward))
            }
            (&Question::Tail(size), _) => Some(self.mean_task(self.above(size)?)),
            (&Question::State(index), _) => {
                self.require_state(index)?;
                let level = self.qbd().map_or(0, |qbd| qbd.locate(index).0);
                Some(self.mean_task(Vector::unit(self.states_through(level + 1), index)))
            }
            (Question::Capacity | Question::Delay(_), _) => None,
        };
        let name = question.to_string();
        task.ok_or_else(|| Error::input(format!("the chain has no reward {}", quoted(&name))))
    }

    /// The mean of `values`, whose last level repeats on an infinite chain.
    fn mean_task(&self, values: Vector) -> Task {
        match self.qbd() {
            None => Task::Mean(values.into()),
            Some(qbd) => Task::LevelMean(1, LevelFunction::interpolating(qbd, &values, 0)),
        }
    }
}
