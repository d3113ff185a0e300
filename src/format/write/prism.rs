//! PRISM's explicit files.

use num_traits::Zero;

use super::{check_identifier, reward_names, transitions};
use crate::error::Result;
use crate::format::builder::FiniteChain;
use crate::format::fractions::Decimals;
use crate::number::Vector;

const FORMAT: &str = "PRISM's files";

/// A chain as PRISM imports it, which is with decimals for its fractions.
pub struct PrismExport {
    /// The model type and the fractions, as comments.
    preamble: String,
    transitions: String,
    states: String,
    labels: String,
    rewards: Vec<String>,
}

impl PrismExport {
    /// `values` holds, for each state, the values of the `variables`.
    pub fn new(chain: &FiniteChain, variables: &[String], values: &[Vec<i64>]) -> Result<Self> {
        let mut decimals = Decimals::default();
        let named = reward_names(chain, FORMAT)?
            .into_iter()
            .zip(chain.rewards.values());
        let rewards = named.map(|(name, amounts)| reward_text(&name, amounts, &mut decimals));
        let rewards = rewards.collect();
        let transitions = transitions_text(chain, &mut decimals);
        let mut states = format!("({})\n", variables.join(","));
        for (state, values) in values.iter().enumerate() {
            let values = Vec::from_iter(values.iter().map(i64::to_string));
            add_line!(states, "{state}:({})", values.join(","));
        }
        Ok(Self {
            preamble: format!("# Transitions ({})\n{}", chain.time, decimals.comments()),
            transitions,
            states,
            labels: labels_text(chain)?,
            rewards,
        })
    }

    /// Each file with what follows the stem in its name. The `.tra` comes last.
    ///
    /// Older versions of PRISM take comments only in reward files. So the preamble is a file of its
    /// own, which PRISM does not open.
    pub fn files(self) -> Vec<(String, String)> {
        let endings = (1..).map(|number| format!("{number}.srew"));
        let others = [
            (".lab", self.labels),
            (".sta", self.states),
            (".fractions", self.preamble),
            (".tra", self.transitions),
        ];
        let others = others.map(|(ending, text)| (ending.to_owned(), text));
        endings.zip(self.rewards).chain(others).collect()
    }

    /// All of it as one text, in PRISM's combined form.
    pub fn combined(self) -> String {
        let sections = [
            self.preamble + &self.transitions,
            format!("# States\n{}", self.states),
            format!("# Labels\n{}", self.labels),
        ];
        Vec::from_iter(sections.into_iter().chain(self.rewards)).join("\n")
    }
}

fn transitions_text(chain: &FiniteChain, decimals: &mut Decimals) -> String {
    let (states, mut lines, mut count) = (chain.generator.states(), String::new(), 0);
    for from in 0..states {
        for (to, rate) in transitions(chain, from) {
            add_line!(lines, "{from} {to} {}", decimals.text(&rate));
            count += 1;
        }
    }
    format!("{states} {count}\n{lines}")
}

fn reward_text(name: &str, amounts: &Vector, decimals: &mut Decimals) -> String {
    let earning = Vec::from_iter(
        amounts
            .iter()
            .enumerate()
            .filter(|(_, amount)| !amount.is_zero()),
    );
    let mut text = format!("# Reward structure \"{name}\"\n# State rewards\n");
    add_line!(text, "{} {}", amounts.len(), earning.len());
    for (state, amount) in earning {
        add_line!(text, "{state} {}", decimals.text(&amount));
    }
    text
}

fn labels_text(chain: &FiniteChain) -> Result<String> {
    let declare = |(index, name): (usize, &String)| {
        check_identifier("label", name, FORMAT).map(|()| format!("{index}=\"{name}\""))
    };
    let declared: Vec<String> = chain
        .labels
        .keys()
        .enumerate()
        .map(declare)
        .collect::<Result<_>>()?;
    let mut text = declared.join(" ") + "\n";
    for state in 0..chain.generator.states() {
        let own = chain
            .labels
            .values()
            .enumerate()
            .filter(|(_, set)| set.contains(&state));
        let own = Vec::from_iter(own.map(|(index, _)| index.to_string()));
        if !own.is_empty() {
            add_line!(text, "{state}: {}", own.join(" "));
        }
    }
    Ok(text)
}
