//! The state diagram of BoS, drawn from the chain that its rule gives.

use maud::{Markup, html};

use super::{Effort, Figure, Panel, Studies};
use crate::error::Result;
use crate::format::spreadsheet::csv_text;
use crate::number::whole;
use crate::queue::{Event, Model, Queue, TruncatedChain};
use crate::report::plot::svg::{INK, image, label, path};

const MODEL: Model = Model::Bos { r: 2 };
/// States with more jobs are shown as dots.
const DRAWN_JOBS: u64 = 7;
const RADIUS: f64 = 17.0;
const ARRIVAL: &str = "#0072b2";
const BLOCKED: &str = "#fbe3d1";

type Point = (f64, f64);

/// A state on the page.
struct Place {
    name: String,
    centre: Point,
    is_blocked: bool,
    is_drawn: bool,
}

pub fn study(_: Effort, studies: &mut Studies) -> Result<()> {
    let queue = Queue::new(MODEL, whole(1), whole(1))?.truncated(DRAWN_JOBS + 2)?;
    let TruncatedChain { rule, states, .. } = TruncatedChain::new(&queue)?;
    let place = |state: &_| {
        let (jobs, name) = (rule.jobs(state), MODEL.state_name(&rule, state));
        let is_blocked = name.ends_with('g');
        // Arrivals keep to a row, and completions go to a neighbouring one, so no arrows cross.
        let row = if is_blocked { 2 } else { jobs % 2 };
        Place {
            name,
            centre: (28.0 + 52.0 * jobs as f64, 28.0 + 94.0 * row as f64),
            is_blocked,
            is_drawn: jobs <= DRAWN_JOBS,
        }
    };
    let mut rows = vec![["from", "to", "rate"].map(String::from)];
    let mut arrows = Vec::new();
    for state in &states {
        for step in rule.moves(state) {
            let (from, to) = (place(state), place(&step.to));
            let (colour, symbol, word) = match step.event {
                Event::Arrival => (ARRIVAL, "λ".to_owned(), "lambda".to_owned()),
                Event::Completion(1) => (INK, "μ".to_owned(), "mu".to_owned()),
                Event::Completion(servers) => (INK, format!("{servers}μ"), format!("{servers}*mu")),
            };
            if from.is_drawn || to.is_drawn {
                arrows.push(arrow(&from, &to, colour, &symbol));
                rows.push([from.name, to.name, word]);
            }
        }
    }
    let content = html! {
        g font-size="15" {
            @for arrow in arrows { (arrow) }
            @for state in &states { (node(&place(state))) }
        }
    };
    let panel = Panel {
        name: "huang-fig-3-bos-chain",
        svg: image(
            "The states and transitions of BoS on four servers",
            520.0,
            244.0,
            content,
        ),
        csv: csv_text(rows),
    };
    let caption = "The chain that the scheduling rule gives on four servers (r = 2). A state is \
                   named by its number of packets. In the shaded g states one server idles, since \
                   it has served the request at the head of the line. The pattern repeats to the \
                   right.";
    let title = "Huang et al., Fig. 3: the state diagram of BoS";
    studies.figures.push(Figure::new(title, caption, [panel]));
    Ok(())
}

fn node(place: &Place) -> Markup {
    let (x, y) = place.centre;
    html! {
        @if place.is_drawn {
            circle cx=(x) cy=(y) r=(RADIUS) stroke=(INK) stroke-width="1.2"
                fill=(if place.is_blocked { BLOCKED } else { "white" }) {}
        }
        (label(place.centre, "middle", if place.is_drawn { &place.name } else { "⋯" }))
    }
}

fn arrow(from: &Place, to: &Place, colour: &str, rate: &str) -> Markup {
    let ((x, y), (right, down)) = (from.centre, to.centre);
    let length = (right - x).hypot(down - y);
    let (along_x, along_y) = ((right - x) / length, (down - y) / length);
    // A point by its distance along the arrow and to its left.
    let at = |ahead: f64, aside: f64| {
        (
            x + ahead * along_x + aside * along_y,
            y + ahead * along_y - aside * along_x,
        )
    };
    let tip = length - RADIUS - 1.0;
    let head = [at(tip, 0.0), at(tip - 9.0, 3.5), at(tip - 9.0, -3.5)];
    let (middle_x, middle_y) = ((x + right) / 2.0, (y + down) / 2.0);
    html! {
        g fill=(colour) {
            path d=(path([at(RADIUS, 0.0), at(tip - 8.0, 0.0)])) stroke=(colour) stroke-width="1.3" {}
            path d={ (path(head)) "z" } {}
            circle cx=(middle_x) cy=(middle_y) r="11" fill="white" {}
            (label((middle_x, middle_y - 1.0), "middle", rate))
        }
    }
}
