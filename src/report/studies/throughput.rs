//! The throughput that reservation loses: Fig. 11 of Shah et al., and its closed forms.

use super::measure::{Effort, Station, each, linear, logarithmic};
use super::{Figure, Panel, Studies};
use crate::error::Result;
use crate::number::whole;
use crate::queue::Model;
use crate::report::plot::{Plot, Points, Series, Style};

const MOST_SERVERS: u32 = 30;

pub fn study(effort: Effort, studies: &mut Studies) -> Result<()> {
    let mut series = Vec::new();
    for t in [1, 2] {
        for (k, style) in [(2, Style::BLUE), (3, Style::RED), (5, Style::GREEN)] {
            let losses = each(&effort.thin(k..=MOST_SERVERS), |&n| {
                let capacity = Station::new(Model::Reservation { n, k, t }).capacity()?;
                Ok(whole(1) - capacity * whole(k) / whole(n))
            })?;
            let curve = losses.into_iter().map(|(n, loss)| (whole(n), loss.into()));
            let style = if t == 1 {
                style.solid()
            } else {
                style.dashed()
            };
            let name = format!("Reservation({t}), k = {k}");
            series.push(Series::new(name, style, Points::Certified(curve.collect())));
        }
    }
    let plot = Plot {
        x: linear("Number of servers n", "n", [0.0, MOST_SERVERS.into(), 5.0]),
        y: logarithmic("Share of throughput lost", "loss", [-5, 0]),
        series,
    };
    studies.figures.push(Figure::new(
        "Shah et al., Fig. 11: loss of throughput",
        "The share of the MDS queue's capacity nμ/k that reservation gives up. The lines join exact \
         values at whole numbers of servers.",
        [Panel::new("shah-fig-11-throughput-loss", &plot)],
    ));
    Ok(())
}
