//! The data of every figure and table.

use indexmap::IndexMap;

use super::description::{Axis, Colour, Content, Exhibits, Figure, Line, Method, Quantity};
use super::description::{Series, Source, Table};
use super::diagram::{Graph, graph};
use super::probe::{DIGITS, Probe, Reading, Readings, check_legend};
use super::simulated::Runs;
use crate::claim::cache::Cache;
use crate::claim::eval::Context;
use crate::claim::point::Point;
use crate::error::{Error, Result};
use crate::number::{Enclosure, MAX_DIGITS, Rational, short_fraction};
use crate::simulate::Estimate;

/// The most series in one plot.
const MAX_SERIES: usize = 24;
/// A table's cells are computed to this many digits more than they show, for what subtraction loses.
const SPARE_DIGITS: u32 = 2;

/// The figures and tables of some files, in their order.
#[derive(Default)]
pub struct Computed<'a> {
    pub drawings: Vec<Drawing<'a>>,
    pub tables: Vec<FilledTable<'a>>,
    /// What the user should know about names, and about how models were read.
    pub warnings: Vec<String>,
}

pub struct Drawing<'a> {
    pub figure: &'a Figure,
    pub data: Data<'a>,
    /// Sentences on points that are left out, and on what the others assume.
    pub notes: Vec<String>,
}

pub enum Data<'a> {
    Plot {
        x: &'a Axis,
        y: &'a Axis,
        traces: Vec<Trace>,
    },
    Diagram(Graph),
}

/// One entry of a plot's legend, with its points.
#[derive(Clone)]
pub struct Trace {
    pub name: String,
    pub colour: Colour,
    pub line: Option<Line>,
    pub points: Points,
    /// Whether its values rest on something unproved.
    pub is_assumed: bool,
}

pub type Curve = Vec<(Rational, Enclosure)>;

/// Points as `(x, y)`, by increasing x.
#[derive(Clone)]
pub enum Points {
    Certified(Curve),
    /// Something known only to lie between two certified curves.
    Band {
        lower: Curve,
        upper: Curve,
    },
    Simulated(Vec<(Rational, Estimate)>),
}

pub struct FilledTable<'a> {
    pub table: &'a Table,
    pub rows: Vec<Vec<Reading>>,
    pub notes: Vec<String>,
}

/// Computes everything. `announce` is told the name of each part, and its answer lives while that runs.
pub fn compute<Guard>(
    exhibits: &[Exhibits],
    announce: impl Fn(&str) -> Guard,
) -> Result<Computed<'_>> {
    let (cache, mut runs, mut computed) = (Cache::default(), Runs::default(), Computed::default());
    for own in exhibits {
        let mut computer = Computer {
            context: Context {
                file: &own.file,
                cache: &cache,
                digits: DIGITS,
            },
            runs: &mut runs,
            notes: Vec::new(),
        };
        let first = computed.drawings.len();
        for figure in &own.figures {
            let _running = announce(&figure.name);
            let drawing = computer.drawing(figure, &computed.drawings[first..])?;
            computed.drawings.push(drawing);
        }
        for table in &own.tables {
            let _running = announce(&table.title);
            computed.tables.push(computer.table(table)?);
        }
    }
    computed.warnings = cache.into_warnings();
    Ok(computed)
}

/// A quantity at every point of its grid, by the method that it names.
fn measure(context: Context, runs: &mut Runs, quantity: &Quantity) -> Result<Readings> {
    let probe = || Probe::new(context, &quantity.sweep);
    match &quantity.method {
        Method::Certified => probe()?.numbers(),
        Method::ClosedForm { parameter, leading } => probe()?.formulas(parameter, *leading),
        Method::Simulated(simulated) => runs.readings(context, &quantity.sweep, simulated),
    }
}

struct Computer<'a> {
    context: Context<'a>,
    runs: &'a mut Runs,
    /// The notes on the figure or the table in hand.
    notes: Vec<String>,
}

/// The readings of one trace, by increasing x.
type Along = Vec<(Rational, Reading)>;

impl Computer<'_> {
    fn drawing<'a>(&mut self, figure: &'a Figure, earlier: &[Drawing]) -> Result<Drawing<'a>> {
        let data = match &figure.content {
            Content::Diagram(diagram) => Data::Diagram(graph(self.context, diagram)?),
            Content::Plot { x, y, series } => {
                let mut traces = Vec::new();
                match series {
                    Source::Own(series) => {
                        for series in series {
                            self.add_traces(series, &x.name, &mut traces)?;
                        }
                    }
                    Source::Earlier(position) => {
                        let Drawing { data, notes, .. } = &earlier[*position];
                        if let Data::Plot { traces: same, .. } = data {
                            (traces, self.notes) = (same.clone(), notes.clone());
                        }
                    }
                }
                Data::Plot { x, y, traces }
            }
        };
        Ok(Drawing {
            figure,
            data,
            notes: std::mem::take(&mut self.notes),
        })
    }

    fn add_traces(&mut self, series: &Series, x: &str, traces: &mut Vec<Trace>) -> Result<()> {
        let source = &self.context.file.source;
        let family = self.family(series, &series.quantity, x)?;
        let upper = series.upper.as_ref();
        // The other kinds have two formulas, and either may be the one that reads a parameter.
        if upper.is_none() && matches!(series.quantity.method, Method::Certified) {
            check_legend(self.context, &series.quantity.sweep, &series.name)?;
        }
        let upper = upper
            .map(|upper| self.family(series, upper, x))
            .transpose()?;
        if traces.len() + family.len() > MAX_SERIES {
            let error = Error::limit(format!("a plot is limited to {MAX_SERIES} series"));
            return Err(source.locate(series.span, &error));
        }
        for (index, (name, along)) in family.into_iter().enumerate() {
            let upper = upper.as_ref().map(|family| &family[&name]);
            let ends = || [&along].into_iter().chain(upper);
            if let Some(empty) = ends().find(|end| end.iter().all(|it| it.1.lack().is_some())) {
                let cause = empty[0].1.lack().unwrap_or_default();
                let message = format!("the series `{name}` has no point to draw: {cause}");
                return Err(source.error(series.span, message));
            }
            let readings = || ends().flatten().map(|(_, reading)| reading);
            self.note(&name, readings());
            for (at, reading) in ends().flatten() {
                if matches!(reading, Reading::Infinite { .. }) {
                    let at = short_fraction(at);
                    let note = format!("{name} is infinite at {x} = {at}, which is left out");
                    let warning = source.error(series.span, &note).to_string();
                    self.context.cache.warn(&[warning]);
                    self.notes.push(note + ".");
                }
            }
            let points = match (upper, curve(&along)) {
                (Some(upper), lower) => Points::Band {
                    lower,
                    upper: curve(upper),
                },
                (None, curve) if curve.is_empty() => Points::Simulated(estimates(&along)),
                (None, curve) => Points::Certified(curve),
            };
            let chosen = series.colours.iter().cycle().nth(index).copied();
            traces.push(Trace {
                colour: chosen.unwrap_or_else(|| default_colour(&name, traces)),
                line: series.line,
                points,
                is_assumed: readings().any(|it| matches!(it, Reading::Number(_, Some(_)))),
                name,
            });
        }
        Ok(())
    }

    /// A quantity's readings, under each text that the series' name comes to.
    fn family(
        &mut self,
        series: &Series,
        quantity: &Quantity,
        x: &str,
    ) -> Result<IndexMap<String, Along>> {
        let mut family = IndexMap::<String, Along>::new();
        let context = Context {
            digits: series.digits,
            ..self.context
        };
        for (point, reading) in measure(context, self.runs, quantity)? {
            let across = point.iter().find(|(name, _)| name == x);
            let across = across.expect("x is a parameter of every series").1.clone();
            let along = family.entry(filled_in(&series.name, &point)).or_default();
            along.push((across, reading));
        }
        for (name, along) in &mut family {
            along.sort_by(|one, other| one.0.cmp(&other.0));
            if let Some(pair) = along.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let message = format!(
                    "the series `{name}` has two points at {x} = {}; put each other parameter that varies into its name, as in `r = {{r}}`",
                    short_fraction(&pair[0].0)
                );
                return Err(self.context.file.source.error(series.span, message));
            }
        }
        Ok(family)
    }

    fn table<'a>(&mut self, table: &'a Table) -> Result<FilledTable<'a>> {
        let mut rows = Vec::<Vec<Reading>>::new();
        for column in &table.columns {
            let context = Context {
                digits: (column.digits + SPARE_DIGITS).min(MAX_DIGITS),
                ..self.context
            };
            let cells = measure(context, self.runs, &column.quantity)?;
            self.note(&column.name, cells.iter().map(|(_, reading)| reading));
            rows.resize_with(cells.len(), Vec::new);
            for (row, (_, cell)) in rows.iter_mut().zip(cells) {
                row.push(cell);
            }
        }
        Ok(FilledTable {
            table,
            rows,
            notes: std::mem::take(&mut self.notes),
        })
    }

    /// Records which of a series' or a column's values are unknown, and what the others assume.
    fn note<'a>(&mut self, name: &str, readings: impl Iterator<Item = &'a Reading>) {
        let (mut unknown, mut assumed) = (IndexMap::<&str, usize>::new(), None);
        for reading in readings {
            match reading {
                Reading::Unknown(reason) => *unknown.entry(reason).or_default() += 1,
                Reading::Number(_, assumption) => assumed = assumed.or(*assumption),
                _ => {}
            }
        }
        self.notes
            .extend(unknown.into_iter().map(|(reason, count)| {
                let points = if count == 1 { "point" } else { "points" };
                format!("{name} lacks {count} {points}, where {reason}.")
            }));
        let assumed = assumed.map(|assumption| format!("{name} assumes that {assumption}."));
        self.notes.extend(assumed);
    }
}

/// A name with each `{parameter}` replaced by its value.
fn filled_in(template: &str, point: &Point) -> String {
    point
        .iter()
        .fold(template.to_owned(), |text, (name, value)| {
            text.replace(&format!("{{{name}}}"), &short_fraction(value))
        })
}

/// That of the trace with the same name, or else the one that is used least.
fn default_colour(name: &str, traces: &[Trace]) -> Colour {
    let namesake = traces.iter().find(|trace| trace.name == name);
    let uses = |colour: &Colour| traces.iter().filter(|it| it.colour == *colour).count();
    let least_used = Colour::ALL
        .map(|entry| entry.1)
        .into_iter()
        .min_by_key(uses);
    let colour = namesake.map(|trace| trace.colour).or(least_used);
    colour.expect("there are colours")
}

fn curve(along: &Along) -> Curve {
    let point = |(x, reading): &(Rational, Reading)| match reading {
        Reading::Number(y, _) => Some((x.clone(), y.clone())),
        _ => None,
    };
    along.iter().filter_map(point).collect()
}

fn estimates(along: &Along) -> Vec<(Rational, Estimate)> {
    let point = |(x, reading): &(Rational, Reading)| match reading {
        Reading::Estimate(y) => Some((x.clone(), *y)),
        _ => None,
    };
    along.iter().filter_map(point).collect()
}
