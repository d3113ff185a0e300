//! The tables and figures on the page.

use maud::{Markup, html};

use crate::figure::{FilledTable, Reading};
use crate::number::{Formula, Notation};
use crate::report::figure::Panel;
use crate::report::mathml;
use crate::syntax::{Node, Operator, parse_alone};

/// The most characters in a formula that is set as one fraction.
const SHORT_FORMULA: usize = 100;

pub fn tables(tables: &[FilledTable]) -> Markup {
    html! {
        h2 #results { "Further results" }
        @for filled in tables { (table(filled)) "\n" }
    }
}

pub fn figures(panels: &[Panel]) -> Markup {
    html! {
        h2 #figures { "Figures" }
        p {
            "Every figure is recomputed. Lines and bands join certified values, and end where a "
            "queue becomes unstable. Open markers are simulated, with 95% intervals that are often "
            "smaller than the marker."
        }
        @for group in panels.chunk_by(|_, next| next.drawing.figure.beside) { (figure(group)) "\n" }
    }
}

fn table(FilledTable { table, rows, notes }: &FilledTable) -> Markup {
    html! {
        h3 { (table.title) }
        @if let Some(note) = &table.note { p { (note) } }
        div.scroll {
            table.numbers {
                tr { @for column in &table.columns { th { (column.name) } } }
                @for row in rows {
                    tr {
                        @for (reading, column) in row.iter().zip(&table.columns) {
                            td { (cell(reading, column.digits as usize)) }
                        }
                    }
                }
            }
        }
        @for note in notes { p.faint { (note) } }
        @if let Some(command) = &table.command { pre { code { (command) } } }
    }
}

fn cell(reading: &Reading, digits: usize) -> Markup {
    let text = match reading {
        Reading::Number(number, _) if number.has_digits(digits as u32 - 1) => {
            format!("{number:.digits$}")
        }
        Reading::Number(number, _) => number.interval_text(digits as u32),
        Reading::Estimate(estimate) => estimate.to_string(),
        Reading::Formula(formula, parameter) => return typeset(formula, parameter),
        Reading::Unstable => "unstable".to_owned(),
        Reading::Infinite { positive } => if *positive { "∞" } else { "-∞" }.to_owned(),
        Reading::Unknown(_) => "unknown".to_owned(),
    };
    html! { (text.replace('-', "−")) }
}

fn typeset(formula: &Formula, parameter: &str) -> Markup {
    let text = formula.written(&[parameter], Notation::Plain);
    let Ok(formula) = parse_alone(&text) else {
        return html! { code { (text) } };
    };
    match &formula.node {
        Node::Binary(Operator::Divide, above, below) if text.len() > SHORT_FORMULA => html! {
            details {
                summary { "Numerator and denominator" }
                div.where { (mathml::display(above)) }
                div.where { (mathml::display(below)) }
            }
        },
        _ => mathml::display(&formula),
    }
}

/// A panel, and those that stand beside it.
fn figure(panels: &[Panel]) -> Markup {
    let mut notes = indexmap::IndexSet::new();
    notes.extend(panels.iter().flat_map(|panel| &panel.drawing.notes));
    html! {
        h3 id=(panels[0].name()) { (panels[0].title()) }
        figure.panels {
            @for panel in panels { div.panel { (panel.svg) } }
            figcaption {
                @if let Some(caption) = &panels[0].drawing.figure.caption { p { (caption) } }
                @for note in notes { p.faint { (note) } }
                @for panel in panels {
                    p.faint {
                        (panel.name()) ": " a href={ (panel.name()) ".svg" } { "SVG" }
                        ", " a href={ (panel.name()) ".csv" } { "CSV" }
                    }
                }
            }
        }
    }
}
