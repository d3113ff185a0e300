//! The proof of a statement, in the tactics of `Tactics.v`.

use super::signs::Signs;
use super::statement::{Statement, Step};
use super::term::{Evaluation, Op, Term, uncovered};
use super::witness;
use crate::analysis::Domain;
use crate::error::{Error, Result};
use crate::number::{Formula, Notation};
use crate::syntax::Relation;

/// Witnesses are definitions of their own, so that a tactic need not carry them.
#[derive(Default)]
pub struct Script {
    definitions: Vec<String>,
    tactics: Vec<String>,
}

impl Script {
    fn apply(&mut self, tactic: &str, arguments: impl IntoIterator<Item = String>) {
        let mut line = tactic.to_owned();
        for argument in arguments {
            let name = format!("witness{}", self.definitions.len());
            self.definitions
                .push(format!("Definition {name} := {argument}."));
            line = format!("{line} {name}");
        }
        self.tactics.push(line + ".");
    }

    /// Tells Coq all that the next step needs in order to divide.
    fn derive(&mut self, evaluation: &mut Evaluation, signs: &mut Signs) -> Result<()> {
        evaluation
            .divisors
            .drain(..)
            .try_for_each(|divisor| signs.require_nonzero(&divisor))?;
        if signs.has_news() {
            self.apply("derive", [signs.cones()]);
        }
        Ok(())
    }

    /// Proves the first goal, or its first conjunct if others follow.
    pub fn prove(&mut self, statement: &Statement, is_last: bool) -> Result<()> {
        let rates = statement.rates.len();
        let mut evaluation = Evaluation::new((0..rates).map(Formula::parameter).collect());
        let (mut signs, mut facts) = (Signs::new(statement.rates.clone()), Vec::new());
        let (opening, names) = (
            self.tactics.len(),
            Vec::from_iter((0..rates).map(|it| format!("x{it}"))),
        );
        self.tactics.push(format!("rates [{}].", names.join("; ")));
        for (index, (relation, [left, right])) in statement.hypotheses.iter().enumerate() {
            let mut fact =
                evaluation.value(&Op::Subtract.of([right.clone(), left.clone()]), &[])?;
            if *relation == Relation::NotEqual {
                fact = &fact * &fact;
            }
            evaluation
                .divisors
                .insert(fact.denominator().clone().into());
            self.derive(&mut evaluation, &mut signs)?;
            self.apply(
                &format!("assume given{}", rates + index),
                [signs.order.ratio(&fact)],
            );
            signs.assume(&fact);
            facts.push(fact);
        }
        let example = Domain::where_positive(&facts).points().next();
        let example =
            example.ok_or_else(|| uncovered("hypotheses that it finds no rates to meet"))?;
        let example = example
            .into_iter()
            .take(rates)
            .map(|it| Term::Number(it).argument());
        let hypotheses = Vec::from_iter((0..rates + facts.len()).map(|it| format!("given{it}")));
        let pattern = if hypotheses.len() > 1 {
            format!("({})", hypotheses.join(" & "))
        } else {
            hypotheses.concat()
        };
        let (split, example) = (
            if is_last { "" } else { "split. " },
            Vec::from_iter(example).join(", "),
        );
        let text = format!(
            "{split}intro given. split. {{ exists {example}. unfold given. rates (@nil R). conclude. }}\n  \
             intros {} {pattern}.",
            names.join(" ")
        );
        self.tactics.insert(opening, text);

        for (_, step) in &statement.steps {
            let (value, tactic, arguments) = match step {
                Step::Let(term) => {
                    let value = evaluation.value(term, &[])?;
                    (value.clone(), "define", vec![signs.order.ratio(&value)])
                }
                Step::Answer(chain, question) => {
                    let constants = chain.constants.iter().map(|it| evaluation.value(it, &[]));
                    let constants = constants.collect::<Result<Vec<_>>>()?;
                    evaluation.divisors.extend(
                        constants
                            .iter()
                            .map(|it| Formula::from(it.denominator().clone())),
                    );
                    witness::answer(chain, question, constants, &mut signs)?
                }
            };
            evaluation
                .divisors
                .insert(value.denominator().clone().into());
            self.derive(&mut evaluation, &mut signs)?;
            self.apply(tactic, arguments);
            evaluation.inputs.push(value);
        }
        for [left, right] in &statement.equations {
            let [left, right] = [evaluation.value(left, &[])?, evaluation.value(right, &[])?];
            if left != right {
                let [left, right] =
                    [left, right].map(|it| it.written(&statement.rates, Notation::Plain));
                return Err(Error::undecided(format!(
                    "by the commands the sides are {left} and {right}, which differ"
                )));
            }
        }
        self.derive(&mut evaluation, &mut signs)?;
        self.tactics.push("conclude.".to_owned());
        Ok(())
    }

    /// The file that proves the statement of this name.
    pub fn text(&self, name: &str) -> String {
        let (definitions, tactics) = (self.definitions.join("\n"), self.tactics.join("\n  "));
        format!(
            "From Coq Require Import Reals List.\nFrom Exactq Require Import Prove.Tactics.\n\
             From Exactq Require Statements.\nImport ListNotations.\n\n{definitions}\n\n\
             Theorem proof : Statements.{name}.\nProof.\n  cbv delta [Statements.{name}].\n  {tactics}\nQed.\n"
        )
    }
}
