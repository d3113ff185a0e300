//! Carries a claim that holds on its grid beyond it, and records how far.

use indexmap::IndexMap;
use num_traits::One;

use super::coq;
use super::eval::{Context, Evaluator, Stop};
use super::file::{Claim, Verdict};
use super::finding::{Bindings, Datum, Finding, Formulas, ProvedFor};
use super::grid::failure;
use super::names::{Resolved, resolve};
use super::point::Point;
use crate::error::Result;
use crate::number::{Rational, whole};
use crate::syntax::Expr;

/// The most cases, or poles, that a sentence lists.
const LISTED: usize = 12;

/// Tries the claim's identity and its theorem. If it fails at a point, they can only add to the evidence.
pub fn extend(
    context: Context,
    claim: &Claim,
    statement: &Expr,
    points: &[Point],
    failed_at: Option<&Point>,
    finding: &mut Finding,
) -> Result<()> {
    if claim.identity.is_empty() && claim.theorem.is_none() {
        return Ok(());
    }
    let prover = Prover {
        context,
        claim,
        statement,
        points,
        resolved: resolve(context, claim)?,
    };
    if let Some(point) = failed_at {
        if !claim.identity.is_empty() {
            finding.formulas = prover.formulas(point);
        }
        if let (Some(theorem), Verdict::Refuted) = (&claim.theorem, finding.verdict) {
            finding.proof = coq::disproof(context, theorem, statement, point);
        }
        return Ok(());
    }
    let mut proofs = Vec::new();
    if let Some(theorem) = &claim.theorem {
        match coq::proof(context, theorem, statement, points) {
            Ok(proof) => {
                proofs.push(proof);
                finding
                    .proved_for
                    .push(prover.theorem_case(theorem.given.as_ref()));
            }
            Err(reason) => finding.reason = Some(format!("true on its grid, but {reason}")),
        }
    }
    if !claim.identity.is_empty() {
        match prover.identity()? {
            Ok(cases) => {
                proofs.push(sentence(&cases));
                finding.proved_for.extend(cases);
            }
            Err((reason, point)) => {
                (finding.verdict, finding.reason) = (Verdict::Undecided, Some(reason));
                finding.formulas = prover.formulas(point);
            }
        }
    }
    if !proofs.is_empty() {
        (finding.verdict, finding.reason) = (Verdict::Proved, None);
        finding.proof = Some(proofs.join("; "));
    }
    Ok(())
}

struct Prover<'a> {
    context: Context<'a>,
    claim: &'a Claim,
    statement: &'a Expr,
    points: &'a [Point],
    resolved: Resolved<'a>,
}

/// What a parameter is while others are open.
#[derive(PartialEq, Eq, Hash)]
enum Held {
    At(Rational),
    /// It follows them by this formula, at this position if that gives a list.
    Following(String, usize),
}

impl Prover<'_> {
    /// The parameters that the statement rests on while `open` are, in the grid's order.
    fn parameters(&self, open: &[String]) -> Vec<String> {
        let read = self.resolved.behind_statement(open);
        let mut names = Vec::from_iter(self.points[0].iter().map(|entry| entry.0.clone()));
        let has_default_mu = self.points[0].value("mu").is_none()
            && !self.context.file.definitions.contains_key("mu");
        names.extend(has_default_mu.then(|| "mu".to_owned()));
        names.retain(|name| read.iter().any(|entry| entry.0 == *name));
        names
    }

    /// A theorem speaks of every parameter.
    fn theorem_case(&self, given: Option<&Expr>) -> ProvedFor {
        let axes = Vec::from_iter(self.points[0].iter().map(|entry| entry.0.clone()));
        let given = given.map(|given| self.context.file.source.excerpt(given.span));
        ProvedFor {
            by: "theorem",
            open: self.parameters(&axes),
            domain: Vec::from_iter(given),
            poles: Vec::new(),
            fixed: Bindings::default(),
        }
    }

    /// The parameters of the identity. At μ = 1 every power of μ looks alike, so a formula that names
    /// it and was checked at no other value must be shown for all.
    fn open(&self) -> Vec<String> {
        let mut open = self.claim.identity.clone();
        let mu = "mu".to_owned();
        let is_named = self
            .resolved
            .behind_statement(&open)
            .contains(&(mu.clone(), true));
        let is_one = |point: &Point| point.value(&mu).is_none_or(Rational::is_one);
        let is_parameter = self.parameters(&open).contains(&mu);
        if is_named && is_parameter && !open.contains(&mu) && self.points.iter().all(is_one) {
            open.push(mu);
        }
        open
    }

    /// What each of the other parameters is at `point`, while these are open.
    fn held(&self, open: &[String], point: &Point) -> Vec<(String, Held)> {
        let held = |name: &str| match point.derivation(name) {
            Some(derived) if open.iter().any(|name| derived.follows.contains(name)) => {
                let formula = self.context.file.source.excerpt(derived.formula.span);
                Held::Following(formula, derived.position)
            }
            _ => Held::At(point.value(name).cloned().unwrap_or(whole(1))),
        };
        let others = self
            .parameters(open)
            .into_iter()
            .filter(|name| !open.contains(name));
        others.map(|name| (name.clone(), held(&name))).collect()
    }

    fn formulas(&self, point: &Point) -> Option<Formulas> {
        let open = self.open();
        let fixed = bindings(self.held(&open, point));
        let mut evaluator = Evaluator::new(self.context, point).agreeing_to(self.claim.digits);
        let (example, validity) = evaluator.unequal_formulas(&open, self.statement, fixed)?;
        Some(Formulas {
            sides: example.sides?,
            open,
            domain: validity.domain,
            fixed: example.at,
        })
    }

    /// A case for each choice of the other parameters on the grid, or why one fails and where.
    fn identity(&self) -> Result<Result<Vec<ProvedFor>, (String, &Point)>> {
        let (open, source) = (self.open(), &self.context.file.source);
        let mut choices = IndexMap::new();
        for point in self.points {
            choices.entry(self.held(&open, point)).or_insert(point);
        }
        let mut cases = Vec::new();
        for (choice, point) in choices {
            let fixed = bindings(choice);
            let mut evaluator = Evaluator::new(self.context, point).agreeing_to(self.claim.digits);
            match evaluator.identity(&open, self.statement) {
                Ok(validity) => cases.push(ProvedFor {
                    by: "identity",
                    open: open.clone(),
                    domain: validity.domain,
                    poles: validity.poles,
                    fixed,
                }),
                Err(Stop::Undecided(reason)) => {
                    let (open, at) = (open.join(", "), phrase(" at ", &fixed.to_string()));
                    let reason =
                        format!("true on the grid, but not shown for all {open}{at}: {reason}");
                    return Ok(Err((reason, point)));
                }
                Err(stop) => return Err(failure(stop, self.statement, source, self.claim, point)),
            }
        }
        Ok(Ok(cases))
    }
}

fn bindings(held: Vec<(String, Held)>) -> Bindings {
    let binding = |(name, held)| match held {
        Held::At(value) => (name, Datum::Number(value.into())),
        Held::Following(formula, _) => (name, Datum::Text(formula)),
    };
    Bindings(held.into_iter().map(binding).collect())
}

/// What an identity is proved for. Cases with the same conditions are listed together.
fn sentence(cases: &[ProvedFor]) -> String {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for case in cases {
        let poles = listed(case.poles.iter().map(|pole| format!("{pole} = 0")), " or ");
        let domain = phrase(", whenever ", &case.domain.join(" and "));
        let conditions = domain + &phrase(", except where ", &poles);
        groups
            .entry(conditions)
            .or_default()
            .push(case.fixed.to_string());
    }
    let groups = groups.into_iter().map(|(conditions, fixed)| {
        phrase(", at ", &listed(fixed.into_iter(), " and at ")) + &conditions
    });
    let open = cases[0].open.join(", ");
    format!(
        "an exact identity of rational functions of {open}{}",
        listed(groups, "; also")
    )
    .replace("; also, at", "; also at")
}

fn listed(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let more = items.len().saturating_sub(LISTED);
    let shown = Vec::from_iter(items.take(LISTED)).join(separator);
    match more {
        0 => shown,
        _ => format!("{shown} (and {more} more, which --json lists)"),
    }
}

/// `content` after its introduction, or nothing if there is none.
fn phrase(introduction: &str, content: &str) -> String {
    match content {
        "" => String::new(),
        _ => format!("{introduction}{content}"),
    }
}
