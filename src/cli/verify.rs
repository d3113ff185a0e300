//! `exactq verify`: checks a certificate.

use std::path::PathBuf;

use serde_json::json;

use super::bar::Bar;
use super::values::{Named, ShowArgs};
use super::{Outcome, output};
use crate::analysis::{Proven, Stored};
use crate::coq::{Scope, Verdict};
use crate::error::Result;
use crate::source::printable;

const EXAMPLE: &str = "\
Example:
  exactq solve bos --r 2 --lambda 1 --certificate bos.json
  exactq verify bos.json
  exactq solve tandem.sm --const lambda=1 --certificate tandem.json
  exactq verify tandem.json --against tandem.sm";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// A file from `exactq solve --certificate`
    certificate: PathBuf,
    /// Also run the checker that is proved sound (needs Coq)
    #[arg(long)]
    coq: bool,
    /// Also require the source in the certificate to be that of this file
    #[arg(long, value_name = "MODEL")]
    against: Option<PathBuf>,
    #[command(flatten)]
    show: ShowArgs,
}

pub fn run(
    Args {
        certificate,
        coq,
        against,
        show,
    }: Args,
) -> Result<Outcome> {
    let bar = Bar::new("checking");
    let stored = Stored::open(&certificate)?;
    let difference = against.map(|path| stored.differs_from(&path)).transpose()?;
    let verdict = difference.flatten().map_or_else(|| stored.check(), Err);
    drop(bar);
    output::warn_all(&stored.warning);
    let mut json = match &verdict {
        Ok(proven) => json!({
            "accepted": true,
            "model": proven.model,
            "model_checked": proven.model.is_some(),
            "source": stored.source().map(|source| json!({
                "name": source.file.name,
                "constants": source.constants,
                "reading": source.file.reading,
                "initial": source.initial,
            })),
            "metrics": show.object(&proven.values),
            "infinite": proven.infinite,
        }),
        Err(failure) => json!({ "accepted": false, "reason": failure }),
    };
    if !show.json {
        output::print(&match &verdict {
            Ok(proven) => accepted(proven, stored.source().is_some(), show),
            Err(failure) => format!("rejected: {failure}\n"),
        })?;
    }
    let mut is_accepted = verdict.is_ok();
    let of_coq = coq.then(|| {
        let _bar = Bar::new("checking in Coq");
        stored.check_in_coq()
    });
    let of_coq = match of_coq {
        // A rejection stands without Coq's verdict.
        Some(Err(silence)) if !is_accepted => {
            output::warn(&silence);
            None
        }
        other => other.transpose()?,
    };
    if let Some(verdict) = of_coq {
        let text = coq_text(&verdict, is_accepted);
        let is_sound = matches!(verdict, Verdict::Accepted(_));
        is_accepted &= is_sound;
        json["accepted"] = is_accepted.into();
        json["coq"] = json!({ "accepted": is_sound, "verdict": text });
        let mut bounds = String::new();
        if let Verdict::Accepted(Scope::Model(values) | Scope::Mds(values)) = &verdict {
            json["coq"]["metrics"] = json!(show.object(values));
            bounds = format!(
                "Coq's bounds, on the chain and rewards of its own rule:\n{}",
                show.table(values)
            );
        }
        if !show.json {
            output::print(&format!("{bounds}Coq: {text}\n"))?;
        }
    }
    if show.json {
        output::print_json(&json)?;
    }
    Ok(if is_accepted {
        Outcome::Passed
    } else {
        Outcome::Failed
    })
}

fn accepted(proven: &Proven, has_source: bool, show: ShowArgs) -> String {
    let chain = match &proven.model {
        Some(model) if has_source => format!("the source in it: {model}"),
        Some(queue) => queue.clone(),
        None => format!(
            "the chain in it, which names no model\nNote that {}.",
            Proven::UNCHECKED
        ),
    };
    let values = proven.values.iter();
    let values: Named = values
        .map(|(name, value)| (printable(name), value.clone()))
        .collect();
    let claims = match &proven.only {
        Some(claim) => format!("It states no metric, only that {claim}.\n"),
        None => show.table(&values),
    };
    let infinite = proven.infinite.iter();
    let infinite = infinite.map(|name| format!("  {}  infinite\n", printable(name)));
    format!(
        "accepted for {chain}\n{claims}{}",
        String::from_iter(infinite)
    )
}

/// Says what a theorem covered, and who checked the rest. `stands` is the verdict of exactq's own checker.
fn coq_text(verdict: &Verdict, stands: bool) -> String {
    const IN_FILE: &str = "by a theorem the bounds are true of the chain and rewards in the file";
    const OWN: &str = "only exactq's own checker ties those and their names to";
    let covered = match verdict {
        Verdict::Rejected(condition) => return format!("rejected: condition `{condition}` fails"),
        Verdict::Accepted(Scope::Unnamed) => {
            format!("{IN_FILE}; the names and the model are unchecked")
        }
        Verdict::Accepted(Scope::Source) => format!("{IN_FILE}; {OWN} the source"),
        Verdict::Accepted(Scope::Uncompared(reason)) => {
            format!("{IN_FILE}; {OWN} the queue, and Coq does not: {reason}")
        }
        Verdict::Accepted(Scope::Model(_)) => format!(
            "{IN_FILE}; Coq also found those equal to its own rule's, by code that no theorem covers"
        ),
        Verdict::Accepted(Scope::Mds(_)) => {
            "by a theorem the MDS queue itself is stable, and the bounds are true of it".to_owned()
        }
    };
    match stands {
        true => format!("accepted ({covered})"),
        false => format!(
            "the rejection above stands, though Coq found no fault in its own part ({covered})"
        ),
    }
}
