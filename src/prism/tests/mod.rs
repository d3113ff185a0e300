//! Models written for the tests, and what they must build.

mod infinite;
mod language;
mod literature;
mod properties;
mod refusals;
mod symbolic;

use super::{Built, Chain, Constant, Program};
use crate::chain::{LevelFunction, Qbd};
use crate::error::Result;
use crate::number::{Enclosure, Rational, Vector, exact};
use crate::solve::{QbdSolver, finite};
use crate::source::Source;

fn program(text: &str) -> Result<Program> {
    let (name, text) = ("model.sm".to_owned(), text.to_owned());
    Program::parse(Source { name, text })
}

/// Reads `k=2 up=true`.
fn constants(text: &str) -> Vec<(String, Constant)> {
    let constant = |equation: &str| {
        let (name, value) = equation.split_once('=').unwrap();
        let value = value
            .parse()
            .map_or_else(|_| Constant::Number(exact(value)), Constant::Boolean);
        (name.to_owned(), value)
    };
    text.split_whitespace().map(constant).collect()
}

fn build_at(text: &str, given: &str) -> Built {
    let built = program(text).and_then(|program| program.build(&constants(given), None));
    built.unwrap_or_else(|error| panic!("{error}"))
}

fn build(text: &str) -> Built {
    build_at(text, "")
}

/// A CTMC of one module.
fn module(body: &str) -> String {
    format!("ctmc module m {body} endmodule ")
}

#[track_caller]
fn assert_says<T>(result: Result<T>, words: &str) {
    let message = result
        .err()
        .map(|error| error.to_string())
        .unwrap_or_default();
    assert!(message.contains(words), "wanted `{words}`, got `{message}`");
}

/// The limit on states is low, so that a runaway model stops soon.
#[track_caller]
fn assert_refused(text: &str, words: &str) {
    assert_says(
        program(text).and_then(|program| program.limited_to(1_000).build(&[], None)),
        words,
    );
}

/// Each transition of a finite chain as `(0) (1) 1/2`.
fn transitions(built: &Built) -> Vec<String> {
    let Chain::Finite { generator, .. } = &built.chain else {
        panic!("the chain is infinite");
    };
    let name = |state| built.states.name(state);
    let entries = generator.rates().entries();
    entries
        .map(|(from, to, rate)| format!("{} {} {rate}", name(from), name(to)))
        .collect()
}

fn reward<'a>(built: &'a Built, name: &str) -> &'a Vector {
    match &built.chain {
        Chain::Finite { rewards, .. } => &rewards[name],
        Chain::Infinite { .. } => panic!("the chain is infinite"),
    }
}

fn qbd(built: &Built) -> &Qbd {
    match &built.chain {
        Chain::Infinite { qbd, .. } => qbd,
        Chain::Finite { .. } => panic!("the chain is finite"),
    }
}

fn mean_on(qbd: &Qbd, reward: &LevelFunction) -> Enclosure {
    let solver = QbdSolver::new(qbd.clone()).unwrap();
    solver
        .means(std::slice::from_ref(reward), 20)
        .unwrap()
        .remove(0)
}

fn mean(built: &Built, name: &str) -> Enclosure {
    match &built.chain {
        Chain::Infinite { qbd, rewards, .. } => mean_on(qbd, &rewards[name]),
        Chain::Finite {
            generator, rewards, ..
        } => {
            let mean = finite::stationary(generator).unwrap().dot(&rewards[name]);
            Enclosure::between(mean.clone(), mean)
        }
    }
}

/// To 15 decimals.
#[track_caller]
fn assert_near(value: &Enclosure, truth: &str) {
    let near = |end: &Rational| num_traits::abs(end - exact(truth)) < exact("1e-15");
    assert!(
        near(value.lo()) && near(value.hi()),
        "{value:?} is not {truth}"
    );
}
