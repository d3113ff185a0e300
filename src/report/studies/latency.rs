//! The MDS(10, 5) queue between its bounds: Figs. 1, 12, 13 and 14 of Shah et al.

use maud::html;

use super::measure::{
    DIGITS, Effort, Station, arrival_rate, cell, each, estimates, exact_cell, linear, logarithmic,
    thousandths,
};
use super::{Figure, Panel, Studies, Table};
use crate::error::Result;
use crate::number::{Rational, whole};
use crate::queue::{Metric, Model};
use crate::report::plot::{Plot, Points, Series, Style};
use crate::solve::Solver;

const N: u32 = 10;
const K: u32 = 5;
const MDS: Model = Model::Mds { n: N, k: K, t: 0 };
/// Arrival rates in thousandths.
const SIMULATED: [u32; 11] = [200, 400, 600, 800, 1000, 1200, 1400, 1500, 1600, 1700, 1800];
const TABULATED: [u32; 5] = [500, 1000, 1500, 1800, 1900];

/// A bounding queue with its name and its style, which are the same in every figure.
type Bound = (String, Style, Station);

fn reservation(t: u32) -> Bound {
    let style = [Style::PURPLE, Style::ORANGE, Style::GREEN, Style::RED][t as usize];
    let station = Station::new(Model::Reservation { n: N, k: K, t });
    (format!("Reservation({t})"), style, station)
}

fn mkmn(t: u32) -> Bound {
    let style = [Style::SKY, Style::BLUE][t as usize];
    let station = Station::new(Model::Mkmn { n: N, k: K, t });
    (format!("M^k/M/n({t})"), style, station)
}

fn bounds() -> Vec<Bound> {
    (0..=3).map(reservation).chain([1, 0].map(mkmn)).collect()
}

fn curves(metric: Metric, effort: Effort) -> Result<Vec<Series>> {
    let curve = |(name, style, station): Bound| {
        Ok(Series::new(
            name,
            style,
            Points::Certified(station.curve(metric, effort)?),
        ))
    };
    bounds().into_iter().map(curve).collect()
}

fn mds(points: Points) -> Series {
    Series::new("MDS", Style::BLACK, points)
}

/// The plot, and then the part of it around λ = 3/2, where the close bounds can be told apart.
fn with_detail(names: [&'static str; 2], mut plot: Plot, heights: [f64; 3]) -> [Panel; 2] {
    let whole = Panel::new(names[0], &plot);
    plot.x = linear(plot.x.label, plot.x.column, [1.38, 1.62, 0.05]);
    plot.y = linear(plot.y.label, plot.y.column, heights);
    [whole, Panel::new(names[1], &plot)]
}

pub fn mean_delay(effort: Effort, studies: &mut Studies) -> Result<()> {
    let mut series = curves(Metric::RequestDelay, effort)?;
    let runs = Station::new(MDS).runs(&effort.grid(SIMULATED), effort)?;
    series.push(mds(estimates(&runs, |run| run.request_delay)));
    let plot = Plot {
        x: arrival_rate(2.0, 0.5),
        y: linear("Mean request delay", "request_delay", [2.0, 6.0, 1.0]),
        series,
    };
    studies.figures.push(Figure::new(
        "Shah et al., Fig. 1: mean latency",
        "The mean request delay of the MDS queue and of both bounding families, at n = 10, k = 5 \
         and μ = 1. The second panel is a detail of the first.",
        with_detail(
            ["shah-fig-1-latency", "shah-fig-1-latency-detail"],
            plot,
            [2.8, 3.6, 0.2],
        ),
    ));
    studies.tables.push(brackets(effort)?);
    Ok(())
}

fn brackets(effort: Effort) -> Result<Table> {
    let (lower, upper) = (
        Station::new(Model::Mkmn { n: N, k: K, t: 2 }),
        reservation(3).2,
    );
    let rows = each(&effort.grid(TABULATED), |lambda| {
        let run = Station::new(MDS).simulate(lambda, &[], effort)?;
        Ok(vec![
            exact_cell(lambda),
            cell(&lower.metric(Metric::RequestDelay, lambda)?, 7),
            cell(&upper.metric(Metric::RequestDelay, lambda)?, 7),
            html! { (run.request_delay) },
        ])
    })?;
    Ok(Table {
        title: "Brackets on the MDS(10, 5) queue",
        note: "Mean request delays at μ = 1. Both bounds are certified on their infinite chains. \
               That the MDS queue lies between them is asserted by Shah et al., and not proved.",
        command: "exactq solve reservation --n 10 --k 5 --t 3 --lambda 1.9",
        columns: vec!["λ", "Mᵏ/M/n(2)", "Reservation(3)", "MDS, simulated (95%)"],
        rows: rows.into_iter().map(|(_, row)| row).collect(),
    })
}

pub fn occupancy(effort: Effort, studies: &mut Studies) -> Result<()> {
    let lambda = thousandths(1500);
    let levels = |jobs: &[u64]| Vec::from_iter(jobs.iter().map(|&count| whole(count)));
    let jobs = effort.thin((0..=20).chain((25..=80).step_by(5)));
    let tails = each(&bounds(), |(_, _, station)| {
        Solver::new(&station.queue(&lambda)?)?.occupancy_tail(&jobs, DIGITS)
    })?;
    let mut series = Vec::new();
    for ((name, style, _), tail) in tails {
        let points = Points::Certified(levels(&jobs).into_iter().zip(tail).collect());
        series.push(Series::new(name, style, points));
    }
    let jobs = effort.thin((0..80).step_by(5));
    let longer = Effort {
        requests: 4 * effort.requests,
        ..effort
    };
    let run = Station::new(MDS).simulate(&lambda, &jobs, longer)?;
    series.push(mds(Points::Simulated(
        levels(&jobs).into_iter().zip(run.tails).collect(),
    )));
    let plot = Plot {
        x: linear("Number of jobs x", "jobs", [0.0, 80.0, 10.0]),
        y: logarithmic("P(more than x jobs)", "tail", [-4, 0]),
        series,
    };
    studies.figures.push(Figure::new(
        "Shah et al., Fig. 12: occupancy",
        "The tail of the number of jobs in the system, at n = 10, k = 5, λ = 3/2 and μ = 1. The \
         lines join values at whole numbers of jobs.",
        [Panel::new("shah-fig-12-occupancy", &plot)],
    ));
    Ok(())
}

pub fn tail_and_waiting(effort: Effort, studies: &mut Studies) -> Result<()> {
    let rates = effort.grid(SIMULATED);
    let runs = Station::new(MDS).runs(&rates, effort)?;
    let mut series = Vec::new();
    for (name, style, station) in [
        reservation(0),
        reservation(1),
        reservation(3),
        mkmn(1),
        mkmn(0),
    ] {
        let capacity = station.capacity()?;
        let stable: Vec<Rational> = rates.iter().filter(|&r| *r < capacity).cloned().collect();
        let runs = station.runs(&stable, effort)?;
        series.push(Series::new(
            name,
            style,
            estimates(&runs, |run| run.request_delay_p99),
        ));
    }
    series.push(mds(estimates(&runs, |run| run.request_delay_p99)));
    let plot = Plot {
        x: arrival_rate(2.0, 0.5),
        y: linear(
            "99th percentile of request delay",
            "request_delay_p99",
            [5.0, 22.5, 2.5],
        ),
        series,
    };
    studies.figures.push(Figure::new(
        "Shah et al., Fig. 13: tail latency",
        "The delay that one request in a hundred exceeds, at n = 10, k = 5 and μ = 1. As in the \
         paper, every point is simulated; the faint lines only guide the eye.",
        [Panel::new("shah-fig-13-tail-latency", &plot)],
    ));

    let mut series = curves(Metric::PWait, effort)?;
    series.push(mds(estimates(&runs, |run| run.p_wait)));
    let plot = Plot {
        x: arrival_rate(2.0, 0.5),
        y: linear("Waiting probability", "p_wait", [0.0, 1.0, 0.2]),
        series,
    };
    studies.figures.push(Figure::new(
        "Shah et al., Fig. 14: waiting probability",
        "The probability that some job of an arriving request must wait, at n = 10, k = 5 and \
         μ = 1. The second panel is a detail of the first.",
        with_detail(
            ["shah-fig-14-waiting", "shah-fig-14-waiting-detail"],
            plot,
            [0.66, 0.84, 0.04],
        ),
    ));
    Ok(())
}
