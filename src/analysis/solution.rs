//! All that one call asks of a system, answered together.

use rayon::prelude::*;

use super::certify::left_out;
use super::chain::Shape;
use super::{Answer, Chain, Count, Question, System};
use crate::error::Result;
use crate::number::{Enclosure, Value};

/// What to compute.
pub struct Request {
    pub questions: Vec<Question>,
    /// Whether to list the states.
    pub distribution: bool,
    /// The size of the largest state to list.
    pub up_to: Option<u64>,
    pub certificate: bool,
    pub digits: u32,
}

/// The answers to a [`Request`].
pub struct Solution {
    /// The model and its chain, in one line.
    pub title: String,
    pub values: Vec<(Question, Answer)>,
    pub distribution: Option<Vec<Listed>>,
    /// Each closed class with the chance of ending in it, if there are several.
    pub classes: Vec<(Enclosure, Vec<Listed>)>,
    /// As JSON.
    pub certificate: Option<String>,
    pub warnings: Vec<String>,
}

/// One state of a distribution.
pub struct Listed {
    /// The number that a finite file gives the state; for any other model, its name.
    pub state: String,
    /// The name that goes with the number.
    pub name: Option<String>,
    pub probability: Enclosure,
}

impl System {
    pub fn solution(&self, request: &Request) -> Result<Solution> {
        let Request {
            questions, digits, ..
        } = request;
        let certificate = request
            .certificate
            .then(|| self.certificate(questions, *digits));
        let certificate = certificate.transpose()?;
        let distribution = request.distribution.then(|| -> Result<_> {
            let chain = self.chain_for("distribution")?;
            Ok(chain.listed(chain.distribution(request.up_to, *digits)?))
        });
        let distribution = distribution.transpose()?;

        // What a certificate states is shown as it states it, and is not solved again.
        let stated = |question: &Question| {
            let (name, mut stated) = (question.to_string(), certificate.as_ref()?.stated());
            stated.find_map(|(other, value)| (*other == name).then_some(value))
        };
        let open = questions
            .iter()
            .filter(|question| stated(question).is_none());
        let mut solved = self
            .answers(&Vec::from_iter(open.cloned()), *digits)?
            .into_iter();
        let value = |question: &Question| match stated(question) {
            Some(value) => (
                question.clone(),
                Answer::Finite(self.within_range(question, value)),
            ),
            None => (
                question.clone(),
                solved.next().expect("a value for each question"),
            ),
        };
        let mut solution = Solution {
            title: self.instance().to_string(),
            values: questions.iter().map(value).collect(),
            distribution,
            classes: Vec::new(),
            certificate: certificate.as_ref().map(|proof| proof.to_json()),
            warnings: self.remarks(questions),
        };
        let is_wide = |(_, answer): &(Question, Answer)| matches!(answer, Answer::Finite(value) if !value.has_digits(*digits));
        if self.stops_early() && solution.values.iter().any(is_wide) {
            let advice =
                "these digits are what a fixed amount of work gives; --digits asks for more";
            solution.warnings.push(advice.to_owned());
        }
        if let Some(planar) = self.planar() {
            solution.title += &format!(": infinite in {}", planar.variables().join(" and "));
            solution.warnings.extend_from_slice(&planar.warnings);
        } else if self.instance().queue().is_none() {
            self.chain()?.describe(request, &mut solution)?;
        }
        let names = questions.iter().map(Question::to_string);
        let has_classes = !solution.classes.is_empty();
        let omission = certificate
            .and_then(|proof| left_out(&proof, names, request.distribution, has_classes));
        solution.warnings.extend(omission);
        Ok(solution)
    }

    /// A stated mean, cut to the values that its reward takes.
    fn within_range(&self, question: &Question, stated: &Value) -> Enclosure {
        let mean = Enclosure::between(stated.lo.clone(), stated.hi.clone());
        if let Some(Ok(reward)) = self.planar().map(|planar| planar.reward(question)) {
            return super::plane::within_range(&reward, mean);
        }
        if let (Question::Mean(name), Ok(chain)) = (question, self.chain())
            && let Shape::Infinite(chain) = &chain.shape
        {
            return chain.rewards[name].within_range(&chain.qbd, mean);
        }
        mean
    }
}

impl Chain {
    fn listed(&self, states: Vec<(usize, Enclosure)>) -> Vec<Listed> {
        let is_numbered = self.size() == Count::Index;
        let entry = |(index, probability): (usize, Enclosure)| Listed {
            state: if is_numbered {
                index.to_string()
            } else {
                self.name(index)
            },
            name: (is_numbered && self.has_names()).then(|| self.name(index)),
            probability,
        };
        states.into_par_iter().map(entry).collect()
    }

    /// Adds what a user may not know of their own chain: its size, and its closed classes.
    fn describe(&self, request: &Request, solution: &mut Solution) -> Result<()> {
        solution.warnings.extend_from_slice(self.warnings());
        let chain = match &self.shape {
            Shape::Finite(chain) => chain,
            Shape::Infinite(chain) => {
                let (phases, boundary) = (chain.qbd.phases(), chain.qbd.boundary_states());
                solution.title +=
                    &format!(": QBD with levels of size {phases}, and level 0 of size {boundary}");
                return Ok(());
            }
        };
        let states = chain.generator.states();
        let plural = if states == 1 { "" } else { "s" };
        solution.title += &format!(": {} with {states} state{plural}", chain.time);
        let mut kinds = request
            .questions
            .iter()
            .filter_map(|question| match question {
                Question::Property(text) => self.is_long_run(text).ok(),
                _ => None,
            })
            .peekable();
        if solution.distribution.is_none()
            && kinds.peek().is_some()
            && !kinds.any(|is_long_run| is_long_run)
        {
            return Ok(());
        }
        let (count, classes) = chain.classes(solution.distribution.is_some(), request.digits)?;
        for class in classes {
            let states = self.listed(class.states.into_iter().zip(class.distribution).collect());
            solution.classes.push((class.chance, states));
        }
        if count > 1 {
            solution.warnings.push(format!(
                "with {count} closed classes the long run depends on the start, taken to be {}",
                chain.start_text()
            ));
        }
        Ok(())
    }
}
