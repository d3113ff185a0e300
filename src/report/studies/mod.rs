//! What the report computes for the bundled papers: their figures, and the results that they lack.

mod coding_gain;
mod degraded;
mod diagram;
mod latency;
mod lemma;
mod measure;
#[cfg(test)]
mod tests;
mod throughput;

use maud::Markup;

use super::plot::Plot;
use crate::error::Result;
pub use measure::Effort;

/// Figures and tables, in the order in which they are shown.
#[derive(Default)]
pub struct Studies {
    pub figures: Vec<Figure>,
    pub tables: Vec<Table>,
}

pub struct Figure {
    pub title: &'static str,
    pub caption: String,
    /// The id of the claim that it illustrates.
    pub claim: Option<&'static str>,
    pub panels: Vec<Panel>,
}

/// One image and its data.
pub struct Panel {
    /// The name of both files, without the extension.
    pub name: &'static str,
    pub svg: Markup,
    pub csv: String,
}

pub struct Table {
    pub title: &'static str,
    pub note: &'static str,
    /// A command that gives one of the rows.
    pub command: &'static str,
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<Markup>>,
}

impl Panel {
    fn new(name: &'static str, plot: &Plot) -> Self {
        let description = format!("{} against {}", plot.y.label, plot.x.label.to_lowercase());
        Self {
            name,
            svg: plot.svg(name, &description),
            csv: plot.csv(),
        }
    }
}

impl Figure {
    fn new(title: &'static str, caption: impl ToString, panels: impl Into<Vec<Panel>>) -> Self {
        Self {
            title,
            caption: caption.to_string(),
            claim: None,
            panels: panels.into(),
        }
    }
}

/// Adds its figures and tables.
type Study = fn(Effort, &mut Studies) -> Result<()>;

const STUDIES: [(&str, Study); 8] = [
    ("Lemma 1 over load", lemma::study),
    ("the BoS chain", diagram::study),
    ("the gains of coding over replication", coding_gain::study),
    (
        "the latency of the MDS queue and its bounds",
        latency::mean_delay,
    ),
    ("the throughput of reservation", throughput::study),
    (
        "the occupancy of the MDS queue and its bounds",
        latency::occupancy,
    ),
    (
        "the tail latency and the waiting probability",
        latency::tail_and_waiting,
    ),
    ("degraded reads", degraded::study),
];

impl Studies {
    /// Runs every study. `announce` is told the subject of each, and its answer lives while that runs.
    pub fn compute<Guard>(effort: Effort, announce: impl Fn(&str) -> Guard) -> Result<Self> {
        let mut studies = Self::default();
        for (subject, study) in STUDIES {
            let _running = announce(subject);
            study(effort, &mut studies)?;
        }
        Ok(studies)
    }
}
