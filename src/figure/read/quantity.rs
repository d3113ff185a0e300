//! What a series or a column shows: a certified value, or a simulated measure.

use crate::claim::file::Grid;
use crate::claim::table::{Item, Table};
use crate::error::Result;
use crate::figure::description::{Measure, Method, Quantity, SIMULATED, Simulated, Sweep};
use crate::simulate::{STEPS, Simulation};
use crate::syntax::{Expr, Node};

const DEFAULT_REQUESTS: u64 = 1_000_000;
const MAX_REQUESTS: u64 = 1_000_000_000;

fn sweep(formula: Expr, owner: &str, grid: &Grid) -> Sweep {
    Sweep {
        owner: owner.to_owned(),
        grid: grid.clone(),
        formula,
    }
}

pub(super) fn certified(item: Item, owner: &str, grid: &Grid) -> Result<Quantity> {
    Ok(Quantity {
        sweep: sweep(item.formula()?, owner, grid),
        method: Method::Certified,
    })
}

pub(super) fn quantity(table: &Table, owner: &str, grid: &Grid) -> Result<Quantity> {
    let Some(item) = table.get("simulate") else {
        table.refuse(&["requests"], "goes with `simulate`")?;
        return certified(table.require("value")?, owner, grid);
    };
    if grid.axes.iter().any(|axis| axis.name == SIMULATED) {
        return Err(item.error(format!(
            "`{SIMULATED}` is the estimate, so cannot be under `for`"
        )));
    }
    let (queue, measure) = measure_of(item.formula()?).ok_or_else(|| {
        item.error(format!(
            "expected a queue and a measure, as in `mds(4, 2).request_delay`; the measures are {} and tail(m)",
            Simulation::names(false).join(", ")
        ))
    })?;
    let requests = table.read("requests", |item| item.whole(STEPS..=MAX_REQUESTS))?;
    Ok(Quantity {
        sweep: sweep(queue, owner, grid),
        method: Method::Simulated(Simulated {
            measure,
            requests: requests.unwrap_or(DEFAULT_REQUESTS),
            conversion: table.read("value", Item::formula)?,
        }),
    })
}

/// The two parts of `queue.measure`.
fn measure_of(formula: Expr) -> Option<(Expr, Measure)> {
    let Node::Member {
        of,
        name,
        arguments,
    } = formula.node
    else {
        return None;
    };
    let measure = match &arguments[..] {
        [jobs] if name == "tail" => Measure::Tail(jobs.clone()),
        [] => Measure::Named(
            Simulation::names(false)
                .iter()
                .find(|known| **known == name)?,
        ),
        _ => return None,
    };
    Some((*of, measure))
}
