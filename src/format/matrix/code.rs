//! The code and the comments round a matrix, none of which may change it.

use crate::error::{Error, Result};
use crate::format::text::quoted;

/// The functions that only make a matrix, or a row of one, of their argument.
pub const CONSTRUCTORS: [&str; 7] = [
    "array", "asarray", "matrix", "mat", "tensor", "sparse", "list",
];

/// A line up to its comment. A `%` that touches what is before it is a percent sign.
pub fn uncommented(line: &str) -> &str {
    let starts_comment = |(place, mark): &(usize, &str)| {
        *mark == "#"
            || !line[..*place].ends_with(|letter: char| letter.is_ascii_digit() || letter == '\\')
    };
    let comment = line.match_indices(['#', '%']).find(starts_comment);
    comment.map_or(line, |(place, _)| &line[..place])
}

pub fn without_comments(text: &str) -> String {
    Vec::from_iter(text.lines().map(uncommented)).join("\n")
}

pub fn is_one_of(names: &[&str], function: &str) -> bool {
    let name = function.rsplit('.').next().unwrap_or_default();
    names.contains(&&*name.to_lowercase())
}

/// Allows titles, an assignment and constructors.
pub fn check_before(text: &str) -> Result<()> {
    let text = without_comments(&format!("{text} "));
    let mut rest = text.as_str();
    while let Some(call) = rest.trim_end().strip_suffix('(') {
        let before =
            call.trim_end_matches(|letter: char| letter.is_alphanumeric() || "._".contains(letter));
        if !is_one_of(&CONSTRUCTORS, &call[before.len()..]) {
            break;
        }
        rest = before;
    }
    let last = rest.trim_end().lines().last().unwrap_or_default();
    let is_above = rest[rest.trim_end().len()..].contains('\n');
    let is_continued =
        last.ends_with(['*', '/', '+', '-', '@', '(', '\\', '}']) || last.ends_with("...");
    let is_named = last.is_empty() || last.ends_with(['=', ':']) || last.ends_with("<-");
    match is_named || (is_above && !is_continued) {
        true => Ok(()),
        false => Err(not_computed("before", last)),
    }
}

/// Allows the ends of constructors and of the statement.
pub fn check_after(text: &str) -> Result<()> {
    let text = without_comments(text);
    let is_ending = |letter: char| letter.is_whitespace() || "),;.".contains(letter);
    let mut rest = text.trim_start_matches(is_ending);
    if let Some((_, after)) = rest.split_once(')').filter(|_| rest.starts_with("dtype")) {
        rest = after.trim_start_matches(is_ending);
    }
    match rest.lines().next() {
        None => Ok(()),
        Some(line) => Err(not_computed("after", line)),
    }
}

fn not_computed(side: &str, code: &str) -> Error {
    Error::input(format!(
        "{} {side} the matrix may change it, and code is not run; leave only the matrix in the file",
        quoted(code.trim())
    ))
}
