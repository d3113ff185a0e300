//! What a user should know about the way in which a property was read.

use super::chain::Shape;
use super::{Question, System};
use crate::format::DEADLOCK;

impl System {
    /// The warnings that these questions call for, beside those about the model.
    pub fn remarks(&self, questions: &[Question]) -> Vec<String> {
        let properties = Vec::from_iter(questions.iter().filter_map(|question| match question {
            Question::Property(text) => Some(text),
            _ => None,
        }));
        let file = self.instance().file().filter(|_| !properties.is_empty());
        let Some((file, Ok(chain))) = file.map(|file| (file, self.chain())) else {
            return Vec::new();
        };
        let is_timed = |_: &String| properties.iter().any(|text| chain.counts_steps(text));
        let mut remarks = Vec::from_iter(file.assumed_time().filter(is_timed));
        if let Shape::Finite(finite) = &chain.shape
            && properties
                .iter()
                .any(|text| text.contains(&format!("\"{DEADLOCK}\"")))
        {
            let deadlocks = chain.deadlocks(finite);
            let looping = finite.absorbing().find(|state| !deadlocks.contains(state));
            remarks.extend(looping.map(|state| format!(
                "the state {} is never left, but has a transition to itself, and so is no \"{DEADLOCK}\"",
                chain.name(state)
            )));
        }
        remarks
    }
}
