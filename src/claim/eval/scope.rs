//! The value of a name, under the rule that `claim::names` has checked.

use super::{Evaluated, Evaluator, Stop, Value};
use crate::claim::point::Derivation;
use crate::source::suggestion;
use crate::syntax::Over;

/// A parameter that has another value than the grid's for a while.
#[derive(Clone)]
pub struct Setting {
    pub name: String,
    pub value: Value,
    /// An open parameter moves those that the grid derives from it, and a model's option does not.
    pub is_open: bool,
}

impl Evaluator<'_> {
    pub(super) fn variable(&self, name: &str) -> Option<&Value> {
        let entry = self.variables.iter().rfind(|entry| entry.0 == name);
        entry.map(|entry| &entry.1)
    }

    pub(super) fn name(&mut self, name: &str) -> Evaluated {
        match self.variable(name) {
            Some(value) => Ok(value.clone()),
            None => self.parameter(name),
        }
    }

    /// Whether the claim gives this name a meaning here.
    pub(super) fn knows(&self, name: &str) -> bool {
        self.variable(name).is_some()
            || self.settings.iter().any(|setting| setting.name == name)
            || self.point.value(name).is_some()
            || self.context.file.definitions.contains_key(name)
            || name == "mu"
    }

    /// A name that is no variable.
    pub(super) fn parameter(&mut self, name: &str) -> Evaluated {
        if let Some(setting) = self.settings.iter().rfind(|setting| setting.name == name) {
            return Ok(setting.value.clone());
        }
        if let Some(derivation) = self.point.derivation(name) {
            let mut open = self.settings.iter().filter(|setting| setting.is_open);
            if open.any(|setting| derivation.follows.contains(&setting.name)) {
                return self.followed(derivation);
            }
        }
        if let Some(value) = self.point.value(name) {
            return Ok(value.clone().into());
        }
        match self.context.file.definitions.get_full(name) {
            Some((index, _, definition)) if definition.arguments.is_empty() => {
                self.definition(index, Vec::new())
            }
            None if name == "mu" => Ok(Value::count(1)),
            _ => {
                let hint = suggestion(name, self.point.iter().map(|entry| entry.0.as_str()));
                Err(Stop::input(format!(
                    "`{name}` has no value here: give it one under `for`{hint}"
                )))
            }
        }
    }

    /// A derived parameter, computed anew from the open ones.
    fn followed(&mut self, derivation: &Derivation) -> Evaluated {
        if let Some(value) = self.memory.followed.get(&derivation.name) {
            return Ok(value.clone());
        }
        let open = self.settings.iter().filter(|setting| setting.is_open);
        let all = self.within(open.cloned().collect(), Vec::new(), |this| {
            this.value(&derivation.formula)
        })?;
        let value = all.elements().get(derivation.position).cloned();
        let name = &derivation.name;
        let value = value.ok_or_else(|| {
            Stop::undecided(format!("the list that gives `{name}` changes its length"))
        })?;
        self.memory.followed.insert(name.clone(), value.clone());
        Ok(value)
    }

    /// Runs `body` with one more variable.
    pub(super) fn with_variable<T>(
        &mut self,
        name: &str,
        value: Value,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.variables.push((name.to_owned(), value));
        let result = body(self);
        self.variables.pop();
        result
    }

    /// Runs `body` with these parameters open. They hide the variables of the same names.
    pub(super) fn with_open<T>(
        &mut self,
        open: Vec<(String, Value)>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut variables = self.variables.clone();
        variables.retain(|variable| open.iter().all(|entry| entry.0 != variable.0));
        self.within(self.settings_with(open, true), variables, body)
    }

    /// The body of a binder that varies a parameter, or of a `derivative`, whose name is a variable or a
    /// parameter as it is outside.
    pub(super) fn body_at(&mut self, over: &Over, value: Value) -> Evaluated {
        let (name, body) = (&over.variable, |this: &mut Self| this.value(&over.body));
        match self.variable(name) {
            Some(_) if !over.binder.varies_parameter() => self.with_variable(name, value, body),
            _ => self.with_open(vec![(name.clone(), value)], body),
        }
    }

    /// Runs `body` as the inside of a model, which sees its options and no variable.
    pub(super) fn with_options<T>(
        &mut self,
        options: Vec<(String, Value)>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.within(self.settings_with(options, false), Vec::new(), body)
    }

    fn settings_with(&self, more: Vec<(String, Value)>, is_open: bool) -> Vec<Setting> {
        let more = more.into_iter().map(|(name, value)| Setting {
            name,
            value,
            is_open,
        });
        self.settings.iter().cloned().chain(more).collect()
    }

    /// Nothing remembered under other settings holds under these.
    fn within<T>(
        &mut self,
        settings: Vec<Setting>,
        variables: Vec<(String, Value)>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = (
            std::mem::replace(&mut self.settings, settings),
            std::mem::replace(&mut self.variables, variables),
            std::mem::take(&mut self.memory),
        );
        let result = body(self);
        (self.settings, self.variables, self.memory) = outer;
        result
    }
}
