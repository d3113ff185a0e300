//! `exactq solve --formula`: the true formula of each value, for all rates at once.

use indexmap::IndexMap;
use serde_json::json;

use super::args::QuestionArgs;
use super::bar::Bar;
use super::{Outcome, output};
use crate::analysis::{Domain, Found, Grid, Question, REWARD, Symbolic};
use crate::error::{Error, Result};
use crate::number::{Formula, MAX_PARAMETERS, Notation};
use crate::source::{canonical, printable};

pub fn run(
    grid: &Grid,
    open: &[String],
    asked: &QuestionArgs,
    latex: bool,
    json: bool,
) -> Result<Outcome> {
    let bar = Bar::new("deriving");
    let open = Vec::from_iter(open.iter().map(|name| canonical(name.trim())));
    let (template, values) = (grid.template(), grid.values()?);
    for name in open.iter().filter(|name| values.contains_key(**name)) {
        output::warn(&format!(
            "`{name}` is left open, so the value that is given for it is not used"
        ));
    }
    // A capacity needs no value of `lambda`.
    let named = asked.among(
        || Ok(Vec::new()),
        |text| Question::among(&[Question::Capacity], text),
    );
    let is_idle = named.is_ok_and(|all| all == [Question::Capacity]) && !open.contains(&"lambda");
    let idle = &["lambda"][..usize::from(is_idle)];
    let model = template.symbolic(&values, &[&open[..], idle].concat())?;
    let known = model.questions();
    let usual = || {
        Ok(if asked.property.is_empty() {
            known.clone()
        } else {
            Vec::new()
        })
    };
    // A file's capacity comes from a chain of its own, in which `lambda` is open too.
    let is_file = matches!(model, Symbolic::Chain(_));
    let is_apart = |question: &Question| is_file && *question == Question::Capacity;
    let questions = asked.among(usual, |text| model.question(text))?;
    if questions.is_empty() {
        return Err(Error::input(
            "the model has no label or reward; add one, or ask with --property",
        ));
    }
    let others = Vec::from_iter(questions.iter().filter(|it| !is_apart(it)).cloned());
    let mut found = model.answers(&others)?;
    for position in (0..questions.len()).filter(|&it| is_apart(&questions[it])) {
        let capacity = template.capacity_formula(&values, &open)?;
        found.insert(position, capacity);
    }
    drop(bar);
    output::warn_all(model.warnings());
    let (cause, advice) = model.why_nothing(&questions);
    if found.iter().all(|found| matches!(found, Found::Nothing)) {
        return Err(Error::input(format!("{cause}, {advice}")));
    }
    let notation = if latex {
        Notation::Latex
    } else {
        Notation::Plain
    };
    let extent = |domain: &Domain| {
        let zero = |pole: &Formula| format!("{} = 0", pole.written(&open, Notation::Plain));
        let mut poles = model.poles(domain);
        poles.retain(|pole| !(open.len()..MAX_PARAMETERS).any(|idle| pole.uses(idle)));
        match Vec::from_iter(poles.iter().map(zero)).join(" or ") {
            poles if poles.is_empty() => domain.written(&open),
            poles => format!("{}, except where {poles}", domain.written(&open)),
        }
    };
    let answers = questions.iter().map(Question::to_string).zip(&found);
    if json {
        let entry = |found: &Found| match found {
            Found::Formula(derived) => json!({
                "formula": derived.formula.written(&open, notation),
                "latex": derived.formula.written(&open, Notation::Latex),
                "domain": extent(&derived.domain),
            }),
            Found::Infinite => {
                json!({ "formula": "inf", "latex": "\\infty", "domain": extent(model.domain()) })
            }
            Found::Nothing => json!(null),
        };
        let formulas: IndexMap<_, _> = answers.map(|(name, found)| (name, entry(found))).collect();
        output::print_json(&json!({ "parameters": open, "formulas": formulas }))?;
        return Ok(Outcome::Passed);
    }
    let mut by_domain: IndexMap<String, String> = IndexMap::new();
    for (name, found) in answers {
        let name = printable(name.strip_prefix(REWARD).unwrap_or(&name));
        let (heading, line) = match found {
            Found::Formula(derived) => (
                format!("For {}:", extent(&derived.domain)),
                format!("{name} = {}", derived.formula.written(&open, notation)),
            ),
            Found::Infinite => (
                format!(
                    "Infinite for {}, since the target may never be reached:",
                    extent(model.domain())
                ),
                name,
            ),
            Found::Nothing => (format!("For these {cause}:"), name),
        };
        *by_domain.entry(heading).or_default() += &format!("  {line}\n");
    }
    let sections = by_domain
        .iter()
        .map(|(heading, lines)| format!("{heading}\n{lines}"));
    output::print(&String::from_iter(sections))?;
    Ok(Outcome::Passed)
}
