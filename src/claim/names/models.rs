//! What a model reads: its inputs, less those that its options and the variables around it set.

use super::ambiguities::fixed_in_model;
use super::reads::{Contents, Names, Reads, Variable, innermost};
use super::resolver::Resolver;
use crate::claim::vocabulary::{LAMBDA, RATES};
use crate::source::{Span, suggestion};
use crate::syntax::Expr;

/// The most files whose entries name one another.
const MAX_OPEN_FILES: usize = 8;

/// What a model takes from outside.
#[derive(Default)]
struct Inputs {
    /// The names that it holds.
    own: Vec<String>,
    /// Those, and what the definitions among them read.
    all: Names,
}

impl Resolver<'_> {
    /// `reads` are those of the model's arguments.
    pub(super) fn model(
        &mut self,
        name: &str,
        mut reads: Reads,
        options: &[(String, Expr)],
        span: Span,
        scope: &[Variable],
    ) -> Reads {
        let paths = std::mem::take(&mut reads.contents).texts;
        let mut given = Vec::new();
        for (option, value) in options {
            let own = self.reads_of(value, scope).consumed();
            let mut variable = own.held_by(option, scope);
            variable.computed_from.extend(
                own.variables
                    .contains_key(LAMBDA)
                    .then(|| LAMBDA.to_owned()),
            );
            given.push(variable);
            reads.merge(own);
        }
        let mut set: Vec<&str> = options.iter().map(|option| option.0.as_str()).collect();
        self.has_unlimited_model |= !set.contains(&"max_jobs");
        let inputs = if name == "chain" {
            reads.contents.files.clone_from(&paths);
            // A file that cannot be read is reported when it is needed.
            let Some(inputs) = self.file_inputs(paths, span) else {
                return reads;
            };
            self.check_options(options, &inputs.all);
            let computed = self.computed_from_lambda(&inputs.all, &given, scope);
            (reads.contents.from_lambda).extend(computed.into_iter().map(|input| (input, span)));
            inputs
        } else {
            if self.is_mu_from_lambda(&given, scope) {
                reads.contents.from_lambda.insert("mu".to_owned(), span);
            }
            self.queue_inputs(&set, scope)
        };
        for own in &inputs.own {
            if !set.contains(&own.as_str()) && innermost(scope, own).is_some() {
                reads.captured.insert(own.clone(), span);
                set.push(own);
            }
        }
        if !set.contains(&"mu") {
            for own in inputs.own.iter().filter(|own| !set.contains(&own.as_str())) {
                let behind = self.parameter(own, None).names;
                let place = behind.get("mu").and_then(|read| read.written);
                (reads.contents.naming_mu).extend(place.map(|span| (own.clone(), span)));
            }
        }
        for input in inputs.all.keys().filter(|input| !set.contains(input)) {
            reads.contents.inputs.insert(input.to_owned());
            for (option, value) in options {
                self.check_derived_input(input, option, value.span);
            }
        }
        reads
    }

    /// The other inputs that an option, a variable or the grid has computed from a `lambda` that is an input.
    fn computed_from_lambda(
        &self,
        inputs: &Names,
        options: &[Variable],
        scope: &[Variable],
    ) -> Vec<String> {
        let is_computed = |input: &&str| match innermost(options, input).or(innermost(scope, input))
        {
            Some(variable) => variable
                .computed_from
                .iter()
                .any(|name| self.follows_lambda(name)),
            None => self.follows_lambda(input),
        };
        let has_lambda = inputs.has(LAMBDA) || self.is_fixed_in_a_model(LAMBDA);
        let others = inputs.keys().filter(|input| has_lambda && *input != LAMBDA);
        others.filter(is_computed).map(String::from).collect()
    }

    /// The same for a built-in queue, whose capacity holds `mu` still even if it is a definition.
    fn is_mu_from_lambda(&mut self, options: &[Variable], scope: &[Variable]) -> bool {
        let mu = innermost(options, "mu").or(innermost(scope, "mu")).cloned();
        let mu = mu.unwrap_or_else(|| self.parameter("mu", None).held_by("mu", &[]));
        mu.computed_from
            .iter()
            .any(|name| self.follows_lambda(name))
    }

    fn follows_lambda(&self, name: &str) -> bool {
        name == LAMBDA || self.is_derived(name, LAMBDA)
    }

    /// Refuses a capacity, for which `lambda` varies, where an input was computed from one value of it.
    pub(super) fn check_capacity(&mut self, model: &Contents) {
        for (input, span) in &model.from_lambda {
            let message = format!(
                "a capacity varies `lambda`, and `{input}` was computed from it, so could be meant to follow it or not; \
                 to make it follow, use a `chain` and write the formula in the model or under [define]; to hold it, compute it from another name"
            );
            self.refuse(*span, message);
        }
    }

    fn queue_inputs(&mut self, set: &[&str], scope: &[Variable]) -> Inputs {
        let mut inputs = Inputs::default();
        for rate in RATES.into_iter().filter(|rate| !set.contains(rate)) {
            inputs.own.push(rate.to_owned());
            if innermost(scope, rate).is_none() {
                inputs.all.extend(self.parameter(rate, None).names);
            }
        }
        inputs
    }

    /// The inputs of all these files; nothing if none can be read.
    fn file_inputs(
        &mut self,
        paths: impl IntoIterator<Item = String>,
        span: Span,
    ) -> Option<Inputs> {
        let mut inputs = None;
        for path in paths {
            if self.open_files.contains(&path) || self.open_files.len() == MAX_OPEN_FILES {
                self.refuse(
                    span,
                    format!("the entries of `{path}` lead back to a chain"),
                );
                return None;
            }
            let file = self.context.cache.model(self.context.file, &path).ok();
            self.models.insert(path.clone(), file.clone());
            let Some(file) = file else {
                continue;
            };
            let Inputs { own, all } = inputs.get_or_insert_default();
            own.extend(file.names.iter().cloned());
            let earlier = self.ambiguities.len();
            self.open_files.push(path);
            for input in &file.inputs {
                all.extend(self.reads_of(&input.formula, &[]).names);
            }
            self.open_files.pop();
            for ambiguity in &mut self.ambiguities[earlier..] {
                ambiguity.span = span;
            }
        }
        inputs
    }

    /// Refuses an option that a file does not read.
    fn check_options(&mut self, options: &[(String, Expr)], read: &Names) {
        for (option, value) in options
            .iter()
            .filter(|option| !read.has(&option.0) && option.0 != "max_jobs")
        {
            let moved = read.keys().find(|name| self.is_derived(name, option));
            let names: Vec<_> = read.keys().collect();
            let hint = match (moved, suggestion(option, read.keys())) {
                _ if self.is_fixed_in_a_model(option) => format!("; {}", fixed_in_model(option)),
                (Some(name), _) => format!(
                    "; the grid has settled `{name}` already, so set that here, or move it to [define]"
                ),
                _ if names.is_empty() => "; it has no parameter".to_owned(),
                (_, hint) if hint.is_empty() => format!("; it reads {}", names.join(", ")),
                (_, hint) => hint,
            };
            let message = format!("nothing in this model reads the option `{option}`{hint}");
            self.refuse(value.span, message);
        }
    }

    /// An option leaves the grid's values as they are. That is plain for the arrival rate, as in
    /// "twice the speed at the same load", unless it is a multiple of a `mu` that the grid never gave.
    fn check_derived_input(&mut self, input: &str, option: &str, span: Span) {
        let Some(read) = self.sources_of(input).and_then(|names| names.get(option)) else {
            return;
        };
        if input != "lambda" || (option == "mu" && read.written.is_some() && !self.is_axis("mu")) {
            let message = format!(
                "the grid derives `{input}` from `{option}`, and this option could be meant to move it or not; \
                 give `{input}` as an option too"
            );
            self.refuse(span, message);
        }
    }
}
