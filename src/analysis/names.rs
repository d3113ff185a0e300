//! The questions that a system has names for, and the one that a user means.

use std::ops::Range;

use super::question::STATE;
use super::{Chain, Count, ModelFile, Question, System};
use crate::error::{Error, ErrorKind, Result};
use crate::number::DEFAULT_DIGITS;
use crate::queue::Metric;

/// The most states of a chain whose long run is solved although only properties are asked for.
const MAX_INCIDENTAL_STATES: usize = 1_000;

impl System {
    /// The names that [`Question::Mean`] can take on a file's model.
    pub fn reward_names(&self) -> Result<Vec<&String>> {
        match self.planar() {
            Some(planar) => Ok(planar.rewards.keys().collect()),
            None => Ok(self.chain()?.reward_names()),
        }
    }

    /// The questions that the model has names for, in the order in which they are shown.
    pub fn questions(&self) -> Result<Vec<Question>> {
        if let Some(queue) = self.instance().queue() {
            return Ok(Metric::of(queue).map(Question::from).collect());
        }
        let means = self
            .reward_names()?
            .into_iter()
            .cloned()
            .map(Question::Mean);
        let has_arrivals = self.instance().file().is_some_and(ModelFile::has_arrivals);
        let has_capacity = self.chain().is_ok_and(|chain| chain.qbd().is_some())
            && has_arrivals
            && self.capacity(DEFAULT_DIGITS).is_ok();
        Ok(means
            .chain(has_capacity.then_some(Question::Capacity))
            .collect())
    }

    /// As [`Self::questions`], beside properties: none where the long run could cost more than they do.
    pub fn cheap_questions(&self) -> Result<Vec<Question>> {
        let is_cheap = |chain: &Chain| {
            chain.qbd().is_some() || chain.states_through(0) <= MAX_INCIDENTAL_STATES
        };
        match self.planar().is_some() || is_cheap(self.chain()?) {
            true => self.questions(),
            false => Ok(Vec::new()),
        }
    }

    /// As [`Self::questions`], but a chain that has no label or reward is asked for its distribution.
    pub fn columns(&self) -> Result<Vec<Question>> {
        match self.questions()? {
            named if named.is_empty() => {
                let chain = self.chain()?;
                let states = 0..chain.states_through(0);
                let by_place = |state| Question::Property(format!("S=? [ state={state} ]"));
                Ok(match chain.has_numbers_for_names() {
                    true => states.map(by_place).collect(),
                    false => states.map(Question::State).collect(),
                })
            }
            named => Ok(named),
        }
    }

    /// The question that a user means by `text`.
    pub fn question(&self, text: &str) -> Result<Question> {
        match (text.parse(), self.instance().queue()) {
            (Ok(metric), Some(_)) | (Ok(metric @ Metric::MaxThroughput), None) => Ok(metric.into()),
            (_, Some(_)) => Question::among(&self.questions()?, text),
            (_, None) => {
                if let Some(state) = text.strip_prefix(STATE) {
                    return self.chain()?.state_called(state).map(Question::State);
                }
                let names = self.reward_names()?.into_iter().cloned();
                Question::among(&Vec::from_iter(names.map(Question::Mean)), text)
            }
        }
    }

    /// What `ask` gives for each of so many questions, where one that has no answer on this model does not
    /// cost the others theirs.
    pub fn separately<T>(
        &self,
        questions: usize,
        ask: impl Fn(Range<usize>) -> Result<Vec<T>>,
    ) -> Result<Vec<Result<T>>> {
        let is_own = |error: &Error| match error.kind() {
            ErrorKind::Input => self.body().is_ok(),
            kind => kind == ErrorKind::Unstable,
        };
        let alone = |place: usize| match ask(place..place + 1) {
            Err(error) if !is_own(&error) => Err(error),
            one => Ok(one.map(|mut one| one.remove(0))),
        };
        match ask(0..questions) {
            Err(error) if is_own(&error) => (0..questions).map(alone).collect(),
            all => Ok(all?.into_iter().map(Ok).collect()),
        }
    }

    /// What a tail is the probability of.
    pub fn tail_title(&self) -> String {
        if let Some(planar) = self.planar() {
            return format!("P({} > x)", planar.variables()[0]);
        }
        let chain = self.instance().file().and_then(|_| self.chain().ok());
        match chain.map(|chain| (chain.size(), chain.variables())) {
            None | Some((Count::Jobs, _)) => "P(more than x jobs)".to_owned(),
            Some((Count::Variable(position), variables)) => {
                format!("P({} > x)", variables[position].name)
            }
            Some(_) => "P(level > x)".to_owned(),
        }
    }
}
