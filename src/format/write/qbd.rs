//! A QBD's blocks in JSON.

use indexmap::IndexMap;

use crate::chain::{LevelFunction, Qbd, Rates};
use crate::error::{Error, Result};
use crate::format::reading::Time;
use crate::format::sums::total;
use crate::number::{Vector, fraction_text, whole};

/// The most entries, zeros included, in the blocks of a QBD that is written.
const MAX_BLOCK_ENTRIES: usize = 15_000_000;

/// The six blocks with their diagonals, the names of the states through level 1, and rewards that are
/// affine in the level from level 1 on.
pub fn qbd_text(
    qbd: &Qbd,
    time: Time,
    title: &str,
    names: &[String],
    rewards: &IndexMap<String, LevelFunction>,
) -> Result<String> {
    let (boundary, phases, blocks) = (qbd.boundary_states(), qbd.phases(), qbd.blocks());
    let entries = (boundary + phases).pow(2) + 2 * phases.pow(2);
    if entries > MAX_BLOCK_ENTRIES {
        return Err(Error::limit(format!(
            "the blocks have {entries} entries, past the limit of {MAX_BLOCK_ENTRIES}"
        )));
    }
    let diagonal = |level: usize, row: usize| {
        let leaving = blocks.leaving(level).into_iter();
        whole(u8::from(time == Time::Discrete))
            - total(
                leaving
                    .flat_map(|(_, block)| block.row(row))
                    .map(|(_, rate)| rate),
            )
    };
    let block = |rates: &Rates, own_level: Option<usize>| {
        let row = |from: usize| {
            let mut cells = vec!["0".to_owned(); rates.shape().1];
            for (to, rate) in rates.row(from) {
                cells[to] = fraction_text(rate);
            }
            if let Some(level) = own_level {
                cells[from] = fraction_text(&diagonal(level, from));
            }
            json(&cells)
        };
        nested('[', (0..rates.shape().0).map(row), ']')
    };
    let list = |values: Vector| {
        json(&Vec::from_iter(
            values.iter().map(|value| fraction_text(&value)),
        ))
    };
    let reward = |(name, function): (&String, &LevelFunction)| {
        format!(
            "{}: {{\"boundary\": {}, \"phase\": {}, \"per_level\": {}}}",
            json(name),
            list(function.table.select(0..boundary)),
            list(function.coefficient(qbd, 0)),
            list(function.coefficient(qbd, 1)),
        )
    };
    let members = [
        ("model", json(title)),
        ("boundary_states", json(&names[..boundary])),
        ("phases", json(&names[boundary..])),
        ("boundary", block(&blocks.boundary, Some(0))),
        ("boundary_up", block(&blocks.boundary_up, None)),
        ("boundary_down", block(&blocks.boundary_down, None)),
        ("down", block(&blocks.down, None)),
        ("local", block(&blocks.local, Some(2))),
        ("up", block(&blocks.up, None)),
        ("rewards", nested('{', rewards.iter().map(reward), '}')),
    ];
    let members = members.map(|(key, value)| format!("  \"{key}\": {value}"));
    Ok(format!("{{\n{}\n}}\n", members.join(",\n")))
}

fn json(value: &(impl serde::Serialize + ?Sized)) -> String {
    serde_json::to_string(value).expect("text is always JSON")
}

/// One item a line, inside a member of the top object.
fn nested(opener: char, items: impl Iterator<Item = String>, closer: char) -> String {
    format!(
        "{opener}\n    {}\n  {closer}",
        Vec::from_iter(items).join(",\n    ")
    )
}
