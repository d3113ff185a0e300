//! Draws a plot. Certified values are joined by a line; simulated ones are open markers with error bars.

use maud::{Markup, html};

use super::{Plot, Points, Series, Style, coordinates, to_float};

const WIDTH: f64 = 460.0;
const LEFT: f64 = 60.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 282.0;
const LEGEND_TOP: f64 = BOTTOM + 64.0;
const LEGEND_ROW: f64 = 19.0;
pub const INK: &str = "#1f2328";

/// A whole SVG image on white, whose `title` is what a screen reader says.
pub fn image(title: &str, width: f64, height: f64, content: Markup) -> Markup {
    html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" width=(width) height=(height)
            viewBox={ "0 0 " (width) " " (height) } fill=(INK) font-size="13"
            font-family="Helvetica, Arial, 'DejaVu Sans', sans-serif" {
            title { (title) } "\n"
            rect width=(width) height=(height) fill="white" {} "\n"
            (content)
        }
    }
}

/// A path through points, to a tenth of a pixel.
pub fn path(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let points = points.into_iter().map(|(x, y)| format!("{x:.1} {y:.1}"));
    format!("M{}", points.collect::<Vec<_>>().join("L"))
}

/// Text that is vertically centred on `y`.
pub fn label((x, y): (f64, f64), anchor: &str, text: &str) -> Markup {
    let (x, y) = (format!("{x:.1}"), format!("{y:.1}"));
    html! { text x=(x) y=(y) dy="0.35em" text-anchor=(anchor) { (text) } "\n" }
}

impl Plot {
    /// The image. Its ids start with `name`, so that several can share a page.
    pub fn svg(&self, name: &str, title: &str) -> Markup {
        let rows = match self.series.len() {
            few @ ..=3 => few,
            many => many.div_ceil(2),
        };
        let content = html! {
            clipPath id={ (name) "-area" } { (frame("none")) }
            (self.grid())
            g clip-path={ "url(#" (name) "-area)" } {
                @for series in &self.series { (self.draw(series)) "\n" }
            }
            (frame(INK))
            (self.axis_labels())
            @for (index, series) in self.series.iter().enumerate() {
                (legend_entry(series, index / rows, index % rows))
            }
        };
        image(title, WIDTH, LEGEND_TOP + LEGEND_ROW * rows as f64, content)
    }

    fn across(&self, x: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.x.scale.share(x)
    }

    fn down(&self, y: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.y.scale.share(y)
    }

    fn grid(&self) -> Markup {
        let (mut lines, mut ticks) = (String::new(), String::new());
        for (value, _) in self.x.scale.ticks() {
            let x = self.across(value);
            lines += &path([(x, TOP), (x, BOTTOM)]);
            ticks += &path([(x, BOTTOM), (x, BOTTOM + 4.0)]);
        }
        for (value, _) in self.y.scale.ticks() {
            let y = self.down(value);
            lines += &path([(LEFT, y), (RIGHT, y)]);
            ticks += &path([(LEFT - 4.0, y), (LEFT, y)]);
        }
        for value in self.y.scale.minor_ticks() {
            ticks += &path([(LEFT - 2.5, self.down(value)), (LEFT, self.down(value))]);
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
            @for (value, text) in self.x.scale.ticks() {
                (label((self.across(value), BOTTOM + 15.0), "middle", &text))
            }
            @for (value, text) in self.y.scale.ticks() {
                (label((LEFT - 7.0, self.down(value)), "end", &text))
            }
            g font-size="14" {
                (label(((LEFT + RIGHT) / 2.0, BOTTOM + 37.0), "middle", self.x.label))
                g transform="rotate(-90)" {
                    (label((-(TOP + BOTTOM) / 2.0, 11.0), "middle", self.y.label))
                }
            }
        }
    }

    fn draw(&self, series: &Series) -> Markup {
        let place = |point| {
            let (x, y) = coordinates(point);
            (self.across(x), self.down(y))
        };
        match &series.points {
            Points::Certified(curve) => line(series.style, curve.iter().map(place)),
            Points::Bracket { lower, upper } => band(
                series.style,
                lower.iter().chain(upper.iter().rev()).map(place),
            ),
            Points::Simulated(points) => html! {
                // With no curve to follow, bare markers are hard to tell into series.
                @if self.series.iter().all(|other| matches!(other.points, Points::Simulated(_))) {
                    @let centres = points.iter().map(|(x, y)| (self.across(to_float(x)), self.down(y.estimate)));
                    path d=(path(centres)) fill="none" stroke=(series.style.colour) stroke-opacity="0.3" {}
                }
                @for (x, y) in points {
                    @let x = self.across(to_float(x));
                    @let ends = [-1.0, 1.0].map(|side| self.down(y.estimate + side * y.half_width));
                    (marker(series.style, (x, self.down(y.estimate)), ends))
                }
            },
        }
    }
}

fn frame(stroke: &str) -> Markup {
    html! {
        rect x=(LEFT) y=(TOP) width=(RIGHT - LEFT) height=(BOTTOM - TOP)
            fill="none" stroke=(stroke) stroke-width="0.8" {}
    }
}

fn line(style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Markup {
    html! {
        path d=(path(points)) fill="none" stroke=(style.colour) stroke-width="1.7"
            stroke-linejoin="round" stroke-dasharray=[style.dashes] {}
    }
}

fn band(style: Style, outline: impl IntoIterator<Item = (f64, f64)>) -> Markup {
    html! {
        path d={ (path(outline)) "z" } fill=(style.colour) fill-opacity="0.2"
            stroke=(style.colour) stroke-width="1" stroke-linejoin="round" {}
    }
}

/// An open marker over an error bar that runs between the two heights in `ends`.
fn marker(style: Style, (x, y): (f64, f64), ends: [f64; 2]) -> Markup {
    let caps = ends.map(|end| path([(x - 2.5, end), (x + 2.5, end)]));
    let bar = path(ends.map(|end| (x, end))) + &caps.concat();
    html! {
        g stroke=(style.colour) fill="none" {
            path d=(bar) stroke-width="0.9" {}
            path d=(path([(x, y)]) + style.marker) stroke-width="1.2" {}
        }
    }
}

fn legend_entry(series: &Series, column: usize, row: usize) -> Markup {
    let x = 26.0 + 216.0 * column as f64;
    let y = LEGEND_TOP + LEGEND_ROW * row as f64;
    let name = series.name.replace("^k", "ᵏ");
    let (sample, name) = match series.points {
        Points::Certified(_) => (line(series.style, [(x, y), (x + 26.0, y)]), name),
        Points::Bracket { .. } => {
            let corners = [(0.0, -4.0), (26.0, -4.0), (26.0, 4.0), (0.0, 4.0)];
            (
                band(
                    series.style,
                    corners.map(|(right, down)| (x + right, y + down)),
                ),
                name,
            )
        }
        Points::Simulated(_) => (
            marker(series.style, (x + 13.0, y), [y - 7.0, y + 7.0]),
            name + ", simulated",
        ),
    };
    html! { (sample) (label((x + 32.0, y), "start", &name)) }
}
