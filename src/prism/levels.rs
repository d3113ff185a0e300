//! Finds the levels of a model with an unbounded variable: exactly its reachable states, as a QBD.
//!
//! The search stops at a ceiling. Among the states that it found, in their order, we look for a boundary
//! and three levels such that
//!
//! 1. each level is the one before it, with the unbounded variable raised by a multiple of the period;
//! 2. the first level is past the onset of each of its phases, as derived from the expressions;
//! 3. no move from the boundary or from the second level skips a level.
//!
//! By 2, every higher level moves as the second does, so by 3 the model never leaves these levels. And it
//! reaches all of them: a path to a state of level 2 last leaves the boundary for level 1, and its rest can
//! be raised by any number of levels. Where no such levels show, the ceiling rises.

use std::ops::Range;

use super::homogeneity::Homogeneity;
use super::model::{Initial, Model, all_unbounded};
use super::place::{Checked, Fault};
use super::search::{Graph, search};
use super::several;
use super::states::Levels;
use crate::chain::MAX_PHASES;
use crate::error::{Error, ErrorKind, Result};

/// The search may find so many times the states that a boundary may have.
const SEARCH_ALLOWANCE: usize = 5;
/// The highest ceiling. It leaves room to name the states of higher levels in machine words.
const MAX_CEILING: i64 = 1 << 40;

/// The reachable states. They have [`Levels`] unless the variable turns out to be bounded.
pub fn explore(model: &Model, max_states: usize) -> Result<Graph> {
    let (variable, initial) = match (all_unbounded(&model.variables).next(), &model.initial) {
        (Some(variable), Initial::State(initial)) => (variable, initial),
        _ => return Ok(search(model, i64::MAX, max_states)?),
    };
    if model.unbounded().is_none() {
        return Ok(several::explore(model, initial, max_states)?);
    }
    let refusal = |fault: Fault| Error::from(fault).offering_max_jobs();
    let (name, place) = (
        &model.variables[variable].name,
        &model.variables[variable].place,
    );
    let max_states = max_states * SEARCH_ALLOWANCE;
    let past_limit = |reason: String| place.blame(Error::limit(reason));
    let (mut onset, mut margin) = (initial[variable].saturating_add(1), 8);
    // What to say if the next search meets a limit.
    let mut reason: Option<Fault> = None;
    loop {
        let ceiling = onset.saturating_add(4 * margin);
        if ceiling.abs() > MAX_CEILING || margin > MAX_CEILING {
            let message = format!("`{name}` is past the limit of ±{MAX_CEILING}");
            return Err(refusal(reason.unwrap_or_else(|| past_limit(message))));
        }
        let mut graph = search(model, ceiling, max_states).map_err(|fault| match fault.kind() {
            ErrorKind::Limit => refusal(reason.take().unwrap_or(fault)),
            _ => fault.into(),
        })?;
        let found = Found {
            graph: &graph,
            variable,
        };
        let probe = found.below(onset + margin)..found.below(ceiling + 1);
        if probe.end == graph.states.listed() {
            return Ok(graph);
        }
        let mut homogeneity = Homogeneity::new(model, variable, found.height(0));
        let (mut latest, mut refused) = (i64::MIN, None);
        for index in probe.clone() {
            let homogeneous = homogeneity.of(&graph.states.values(index));
            latest = latest.max(homogeneous.onset);
            refused = refused.or(homogeneous.refusal.map(|fault| (index, fault)));
        }
        let mut candidates = found.repeating(probe.clone(), homogeneity.period);
        if latest > onset + margin {
            onset = latest;
            reason = Some(past_limit(format!(
                "the commands keep changing until `{name}` is {onset}, and the states up to there \
                 are past the limit of {max_states}"
            )));
        } else if let Some((index, fault)) = refused {
            // A phase that occurs on only a few levels may do as it likes.
            if candidates
                .any(|levels| index < levels.boundary + levels.phases && found.repeats(levels))
            {
                return Err(refusal(fault));
            }
            reason = Some(fault);
        } else if let Some(levels) =
            candidates.find(|levels| found.steps_singly(*levels) && found.repeats(*levels))
            && let Some(levels) = found.lowered(levels, &mut homogeneity)
        {
            drop(candidates);
            graph.states.repeat(levels);
            return Ok(graph);
        } else if !probe.is_empty() {
            reason = Some(past_limit(format!(
                "the states do not repeat in `{name}` within the limits of {MAX_PHASES} phases to a \
                 level and {max_states} states; a level spans the longest jump and the period of \
                 every `mod`"
            )));
        }
        margin *= 2;
    }
}

/// The states that the model reaches if no move may take its unbounded variable above `bound`.
pub fn truncated(model: &Model, bound: i64, max_states: usize) -> Checked<Graph> {
    let (Some(variable), Initial::State(initial)) = (model.unbounded(), &model.initial) else {
        let has = match all_unbounded(&model.variables).count() {
            0 => "no unbounded variable",
            _ => "several; give all but one a range",
        };
        return Err(model.place.fault(format!(
            "max_jobs bounds a variable that is declared `int`, and this model has {has}"
        )));
    };
    let (start, place) = (initial[variable], &model.variables[variable].place);
    if start > bound {
        return Err(place.fault(format!(
            "{place} starts at {start}, above the bound {bound}"
        )));
    }
    let mut graph = search(model, bound, max_states)?;
    let kept = Found {
        graph: &graph,
        variable,
    }
    .below(bound.saturating_add(1));
    graph.states.truncate(kept);
    graph.moves = graph.moves.among_first(kept);
    Ok(graph)
}

/// The states below a ceiling, in their order.
struct Found<'a> {
    graph: &'a Graph,
    variable: usize,
}

impl Found<'_> {
    fn height(&self, index: usize) -> i64 {
        self.graph.states.value(index, self.variable)
    }

    /// The number of states below a height.
    fn below(&self, height: i64) -> usize {
        let all = 0..self.graph.states.listed();
        all.take_while(|index| self.height(*index) < height).count()
    }

    /// The ways to cut three levels from the start of `probe`, the narrowest first.
    fn repeating(&self, probe: Range<usize>, period: i64) -> impl Iterator<Item = Levels> {
        let levels = (1..=(probe.len() / 3).min(MAX_PHASES)).map(move |phases| Levels {
            variable: self.variable,
            boundary: probe.start,
            phases,
            step: self.height(probe.start + phases) - self.height(probe.start),
        });
        levels.filter(move |levels| levels.step > 0 && levels.step % period == 0)
    }

    /// Whether a state comes again one level higher.
    fn recurs(&self, index: usize, levels: Levels) -> bool {
        let (states, above) = (&self.graph.states, index + levels.phases);
        self.height(above).checked_sub(self.height(index)) == Some(levels.step)
            && states.packed(above)[1..] == states.packed(index)[1..]
    }

    fn repeats(&self, levels: Levels) -> bool {
        (0..2 * levels.phases).all(|offset| self.recurs(levels.boundary + offset, levels))
    }

    fn targets(&self, index: usize) -> impl Iterator<Item = usize> {
        self.graph
            .moves
            .out_of(index)
            .iter()
            .map(|step| step.to as usize)
    }

    /// Whether the moves from level 2 end on levels 1 to 3.
    fn steps_singly(
        &self,
        Levels {
            boundary, phases, ..
        }: Levels,
    ) -> bool {
        let mut targets =
            (boundary + phases..boundary + 2 * phases).flat_map(|index| self.targets(index));
        targets.all(|to| (boundary..boundary + 3 * phases).contains(&to))
    }

    /// The same levels with the smallest boundary that holds the initial state and ends between two
    /// values of the variable. Nothing if moves from the boundary skip a level wherever it ends.
    fn lowered(&self, levels: Levels, homogeneity: &mut Homogeneity) -> Option<Levels> {
        let mut regular = |index: usize| {
            self.recurs(index, levels) && {
                let homogeneous = homogeneity.of(&self.graph.states.values(index));
                homogeneous.refusal.is_none()
                    && homogeneous.onset <= self.height(index)
                    && levels.step % homogeneity.period == 0
            }
        };
        let lower = (self.graph.initial[0] + 1..levels.boundary).rev();
        let least = levels.boundary - lower.take_while(|index| regular(*index)).count();
        let mut farthest = 0;
        (1..=levels.boundary).find_map(|boundary| {
            farthest = self.targets(boundary - 1).fold(farthest, usize::max);
            let lowered = Levels { boundary, ..levels };
            let fits = boundary >= least
                && self.height(boundary - 1) < self.height(boundary)
                && farthest < boundary + levels.phases
                && self.steps_singly(lowered);
            fits.then_some(lowered)
        })
    }
}
