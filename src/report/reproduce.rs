//! The command that checks one claim again.

use crate::claim::{Finding, Paper};

/// The command as a POSIX shell reads it. A bundled paper needs no file name.
pub fn command(paper: &Paper, finding: &Finding, is_bundled: bool) -> String {
    let file = match is_bundled {
        true => String::new(),
        false => format!(" {}", shell_word(&paper.file.source.name)),
    };
    let id = &finding.claim.id;
    let separator = if id.starts_with('-') { '=' } else { ' ' };
    format!("exactq audit{file} --claim{separator}{}", shell_word(id))
}

fn shell_word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "/._-".contains(letter);
    match text.chars().all(is_plain) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
