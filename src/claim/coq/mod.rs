//! The tie between claims and Coq theorems.
//!
//! `proofs/Generated` holds the bundled claims as Coq statements, and the build of the proofs fails
//! unless each is proved. The program embeds that text. A claim is proved if it translates to the very
//! same text, definitions included, and its grid lies within the theorem's hypotheses. The theorem of
//! a refuted claim says that it is false.

#[cfg(test)]
mod generate;
mod model;
#[cfg(test)]
mod rates;
mod statement;
mod term;
#[cfg(test)]
mod tests;
mod translator;

use super::eval::{Context, Evaluator};
use super::file::{ClaimFile, Theorem};
use super::point::Point;
use crate::syntax::Expr;

/// The statements that are proved, one file for each paper. Empty lines part their paragraphs.
const PROVED: [&str; 2] = [
    include_str!("../../../proofs/Generated/Huang.v"),
    include_str!("../../../proofs/Generated/Shah.v"),
];

/// Whether Coq proves that the hypotheses of `theorem` make `statement` true, or else false.
fn is_proved(file: &ClaimFile, theorem: &Theorem, statement: &Expr, truth: bool) -> bool {
    let all_in = |paragraphs: &[String], proved: &str| {
        // A checkout may have changed the line ends.
        let proved = proved.replace("\r\n", "\n");
        let is_in = |wanted: &String| proved.split("\n\n").any(|found| found.trim() == wanted);
        paragraphs.iter().all(is_in)
    };
    let paragraphs = statement::paragraphs(file, theorem, statement, truth);
    paragraphs.is_some_and(|own| PROVED.iter().any(|proved| all_in(&own, proved)))
}

fn covers(context: Context, theorem: &Theorem, point: &Point) -> bool {
    theorem.given.as_ref().is_none_or(|given| {
        let truth = Evaluator::new(context, point).truth(given);
        truth.is_ok_and(|truth| truth.value == Some(true))
    })
}

fn cited(file: &ClaimFile, theorem: &Theorem) -> String {
    let whenever = |given: &Expr| format!(", whenever {}", file.source.excerpt(given.span));
    let hypotheses = theorem.given.as_ref().map(whenever).unwrap_or_default();
    format!("Coq theorem `{}`{hypotheses}", theorem.name)
}

/// A phrase that names the proof of `statement`, or the reason why `theorem` is none.
pub fn proof(
    context: Context,
    theorem: &Theorem,
    statement: &Expr,
    points: &[Point],
) -> Result<String, String> {
    let (file, name) = (context.file, &theorem.name);
    if !is_proved(file, theorem, statement, true) {
        return Err(format!("no Coq theorem `{name}` states this formula"));
    }
    match points.iter().find(|point| !covers(context, theorem, point)) {
        Some(point) => Err(format!(
            "the Coq theorem `{name}` does not cover {}",
            point.bindings()
        )),
        None => Ok(cited(file, theorem)),
    }
}

/// A phrase that names the proof that `statement` is false, if `theorem` covers the counterexample.
pub fn disproof(
    context: Context,
    theorem: &Theorem,
    statement: &Expr,
    counterexample: &Point,
) -> Option<String> {
    let file = context.file;
    (is_proved(file, theorem, statement, false) && covers(context, theorem, counterexample))
        .then(|| format!("false by {}", cited(file, theorem)))
}
