//! Formulas against known results, against the numeric solvers, and against altered witnesses.

mod capacity;
mod finite;
mod infinite;
mod queues;

use crate::chain::{Blocks, Parametric, ParametricReward};
use crate::number::Formula;

const NAMES: [&str; 4] = ["lambda", "mu", "a", "b"];

fn read(text: &str) -> Formula {
    Formula::read(text, &NAMES)
}

/// A finite chain from each state's transitions.
fn chain(states: usize, moves: impl Fn(usize) -> Vec<(usize, String)>) -> Parametric {
    let row = |from| (moves(from).into_iter()).map(move |(to, rate)| (from, to, read(&rate)));
    Parametric::finite(states, (0..states).flat_map(row)).unwrap()
}

/// The transitions out of (jobs, phase), as (jobs, phase, rate). A rate of 0 leaves one out.
type Moves = Vec<(usize, usize, String)>;

/// A queue whose transitions repeat from `low` jobs on, and change the jobs by at most `width`.
struct Line {
    phases: usize,
    low: usize,
    width: usize,
}

impl Line {
    fn chain(&self, moves: impl Fn(usize, usize) -> Moves) -> Parametric {
        let (boundary, phases) = (self.low * self.phases, self.width * self.phases);
        let mut entries = Vec::new();
        for from in 0..boundary + 2 * phases {
            for (jobs, phase, rate) in moves(from / self.phases, from % self.phases) {
                entries.push((from, jobs * self.phases + phase, read(&rate)));
            }
        }
        let blocks = Blocks::of_moves((boundary, phases), entries);
        Parametric::qbd(boundary, phases, blocks).unwrap()
    }

    fn jobs(&self) -> ParametricReward {
        let jobs = |states: usize, first: i64| {
            let values = (0..states * self.phases).map(|it| first + (it / self.phases) as i64);
            values.map(Formula::integer).collect()
        };
        let slope = vec![Formula::integer(self.width); self.width * self.phases];
        let below_first = self.low as i64 - self.width as i64;
        ParametricReward {
            table: jobs(self.low, 0),
            polynomial: vec![jobs(self.width, below_first), slope],
        }
    }
}

const SIMPLE: Line = Line {
    phases: 1,
    low: 1,
    width: 1,
};
const TWO_PHASES: Line = Line {
    phases: 2,
    ..SIMPLE
};

/// `rate` where `guard` holds.
fn when(guard: bool, rate: &str) -> String {
    if guard { rate } else { "0" }.to_owned()
}

fn birth_death(up: &str, down: &str) -> Parametric {
    SIMPLE.chain(|jobs, _| {
        vec![
            (jobs + 1, 0, up.into()),
            (jobs.saturating_sub(1), 0, when(jobs > 0, down)),
        ]
    })
}

/// M/M/1 whose server fails at rate `failure` and is repaired at rate `repair`.
fn breakdowns(service: &str, failure: &str, repair: &str) -> Parametric {
    TWO_PHASES.chain(|jobs, phase| {
        vec![
            (jobs + 1, phase, "lambda".into()),
            (
                jobs.saturating_sub(1),
                0,
                when(jobs > 0 && phase == 0, service),
            ),
            (jobs, 1 - phase, [failure, repair][phase].into()),
        ]
    })
}
