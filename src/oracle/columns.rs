//! What each column of a table of results gives, and the values of one row.

use indexmap::IndexMap;

use super::subject::{Inputs, Reported, Subject, column_name, plain};
use crate::analysis::{Instance, Question, System};
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::format::{Numbers, Row, is_not_finite};

pub(super) struct Reader<'a> {
    subject: &'a Subject,
    numbers: &'a Numbers,
    header: &'a Row,
    /// The column of each input.
    inputs: IndexMap<String, usize>,
    /// The columns `metric` and `value`, if the table has one value a row.
    long_form: Option<(usize, usize)>,
    rates_as_f64: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        subject: &'a Subject,
        header: &'a Row,
        known: &[String],
        numbers: &'a Numbers,
        rates_as_f64: bool,
    ) -> Result<Self> {
        let mut inputs = IndexMap::new();
        for (column, cell) in header.cells().enumerate() {
            let name = column_name(known, cell);
            if name.is_some_and(|name| inputs.insert(name.clone(), column).is_some()) {
                return Err(named_twice(cell));
            }
        }
        if let Some(name) = subject
            .required()
            .iter()
            .find(|name| !inputs.contains_key(*name))
        {
            return Err(missing(subject, name));
        }
        let long_form = match ["metric", "value"].map(|name| inputs.shift_remove(name)) {
            [Some(_), None] => return Err(missing(subject, "value")),
            [metric, value] => metric.zip(value),
        };
        Ok(Self {
            subject,
            numbers,
            header,
            inputs,
            long_form,
            rates_as_f64,
        })
    }

    /// The columns that give no input.
    fn other_columns(&self) -> impl Iterator<Item = (usize, &str)> {
        let cells = self.header.cells().enumerate();
        cells.filter(|(column, _)| !self.inputs.values().any(|input| input == column))
    }

    /// The columns that are named after a constant which the model fixes, and after no metric.
    pub(super) fn fixed_columns(&self, sample: &System) -> IndexMap<String, usize> {
        let fixed = |(column, cell): (usize, &str)| {
            let file = sample.instance().file()?;
            let name = column_name(&file.fixed_names(), cell)?.clone();
            let is_metric = self.long_form.is_none() && self.subject.question(sample, cell).is_ok();
            let is_value =
                (self.long_form).is_some_and(|(metric, value)| [metric, value].contains(&column));
            (!is_metric && !is_value).then_some((name, column))
        };
        self.other_columns().filter_map(fixed).collect()
    }

    /// The column of each metric; none if the table has one value a row.
    pub(super) fn wide_form(&self, sample: &System) -> Result<IndexMap<Question, usize>> {
        let mut columns = IndexMap::new();
        for (column, cell) in self.other_columns().filter(|_| self.long_form.is_none()) {
            let question = self.subject.question(sample, cell);
            if question.is_ok_and(|question| columns.insert(question, column).is_some()) {
                return Err(named_twice(cell));
            }
        }
        match columns.is_empty() && self.long_form.is_none() {
            true => Err(missing(self.subject, "metric")),
            false => Ok(columns),
        }
    }

    pub(super) fn misspelt_columns(&self, sample: &System, known: &[Question]) -> Vec<String> {
        let warning = |(_, cell): (usize, &str)| {
            let name = plain(cell);
            let is_near = |known: &String| {
                let bare = known.rsplit(':').next().unwrap_or(known).to_lowercase();
                let edits = (bare.len() / 3).min(2);
                name.len() < 40 && strsim::osa_distance(&name, &bare) <= edits
            };
            let near = known
                .iter()
                .take(1_000)
                .map(Question::to_string)
                .find(is_near)?;
            let is_ignored = self.subject.question(sample, cell).is_err();
            is_ignored.then(|| format!("the column {} is ignored; is it `{near}`?", quoted(cell)))
        };
        self.other_columns()
            .take(1_000)
            .filter_map(warning)
            .collect()
    }

    /// Refuses a row that is wider than the header, or that ends before one of these columns.
    fn check_width<'b>(
        &self,
        row: &Row,
        mut columns: impl Iterator<Item = &'b usize>,
    ) -> Result<()> {
        let (cells, expected) = (row.written, self.header.width());
        if row.width() > self.header.written {
            return Err(Error::input(format!(
                "the row has {cells} cells, but the header has {expected}; does a number hold the separator?"
            )));
        }
        if columns.any(|&column| column >= cells) {
            return Err(Error::input(format!(
                "the row is cut short: it has {cells} cells, but the header has {expected}"
            )));
        }
        Ok(())
    }

    pub(super) fn instance(&self, row: &Row) -> Result<Instance> {
        self.check_width(row, self.inputs.values())?;
        self.subject.instance(&self.cells(row, self.inputs.iter()))
    }

    fn cells<'b>(
        &'b self,
        row: &'b Row,
        columns: impl Iterator<Item = (&'b String, &'b usize)>,
    ) -> Inputs<'b> {
        let cells = columns.map(|(name, &column)| (name.as_str(), row.cell(column)));
        Inputs {
            cells: cells.collect(),
            numbers: self.numbers,
            as_f64: self.rates_as_f64,
        }
    }

    pub(super) fn read(
        &self,
        row: &Row,
        sample: &System,
        wide: &IndexMap<Question, usize>,
        fixed: &IndexMap<String, usize>,
        reported: &mut Vec<Reported>,
    ) -> Result<()> {
        let long = self
            .long_form
            .iter()
            .flat_map(|(metric, value)| [metric, value]);
        self.check_width(row, wide.values().chain(long).chain(fixed.values()))?;
        let instance = self.instance(row)?;
        self.cells(row, fixed.iter()).check_fixed(&instance)?;
        let mut values = Vec::from_iter(
            wide.iter()
                .map(|(question, &column)| (question.clone(), column)),
        );
        if let Some((metric, value)) = self.long_form {
            if row.cell(metric).is_empty() {
                return Err(Error::input("metric is blank"));
            }
            values.push((self.subject.question(sample, row.cell(metric))?, value));
        }
        for (question, column) in values {
            let text = row.cell(column);
            let value = (!is_not_finite(text)).then(|| self.numbers.read(text));
            reported.push(Reported {
                line: row.line,
                instance: instance.clone(),
                text: text.to_owned(),
                value: value.transpose().map_err(|error| error.at(&question))?,
                question,
            });
        }
        Ok(())
    }
}

fn named_twice(cell: &str) -> Error {
    Error::input(format!("two columns are named {}", quoted(cell)))
}

fn missing(subject: &Subject, column: &str) -> Error {
    Error::input(format!(
        "the column `{column}` is missing; the columns are {}",
        subject.form()
    ))
}
