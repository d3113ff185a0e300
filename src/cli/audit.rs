//! `exactq audit`: the verdict on each claim of some files.

use std::path::PathBuf;

use super::bar::with_bar;
use super::{Outcome, args, output};
use crate::claim::{self, Audit, ClaimFile, Options};
use crate::error::Result;
use crate::report::{json, markdown, text};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  exactq audit                          the two bundled papers
  exactq audit --claim huang/lemma-1    one claim in full
  exactq audit my-claims.toml --json

A claim file:
  [[claim]]
  id = \"bos-capacity\"
  for = { r = [2, 3, 4], mu = [1, \"3/2\"] }
  statement = \"bos(r).max_throughput == r*mu*(1 - 1/(8*r^2 - 4*r + 1))\"

Exits 1 when a claim is refuted or undecided without expecting it, or does not meet what it expects.")]
pub struct Args {
    /// Claim files in TOML, or - for standard input; without any, the bundled papers
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Check only this claim and its correction, and show them in full; may be repeated
    #[arg(long, value_name = "ID")]
    claim: Vec<String>,
    /// List every claim, not only the errata
    #[arg(long)]
    all: bool,
    /// The most digits to which overlapping enclosures are refined
    #[arg(long, value_name = "D", value_parser = args::digits, default_value_t = Options::default().digits)]
    digits: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print Markdown: the errata, then a table of every claim
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    // `audit huang/lemma-1` can only mean the claim, where there is no such file.
    if args.files.iter().any(|path| !path.exists()) {
        let bundled = claim::bundled()?;
        args.files.retain(|path| {
            let id = path.to_string_lossy();
            let is_id = !path.exists() && bundled.iter().any(|file| file.has_id(&id));
            args.claim.extend(is_id.then(|| id.into_owned()));
            !is_id
        });
    }
    let mut files = claim::load(&args.files)?;
    files.iter().try_for_each(ClaimFile::require_claims)?;
    if !args.claim.is_empty() {
        files = claim::select(files, &args.claim)?;
    }
    let digits = args.digits;
    let audit = with_bar("checking claims", |progress| {
        claim::audit(files, &Options { digits, progress })
    })?;
    output::warn_all(&audit.warnings);
    if args.json {
        output::print_json(&json::audit(&audit))?;
    } else if args.markdown {
        output::print(&markdown::audit(&audit, args.files.is_empty()))?;
    } else if args.claim.is_empty() {
        output::print(&text::overview(&audit, args.all))?;
    } else {
        output::print(&in_full(&audit))?;
    }
    outcome(&audit)
}

/// How a command ends that has shown an audit. It gives the error of each claim that was not judged.
pub fn outcome(audit: &Audit) -> Result<Outcome> {
    let mut errors = Vec::from_iter(audit.errors().map(|(_, error)| error));
    let last = errors.pop();
    errors.iter().for_each(|error| output::error(error));
    match last {
        Some(error) => Err(error.clone()),
        None if audit.passed() => Ok(Outcome::Passed),
        None => Ok(Outcome::Failed),
    }
}

fn in_full(audit: &Audit) -> String {
    let mut sections = Vec::new();
    for paper in &audit.papers {
        sections.extend(
            paper
                .findings
                .iter()
                .map(|finding| text::in_full(paper, finding)),
        );
        sections.extend(paper.file.notations.iter().map(text::notation));
    }
    sections.join("\n")
}
