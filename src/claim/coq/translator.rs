//! Coq text with its precedence, and the names that a translation has met.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use crate::claim::ClaimFile;

// Coq's levels of precedence: the lower, the tighter.
pub const ATOM: u8 = 0;
pub const APPLICATION: u8 = 10;
pub const POWER: u8 = 30;
pub const OPPOSITE: u8 = 35;
pub const PRODUCT: u8 = 40;
pub const SUM: u8 = 50;
pub const COMPARISON: u8 = 70;
pub const NEGATION: u8 = 75;
pub const CONJUNCTION: u8 = 80;
pub const DISJUNCTION: u8 = 85;
pub const EQUIVALENCE: u8 = 95;
pub const IMPLICATION: u8 = 99;
pub const BINDER: u8 = 200;

/// The parameters that each definition reads, which become its first arguments in Coq.
pub type Signatures<'a> = IndexMap<&'a str, BTreeSet<&'a str>>;

/// Coq text, with the level of its outermost operation.
pub struct Term(pub String, pub u8);

/// Translates formulas, and notes what they use.
pub struct Translator<'a, 'b> {
    pub file: &'a ClaimFile,
    signatures: &'b Signatures<'a>,
    /// The variables, and whether each stands for the parameter of its name, as in a limit.
    pub locals: Vec<(&'a str, bool)>,
    /// The parameters read so far, directly or through a definition.
    pub parameters: BTreeSet<&'a str>,
    /// The definitions named so far.
    pub definitions: BTreeSet<&'a str>,
}

impl<'a, 'b> Translator<'a, 'b> {
    /// A definition that is not among `signatures` is taken to read no parameter.
    pub fn new(file: &'a ClaimFile, signatures: &'b Signatures<'a>, locals: &'a [String]) -> Self {
        Self {
            file,
            signatures,
            locals: locals.iter().map(|name| (name.as_str(), false)).collect(),
            parameters: BTreeSet::new(),
            definitions: BTreeSet::new(),
        }
    }

    /// If `name` is a variable: whether it stands for the parameter of that name.
    pub fn local(&self, name: &str) -> Option<bool> {
        let nearest = self.locals.iter().rfind(|local| local.0 == name);
        nearest.map(|local| local.1)
    }

    pub fn name(&mut self, name: &'a str) -> Option<Term> {
        if self.local(name).is_none() {
            if self.file.definitions.contains_key(name) {
                return self.call(name, Vec::new());
            }
            self.parameters.insert(name);
        }
        Some(applied(name, []))
    }

    /// A name that is read without being written, as a model reads its rates.
    pub fn implicit(&mut self, name: &'a str) -> Option<String> {
        let Term(text, level) = self.name(name)?;
        (level == ATOM).then_some(text)
    }

    pub fn call(&mut self, definition: &'a str, arguments: Vec<String>) -> Option<Term> {
        let parameters = self.signatures.get(definition).into_iter().flatten();
        self.definitions.insert(definition);
        for parameter in parameters.clone() {
            match self.local(parameter) {
                None => drop(self.parameters.insert(parameter)),
                Some(true) => {}
                // The definition does not see this variable, and Coq would pass it.
                Some(false) => return None,
            }
        }
        let parameters = parameters.map(|parameter| parameter.to_string());
        Some(applied(definition, parameters.chain(arguments)))
    }
}

pub fn applied(function: &str, arguments: impl IntoIterator<Item = String>) -> Term {
    let append = |Term(text, _), argument| Term(format!("{text} {argument}"), APPLICATION);
    arguments
        .into_iter()
        .fold(Term(function.to_owned(), ATOM), append)
}
