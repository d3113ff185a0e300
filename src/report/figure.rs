//! A figure's image and data, ready to be written or put on the page.

use maud::Markup;

use super::diagram;
use super::plot::Plot;
use crate::figure::{Data, Drawing};

/// One image and its data.
pub struct Panel<'a> {
    pub drawing: &'a Drawing<'a>,
    pub svg: Markup,
    pub csv: String,
}

impl<'a> Panel<'a> {
    pub fn new(drawing: &'a Drawing<'a>) -> Self {
        let figure = drawing.figure;
        let (svg, csv) = match &drawing.data {
            Data::Plot { x, y, traces } => {
                let plot = Plot::new(x, y, traces);
                (plot.svg(&figure.name), plot.csv())
            }
            Data::Diagram(graph) => {
                let title = figure.title.as_ref().unwrap_or(&figure.name);
                (diagram::svg(graph, title), diagram::csv(graph))
            }
        };
        Self { drawing, svg, csv }
    }

    /// The name of both files, without the extension.
    pub fn name(&self) -> &str {
        &self.drawing.figure.name
    }

    /// Its title, or else its name.
    pub fn title(&self) -> &str {
        self.drawing.figure.title.as_deref().unwrap_or(self.name())
    }
}
