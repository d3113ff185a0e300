//! Lemma 1 of Huang et al., printed against true.

use super::measure::{DIGITS, Effort, Station, each, linear};
use super::{Figure, Panel, Studies};
use crate::claim::bundled;
use crate::error::Result;
use crate::number::whole;
use crate::queue::{Metric, Model};
use crate::report::plot::{Plot, Points, Series, Style};
use crate::solve::Solver;

pub fn study(effort: Effort, studies: &mut Studies) -> Result<()> {
    let paper = bundled()?.swap_remove(0);
    let loads = effort.grid([1].into_iter().chain((40..1000).step_by(40)).chain([999]));
    let mut series = Vec::new();
    for (r, style) in [(2, Style::BLUE), (3, Style::RED)] {
        let formula = paper.value("gap", &[("r", whole(r)), ("mu", whole(1))])?;
        let printed = loads.iter().map(|load| (load.clone(), formula.clone()));
        let printed = Points::Certified(printed.collect());
        series.push(Series::new(
            format!("r = {r}, as printed"),
            style.dashed(),
            printed,
        ));

        let bos = Station::new(Model::Bos { r });
        let capacity = bos.capacity()?;
        let solved = each(&loads, |load| {
            let solver = Solver::new(&bos.queue(&(load * &capacity))?)?;
            let delays = solver.metrics(&[Metric::RequestDelay, Metric::JobDelay], DIGITS)?;
            Ok(&delays[0] - &delays[1])
        })?;
        let solved = Points::Certified(solved);
        series.push(Series::new(format!("r = {r}, true"), style.solid(), solved));
    }
    let plot = Plot {
        x: linear("Load, as a share of capacity", "load", [0.0, 1.0, 0.2]),
        y: linear("Request delay − packet delay", "gap", [0.495, 0.545, 0.01]),
        series,
    };
    let caption = "The gap between the two mean delays of BoS at μ = 1. The dashed lines are the \
                   printed formula, evaluated from the claim file; the solid ones are exact \
                   solutions of the chain.";
    let panel = Panel::new("huang-lemma-1", &plot);
    studies.figures.push(Figure {
        claim: Some("huang/lemma-1"),
        ..Figure::new(
            "Huang et al., Lemma 1: printed against true",
            caption,
            [panel],
        )
    });
    Ok(())
}
