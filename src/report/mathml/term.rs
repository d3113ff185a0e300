//! Typeset pieces that know when they need brackets, and the symbols that they are made of.

use maud::{Markup, Render, html};

const GREEK: [(&str, &str); 22] = [
    ("alpha", "α"),
    ("beta", "β"),
    ("gamma", "γ"),
    ("delta", "δ"),
    ("epsilon", "ε"),
    ("zeta", "ζ"),
    ("eta", "η"),
    ("theta", "θ"),
    ("kappa", "κ"),
    ("lambda", "λ"),
    ("mu", "μ"),
    ("nu", "ν"),
    ("xi", "ξ"),
    ("pi", "π"),
    ("rho", "ρ"),
    ("sigma", "σ"),
    ("tau", "τ"),
    ("phi", "φ"),
    ("chi", "χ"),
    ("psi", "ψ"),
    ("omega", "ω"),
    ("Delta", "Δ"),
];

/// How well a term holds together on the page, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Quantifier,
    Implication,
    Disjunction,
    Conjunction,
    Negation,
    Comparison,
    Range,
    /// `mod`, which readers do not expect to bind like a product.
    Remainder,
    Sum,
    /// Σ, ∫, lim and the like, which reach as far right as a product does.
    Prefix,
    Product,
    Fraction,
    Power,
    Atom,
}

/// A formula, cut at the places where a line may break.
pub struct Term {
    pub binding: Binding,
    pub pieces: Vec<Markup>,
}

impl Render for Term {
    fn render(&self) -> Markup {
        html! { mrow { @for piece in &self.pieces { (piece) } } }
    }
}

impl Term {
    pub fn new(binding: Binding, markup: Markup) -> Self {
        let pieces = vec![markup];
        Self { binding, pieces }
    }

    pub fn atom(markup: Markup) -> Self {
        Self::new(Binding::Atom, markup)
    }

    /// The same term, in brackets if it binds less tightly than `binding`.
    pub fn at_least(self, binding: Binding) -> Self {
        if self.binding >= binding {
            self
        } else if self.binding > Binding::Comparison {
            Self::atom(fenced("(", &self, ")"))
        } else {
            // Brackets that do not stretch let a long condition break across lines.
            let mut term = self.after(Binding::Atom, html! { mo stretchy="false" { "(" } });
            if let Some(last) = term.pieces.last_mut() {
                *last = html! { (last) mo stretchy="false" { ")" } };
            }
            term
        }
    }

    /// Puts `prefix` before the term, on the same line.
    pub fn after(mut self, binding: Binding, prefix: Markup) -> Self {
        self.pieces[0] = html! { (prefix) (self.pieces[0]) };
        Self { binding, ..self }
    }

    /// Appends `operator` and `right`; a line may break before the operator.
    pub fn join(mut self, binding: Binding, operator: Markup, right: Self) -> Self {
        self.pieces.extend(right.after(binding, operator).pieces);
        Self { binding, ..self }
    }
}

pub fn infix(symbol: &str) -> Markup {
    html! { mo form="infix" { (symbol) } }
}

/// A word such as `and`, with space around it.
pub fn word(text: &str) -> Markup {
    html! { mspace width="0.4em" {} mtext { (text) } mspace width="0.4em" {} }
}

pub fn fenced(open: &str, inner: impl Render, close: &str) -> Markup {
    html! { mrow { mo { (open) } (inner) mo { (close) } } }
}

pub fn commas(items: impl IntoIterator<Item = impl Render>) -> Markup {
    html! {
        mrow {
            @for (index, item) in items.into_iter().enumerate() {
                @if index > 0 { mo { "," } }
                (item)
            }
        }
    }
}

fn letter(name: &str) -> Option<&str> {
    let greek = GREEK.iter().find(|(spelt, _)| *spelt == name);
    let single = (name.chars().count() == 1).then_some(name);
    greek.map(|(_, letter)| *letter).or(single)
}

/// The letter and the subscript of a name such as `gamma_p`. Any other name is a word.
fn parts(name: &str) -> Option<(&str, Option<&str>)> {
    match name.split_once('_') {
        None => Some((letter(name)?, None)),
        Some((head, tail)) if !tail.is_empty() && !tail.contains('_') => {
            Some((letter(head)?, Some(letter(tail).unwrap_or(tail))))
        }
        Some(_) => None,
    }
}

/// Whether the name is set as one letter, so that it can stand beside another as a product.
pub fn is_letter(name: &str) -> bool {
    parts(name).is_some()
}

pub fn name(name: &str) -> Markup {
    match parts(name) {
        None => html! { mi { (name) } },
        Some((letter, None)) => html! { mi { (letter) } },
        Some((letter, Some(index))) if index.bytes().all(|byte| byte.is_ascii_digit()) => {
            html! { msub { mi { (letter) } mn { (index) } } }
        }
        Some((letter, Some(index))) => html! { msub { mi { (letter) } mi { (index) } } },
    }
}
