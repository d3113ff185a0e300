//! What a theorem says, and its text in Coq.

use std::rc::Rc;

use indexmap::IndexSet;
use num_traits::Signed;

use super::model::{Item, Model};
use super::term::{Evaluation, Op, Term};
use crate::number::Rational;
use crate::syntax::Relation;

/// A model at a claim's reals.
#[derive(Clone)]
pub struct Chain {
    pub model: Rc<Model>,
    /// Those of the model, and then the claim's reals that the question reads.
    pub constants: Vec<Term>,
    pub max_jobs: Option<Term>,
}

pub enum Earning {
    Rate(Term),
    /// A reward of the model, by its name in Coq.
    Items(String, Vec<Item>),
}

pub enum Question {
    Mean(Earning),
    /// The chain's constants then lack the first, which is `lambda`.
    Capacity,
    Chance {
        through: Term,
        goal: Term,
    },
    Until(Earning, Term),
}

/// How a real that is no rate gets its value.
pub enum Step {
    Let(Term),
    Answer(Chain, Box<Question>),
}

/// A claim at one choice of the parameters that are not open. Its reals are the rates, and then the steps.
#[derive(Default)]
pub struct Statement {
    pub rates: Vec<String>,
    /// Beyond that the rates are positive. Each is `a < b` or `a <> b`.
    pub hypotheses: Vec<(Relation, [Term; 2])>,
    pub steps: Vec<(String, Step)>,
    pub equations: Vec<[Term; 2]>,
}

impl Chain {
    fn model_text(&self) -> String {
        match &self.max_jobs {
            Some(bound) => format!("(max_jobs {} {}.model)", bound.argument(), self.model.name),
            None => format!("{}.model", self.model.name),
        }
    }

    /// The relation of `Meaning.v` in which the answer stands, but for its last argument.
    pub fn asked(&self, question: &Question) -> String {
        let constants = Vec::from_iter(self.constants.iter().map(Term::text)).join("; ");
        let chain = format!("{} [{constants}]", self.model_text());
        let earned = |earning: &Earning| match earning {
            Earning::Rate(rate) => rate.argument(),
            Earning::Items(name, _) => format!("(reward {} {name})", self.model_text()),
        };
        match question {
            Question::Mean(earning) => format!("long_run_mean {chain} {}", earned(earning)),
            Question::Capacity => format!("capacity {chain}"),
            Question::Chance { through, goal } => {
                format!("chance {chain} {} {}", through.argument(), goal.argument())
            }
            Question::Until(earning, goal) => {
                format!("mean_until {chain} {} {}", earned(earning), goal.argument())
            }
        }
    }
}

/// Adds all that `term` divides by, but for numerals.
fn divisors(term: &Term, found: &mut IndexSet<String>) {
    if let Term::Apply(op, parts) = term {
        parts.iter().for_each(|part| divisors(part, found));
        if *op == Op::Divide && !matches!(parts[1], Term::Number(_)) {
            found.insert(
                Op::Compare(Relation::NotEqual)
                    .of([parts[1].clone(), Term::whole(0)])
                    .text(),
            );
        }
    }
}

impl Statement {
    /// Whether these values of the rates meet the hypotheses.
    pub fn speaks_of(&self, rates: &[Rational]) -> bool {
        let mut evaluation = Evaluation::new(rates.iter().map(Into::into).collect());
        rates.iter().all(Signed::is_positive)
            && self.hypotheses.iter().all(|(relation, sides)| {
                evaluation.holds(&Op::Compare(*relation).of(sides.clone()), &[]) == Ok(true)
            })
    }

    /// Some rates meet the hypotheses. At all that do, each answer exists, no divisor is 0, and the equations hold.
    pub fn text(&self) -> String {
        let (rates, mut nonzero) = (self.rates.join(" "), IndexSet::new());
        let positive = self.rates.iter().map(|rate| format!("0 < {rate}"));
        let hypotheses = self
            .hypotheses
            .iter()
            .map(|(relation, sides)| Op::Compare(*relation).of(sides.clone()).text());
        let given = Vec::from_iter(positive.chain(hypotheses)).join(" /\\ ");
        let mut lines = vec![
            format!("let given {rates} := {given} in"),
            format!("(exists {rates}, given {rates}) /\\ forall {rates}, given {rates} ->"),
        ];
        for (name, step) in &self.steps {
            let (line, terms) = match step {
                Step::Let(term) => (
                    format!("let {name} := {} in", term.text()),
                    std::slice::from_ref(term),
                ),
                Step::Answer(chain, question) => (
                    format!("exists {name}, {} {name} /\\", chain.asked(question)),
                    &chain.constants[..],
                ),
            };
            terms.iter().for_each(|term| divisors(term, &mut nonzero));
            lines.push(line);
        }
        self.equations
            .iter()
            .flatten()
            .for_each(|side| divisors(side, &mut nonzero));
        if !nonzero.is_empty() {
            lines.push(Vec::from_iter(nonzero).join(" /\\ ") + " /\\");
        }
        let equations = self
            .equations
            .iter()
            .map(|[left, right]| format!("{} = {}", left.text(), right.text()));
        lines.push(Vec::from_iter(equations).join(" /\\\n  "));
        lines.join("\n  ")
    }
}
