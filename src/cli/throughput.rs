//! `exactq throughput`: a model's capacity, as a number or as a formula in its size.

use serde_json::json;

use super::bar::Bar;
use super::model::ModelArgs;
use super::values::ShowArgs;
use super::{Outcome, output};
use crate::analysis::{ORDERING, Policy, Template, Throughput, Values, size};
use crate::error::{Error, Result};
use crate::number::{Formula, Notation, whole};
use crate::queue::{Family, Metric, Queue};

const EXAMPLES: &str = "\
Examples:
  exactq throughput reservation --n 10 --k 5 --t 1
  exactq throughput reservation --k 4 --t 1
  exactq throughput bos --latex
  exactq throughput --file setup.sm --const k=2,alpha=1/3";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// Write the formula in LaTeX
    #[arg(long, conflicts_with_all = ["n", "r", "c", "file"], help_heading = "Output")]
    latex: bool,
    #[command(flatten)]
    show: ShowArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    let grid = args.model.grid()?;
    let (mut template, mut values) = (grid.template().clone(), grid.values()?);
    let mut assumes = None;
    if template == Template::Policy(Policy::Mds) {
        assumes = Some(ORDERING);
        if !grid.has("t") || !grid.has("n") {
            // The MDS queue is proved to carry as much as M^k/M/n(0).
            (template, assumes) = (Template::Policy(Policy::Mkmn), None);
            values.insert("t".to_owned(), whole(0));
        }
    }
    let bar = Bar::new("solving");
    let (mut text, mut json) = match template {
        Template::Policy(policy) if !["n", "r", "c"].iter().any(|size| grid.has(size)) => {
            formula(policy, &values, args.latex)?
        }
        _ => value(&template, &values, args.show)?,
    };
    drop(bar);
    if *grid.template() == Template::Policy(Policy::Mds) {
        json["assumes"] = assumes.into();
    }
    if let Some(assumption) = assumes {
        text += &format!("This assumes that {assumption}.\n");
    }
    if args.show.json {
        output::print_json(&json)?
    } else {
        output::print(&text)?
    }
    Ok(Outcome::Passed)
}

fn value(
    template: &Template,
    values: &Values,
    show: ShowArgs,
) -> Result<(String, serde_json::Value)> {
    let named = [(
        Metric::MaxThroughput.to_string(),
        template.capacity(values, show.digits)?,
    )];
    let text = match template {
        Template::Policy(Policy::Mds) => show.brackets(&named),
        _ => show.table(&named),
    };
    Ok((text.trim_start().to_owned(), json!(show.object(&named))))
}

/// The capacity in units of μ.
fn formula(policy: Policy, values: &Values, latex: bool) -> Result<(String, serde_json::Value)> {
    Template::Policy(policy).check_read(values)?;
    if let Some(mu) = values.get("mu") {
        Queue::check_rate("mu", mu.clone())?;
    }
    let (k, t) = (size(values, "k")?, size(values, "t")?);
    // The variable, its least value, and the servers of one buffer for each unit of it.
    let (family, k, t, (variable, least, servers)) = match (policy, k, t) {
        (Policy::Bos, None, None) => (Family::Reservation, 2, 1, ("r", 1, 2)),
        (Policy::Replication, None, None) => (Family::Reservation, 1, 0, ("r", 1, 1)),
        (Policy::Mmc, None, None) => (Family::Reservation, 1, 0, ("c", 1, 1)),
        (Policy::Reservation, Some(k), Some(t)) => (Family::Reservation, k, t, ("n", k, 1)),
        (Policy::Mkmn, Some(k), Some(t)) => (Family::Mkmn, k, t, ("n", k, 1)),
        _ => {
            return Err(Error::input(
                "a formula needs bos, replication or mmc alone, reservation or mkmn with --k and --t, or mds with --k",
            ));
        }
    };
    let throughput = Throughput::new(family, k, t)?;
    let servers = &Formula::parameter(0) * &(&whole(servers)).into();
    let [capacity, loss] = [&throughput.formula, &throughput.loss].map(|function| {
        function
            .substitute(std::slice::from_ref(&servers))
            .expect("the number of servers is no constant")
    });
    let notation = if latex {
        Notation::Latex
    } else {
        Notation::Plain
    };
    let [capacity, loss, leading] = [&capacity, &loss, &loss.leading_monomial()]
        .map(|function| function.written(&[variable], notation));
    let text = format!(
        "max_throughput / μ = {capacity}\n\
         for every {variable} ≥ {least}, verified as a polynomial identity\n\
         share lost to idle servers = {loss}\n\
         leading term of the loss = {leading}\n"
    );
    Ok((
        text,
        json!({ "formula": capacity, "loss": loss, "loss_leading_term": leading }),
    ))
}
