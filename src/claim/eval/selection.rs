//! Picks states out of a chain, by their size or by their name.

use std::sync::Arc;

use super::states::{Place, StateTerm};
use super::{Evaluated, Evaluator, Stop, Value};
use crate::claim::chain::{Chain, Count};
use crate::claim::source::suggestion;
use crate::format::text::quoted;

impl Evaluator<'_> {
    /// `.states`, `.states(sizes)`, `.state(which)` or `.p(which)`.
    pub(super) fn selection(
        &mut self,
        chain: &Arc<Chain>,
        name: &str,
        arguments: &[Value],
    ) -> Evaluated {
        let indices = match (name, arguments) {
            ("states", []) => return Ok(Value::Chain(chain.clone())),
            (_, [Value::Text(text)]) => vec![self.named(chain, text)?],
            (_, [sizes]) => self.of_sizes(chain, sizes.elements())?,
            (_, [size, Value::Text(suffix)]) if chain.size() == Count::Jobs => {
                vec![self.named(chain, &format!("{}{suffix}", size.natural()?))?]
            }
            (_, [level, phase]) if chain.size() == Count::Level => {
                vec![self.named(
                    chain,
                    &format!("({},{})", level.natural()?, phase.natural()?),
                )?]
            }
            _ => {
                return Err(Stop::input(format!(
                    "`.{name}` takes a number, a range or a state's name; or a number and `'p'` or `'g'`; or a QBD's level and phase"
                )));
            }
        };
        match (name, &indices[..]) {
            ("p", _) => self.probability(chain, &indices),
            ("states", _) => Value::list(self.states(chain, indices.into_iter())?),
            (_, &[index]) => {
                let (chain, place) = (chain.clone(), Place::Index(index));
                Ok(Value::State(StateTerm { chain, place }))
            }
            _ => Err(Stop::input(format!(
                "{} states fit, and `.state` needs one; use `.states`",
                indices.len()
            ))),
        }
    }

    /// The states of these sizes, the smallest first.
    fn of_sizes(&mut self, chain: &Chain, sizes: &[Value]) -> Evaluated<Vec<usize>> {
        let mut sizes = sizes
            .iter()
            .map(Value::natural)
            .collect::<Evaluated<Vec<_>>>()?;
        sizes.sort_unstable();
        let candidates = sizes.last().map_or(0, |size| chain.states_up_to(*size));
        if let (Count::Index, Some(size)) = (
            chain.size(),
            sizes.last().filter(|size| **size >= candidates),
        ) {
            return Err(Stop::input(format!(
                "there is no state {size}; the {candidates} states count from 0"
            )));
        }
        self.charge_states(candidates)?;
        let mut found = Vec::new();
        for index in 0..candidates {
            let size = chain.count(index, chain.size())? as usize;
            found.extend(sizes.binary_search(&size).ok().map(|_| (size, index)));
        }
        found.sort_unstable();
        Ok(found.into_iter().map(|(_, index)| index).collect())
    }

    fn named(&mut self, chain: &Chain, name: &str) -> Evaluated<usize> {
        // The name of a queue's or a QBD's state holds its size, which bounds the search.
        let numbers = name.split(|letter: char| !letter.is_ascii_digit());
        let mut sizes: Vec<_> = numbers
            .filter_map(|digits| digits.parse::<u32>().ok())
            .map(|size| Value::count(size as usize))
            .collect();
        let candidates = match chain.size() {
            Count::Jobs if chain.qbd().is_some() || sizes.len() == 1 => {
                self.of_sizes(chain, &sizes)?
            }
            Count::Level => {
                sizes.truncate(1);
                self.of_sizes(chain, &sizes)?
            }
            _ => (0..chain.states_through(0)).collect(),
        };
        self.charge_states(candidates.len())?;
        let squeezed = |name: &str| name.replace(' ', "");
        let names: Vec<String> = candidates
            .iter()
            .map(|index| squeezed(&chain.name(*index)))
            .collect();
        let position = names.iter().position(|other| *other == squeezed(name));
        position
            .map(|position| candidates[position])
            .ok_or_else(|| {
                let hint = suggestion(name, names.iter().map(String::as_str));
                Stop::input(format!("the chain has no state {}{hint}", quoted(name)))
            })
    }
}
