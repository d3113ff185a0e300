//! From `for`, `where` and `[grids]` to a grid.

use crate::claim::file::{Axis, Grid};
use crate::claim::table::{Entry, Item, Table};
use crate::error::{Error, Result};
use crate::source::{Source, suggestion};
use crate::syntax::{Node, parse};

/// The most parameters of one claim.
const MAX_AXES: usize = 64;

/// Reads the grids of one file.
pub struct Grids<'a> {
    source: &'a Source,
    /// The `[grids]` table.
    named: Vec<Entry<'a>>,
}

impl<'a> Grids<'a> {
    pub fn new(source: &'a Source, top: &Table<'a>) -> Result<Self> {
        let named = top.read("grids", Item::entries)?.unwrap_or_default();
        Ok(Self { source, named })
    }

    /// The grid that a table's `for` and `where` give.
    pub fn of(&self, table: &Table<'a>) -> Result<Grid> {
        let axes = table.read("for", |item| self.axes(item))?;
        Ok(Grid {
            axes: axes.unwrap_or_default(),
            condition: table.read("where", Item::formula)?,
            is_shared: table.get("for").and_then(Item::as_text).is_some(),
        })
    }

    /// A table of parameters, or the name of one under `[grids]`.
    fn axes(&self, mut item: Item<'a>) -> Result<Vec<Axis>> {
        if let Some(name) = item.as_text() {
            let Some((_, _, grid)) = self.named.iter().find(|entry| entry.0 == name) else {
                let hint = suggestion(name, self.named.iter().map(|entry| entry.0));
                return Err(item.error(format!("there is no `{name}` under [grids]{hint}")));
            };
            item = *grid;
        }
        let mut axes = Vec::<Axis>::new();
        for (key, span, values) in item.entries()? {
            let name = match parse(self.source, span, key).map(|formula| formula.node) {
                Ok(Node::Name(name)) if axes.iter().all(|axis| axis.name != name) => name,
                _ => return Err(self.source.error(span, "expected a new parameter's name")),
            };
            if axes.len() == MAX_AXES {
                let error = Error::limit(format!("a grid is limited to {MAX_AXES} parameters"));
                return Err(self.source.locate(span, &error));
            }
            if values.elements().is_empty() {
                return Err(values.error(format!("the grid is empty: `{name}` has no value")));
            }
            let values = values.elements().into_iter().map(Item::formula);
            let values = values.collect::<Result<_>>()?;
            axes.push(Axis { name, values });
        }
        if axes.is_empty() {
            return Err(item.error("the grid is empty; a claim with no parameter needs no `for`"));
        }
        Ok(axes)
    }
}
