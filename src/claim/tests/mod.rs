//! The language as a whole, from the text of a file to its findings.

mod language;
mod limits;
mod mutation;
mod recurrences;

use std::path::PathBuf;

use super::{ClaimFile, Finding, Options, Verdict, audit};
use crate::error::Result;

/// The finding on a file of one claim, which has these lines besides its statement.
fn judged(lines: &str, statement: &str) -> Result<Finding> {
    let text = format!("[[claim]]\nid = 'c'\nstatement = \"\"\"{statement}\"\"\"\n{lines}");
    let file = ClaimFile::parse("test.toml", &text, PathBuf::new())?;
    let mut audit = audit(vec![file], &Options::default())?;
    Ok(audit.papers.remove(0).findings.remove(0))
}

#[track_caller]
fn assert_verdicts(lines: &str, verdict: Verdict, statements: &[&str]) {
    for statement in statements {
        let finding = judged(lines, statement).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(
            finding.verdict, verdict,
            "{statement}: {:?}",
            finding.reason
        );
    }
}

#[track_caller]
fn assert_refused(lines: &str, statement: &str, cause: &str) {
    let message = judged(lines, statement).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}
