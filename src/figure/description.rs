//! Figures and tables as a claim file describes them.

use crate::claim::file::{self, ClaimFile, Grid};
use crate::number::Rational;
use crate::source::Span;
use crate::syntax::{Expr, Node};

/// The parameter that stands for a simulated measure in the formula that converts it.
pub const SIMULATED: &str = "simulated";

/// What one file shows besides its claims, in its order.
pub struct Exhibits {
    pub(super) file: ClaimFile,
    pub(super) figures: Vec<Figure>,
    pub(super) tables: Vec<Table>,
}

/// One image.
pub struct Figure {
    /// The name of its files, without the extension.
    pub name: String,
    pub title: Option<String>,
    pub caption: Option<String>,
    /// The id of the claim that it illustrates.
    pub claim: Option<String>,
    /// Whether it is a further panel of the figure before it.
    pub beside: bool,
    pub(super) content: Content,
}

pub(super) enum Content {
    Plot { x: Axis, y: Axis, series: Source },
    Diagram(Diagram),
}

/// Where a plot's series come from.
pub(super) enum Source {
    Own(Vec<Series>),
    /// The plot at this position among the file's figures.
    Earlier(usize),
}

/// An axis. What is absent is chosen to fit the data.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// The column in the CSV file. For x, also the parameter that varies along it.
    pub name: String,
    pub label: String,
    pub range: Option<[f64; 2]>,
    pub step: Option<f64>,
    pub is_logarithmic: bool,
}

/// One curve for each text that its name comes to on the grid.
pub(super) struct Series {
    /// May hold parameters, as in `r = {r}`.
    pub name: String,
    pub span: Span,
    pub colours: Vec<Colour>,
    pub line: Option<Line>,
    /// The digits to which its certified values are computed.
    pub digits: u32,
    pub quantity: Quantity,
    /// The upper end, if it is a band.
    pub upper: Option<Quantity>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Blue,
    Red,
    Green,
    Orange,
    Purple,
    Sky,
    Black,
}

impl Colour {
    /// With their names, in the order in which series take them by default.
    pub(super) const ALL: [(&str, Self); 7] = [
        ("blue", Self::Blue),
        ("red", Self::Red),
        ("green", Self::Green),
        ("orange", Self::Orange),
        ("purple", Self::Purple),
        ("sky", Self::Sky),
        ("black", Self::Black),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    Solid,
    Dashed,
}

/// A formula at every point of a grid.
#[derive(Clone)]
pub(super) struct Sweep {
    /// What errors call the figure or the table.
    pub owner: String,
    pub grid: Grid,
    pub formula: Expr,
}

impl Sweep {
    /// Adds a last parameter.
    pub fn vary(&mut self, name: &str, values: impl IntoIterator<Item = Rational>) {
        let literal = |value| Expr {
            node: Node::Number(value),
            span: self.formula.span,
        };
        self.grid.axes.push(file::Axis {
            name: name.to_owned(),
            values: values.into_iter().map(literal).collect(),
        });
    }
}

pub(super) struct Quantity {
    pub sweep: Sweep,
    pub method: Method,
}

pub(super) enum Method {
    Certified,
    /// The formula is a queue.
    Simulated(Simulated),
    /// As a ratio of polynomials in a parameter, or only the leading term of that.
    ClosedForm {
        parameter: String,
        leading: bool,
    },
}

pub(super) struct Simulated {
    pub measure: Measure,
    pub requests: u64,
    /// What is shown instead of the measure: a formula in [`SIMULATED`].
    pub conversion: Option<Expr>,
}

pub(super) enum Measure {
    Named(&'static str),
    /// The chance of more than so many jobs.
    Tail(Expr),
}

/// The states and transitions of a model.
pub(super) struct Diagram {
    pub model: Sweep,
    /// The most jobs, or the last level, that is drawn.
    pub up_to: Option<usize>,
    /// States by name, each with where it is written.
    pub rows: Vec<Vec<(String, Span)>>,
    pub shaded: Vec<(String, Span)>,
}

/// One row for each point of a grid.
pub struct Table {
    pub title: String,
    pub note: Option<String>,
    /// A command that gives one of the rows.
    pub command: Option<String>,
    pub columns: Vec<Column>,
}

pub struct Column {
    pub name: String,
    /// The significant digits of a certified value.
    pub digits: u32,
    pub(super) quantity: Quantity,
}
