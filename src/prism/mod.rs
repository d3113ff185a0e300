//! Models and properties in the PRISM language, in exact arithmetic. `docs/prism.md` defines what is read.
//!
//! `syntax` parses. `compile` resolves the names at given constants, into a `model` of typed `term`s.
//! `search` finds its states, by the moves that `expand` lists.
//! With an unbounded variable, `levels` finds how they repeat, from what
//! `eventual` and `outlook` derive of the terms. `measure` evaluates rewards, `built` hands everything over
//! in the types of `chain`, and `property` resolves questions about it. `plane` takes the infinite models that
//! have no levels.

mod built;
mod compile;
mod condition;
mod constants;
mod eventual;
mod expand;
mod initial;
mod levels;
mod measure;
mod model;
mod outlook;
mod place;
mod plane;
mod polynomial;
mod property;
mod scalar;
mod scope;
mod search;
mod states;
mod symbol;
mod syntax;
mod table;
mod term;
#[cfg(test)]
mod tests;

pub use built::{Built, Chain, Symbolic};
pub use constants::Constant;
pub use model::Variable;
pub use plane::PlaneModel;
pub use property::{Labelled, Property};
pub use states::Levels;
pub use syntax::{Type, property_names};

use crate::chain::{MAX_FINITE_STATES, MAX_STATES};
use crate::error::{Error, Result};
use crate::number::Formula;
use crate::source::Source;
use built::Assembly;

/// How the refusal of a model ends that [`Program::build_plane`] may yet take.
const NO_QBD: &str = "so the chain is not a quasi-birth-death process, which this needs";

/// Whether a model was refused only because its chain is no QBD.
pub fn lacks_levels(error: &Error) -> bool {
    error.to_string().contains(NO_QBD)
}

/// A parsed model, whose open constants have no values yet.
pub struct Program {
    file: syntax::File,
    max_states: usize,
}

impl Program {
    pub fn parse(source: Source) -> Result<Self> {
        Ok(Self {
            file: syntax::parse_file(source)?,
            max_states: MAX_FINITE_STATES,
        })
    }

    /// Lowers the limit on states, for tests that must be quick.
    #[cfg(test)]
    pub fn limited_to(self, max_states: usize) -> Self {
        Self { max_states, ..self }
    }

    /// The constants that the model declares without a value, in order.
    pub fn open_constants(&self) -> Vec<(&str, Type)> {
        let open = self
            .file
            .constants
            .iter()
            .filter(|constant| constant.value.is_none());
        open.map(|constant| (constant.name.text.as_str(), constant.kind))
            .collect()
    }

    /// The constants that the model declares, with or without a value.
    pub fn constant_names(&self) -> Vec<&str> {
        let constants = self.file.constants.iter();
        constants
            .map(|constant| constant.name.text.as_str())
            .collect()
    }

    /// Whether this is the name of a constant, a formula or a variable.
    pub fn declares(&self, name: &str) -> bool {
        self.constant_names().contains(&name)
            || self.file.formulas.iter().any(|(own, _)| own.text == name)
            || self.variables().any(|(own, _)| own == name)
    }

    /// The variable that is declared `int`, if just one is.
    pub fn unbounded(&self) -> Option<&str> {
        let mut unbounded = (self.variables())
            .filter(|(_, domain)| matches!(domain, syntax::Domain::Unbounded))
            .map(|(name, _)| name);
        unbounded.next().filter(|_| unbounded.next().is_none())
    }

    fn variables(&self) -> impl Iterator<Item = (&str, &syntax::Domain)> {
        let globals = self.file.globals.iter().map(|own| (&own.name, own));
        let locals = self.file.modules.iter().flat_map(|module| {
            (module.variables.iter()).map(move |own| (module.renamed(&own.name), own))
        });
        (globals.chain(locals)).map(|(name, own)| (name.text.as_str(), &own.domain))
    }

    /// The value that the model gives a constant, where `input` gives those of the open ones. Nothing if
    /// it rests on one that has none.
    pub fn constant(&self, name: &str, input: &dyn Fn(&str) -> Option<Formula>) -> Option<Formula> {
        constants::value(&self.file, name, input)
    }

    /// The chain of the reachable states. `constants` must be exactly the open ones.
    pub fn build(&self, constants: &[(String, Constant)]) -> Result<Built> {
        self.assembly(constants, &[])?.concrete()
    }

    /// The chain of a model with one or two unbounded variables, in pieces.
    pub fn build_plane(&self, constants: &[(String, Constant)]) -> Result<PlaneModel> {
        Ok(PlaneModel::new(compile::compile(
            &self.file,
            constants,
            &[],
        )?)?)
    }

    /// The finite chain in which a move that would take the unbounded variable above `bound` does not
    /// happen, and so earns no reward. The model need not be a QBD.
    pub fn build_within(&self, constants: &[(String, Constant)], bound: i64) -> Result<Built> {
        let model = compile::compile(&self.file, constants, &[])?;
        let graph = levels::truncated(&model, bound, self.max_states)?;
        Assembly::new(model, graph).concrete()
    }

    /// As [`Self::build`], with the k-th of `symbols` left as parameter k of the formulas, even if it has a
    /// value in the model or in `constants`. A rate that is not zero for all values counts as positive.
    pub fn build_symbolic(
        &self,
        constants: &[(String, Constant)],
        symbols: &[&str],
    ) -> Result<Built<Symbolic>> {
        self.assembly(constants, symbols)?.symbolic()
    }

    /// Both [`Self::build_symbolic`] and [`Self::build_within`].
    pub fn build_symbolic_within(
        &self,
        constants: &[(String, Constant)],
        symbols: &[&str],
        bound: i64,
    ) -> Result<Built<Symbolic>> {
        let model = compile::compile(&self.file, constants, symbols)?;
        let graph = levels::truncated(&model, bound, self.max_states.min(MAX_STATES))?;
        Assembly::new(model, graph).symbolic()
    }

    fn assembly(&self, constants: &[(String, Constant)], symbols: &[&str]) -> Result<Assembly> {
        let model = compile::compile(&self.file, constants, symbols)?;
        let max_states = match model.unbounded().is_none() && symbols.is_empty() {
            true => self.max_states,
            false => self.max_states.min(MAX_STATES),
        };
        let graph = levels::explore(&model, max_states)?;
        Ok(Assembly::new(model, graph))
    }
}
