//! Storm's direct encoding, DRN.

use super::{check_identifier, is_identifier, reward_names, transitions};
use crate::error::Result;
use crate::format::builder::{DEADLOCK, FiniteChain};
use crate::format::drn::UNUSED_LABELS;
use crate::format::reading::Time;
use crate::format::sums::total;
use crate::number::fraction_text;
use crate::source::printable;

/// The chain with every number a fraction, and each state's name in a comment.
pub fn drn_text(chain: &FiniteChain, title: &str) -> Result<String> {
    let (states, rewards) = (chain.generator.states(), reward_names(chain, "DRN")?);
    let labels: Vec<String> = chain
        .labels
        .keys()
        .map(|name| label(name))
        .collect::<Result<_>>()?;
    let mut text = format!("// {}\n", printable(title));
    let unused = labels.iter().zip(chain.labels.values());
    let unused = unused.filter(|(name, set)| set.is_empty() && *name != DEADLOCK);
    let unused = Vec::from_iter(unused.map(|(name, _)| name.as_str()));
    if !unused.is_empty() {
        add_line!(text, "{UNUSED_LABELS} {}", unused.join(" "));
    }
    add_line!(
        text,
        "@type: {}\n@value_type: rational\n@parameters\n",
        chain.time
    );
    add_line!(text, "@reward_models\n{}", rewards.join(" "));
    add_line!(text, "@nr_states\n{states}\n@nr_choices\n{states}\n@model");
    for state in 0..states {
        let row = transitions(chain, state);
        let mut words = vec![format!("state {state}")];
        if chain.time == Time::Continuous {
            let exit_rate = total(row.iter().map(|(_, rate)| rate));
            words.push(format!("!{}", fraction_text(&exit_rate)));
        }
        if !rewards.is_empty() {
            let amounts = chain
                .rewards
                .values()
                .map(|reward| fraction_text(&reward.get(state)));
            words.push(format!("[{}]", Vec::from_iter(amounts).join(", ")));
        }
        let own = labels.iter().zip(chain.labels.values());
        words.extend(
            own.filter(|(_, set)| set.contains(&state))
                .map(|(name, _)| name.clone()),
        );
        add_line!(text, "{}", words.join(" "));
        if let Some(name) = chain.names.get(state) {
            add_line!(text, "//[{}]", printable(name));
        }
        add_line!(text, "\taction 0");
        for (to, rate) in &row {
            add_line!(text, "\t\t{to} : {}", fraction_text(rate));
        }
    }
    Ok(text)
}

/// A label that is no identifier goes in quotes. Storm takes a bracket even there for a reward.
fn label(name: &str) -> Result<String> {
    let is_quotable = |letter: char| !letter.is_control() && !"\"[]".contains(letter);
    match !is_identifier(name) && !name.is_empty() && name.chars().all(is_quotable) {
        true => Ok(format!("\"{name}\"")),
        false => check_identifier("label", name, "DRN").map(|()| name.to_owned()),
    }
}
