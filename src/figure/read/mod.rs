//! From a claim file's `[[figure]]` and `[[table]]` entries to their descriptions.

mod quantity;

use std::collections::HashSet;

use num_traits::ToPrimitive;

use self::quantity::{certified, quantity};
use super::description::Table as NumberTable;
use super::description::{Axis, Colour, Column, Content, Diagram, Exhibits, Figure, Line};
use super::description::{Method, Series, Source, Sweep};
use super::probe::DIGITS;
use crate::claim::file::{ClaimFile, Grid};
use crate::claim::read::{FILE_KEYS, Grids};
use crate::claim::table::{Item, Table, document};
use crate::error::Result;
use crate::number::{MAX_DIGITS, whole};
use crate::source::suggestion;
use crate::syntax::canonical;

const MAX_NAME: usize = 100;
const MAX_TICKS: f64 = 40.0;

const FIGURE_KEYS: &[&str] = &[
    "name", "title", "caption", "claim", "beside", "for", "where",
];
const PLOT_KEYS: &[&str] = &["x", "y", "series"];
const DIAGRAM_KEYS: &[&str] = &["diagram", "up_to", "rows", "shaded"];
const AXIS_KEYS: &[&str] = &["name", "label", "range", "step", "log"];
const QUANTITY_KEYS: &[&str] = &["name", "value", "simulate", "requests", "digits"];
const SERIES_KEYS: &[&str] = &["for", "where", "lower", "upper", "colour", "line"];
const TABLE_KEYS: &[&str] = &["title", "note", "command", "for", "where", "columns"];
const COLUMN_KEYS: &[&str] = &["formula_in", "leading"];
const LINES: &[(&str, Line)] = &[("solid", Line::Solid), ("dashed", Line::Dashed)];

/// The figures and tables of each file. No two figures have the same name.
pub fn read(files: &[ClaimFile]) -> Result<Vec<Exhibits>> {
    let mut names = HashSet::new();
    let of_file = |file: &ClaimFile| {
        let document = document(&file.source)?;
        let top = Item::new(&file.source, &document).table(FILE_KEYS)?;
        let grids = Grids::new(&file.source, &top)?;
        let reader = Reader { file, grids };
        let mut figures = Vec::new();
        for item in top.elements("figure") {
            figures.push(reader.figure(item, &figures, &mut names)?);
        }
        let tables = top.elements("table").into_iter();
        let tables = tables.map(|item| reader.table(item));
        Ok(Exhibits {
            file: file.clone(),
            figures,
            tables: tables.collect::<Result<_>>()?,
        })
    };
    files.iter().map(of_file).collect()
}

struct Reader<'a> {
    file: &'a ClaimFile,
    grids: Grids<'a>,
}

impl<'a> Reader<'a> {
    fn figure(
        &self,
        item: Item<'a>,
        earlier: &[Figure],
        names: &mut HashSet<String>,
    ) -> Result<Figure> {
        let table = item.table(&[FIGURE_KEYS, PLOT_KEYS, DIAGRAM_KEYS].concat())?;
        let name = file_name(table.require("name")?, names)?;
        let claim = table.read("claim", |item| {
            let id = item.text()?.trim();
            let hint = || suggestion(id, self.file.ids());
            let unknown = || item.error(format!("no claim has the id `{id}`{}", hint()));
            self.file.has_id(id).then(|| id.into()).ok_or_else(unknown)
        })?;
        let beside = table.read("beside", Item::flag)?.unwrap_or(false);
        if beside {
            let reason = "belongs to the figure that this one stands beside";
            table.refuse(&["title", "caption", "claim"], reason)?;
            if earlier.is_empty() {
                table.refuse(&["beside"], "needs a figure before this one")?;
            }
        }
        let content = match table.get("diagram") {
            Some(model) => {
                table.refuse(PLOT_KEYS, "is for a plot, and this is a diagram")?;
                Content::Diagram(self.diagram(&table, model, &name)?)
            }
            None => {
                table.refuse(DIAGRAM_KEYS, "is for a figure that has a `diagram`")?;
                self.plot(&table, &name, earlier)?
            }
        };
        Ok(Figure {
            name,
            title: table.prose("title")?,
            caption: table.prose("caption")?,
            claim,
            beside,
            content,
        })
    }

    fn diagram(&self, table: &Table<'a>, model: Item<'a>, owner: &str) -> Result<Diagram> {
        let states = |list: Vec<Item>| {
            let state = |item: Item| Ok((item.text()?.trim().to_owned(), item.span));
            list.into_iter().map(state).collect::<Result<Vec<_>>>()
        };
        let rows = table.elements("rows").into_iter();
        let up_to = table.read("up_to", |item| item.whole(0..=u32::MAX.into()))?;
        Ok(Diagram {
            model: Sweep {
                owner: owner.to_owned(),
                grid: self.grids.of(table)?,
                formula: model.formula()?,
            },
            up_to: up_to.map(|size| size as usize),
            rows: rows
                .map(|row| states(row.elements()))
                .collect::<Result<_>>()?,
            shaded: states(table.elements("shaded"))?,
        })
    }

    fn plot(&self, table: &Table<'a>, owner: &str, earlier: &[Figure]) -> Result<Content> {
        let (list, across) = (table.require("series")?, table.require("x")?);
        let mut x = axis(across)?;
        x.name = canonical(&x.name).to_string();
        if x.name.is_empty() {
            return Err(across.error("`x` needs the `name` of the parameter that varies along it"));
        }
        let mut y = table.read("y", axis)?.unwrap_or_default();
        if y.name.is_empty() {
            y.name = "value".to_owned();
        }
        let series = match list.as_text() {
            Some(name) => {
                table.refuse(&["for", "where"], "cannot change another figure's series")?;
                Source::Earlier(earlier_plot(list, name, &x, earlier)?)
            }
            None if list.elements().is_empty() => return Err(list.error("there is no series")),
            None => {
                let shared = self.grids.of(table)?;
                let series = list.elements().into_iter();
                let series = series.map(|item| self.series(item, owner, &x, &shared));
                Source::Own(series.collect::<Result<_>>()?)
            }
        };
        Ok(Content::Plot { x, y, series })
    }

    fn series(&self, item: Item<'a>, owner: &str, x: &Axis, shared: &Grid) -> Result<Series> {
        let table = item.table(&[QUANTITY_KEYS, SERIES_KEYS].concat())?;
        let grid = joined(self.grids.of(&table)?, shared);
        let parameters = || grid.axes.iter().map(|axis| axis.name.as_str());
        if !parameters().any(|name| name == x.name) {
            let hint = suggestion(&x.name, parameters());
            return Err(item.error(format!(
                "this series has no `{}` for the x axis: give it values under `for`{hint}",
                x.name
            )));
        }
        let (quantity, upper) = match table.get("lower").or(table.get("upper")) {
            None => (quantity(&table, owner, &grid)?, None),
            Some(_) => {
                let reason = "does not go with `lower` and `upper`";
                table.refuse(&["value", "simulate", "requests"], reason)?;
                let end = |key| certified(table.require(key)?, owner, &grid);
                (end("lower")?, Some(end("upper")?))
            }
        };
        let name = table.prose("name")?;
        let name = name.unwrap_or_else(|| self.file.source.excerpt(quantity.sweep.formula.span));
        let span = table.get("name").unwrap_or(item).span;
        let mut placeholders = name.split('{').skip(1).filter_map(|it| it.split_once('}'));
        if let Some((unknown, _)) = placeholders.find(|it| !parameters().any(|name| name == it.0)) {
            let hint = suggestion(unknown, parameters());
            let message = format!("`{{{unknown}}}` is not a parameter of this series{hint}");
            return Err(self.file.source.error(span, message));
        }
        let colours = table.elements("colour").into_iter();
        let colours = colours.map(|item| item.choice(&Colour::ALL));
        Ok(Series {
            name,
            span,
            colours: colours.collect::<Result<_>>()?,
            line: table.read("line", |item| item.choice(LINES))?,
            digits: digits(&table)?,
            quantity,
            upper,
        })
    }

    fn table(&self, item: Item<'a>) -> Result<NumberTable> {
        let table = item.table(TABLE_KEYS)?;
        table.require("title")?;
        let title = table.prose("title")?.unwrap_or_default();
        let (grid, list) = (self.grids.of(&table)?, table.require("columns")?);
        let columns = list.elements().into_iter();
        let columns = columns.map(|item| self.column(item, &title, &grid));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        if columns.is_empty() {
            return Err(list.error("there is no column"));
        }
        Ok(NumberTable {
            title,
            note: table.prose("note")?,
            command: table.prose("command")?,
            columns,
        })
    }

    fn column(&self, item: Item<'a>, owner: &str, grid: &Grid) -> Result<Column> {
        let table = item.table(&[QUANTITY_KEYS, COLUMN_KEYS].concat())?;
        let mut quantity = quantity(&table, owner, grid)?;
        if let Some(parameter) = table.prose("formula_in")? {
            table.refuse(&["simulate", "digits"], "does not go with `formula_in`")?;
            let parameter = canonical(&parameter).to_string();
            if grid.axes.iter().any(|axis| axis.name == parameter) {
                table.refuse(&["formula_in"], "names a parameter that `for` has fixed")?;
            }
            let leading = table.read("leading", Item::flag)?.unwrap_or(false);
            // Names are resolved against the grid, so the open parameter gets a dummy value there.
            quantity.sweep.vary(&parameter, [whole(1)]);
            quantity.method = Method::ClosedForm { parameter, leading };
        } else {
            table.refuse(&["leading"], "is for a column that has `formula_in`")?;
        }
        let name = table.prose("name")?;
        Ok(Column {
            name: name.unwrap_or_else(|| self.file.source.excerpt(quantity.sweep.formula.span)),
            digits: digits(&table)?,
            quantity,
        })
    }
}

fn digits(table: &Table) -> Result<u32> {
    let digits = table.read("digits", |item| item.whole(1..=MAX_DIGITS.into()))?;
    Ok(digits.map_or(DIGITS, |digits| digits as u32))
}

/// A name that is safe for a file on any system, and not among `taken`, which it joins.
fn file_name(item: Item, taken: &mut HashSet<String>) -> Result<String> {
    let name = item.text()?;
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    if !(1..=MAX_NAME).contains(&name.len()) || !name.chars().all(is_plain) {
        return Err(item.error(format!(
            "a figure's name is that of its files: write 1 to {MAX_NAME} of a-z, A-Z, 0-9, - and _"
        )));
    }
    if !taken.insert(name.to_ascii_lowercase()) {
        return Err(item.error(format!("two figures are named `{name}`")));
    }
    Ok(name.to_owned())
}

/// A table, or only a name.
fn axis(item: Item) -> Result<Axis> {
    if let Some(name) = item.as_text() {
        return Ok(Axis {
            name: name.trim().to_owned(),
            label: name.trim().to_owned(),
            ..Axis::default()
        });
    }
    let table = item.table(AXIS_KEYS)?;
    let is_logarithmic = table.read("log", Item::flag)?.unwrap_or(false);
    let range = table.read("range", |item| {
        let ends = item.elements().into_iter().map(coordinate);
        match ends.collect::<Result<Vec<_>>>()?[..] {
            [from, _] if is_logarithmic && from <= 0.0 => {
                Err(item.error("a logarithmic axis starts above 0"))
            }
            [from, to] if from < to => Ok([from, to]),
            _ => Err(item.error("a range is two numbers, the lesser first")),
        }
    })?;
    let step = table.read("step", |item| match (coordinate(item)?, range) {
        _ if is_logarithmic => Err(item.error("a logarithmic axis steps by powers of ten")),
        (_, None) => Err(item.error("`step` needs a `range`")),
        (step, Some([from, to])) if (1.0..=MAX_TICKS).contains(&((to - from) / step)) => Ok(step),
        _ => Err(item.error(format!(
            "the step must fit into the range from 1 to {MAX_TICKS} times"
        ))),
    })?;
    let name = table.prose("name")?.unwrap_or_default();
    Ok(Axis {
        label: table.prose("label")?.unwrap_or_else(|| name.clone()),
        name,
        range,
        step,
        is_logarithmic,
    })
}

fn coordinate(item: Item) -> Result<f64> {
    let number = item.rational()?.to_f64();
    let number = number.filter(|number| number.abs() < 1e300);
    number.ok_or_else(|| item.error("this is too large to draw"))
}

/// The position of the plot with this name, whose series are to be drawn again along `x`.
fn earlier_plot(item: Item, name: &str, x: &Axis, earlier: &[Figure]) -> Result<usize> {
    let position = earlier.iter().position(|figure| figure.name == name);
    match position.map(|position| (position, &earlier[position].content)) {
        Some((position, Content::Plot { x: own, .. })) if own.name == x.name => Ok(position),
        Some((_, Content::Plot { x: own, .. })) => Err(item.error(format!(
            "the series of `{name}` run along `{}`, and not `{}`",
            own.name, x.name
        ))),
        _ => {
            let hint = suggestion(name, earlier.iter().map(|figure| figure.name.as_str()));
            Err(item.error(format!(
                "no plot before this one is named `{name}`; a series of its own is a [[figure.series]] table{hint}"
            )))
        }
    }
}

/// A series' own parameters, then those of its figure that it does not give. Its own `where` wins too.
fn joined(mut own: Grid, shared: &Grid) -> Grid {
    for axis in &shared.axes {
        if own.axes.iter().all(|other| other.name != axis.name) {
            own.axes.push(axis.clone());
        }
    }
    own.condition = own.condition.or_else(|| shared.condition.clone());
    own
}
