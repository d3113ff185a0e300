//! Draws a plot. Certified values are joined by a line; simulated ones are open markers with error bars.

use indexmap::IndexMap;
use maud::{Markup, html};

use super::Plot;
use super::style::Style;
use crate::figure::{Curve, Points, Trace};
use crate::number::nearest_f64;
use crate::report::svg::{INK, Point, image, label, path};

const WIDTH: f64 = 460.0;
const LEFT: f64 = 60.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 282.0;
const LEGEND_TOP: f64 = BOTTOM + 64.0;
const LEGEND_ROW: f64 = 19.0;
/// The most characters in the entries of a legend of two columns.
const SHORT_ENTRY: usize = 27;

impl Plot<'_> {
    /// The image. Its ids start with `name`, so that several can share a page.
    pub fn svg(&self, name: &str) -> Markup {
        // A curve may be given in pieces, which look alike and share one entry.
        let mut legend = IndexMap::new();
        for trace in self.traces {
            let (style, kind) = (Style::of(trace), std::mem::discriminant(&trace.points));
            let look = (&trace.name, kind, style.colour, style.dashes);
            legend.entry(look).or_insert(trace);
        }
        let is_short = |trace: &&Trace| legend_text(trace).chars().count() <= SHORT_ENTRY;
        let rows = match legend.len() {
            many @ 4.. if legend.values().all(is_short) => many.div_ceil(2),
            few => few,
        };
        let title = format!("{} against {}", self.y.label, self.x.label.to_lowercase());
        let content = html! {
            clipPath id={ (name) "-area" } { (frame("none")) }
            (self.grid())
            g clip-path={ "url(#" (name) "-area)" } {
                @for trace in self.traces { (self.draw(trace)) "\n" }
            }
            (frame(INK))
            (self.axis_labels())
            @for (index, trace) in legend.values().enumerate() {
                (self.legend_entry(trace, index / rows, index % rows))
            }
        };
        image(
            &title,
            WIDTH,
            LEGEND_TOP + LEGEND_ROW * rows as f64,
            content,
        )
    }

    fn across(&self, x: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.across.share(x)
    }

    fn down(&self, y: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.up.share(y)
    }

    fn grid(&self) -> Markup {
        let (mut lines, mut ticks) = (String::new(), String::new());
        for (value, _) in self.across.ticks() {
            let x = self.across(value);
            lines += &path([(x, TOP), (x, BOTTOM)]);
            ticks += &path([(x, BOTTOM), (x, BOTTOM + 4.0)]);
        }
        for (value, _) in self.up.ticks() {
            let y = self.down(value);
            lines += &path([(LEFT, y), (RIGHT, y)]);
            ticks += &path([(LEFT - 4.0, y), (LEFT, y)]);
        }
        for value in self.up.minor_ticks() {
            ticks += &path([(LEFT - 2.5, self.down(value)), (LEFT, self.down(value))]);
        }
        for value in self.across.minor_ticks() {
            ticks += &path([
                (self.across(value), BOTTOM),
                (self.across(value), BOTTOM + 2.5),
            ]);
        }
        let zero = self.down(0.0);
        html! {
            path d=(lines) stroke="#e4e6e9" {}
            path d=(ticks) stroke=(INK) stroke-width="0.8" {}
            @if TOP < zero && zero < BOTTOM {
                path d=(path([(LEFT, zero), (RIGHT, zero)])) stroke="#8c9196" {}
            }
            "\n"
        }
    }

    fn axis_labels(&self) -> Markup {
        html! {
            @for (value, text) in self.across.ticks() {
                (label((self.across(value), BOTTOM + 15.0), "middle", &text))
            }
            @for (value, text) in self.up.ticks() {
                (label((LEFT - 7.0, self.down(value)), "end", &text))
            }
            g font-size="14" {
                (label(((LEFT + RIGHT) / 2.0, BOTTOM + 37.0), "middle", &self.x.label))
                g transform="rotate(-90)" {
                    (label((-(TOP + BOTTOM) / 2.0, 11.0), "middle", &self.y.label))
                }
            }
        }
    }

    /// The points of a curve, each at this share of the way from its lower end to its upper.
    fn places(&self, curve: &Curve, share: f64) -> Vec<Point> {
        let places = curve.iter().map(|(x, y)| {
            let y = (1.0 - share) * nearest_f64(y.lo()) + share * nearest_f64(y.hi());
            (self.across(nearest_f64(x)), self.down(y))
        });
        places
            .filter(|(x, y)| x.is_finite() && y.is_finite())
            .collect()
    }

    /// The lower and the upper edge of a band, or of a curve whose enclosures are wider than a line.
    fn edges(&self, points: &Points) -> Option<[Vec<Point>; 2]> {
        let edges = |lower, upper| [self.places(lower, 0.0), self.places(upper, 1.0)];
        match points {
            Points::Band { lower, upper } => Some(edges(lower, upper)),
            Points::Certified(curve) => Some(edges(curve, curve)).filter(|[lower, upper]| {
                let mut pairs = lower.iter().zip(upper);
                pairs.any(|(low, high)| low.1 - high.1 > 1.0 && low.1 > TOP && high.1 < BOTTOM)
            }),
            Points::Simulated(_) => None,
        }
    }

    fn draw(&self, trace: &Trace) -> Markup {
        let style = Style::of(trace);
        match (&trace.points, self.edges(&trace.points)) {
            (_, Some([lower, upper])) => {
                band(style, lower.into_iter().chain(upper.into_iter().rev()))
            }
            (Points::Simulated(points), _) => html! {
                // With no curve to follow, bare markers are hard to tell into series.
                @if self.traces.iter().all(|other| matches!(other.points, Points::Simulated(_))) {
                    @let centres = points.iter().map(|(x, y)| (self.across(nearest_f64(x)), self.down(y.estimate)));
                    path d=(path(centres)) fill="none" stroke=(style.colour) stroke-opacity="0.3" {}
                }
                @for (x, y) in points {
                    @let x = self.across(nearest_f64(x));
                    @let ends = [-1.0, 1.0].map(|side| self.down(y.estimate + side * y.half_width));
                    (marker(style, (x, self.down(y.estimate)), ends))
                }
            },
            (Points::Certified(curve) | Points::Band { lower: curve, .. }, _) => {
                match self.places(curve, 0.5)[..] {
                    [(x, y)] => line(style.solid(), [(x - 3.0, y), (x + 3.0, y)]),
                    ref places => line(style, places.iter().copied()),
                }
            }
        }
    }

    fn legend_entry(&self, trace: &Trace, column: usize, row: usize) -> Markup {
        let (x, y) = (
            26.0 + 216.0 * column as f64,
            LEGEND_TOP + LEGEND_ROW * row as f64,
        );
        let style = Style::of(trace);
        let sample = match (&trace.points, self.edges(&trace.points)) {
            (_, Some(_)) => {
                let corners = [(0.0, -4.0), (26.0, -4.0), (26.0, 4.0), (0.0, 4.0)];
                band(style, corners.map(|(right, down)| (x + right, y + down)))
            }
            (Points::Simulated(_), _) => marker(style, (x + 13.0, y), [y - 7.0, y + 7.0]),
            _ => line(style, [(x, y), (x + 26.0, y)]),
        };
        html! { (sample) (label((x + 32.0, y), "start", &legend_text(trace))) }
    }
}

fn frame(stroke: &str) -> Markup {
    html! {
        rect x=(LEFT) y=(TOP) width=(RIGHT - LEFT) height=(BOTTOM - TOP)
            fill="none" stroke=(stroke) stroke-width="0.8" {}
    }
}

fn line(style: Style, points: impl IntoIterator<Item = Point>) -> Markup {
    html! {
        path d=(path(points)) fill="none" stroke=(style.colour) stroke-width="1.7"
            stroke-linejoin="round" stroke-dasharray=[style.dashes] {}
    }
}

fn band(style: Style, outline: impl IntoIterator<Item = Point>) -> Markup {
    html! {
        path d={ (path(outline)) "z" } fill=(style.colour) fill-opacity="0.2"
            stroke=(style.colour) stroke-width="1" stroke-linejoin="round" {}
    }
}

/// An open marker over an error bar that runs between the two heights in `ends`.
fn marker(style: Style, (x, y): Point, ends: [f64; 2]) -> Markup {
    let caps = ends.map(|end| path([(x - 2.5, end), (x + 2.5, end)]));
    let bar = path(ends.map(|end| (x, end))) + &caps.concat();
    html! {
        g stroke=(style.colour) fill="none" {
            path d=(bar) stroke-width="0.9" {}
            path d=(path([(x, y)]) + style.marker) stroke-width="1.2" {}
        }
    }
}

fn legend_text(trace: &Trace) -> String {
    let name = trace.name.replace("^k", "ᵏ");
    match trace.points {
        Points::Simulated(_) => name + ", simulated",
        _ => name,
    }
}
