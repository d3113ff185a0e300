//! Degraded reads by reconstruction and by repair: Fig. 15 of Shah et al.

use super::measure::{Effort, Station, arrival_rate, estimates, linear, thousandths};
use super::{Figure, Panel, Studies};
use crate::error::Result;
use crate::number::whole;
use crate::queue::{Metric, Model};
use crate::report::plot::{Plot, Points, Series, Style};

/// Five of a (6, 2) code's servers are left.
const SURVIVORS: u32 = 5;
const K: u32 = 2;
const BRACKET_DEPTH: u32 = 3;

/// The bracket and the simulated points of a read from `helpers` servers.
fn read(helpers: u32, style: Style, effort: Effort) -> Result<[Series; 2]> {
    // Each of d servers sends 1/(d − k + 1) of its data; reconstruction is the case d = k.
    let (n, k, t, mu) = (SURVIVORS, helpers, BRACKET_DEPTH, whole(helpers - K + 1));
    let station = |model| Station {
        model,
        mu: mu.clone(),
    };
    let name = match helpers {
        K => "Reconstruction".to_owned(),
        _ => format!("Repair, d = {helpers}"),
    };
    let fast = station(Model::Mkmn { n, k, t: 1 });
    let bracket = Points::Bracket {
        lower: fast.curve(Metric::RequestDelay, effort)?,
        upper: station(Model::Reservation { n, k, t }).curve(Metric::RequestDelay, effort)?,
    };
    let highest = fast.capacity()? * thousandths(910);
    let mut rates = effort.grid((400..4000).step_by(400));
    rates.retain(|rate| *rate < highest);
    let runs = station(Model::Mds { n, k, t }).runs(&rates, effort)?;
    let simulated = estimates(&runs, |run| run.request_delay);
    Ok([bracket, simulated].map(|points| Series::new(&name, style, points)))
}

pub fn study(effort: Effort, studies: &mut Studies) -> Result<()> {
    let panel = |name, reads: [(u32, Style); 2]| -> Result<Panel> {
        let [first, second] = reads.map(|(helpers, style)| read(helpers, style, effort));
        let plot = Plot {
            x: arrival_rate(4.0, 1.0),
            y: linear("Mean request delay", "request_delay", [0.0, 4.0, 1.0]),
            series: [first?, second?].into_iter().flatten().collect(),
        };
        Ok(Panel::new(name, &plot))
    };
    let panels = [
        panel(
            "shah-fig-15-degraded-reads",
            [(K, Style::BLACK), (3, Style::BLUE)],
        )?,
        panel(
            "shah-fig-15-degraded-reads-wide",
            [(4, Style::RED), (5, Style::GREEN)],
        )?,
    ];
    let caption = format!(
        "Reading a failed server's data at n = 6, k = 2 and μ = 1: by reconstruction, an MDS(5, 2) \
         queue, or by repair from d servers, an MDS(5, d) queue at rate (d − 1)μ. The first panel \
         is the case that the paper's text discusses. Each band runs from Mᵏ/M/n(1) to \
         Reservation({BRACKET_DEPTH}), which the paper asserts to bound the queue."
    );
    let title = "Shah et al., Fig. 15: degraded reads";
    studies.figures.push(Figure::new(title, caption, panels));
    Ok(())
}
