//! What a formula reads, and what a variable may hold.

use std::collections::{BTreeMap, BTreeSet};

use crate::source::Span;

/// Lists deeper than this are not told apart.
const MAX_LISTS: u8 = 9;

/// How a formula comes to read a name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Read {
    /// Where the claim file writes the name; nowhere, if only a model reads it.
    pub written: Option<Span>,
    /// The definition through which it is read.
    pub through: Option<String>,
}

/// Parameters, and definitions without arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names(BTreeMap<String, Read>);

impl Names {
    pub fn add(&mut self, name: &str, read: Read) {
        let known = self.0.entry(name.to_owned()).or_default();
        known.written = known.written.or(read.written);
        known.through = known.through.take().or(read.through);
    }

    pub fn extend(&mut self, more: Self) {
        for (name, read) in more.0 {
            self.add(&name, read);
        }
    }

    pub fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }

    pub fn get(&self, name: &str) -> Option<&Read> {
        self.0.get(name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Read)> {
        self.0.iter().map(|(name, read)| (name.as_str(), read))
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The same names, as the caller of a definition reads them.
    pub fn through(mut self, definition: &str) -> Self {
        for read in self.0.values_mut() {
            read.through = Some(definition.to_owned());
        }
        self
    }
}

/// What a value may hold that bears on names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contents {
    /// What its models will read, wherever something is asked of them.
    pub inputs: BTreeSet<String>,
    /// Those of their inputs that are definitions which name `mu`, each with a place where it does.
    pub naming_mu: BTreeMap<String, Span>,
    /// The other inputs of its models that were computed from their `lambda`, each with the model's place.
    pub from_lambda: BTreeMap<String, Span>,
    /// The files that its models come from.
    pub files: BTreeSet<String>,
    /// Its texts, any of which may name a file.
    pub texts: BTreeSet<String>,
    /// How many lists deep these lie.
    pub lists: u8,
}

impl Contents {
    pub fn listed(&mut self) {
        self.lists = MAX_LISTS.min(self.lists + 1);
    }

    pub fn unlisted(&mut self) {
        self.lists = self.lists.saturating_sub(1);
    }
}

/// An argument of a definition, or the variable of a binder.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
    /// The names from which its value was computed.
    pub computed_from: BTreeSet<String>,
    pub contents: Contents,
    /// Whether it is handed the parameter of its own name, so that either reading gives one value.
    pub is_alias: bool,
}

/// What a variable is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Argument,
    /// It counts terms or runs over states, and its name is seldom meant as a parameter's.
    Index,
    /// It tries values, as a grid would.
    Case,
}

/// All that one formula reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reads {
    pub names: Names,
    /// The variables from outside that it names.
    pub variables: BTreeMap<String, Span>,
    /// The variables from outside that set an input of a model written in it.
    pub captured: BTreeMap<String, Span>,
    pub contents: Contents,
}

impl Reads {
    pub fn merge(&mut self, more: Self) {
        self.names.extend(more.names);
        self.variables.extend(more.variables);
        self.captured.extend(more.captured);
        self.contents.inputs.extend(more.contents.inputs);
        self.contents.naming_mu.extend(more.contents.naming_mu);
        self.contents.from_lambda.extend(more.contents.from_lambda);
        self.contents.files.extend(more.contents.files);
        self.contents.texts.extend(more.contents.texts);
        self.contents.lists = self.contents.lists.max(more.contents.lists);
    }

    /// The reads of a formula whose value is used up, and not passed on.
    pub fn consumed(mut self) -> Self {
        self.contents = Contents::default();
        self
    }

    /// Asks something of the value's models, which then read their inputs.
    pub fn asked(mut self) -> Self {
        let contents = std::mem::take(&mut self.contents);
        for input in contents.inputs {
            self.names.add(&input, Read::default());
        }
        for span in contents.naming_mu.into_values() {
            let (written, through) = (Some(span), None);
            self.names.add("mu", Read { written, through });
        }
        self
    }

    /// The variables of `scope` that it uses, each with a place where it does.
    pub fn used<'a>(&self, scope: &'a [Variable]) -> Vec<(&'a Variable, Span)> {
        let uses = self.variables.iter().chain(&self.captured);
        let found = |(name, span): (&String, &Span)| Some((innermost(scope, name)?, *span));
        uses.filter_map(found).collect()
    }

    /// A variable that holds this formula's value.
    pub fn held_by(&self, name: &str, scope: &[Variable]) -> Variable {
        let mut computed_from: BTreeSet<_> = self.names.keys().map(str::to_owned).collect();
        for (variable, _) in self.used(scope) {
            computed_from.extend(variable.computed_from.iter().cloned());
        }
        Variable {
            name: name.to_owned(),
            computed_from,
            contents: self.contents.clone(),
            is_alias: false,
        }
    }
}

pub fn innermost<'a>(scope: &'a [Variable], name: &str) -> Option<&'a Variable> {
    scope.iter().rfind(|variable| variable.name == name)
}
