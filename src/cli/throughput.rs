//! `exactq throughput`: a queue's capacity, as a number or as a formula in its size.

use serde_json::json;

use super::args::{ModelArgs, Policy};
use super::solve::ORDERING;
use super::values::ShowArgs;
use super::{Outcome, output};
use crate::error::{Error, Result};
use crate::number::{Notation, Rational, RationalFunction, parse_rational, whole};
use crate::progress::Progress;
use crate::queue::{Family, Metric, Model, Queue};
use crate::solve::{Throughput, max_throughput};

/// What the capacity of the MDS queue itself rests on.
const THEOREM_8: &str = "the MDS queue carries as much as M^k/M/n(t), by Theorem 8 of Shah et al.";

const EXAMPLES: &str = "\
Examples:
  exactq throughput reservation --n 10 --k 5 --t 1
  exactq throughput reservation --k 4 --t 1
  exactq throughput bos --latex";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The service rate of each server; a formula is in units of it
    #[arg(long, value_name = "X", default_value = "1", value_parser = parse_rational, allow_hyphen_values = true)]
    mu: Rational,
    /// Write the formula in LaTeX
    #[arg(long, conflicts_with_all = ["n", "r"])]
    latex: bool,
    #[command(flatten)]
    show: ShowArgs,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    Queue::check_rate("mu", args.mu.clone())?;
    let mut assumes = None;
    if args.model.policy == Some(Policy::Mds) {
        assumes = Some(ORDERING);
        if args.model.t.is_none() || args.model.n.is_none() {
            (args.model.policy, args.model.t, assumes) =
                (Some(Policy::Mkmn), Some(0), Some(THEOREM_8));
        }
    }
    let progress = Progress::spinner("solving");
    let (mut text, mut json) = match (args.model.n, args.model.r) {
        (None, None) => formula(&args)?,
        _ => value(&args)?,
    };
    drop(progress);
    if let Some(assumption) = assumes {
        json["assumes"] = assumption.into();
        text += &format!("This assumes that {}.\n", assumption.trim_end_matches('.'));
    }
    if args.show.json {
        output::print_json(&json)?
    } else {
        output::print(&text)?
    }
    Ok(Outcome::Passed)
}

fn value(args: &Args) -> Result<(String, serde_json::Value)> {
    let model = args.model.model()?;
    let named = [(
        Metric::MaxThroughput.to_string(),
        max_throughput(model, &args.mu)?,
    )];
    let text = match model {
        Model::Mds { .. } => args.show.brackets(&named),
        _ => args.show.table(&named),
    };
    Ok((
        text.trim_start().to_owned(),
        json!(args.show.object(&named)),
    ))
}

fn formula(args: &Args) -> Result<(String, serde_json::Value)> {
    let ModelArgs { policy, k, t, .. } = args.model;
    // The variable, its least value, and the servers of one buffer for each unit of it.
    let (family, k, t, (variable, least, servers)) = match (policy, k, t) {
        (Some(Policy::Bos), None, None) => (Family::Reservation, 2, 1, ("r", 1, 2)),
        (Some(Policy::Replication), None, None) => (Family::Reservation, 1, 0, ("r", 1, 1)),
        (Some(Policy::Reservation), Some(k), Some(t)) => (Family::Reservation, k, t, ("n", k, 1)),
        (Some(Policy::Mkmn), Some(k), Some(t)) => (Family::Mkmn, k, t, ("n", k, 1)),
        _ => {
            return Err(Error::input(
                "a formula needs bos or replication alone, reservation or mkmn with --k and --t, or mds with --k",
            ));
        }
    };
    let throughput = Throughput::new(family, k, t)?;
    let servers = &RationalFunction::variable() * &(&whole(servers)).into();
    let [capacity, loss] = [&throughput.formula, &throughput.loss()].map(|function| {
        function
            .compose(&servers)
            .expect("the number of servers is no constant")
    });
    let notation = if args.latex {
        Notation::Latex
    } else {
        Notation::Plain
    };
    let [capacity, loss, leading] = [&capacity, &loss, &loss.leading_monomial()]
        .map(|function| function.text(variable, notation));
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
