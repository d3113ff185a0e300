//! Reads a claim's syntax into a [`Statement`]. It solves nothing, and knows no state of any chain.
//!
//! A definition becomes a `let`, once for each choice of its arguments.

use std::collections::HashMap;
use std::rc::Rc;

use indexmap::IndexMap;
use num_traits::{ToPrimitive, Zero};

use super::model::Model;
use super::statement::{Statement, Step};
use super::term::{MAX_DEPTH, Names, Op, Term, uncovered};
use crate::claim::{ClaimFile, Datum, ProvedFor};
use crate::error::{Error, Result};
use crate::number::{Rational, fraction_text};
use crate::syntax::{Expr, Relation, parse_alone};

/// The most formulas in one statement, with its sums and definitions written out.
const MAX_SIZE: usize = 20_000;

/// A model where it is written.
pub struct Written {
    pub model: Rc<Model>,
    pub is_built_in: bool,
    /// What its options and the variables around it set.
    pub inputs: Vec<(String, Value)>,
    pub max_jobs: Option<Term>,
}

#[derive(Clone)]
pub enum Value {
    Term(Term),
    List(Vec<Value>),
    Text(String),
    Model(Rc<Written>),
    /// The variable of a `mean` over this model.
    State(Rc<Written>),
}

/// The variables around a formula, the nearest last.
pub type Locals<'a> = &'a [(String, Value)];

/// The models and the names of `Statements.v`.
#[derive(Default)]
pub struct Shared {
    pub models: IndexMap<String, Rc<Model>>,
    pub names: Names,
}

pub struct Reader<'a> {
    pub file: &'a ClaimFile,
    pub shared: &'a mut Shared,
    case: &'a ProvedFor,
    statement: Statement,
    names: Names,
    /// Parameters, calls of definitions, and answers, by their text.
    known: HashMap<String, Value>,
    /// The means around the present formula.
    pub means: usize,
    size: usize,
    depth: usize,
}

impl Value {
    /// A term, or a part of the statement that is claimed to hold. Only there does `=` imply `~=`.
    pub fn conjunct(self) -> Result<Term> {
        match self {
            Self::Term(term) => Ok(term),
            _ => Err(uncovered("a comparison of lists, states or texts")),
        }
    }

    pub fn term(self) -> Result<Term> {
        let term = Some(self.conjunct()?).filter(|term| !term.has(&Term::is_near));
        term.ok_or_else(|| uncovered("`~=` in a condition, only as an equation that is claimed"))
    }

    pub fn number(self) -> Result<Rational> {
        let number = self.term()?.number();
        number.ok_or_else(|| uncovered("a range, an index or an exponent that is not fixed"))
    }

    pub fn count(self) -> Result<i64> {
        let number = self.number()?;
        if !number.is_integer() {
            return Err(uncovered(format_args!(
                "{} in place of a whole number",
                fraction_text(&number)
            )));
        }
        let count = number.to_integer().to_i64();
        let count = count.filter(|count| count.unsigned_abs() <= MAX_SIZE as u64);
        count.ok_or_else(too_long)
    }
}

pub fn too_long() -> Error {
    uncovered(format_args!(
        "a statement of over {MAX_SIZE} terms or {MAX_DEPTH} levels, once it is written out"
    ))
}

/// Whether it is a formula in Coq's reals.
pub fn is_real(term: &Term) -> bool {
    !term.has(&|part| match part {
        Term::Apply(Op::Power, parts) => !matches!(parts[1], Term::Number(_)),
        Term::Apply(op, _) => !op.is_arithmetic(),
        _ => !matches!(part, Term::Number(_) | Term::Real(..)),
    })
}

pub fn real(term: Term) -> Result<Term> {
    match is_real(&term) {
        true => Ok(term),
        false => Err(uncovered(format_args!(
            "`{}`, which is no ratio of polynomials",
            term.text()
        ))),
    }
}

/// The conjuncts of a condition, each a comparison of reals. One that is fixed and true says nothing.
fn comparisons(term: &Term, found: &mut Vec<(Relation, [Term; 2])>) -> Result<()> {
    match term {
        Term::Apply(Op::And, parts) => {
            parts.iter().try_for_each(|part| comparisons(part, found))?
        }
        Term::Apply(Op::Compare(relation), sides) => found.push((
            *relation,
            [real(sides[0].clone())?, real(sides[1].clone())?],
        )),
        Term::Number(truth) if !truth.is_zero() => {}
        _ => {
            return Err(uncovered(
                "a statement that is not equations joined by `and`",
            ));
        }
    }
    Ok(())
}

pub fn read(
    file: &ClaimFile,
    shared: &mut Shared,
    statement: &Expr,
    case: &ProvedFor,
) -> Result<Statement> {
    let (names, known) = Default::default();
    let mut reader = Reader {
        file,
        shared,
        case,
        statement: Statement::default(),
        names,
        known,
        means: 0,
        size: 0,
        depth: 0,
    };
    for (index, rate) in case.open.iter().enumerate() {
        let name = reader.names.fresh(rate);
        reader.statement.rates.push(name.clone());
        reader
            .known
            .insert(rate.clone(), Value::Term(Term::Real(name, index, None)));
    }
    let (mut given, mut claimed) = (Vec::new(), Vec::new());
    let poles = case.poles.iter().map(|pole| format!("{pole} != 0"));
    for text in case.domain.iter().cloned().chain(poles) {
        let refusal = |_| uncovered(format_args!("the condition `{text}`"));
        comparisons(
            &reader.term(&parse_alone(&text).map_err(refusal)?, &[])?,
            &mut given,
        )?;
    }
    for (relation, [left, right]) in given {
        let (relation, sides) = match relation {
            Relation::Greater => (Relation::Less, [right, left]),
            Relation::Less | Relation::NotEqual if reader.statement.steps.is_empty() => {
                (relation, [left, right])
            }
            _ => {
                return Err(uncovered(format_args!(
                    "`{}` in a hypothesis",
                    relation.symbol()
                )));
            }
        };
        if !matches!(&sides, [Term::Number(zero), Term::Real(..)] if zero.is_zero()) {
            reader.statement.hypotheses.push((relation, sides));
        }
    }
    comparisons(&reader.value(statement, &[])?.conjunct()?, &mut claimed)?;
    for (relation, sides) in claimed {
        if !matches!(relation, Relation::Equal | Relation::Near) {
            return Err(uncovered(format_args!(
                "`{}` in a statement, only `==`",
                relation.symbol()
            )));
        }
        reader.statement.equations.push(sides);
    }
    Ok(reader.statement)
}

impl Reader<'_> {
    /// What is known by this text, or else what `make` gives.
    pub fn once(
        &mut self,
        text: String,
        make: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        if !self.known.contains_key(&text) {
            let value = make(self)?;
            self.known.insert(text.clone(), value);
        }
        Ok(self.known[&text].clone())
    }

    /// A new real of the statement.
    pub fn bind(&mut self, name: &str, step: Step) -> Value {
        let name = self.names.fresh(name);
        let number = if let Step::Let(term) = &step {
            term.number()
        } else {
            None
        };
        let Statement { rates, steps, .. } = &mut self.statement;
        steps.push((name.clone(), step));
        Value::Term(Term::Real(name, rates.len() + steps.len() - 1, number))
    }

    fn named(&mut self, name: &str, value: Value) -> Value {
        match value {
            Value::Term(term) if is_real(&term) && !matches!(term, Term::Real(..)) => {
                self.bind(name, Step::Let(term))
            }
            other => other,
        }
    }

    /// The nearest variable of this name, or else a definition, or else a parameter.
    pub fn lookup(&mut self, name: &str, locals: Locals) -> Result<Value> {
        if let Some((_, value)) = locals.iter().rfind(|local| local.0 == name) {
            return Ok(value.clone());
        }
        if self.file.definitions.contains_key(name) {
            return self.call(name, Vec::new());
        }
        self.once(name.to_owned(), |this| {
            let unknown = || uncovered(format_args!("the name `{name}`"));
            let value = match this.case.fixed.0.iter().find(|it| it.0 == name) {
                Some((_, Datum::Text(formula))) => this.term(&parse_alone(formula)?, &[])?,
                Some((_, Datum::Number(number))) => {
                    Term::Number(number.as_exact().ok_or_else(unknown)?.clone())
                }
                None if name == "mu" => Term::whole(1),
                None => return Err(unknown()),
            };
            Ok(this.named(name, Value::Term(value)))
        })
    }

    pub fn call(&mut self, name: &str, mut arguments: Vec<Value>) -> Result<Value> {
        let (definition, mut texts) = (&self.file.definitions[name], vec![name.to_owned()]);
        for argument in &mut arguments {
            if let Value::Term(term) = argument {
                *term = term.number().map_or(term.clone(), Term::Number);
                texts.push(term.text());
            }
        }
        let is_numeric = texts.len() > arguments.len();
        let locals = Vec::from_iter(definition.arguments.iter().cloned().zip(arguments));
        if !is_numeric {
            return self.value(&definition.body, &locals);
        }
        self.once(texts.join(","), |this| {
            let value = this.value(&definition.body, &locals)?;
            Ok(this.named(&texts.join(" "), value))
        })
    }

    pub fn value(&mut self, formula: &Expr, locals: Locals) -> Result<Value> {
        (self.size, self.depth) = (self.size + 1, self.depth + 1);
        if self.size > MAX_SIZE || self.depth > MAX_DEPTH {
            return Err(too_long());
        }
        let value = self.node(formula, locals);
        self.depth -= 1;
        value
    }
}
