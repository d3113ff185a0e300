//! How each trace looks.

use crate::figure::{Colour, Line, Trace};
use crate::report::svg::INK;

const DASHED: &str = "7 3";

#[derive(Clone, Copy)]
pub struct Style {
    pub colour: &'static str,
    pub dashes: Option<&'static str>,
    /// An outline in relative path commands, starting from its centre.
    pub marker: &'static str,
}

impl Style {
    /// Okabe and Ito's colours, which colour-blind readers can tell apart. The dashes and markers
    /// differ too, for print in grey.
    pub fn of(trace: &Trace) -> Self {
        let (colour, dashes, marker) = match trace.colour {
            Colour::Black => (INK, None, "m-3.4 0a3.4 3.4 0 0 0 6.8 0a3.4 3.4 0 0 0-6.8 0"),
            Colour::Blue => ("#0072b2", None, "m-3-3h6v6h-6z"),
            Colour::Red => ("#d55e00", Some(DASHED), "m0-4l3.8 6.5h-7.6z"),
            Colour::Green => ("#009e73", Some("8 2.5 2 2.5"), "m0-4l4 4l-4 4l-4-4z"),
            Colour::Orange => ("#e69f00", Some("3.5 2.5"), "m0 4l3.8-6.5h-7.6z"),
            Colour::Purple => ("#cc79a7", Some("1.7 1.7"), "m-4 0l6.5 3.8v-7.6z"),
            Colour::Sky => ("#56b4e9", Some("13 3"), "m4 0l-6.5 3.8v-7.6z"),
        };
        let dashes = match trace.line {
            None => dashes,
            Some(Line::Solid) => None,
            Some(Line::Dashed) => Some(DASHED),
        };
        Self {
            colour,
            dashes,
            marker,
        }
    }

    pub fn solid(self) -> Self {
        Self {
            dashes: None,
            ..self
        }
    }
}
