//! The models in a claim's syntax, and what it asks of them.

use std::rc::Rc;

use super::model::{Model, translate};
use super::reader::{Locals, Reader, Value, Written, real};
use super::statement::{Chain, Earning, Question, Step};
use super::term::{Op, Term, uncovered};
use crate::analysis::ModelFile;
use crate::error::Result;
use crate::format::Reading;
use crate::prism::syntax::{Expression, Node, Query, RewardChoice, parse_query};
use crate::syntax::{Expr, Relation, parse_alone};

/// The commands of the built-in `mmc(c)`.
const MMC: &str = "ctmc const double lambda; const double mu; const int c;
    formula idle = max(c - jobs, 0);
    module servers
      jobs : int init 0;
      [] true     -> lambda          : (jobs' = jobs + 1);
      [] jobs > 0 -> min(jobs, c)*mu : (jobs' = jobs - 1);
    endmodule";

/// Its metrics, as claims on those commands. Delays are by Little's law, and arrivals see time averages.
/// They call no function, since a definition of the claim file could hide it.
const MMC_METRICS: [(&str, &str); 8] = [
    ("p_empty", "probability(x in q, x.jobs == 0)"),
    ("p_drop", "probability(x in q, x.jobs == max_jobs)"),
    (
        "p_wait",
        "probability(x in q, x.idle == 0 and x.jobs != max_jobs)/admitted",
    ),
    ("job_delay", "q.mean_jobs/(lambda*admitted)"),
    ("request_delay", "q.job_delay"),
    ("mean_queue_length", "mean(x in q, x.jobs - c + x.idle)"),
    ("mean_wait", "q.mean_queue_length/(lambda*admitted)"),
    ("utilization", "mean(x in q, c - x.idle)/c"),
];

/// `term` as an expression of the model, for which the claim's reals are further constants.
fn localised(term: &Term, chain: &mut Chain) -> Term {
    match term {
        Term::Real(_, _, Some(number)) => Term::Number(number.clone()),
        Term::Real(name, ..) => {
            let known = chain.constants.iter().position(|it| it.text() == *name);
            Term::Constant(known.unwrap_or_else(|| {
                chain.constants.push(term.clone());
                chain.constants.len() - 1
            }))
        }
        Term::Apply(op, parts) => {
            op.of(Vec::from_iter(parts.iter().map(|it| localised(it, chain))))
        }
        _ => term.clone(),
    }
}

impl Reader<'_> {
    fn opened(&mut self, name: Option<&str>) -> Result<Rc<Model>> {
        let origin = name.map_or("mmc(c)".to_owned(), |name| format!("chain('{name}')"));
        if let Some(model) = self.shared.models.get(&origin) {
            return Ok(model.clone());
        }
        let file = match name.map(|name| (name, self.file.models.get(name))) {
            None => ModelFile::from_prism(origin.clone(), MMC.to_owned())?,
            Some((_, Some(text))) => ModelFile::from_prism(origin.clone(), text.clone())?,
            Some((name, None)) => {
                ModelFile::open(&self.file.directory.join(name), Reading::default())?
            }
        };
        let program = file.program();
        let program = program
            .ok_or_else(|| uncovered("a matrix or blocks, only models in the PRISM language"))?;
        let name = self
            .shared
            .names
            .fresh(&format!("the {}", name.unwrap_or("mmc")));
        let model = Rc::new(Model::new(name, &origin, program.syntax())?);
        self.shared.models.insert(origin, model.clone());
        Ok(model)
    }

    /// `chain(…)` or `mmc(…)`.
    pub fn model(
        &mut self,
        kind: &str,
        arguments: Vec<Value>,
        options: &[(String, Expr)],
        locals: Locals,
    ) -> Result<Value> {
        let is_built_in = kind == "mmc";
        let model = match &arguments[..] {
            [_] if is_built_in => self.opened(None)?,
            [Value::Text(name)] => self.opened(Some(name))?,
            _ => return Err(uncovered(format_args!("these arguments of `{kind}`"))),
        };
        let (mut inputs, mut max_jobs) = (locals.to_vec(), None);
        inputs.retain(|(name, _)| model.constants.contains(name));
        inputs.extend(is_built_in.then(|| ("c".to_owned(), arguments[0].clone())));
        for (name, formula) in options {
            let value = self.term(formula, locals)?;
            match (model.constants.contains(name), value.number()) {
                (true, _) => inputs.push((name.clone(), Value::Term(value))),
                (_, Some(bound)) if name == "max_jobs" && model.is_unbounded => {
                    max_jobs = Some(Term::Number(bound))
                }
                _ => return Err(uncovered(format_args!("the option `{name}` here"))),
            }
        }
        Ok(Value::Model(Rc::new(Written {
            model,
            is_built_in,
            inputs,
            max_jobs,
        })))
    }

    /// The model at its constants, but for the first `skipped`.
    fn chain(&mut self, written: &Written, skipped: usize) -> Result<Chain> {
        let mut constants = Vec::new();
        for name in &written.model.constants[skipped..] {
            let is_set = |name: &str| written.inputs.iter().any(|input| input.0 == name);
            let is_changed = !written.is_built_in && (skipped > 0 || !written.inputs.is_empty());
            if is_changed && !is_set(name) && self.file.definitions.contains_key(name) {
                return Err(uncovered(format_args!(
                    "a model that takes `{name}` from a definition, under an option or in a capacity"
                )));
            }
            constants.push(real(self.lookup(name, &written.inputs)?.term()?)?);
        }
        Ok(Chain {
            model: written.model.clone(),
            constants,
            max_jobs: written.max_jobs.clone(),
        })
    }

    fn answer(&mut self, name: &str, chain: Chain, question: Question) -> Result<Value> {
        if self.means > 0 {
            return Err(uncovered("a value of a model inside a `mean`"));
        }
        let name = format!("{name} {}", chain.model.name.trim_start_matches("the_"));
        self.once(chain.asked(&question), |this| {
            Ok(this.bind(&name, Step::Answer(chain, question.into())))
        })
    }

    pub fn mean(&mut self, written: &Written, name: &str, body: Term) -> Result<Value> {
        let mut chain = self.chain(written, 0)?;
        let body = localised(&body, &mut chain);
        self.answer(name, chain, Question::Mean(Earning::Rate(body)))
    }

    pub fn member(
        &mut self,
        of: Value,
        name: &str,
        arguments: Vec<Value>,
        locals: Locals,
    ) -> Result<Value> {
        let refusal = || uncovered(format_args!("the member `{name}`"));
        let written = match of {
            Value::Model(written) => written,
            Value::State(of)
                if of.model.variables.contains_key(name) || (of.is_built_in && name == "idle") =>
            {
                return of.model.value(name).ok_or_else(refusal)?.map(Value::Term);
            }
            _ => return Err(refusal()),
        };
        let model = &written.model;
        let first = model.variables.keys().next().ok_or_else(refusal)?;
        let level = model.value(first).ok_or_else(refusal)??;
        let has_level = model.is_unbounded || model.variables.len() == 1;
        let compared = |relation, value: &Value| {
            Ok(Op::Compare(relation).of([level.clone(), value.clone().term()?]))
        };
        let body: Result<Term> = match (name, &arguments[..]) {
            ("query", [Value::Text(text)]) => return self.query(&written, text, locals),
            ("reward", [Value::Text(reward)]) => {
                let (text, items) = model.rewards.get(reward).ok_or_else(refusal)?.clone()?;
                let chain = self.chain(&written, 0)?;
                return self.answer(reward, chain, Question::Mean(Earning::Items(text, items)));
            }
            ("max_throughput", []) if model.constants.first().is_some_and(|it| it == "lambda") => {
                let chain = Chain {
                    max_jobs: None,
                    ..self.chain(&written, 1)?
                };
                return self.answer("capacity", chain, Question::Capacity);
            }
            ("label", [Value::Text(label)]) => model.label(label),
            ("tail", [size]) if has_level => compared(Relation::Greater, size),
            ("p", [size @ Value::Term(_)]) if has_level => compared(Relation::Equal, size),
            ("p", [Value::List(sizes)]) if has_level => {
                let cases = sizes.iter().map(|size| compared(Relation::Equal, size));
                Ok(Op::Or
                    .join(cases.collect::<Result<_>>()?)
                    .unwrap_or(Term::Truth(false)))
            }
            (_, [])
                if name
                    .strip_prefix("mean_")
                    .is_some_and(|it| model.variables.contains_key(it)) =>
            {
                model.value(&name["mean_".len()..]).ok_or_else(refusal)?
            }
            ("p_drop", []) if written.is_built_in && written.max_jobs.is_none() => {
                Ok(Term::whole(0))
            }
            (_, []) if written.is_built_in => {
                let metric = MMC_METRICS
                    .iter()
                    .find(|it| it.0 == name)
                    .ok_or_else(refusal)?;
                return self.metric(&written, metric.1);
            }
            _ => return Err(refusal()),
        };
        self.mean(&written, name, body?)
    }

    fn metric(&mut self, written: &Rc<Written>, formula: &str) -> Result<Value> {
        let mut locals = vec![("q".to_owned(), Value::Model(written.clone()))];
        for name in ["lambda", "c"] {
            locals.push((name.to_owned(), self.lookup(name, &written.inputs)?));
        }
        let formula = match &written.max_jobs {
            Some(bound) => formula
                .replace("max_jobs", &bound.text())
                .replace("admitted", "(1 - q.p_drop)"),
            None => ["/admitted", "*admitted", " and x.jobs != max_jobs"]
                .iter()
                .fold(formula.to_owned(), |text, cut| text.replace(cut, "")),
        };
        self.value(&parse_alone(&formula)?, &locals)
    }

    fn query(&mut self, written: &Written, text: &str, locals: Locals) -> Result<Value> {
        let refusal = || uncovered(format_args!("the property `{text}`"));
        let (model, mut chain) = (&written.model, self.chain(written, 0)?);
        let is_rate = |it: &&(String, Value)| written.is_built_in && it.0 != "c";
        let own_rates = written.inputs.iter().filter(is_rate);
        let locals = &Vec::from_iter(locals.iter().chain(own_rates).cloned());
        let mut condition = |formula: &Expression| -> Result<Term> {
            let term = translate(formula, &mut |leaf| match leaf {
                // The other names in the commands of a built-in queue are not the user's to see.
                Node::Name(name) => model
                    .value(name)
                    .filter(|_| !written.is_built_in || name == "jobs")
                    .unwrap_or_else(|| self.lookup(name, locals)?.term()),
                Node::Label(name) => model.label(name),
                _ => Err(refusal()),
            })?;
            Ok(localised(&term, &mut chain))
        };
        let earning = |choice: &RewardChoice| -> Result<Earning> {
            let index = match choice {
                RewardChoice::First(_) => Some(0),
                RewardChoice::Named(name) => model.rewards.get_index_of(&name.text),
                RewardChoice::Numbered(number) => number
                    .text
                    .parse()
                    .ok()
                    .and_then(|it: usize| it.checked_sub(1)),
            };
            let (_, reward) = index
                .and_then(|it| model.rewards.get_index(it))
                .ok_or_else(refusal)?;
            reward
                .clone()
                .map(|(text, items)| Earning::Items(text, items))
        };
        let (name, question) = match &parse_query(text)? {
            Query::Share(formula) => (
                "probability",
                Question::Mean(Earning::Rate(condition(formula)?)),
            ),
            Query::Mean(choice) => ("mean", Question::Mean(earning(choice)?)),
            Query::Reach {
                through,
                target,
                within: None,
            } => {
                let through = through
                    .as_ref()
                    .map_or(Ok(Term::Truth(true)), &mut condition)?;
                (
                    "chance",
                    Question::Chance {
                        through,
                        goal: condition(target)?,
                    },
                )
            }
            Query::Accumulated(None, target) => (
                "time",
                Question::Until(Earning::Rate(Term::whole(1)), condition(target)?),
            ),
            Query::Accumulated(Some(choice), target) => (
                "earned",
                Question::Until(earning(choice)?, condition(target)?),
            ),
            _ => return Err(refusal()),
        };
        self.answer(name, chain, question)
    }
}
