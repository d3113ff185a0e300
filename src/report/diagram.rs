//! Draws a state diagram: a circle for each state, and an arrow with its rate for each transition.

use maud::{Markup, html};

use super::svg::{INK, Point, image, label, path};
use crate::figure::{Edge, Graph, Node};
use crate::format::spreadsheet::csv_text;

const UP: &str = "#0072b2";
const SHADE: &str = "#fbe3d1";
const LEAST_RADIUS: f64 = 17.0;
/// About the width of a character.
const LETTER: f64 = 8.0;
/// The most characters of a name or a rate that are drawn. The CSV has them whole.
const MAX_LETTERS: usize = 14;
const MARGIN: f64 = 11.0;
const HEAD: f64 = 9.0;
/// The straight pieces of a bent arrow.
const PIECES: usize = 24;

pub fn csv(graph: &Graph) -> String {
    let name = |position: usize| graph.nodes[position].name.as_str();
    let rows = graph.edges.iter();
    let rows = rows.map(|edge| [name(edge.from), name(edge.to), &edge.rate]);
    csv_text([["from", "to", "rate"]].into_iter().chain(rows))
}

pub fn svg(graph: &Graph, title: &str) -> Markup {
    let layout = Layout::new(graph);
    let arrows = Vec::from_iter(graph.edges.iter().map(|edge| layout.arrow(edge)));
    let nodes = graph.nodes.iter().map(|node| layout.centre(node));
    let outline = nodes.map(|centre| (centre, layout.radius + MARGIN));
    let outline = outline.chain(arrows.iter().map(|arrow| (arrow.at(0.5), 2.0 * MARGIN)));
    let [mut left, mut top, mut right, mut bottom] = [f64::MAX, f64::MAX, f64::MIN, f64::MIN];
    for ((x, y), room) in outline {
        (left, top) = (left.min(x - room).floor(), top.min(y - room).floor());
        (right, bottom) = (right.max(x + room).ceil(), bottom.max(y + room).ceil());
    }
    let mut labelled = Vec::new();
    let content = html! {
        g font-size="15" transform={ "translate(" (-left) " " (-top) ")" } {
            @for arrow in &arrows { (arrow.line(layout.radius)) }
            @for arrow in &arrows { (arrow.rate(&mut labelled)) }
            @for node in &graph.nodes { (layout.node(node)) }
        }
    };
    image(title, right - left, bottom - top, content)
}

fn shortened(text: &str) -> String {
    match text.chars().count() {
        ..=MAX_LETTERS => text.to_owned(),
        _ => text.chars().take(MAX_LETTERS - 1).chain(['…']).collect(),
    }
}

fn rate_text(edge: &Edge) -> String {
    shortened(
        &edge
            .rate
            .replace('*', "")
            .replace("lambda", "λ")
            .replace("mu", "μ"),
    )
}

fn width(text: &str) -> f64 {
    LETTER * text.chars().count() as f64
}

fn distance((x, y): Point, (other_x, other_y): Point) -> f64 {
    (x - other_x).hypot(y - other_y)
}

struct Layout<'a> {
    graph: &'a Graph,
    radius: f64,
    /// From one column to the next, and from one row to the next.
    spacing: Point,
}

impl<'a> Layout<'a> {
    fn new(graph: &'a Graph) -> Self {
        let drawn = graph.nodes.iter().filter(|node| !node.is_beyond);
        let names = drawn.map(|node| width(&shortened(&node.name)) / 2.0 + 4.0);
        let radius = names.fold(LEAST_RADIUS, f64::max);
        let rates = graph.edges.iter().map(|edge| width(&rate_text(edge)));
        let arrow = 44.0 + rates.fold(2.0 * LETTER, f64::max);
        // Columns may overlap where no arrow runs along a row from one to the next.
        let is_short = |edge: &Edge| {
            let (from, to) = (&graph.nodes[edge.from], &graph.nodes[edge.to]);
            from.row == to.row && from.column.abs_diff(to.column) == 1
        };
        let across = match graph.edges.iter().any(is_short) {
            true => 2.0 * radius + arrow,
            false => 2.0 * radius + arrow - 42.0,
        };
        Self {
            graph,
            radius,
            spacing: (across, 2.0 * radius + 60.0),
        }
    }

    fn centre(&self, node: &Node) -> Point {
        let (across, down) = self.spacing;
        (across * node.column as f64, down * node.row as f64)
    }

    fn node(&self, node: &Node) -> Markup {
        let (x, y) = self.centre(node);
        html! {
            @if node.is_beyond {
                (label((x, y), "middle", "⋯"))
            } @else {
                circle cx=(x) cy=(y) r=(self.radius) stroke=(INK) stroke-width="1.2"
                    fill=(if node.is_shaded { SHADE } else { "white" }) {}
                (label((x, y), "middle", &shortened(&node.name)))
            }
        }
    }

    /// Straight if it can be; else bent just enough to clear the other states and the arrow back.
    fn arrow(&self, edge: &'a Edge) -> Arrow<'a> {
        let Graph { nodes, edges } = self.graph;
        let ends = [edge.from, edge.to].map(|end| self.centre(&nodes[end]));
        let others = nodes.iter().enumerate();
        let others = others.filter(|(position, _)| ![edge.from, edge.to].contains(position));
        let others = Vec::from_iter(others.map(|(_, node)| self.centre(node)));
        let has_reverse = edges
            .iter()
            .any(|it| (it.to, it.from) == (edge.from, edge.to));
        let arrow = |bend| Arrow { edge, ends, bend };
        let is_clear = |arrow: &Arrow| {
            let mut points = (0..=4 * PIECES).map(|at| arrow.at(at as f64 / (4 * PIECES) as f64));
            points.all(|point| {
                others
                    .iter()
                    .all(|it| distance(point, *it) > self.radius + 10.0)
            })
        };
        let least = usize::from(has_reverse);
        let bends = (least..12).map(|steps| arrow(14.0 * steps as f64));
        { bends }.find(is_clear).unwrap_or(arrow(14.0))
    }
}

struct Arrow<'a> {
    edge: &'a Edge,
    ends: [Point; 2],
    /// How far its middle lies to the left of the straight line.
    bend: f64,
}

impl Arrow<'_> {
    /// The point at this share of the way from centre to centre, on a parabola.
    fn at(&self, share: f64) -> Point {
        let [(x, y), (end_x, end_y)] = self.ends;
        let aside = 4.0 * share * (1.0 - share) * self.bend / distance((x, y), (end_x, end_y));
        let (right, down) = (end_x - x, end_y - y);
        (
            x + share * right + aside * down,
            y + share * down - aside * right,
        )
    }

    /// The share of the way at which it is `length` from its start (0) or its end (1), by bisection.
    fn share_at(&self, end: usize, length: f64) -> f64 {
        let (mut near, mut far) = (end as f64, 0.5);
        for _ in 0..16 {
            let middle = (near + far) / 2.0;
            match distance(self.at(middle), self.ends[end]) < length {
                true => near = middle,
                false => far = middle,
            }
        }
        far
    }

    fn colour(&self) -> &'static str {
        if self.edge.is_up { UP } else { INK }
    }

    fn line(&self, radius: f64) -> Markup {
        let (first, last) = (self.share_at(0, radius), self.share_at(1, radius + HEAD));
        let pieces = if self.bend > 0.0 { PIECES } else { 1 };
        let shares =
            (0..=pieces).map(|piece| first + (last - first) * piece as f64 / pieces as f64);
        let (tip, (x, y)) = (self.at(self.share_at(1, radius + 1.0)), self.at(last));
        let (aside_x, aside_y) = (0.43 * (tip.1 - y), 0.43 * (x - tip.0));
        let head = [tip, (x + aside_x, y + aside_y), (x - aside_x, y - aside_y)];
        html! {
            path d=(path(shares.map(|share| self.at(share)))) fill="none"
                stroke=(self.colour()) stroke-width="1.3" {}
            path d={ (path(head)) "z" } fill=(self.colour()) {} "\n"
        }
    }

    /// Its rate, as near its middle as the rates at `taken` allow. Its own place joins those.
    fn rate(&self, taken: &mut Vec<Point>) -> Markup {
        let text = rate_text(self.edge);
        let size = (width(&text) + 6.0, 18.0);
        let is_free = |&(x, y): &Point| {
            let mut others = taken.iter();
            others.all(|other| (other.0 - x).abs() > size.0 || (other.1 - y).abs() > size.1)
        };
        let places = [0.5, 0.42, 0.58, 0.34, 0.66].map(|share| self.at(share));
        let (x, y) = places.into_iter().find(is_free).unwrap_or(places[0]);
        taken.push((x, y));
        html! {
            rect x=(format!("{:.1}", x - size.0 / 2.0)) y=(format!("{:.1}", y - size.1 / 2.0))
                width=(size.0) height=(size.1) rx="8" fill="white" {}
            g fill=(self.colour()) { (label((x, y - 1.0), "middle", &text)) }
        }
    }
}
