//! `exactq solve mds --degraded D`: two ways to read a failed server's data from the other n − 1.

use std::cmp::Ordering;

use serde_json::json;

use super::args::QueueArgs;
use super::solve::{ORDERING, metrics};
use super::values::ShowArgs;
use super::{Outcome, output};
use crate::error::{Error, Result};
use crate::number::whole;
use crate::progress::Progress;
use crate::queue::{Metric, Model, Queue};
use crate::solve::Solver;

pub fn run(args: &QueueArgs, helpers: u32, show: ShowArgs) -> Result<Outcome> {
    let whole_system = args.queue(None)?;
    let Model::Mds { n, k, .. } = whole_system.model() else {
        return Err(Error::input("--degraded goes with the model mds"));
    };
    if !(k..n).contains(&helpers) {
        return Err(Error::input(format!(
            "repair reads from d servers with k ≤ d ≤ n − 1, but d = {helpers}, n = {n} and k = {k}"
        )));
    }
    // A read from d servers takes 1/(d − k + 1) of each one's data; reconstruction is the case d = k.
    let read = |method: &str, servers: u32| {
        let model = match args.model.t {
            Some(t) => Model::Mds {
                n: n - 1,
                k: servers,
                t,
            },
            None => Model::mds(n - 1, servers),
        };
        let mu = whole_system.mu() * whole(servers - k + 1);
        let queue = Queue::new(model, whole_system.lambda().clone(), mu)?;
        let solver = Solver::new(&queue).map_err(|error| error.at(method))?;
        Ok::<_, Error>((metrics(&queue, &solver, show.digits)?, queue))
    };
    let progress = Progress::spinner("solving");
    let (reconstruction, repair) = (read("reconstruction", k)?, read("repair", helpers)?);
    drop(progress);

    let [by_reconstruction, by_repair] = [&reconstruction.0, &repair.0].map(|metrics| {
        let delay = metrics
            .iter()
            .find(|(name, _)| name == Metric::RequestDelay.name());
        &delay.expect("every queue has a request delay").1
    });
    let (faster, sentence) = match by_repair.compare(by_reconstruction) {
        Some(Ordering::Less) => ("repair", "Repair has the lower request delay"),
        Some(Ordering::Greater) => (
            "reconstruction",
            "Reconstruction has the lower request delay",
        ),
        Some(Ordering::Equal) => ("neither", "The two request delays are equal"),
        None => (
            "undecided",
            "Undecided: the request delays' brackets overlap; a larger --t narrows them",
        ),
    };
    if show.json {
        output::print_json(&json!({
            "reconstruction": { "metrics": show.object(&reconstruction.0) },
            "repair": { "metrics": show.object(&repair.0) },
            "faster": faster,
            "assumes": ORDERING,
        }))?;
    } else {
        output::print(&format!(
            "Reconstruction: {}\n{}\nRepair: {}\n{}\n{sentence}.\nEach bracket assumes that {ORDERING}.\n",
            reconstruction.1,
            show.brackets(&reconstruction.0),
            repair.1,
            show.brackets(&repair.0),
        ))?;
    }
    Ok(Outcome::Passed)
}
