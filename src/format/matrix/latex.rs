//! A matrix in LaTeX.

use super::code::{check_after, check_before};
use crate::error::{Error, Result};
use crate::format::table::{Table, TableBuilder};

/// LaTeX that only draws.
const DECORATIONS: [&str; 9] = [
    "\\hline",
    "\\toprule",
    "\\midrule",
    "\\bottomrule",
    "\\displaystyle",
    "\\phantom{-}",
    "\\,",
    "{}",
    "$",
];
/// LaTeX that opens or closes a formula round a matrix.
const FRAMES: [&str; 12] = [
    "\\left(",
    "\\right)",
    "\\left[",
    "\\right]",
    "\\[",
    "\\]",
    "\\(",
    "\\)",
    "\\begin{equation}",
    "\\end{equation}",
    "\\begin{equation*}",
    "\\end{equation*}",
];

/// Cells end at `&` and rows at `\\`, in an environment such as `pmatrix` or `tabular`, or bare.
pub(super) fn latex(text: &str) -> Result<Table> {
    let environment = text.match_indices("\\begin{").find_map(|(start, opener)| {
        let (name, rest) = text[start + opener.len()..].split_once('}')?;
        let has_columns = matches!(name, "array" | "tabular");
        (has_columns || name.ends_with("matrix")).then_some((start, name, rest, has_columns))
    });
    let (mut body, mut line) = (text, 1);
    if let Some((start, name, rest, has_columns)) = environment {
        let cut_short = || Error::input(format!("the file is cut short before `\\end{{{name}}}`"));
        let rest = match has_columns {
            true => rest.split_once('}').ok_or_else(cut_short)?.1,
            false => rest,
        };
        let after;
        (body, after) = rest
            .split_once(&format!("\\end{{{name}}}"))
            .ok_or_else(cut_short)?;
        line += text[..text.len() - rest.len()].matches('\n').count();
        if name != "tabular" {
            let plain = |text: &str| without(&without(text, &FRAMES), &DECORATIONS);
            check_before(&plain(&text[..start]))?;
            check_after(&plain(after))?;
        }
    }
    let mut table = TableBuilder::default();
    for written in body.split("\\\\") {
        // `\\[2pt]` spaces the rows.
        let spacing = written
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'));
        let row = without(spacing.map_or(written, |(_, row)| row), &DECORATIONS);
        let above = row[..row.len() - row.trim_start().len()]
            .matches('\n')
            .count();
        for cell in row.split('&') {
            table.push(line + above, &latex_cell(cell.trim()))?;
        }
        table.end_row();
        line += written.matches('\n').count();
    }
    Ok(table.finish())
}

fn without(text: &str, commands: &[&str]) -> String {
    (commands.iter()).fold(text.to_owned(), |text, command| text.replace(command, ""))
}

/// `-\frac{1}{2}` as `-1/2`, and `\textbf{a}` as `a`.
fn latex_cell(cell: &str) -> String {
    let (sign, rest) = cell
        .strip_prefix('-')
        .map_or(("", cell), |rest| ("-", rest.trim_start()));
    let call = rest
        .strip_prefix('\\')
        .and_then(|rest| rest.strip_suffix('}')?.split_once('{'));
    let plain = match call {
        Some(("frac" | "tfrac" | "dfrac", parts)) => parts.replacen("}{", "/", 1),
        Some(("text" | "textbf" | "mathbf" | "mathrm", name)) => name.to_owned(),
        _ => rest.to_owned(),
    };
    format!("{sign}{}", plain.replace("\\%", "%").replace("\\_", "_"))
}
