//! Writes chains for other tools. Every number keeps its exact value.

/// Appends a line to a `String`, which cannot fail.
macro_rules! add_line {
    ($text:ident, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut $text, format_args!($($format)*));
        $text.push('\n');
    }};
}

mod drn;
mod prism;
mod qbd;

use num_traits::{One, Signed};

pub use drn::drn_text;
pub use prism::PrismExport;
pub use qbd::qbd_text;

use super::builder::FiniteChain;
use super::reading::Time;
use super::sums::total;
use super::text::quoted;
use crate::error::{Error, Result};
use crate::number::Rational;

/// A state's transitions in the order of their targets, with the self-loop that Storm and PRISM need:
/// the rest of a DTMC's row, and one of rate 1 in an absorbing state.
fn transitions(chain: &FiniteChain, state: usize) -> Vec<(usize, Rational)> {
    let moves = chain.generator.rates().row(state);
    let mut row = Vec::from_iter(moves.map(|(to, rate)| (to, rate.clone())));
    let rest = Rational::one() - total(row.iter().map(|(_, rate)| rate));
    if row.is_empty() || (chain.time == Time::Discrete && rest.is_positive()) {
        row.insert(row.partition_point(|(to, _)| *to < state), (state, rest));
    }
    row
}

/// The rewards' names, if each is an identifier. A reward without one is called `reward`.
fn reward_names(chain: &FiniteChain, format: &str) -> Result<Vec<String>> {
    let mut nameless = "reward".to_owned();
    while chain.rewards.contains_key(&nameless) {
        nameless.push('_');
    }
    let named = |name: &String| match name.is_empty() {
        true => Ok(nameless.clone()),
        false => check_identifier("reward", name, format).map(|()| name.clone()),
    };
    chain.rewards.keys().map(named).collect()
}

fn is_identifier(name: &str) -> bool {
    let is_letter = |letter: char| letter.is_ascii_alphabetic() || letter == '_';
    name.starts_with(is_letter)
        && name
            .chars()
            .all(|letter| is_letter(letter) || letter.is_ascii_digit())
}

fn check_identifier(kind: &str, name: &str, format: &str) -> Result<()> {
    match is_identifier(name) {
        true => Ok(()),
        false => Err(Error::input(format!(
            "{format} cannot hold the {kind} {}; rename it with ASCII letters, digits and `_`, \
             and no digit first",
            quoted(name)
        ))),
    }
}
