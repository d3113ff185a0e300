//! A precedence-climbing parser. It bounds the depth of the tree, so that no traversal overflows the stack.

use std::ops::Range;

use super::lexer::{Token, token_at};
use super::tree::{Binder, Expr, Node, Operator, Over, Relation};
use crate::error::{Error, Result};
use crate::source::{Source, Span, suggestion};

/// The most brackets, calls and prefixes inside one another.
const MAX_NESTING: usize = 100;
/// The most operations applied one to the result of another.
const MAX_HEIGHT: usize = 500;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Range,
    Sum,
    Product,
    Power,
}

/// Reads `text`, the value of the string that is written at `span` of the file.
pub fn parse(source: &Source, span: Span, text: &str) -> Result<Expr> {
    let mut parser = Parser {
        source,
        text,
        offsets: offsets(source, span, text),
        token: Token::End,
        place: 0..0,
        previous_end: 0,
        nesting: 0,
        height: 0,
    };
    parser.advance()?;
    let formula = parser.formula()?;
    match parser.token {
        Token::End => Ok(formula),
        _ => Err(parser.unexpected("an operator or the end of the formula")),
    }
}

/// Where each byte of `text`, and its end, lies in the file. Quotes and escapes shift them.
fn offsets(source: &Source, span: Span, text: &str) -> Vec<usize> {
    let written = source.text.get(span.start..span.end).unwrap_or_default();
    if let Some(start) = written.find(text) {
        return (0..=text.len()).map(|at| span.start + start + at).collect();
    }
    let mut next = 0;
    let mut offsets = Vec::new();
    for byte in text.bytes() {
        // What is skipped is the quotes, an escape, or the indent after an escaped line end.
        let mut ahead = written.as_bytes()[next..].iter().take(200);
        let found = ahead.position(|other| *other == byte);
        next += found
            .filter(|_| !byte.is_ascii_control())
            .map_or(0, |at| at + 1);
        offsets.push(span.start + next.saturating_sub(1));
    }
    offsets.push(span.start + next);
    offsets
}

struct Parser<'a> {
    source: &'a Source,
    text: &'a str,
    offsets: Vec<usize>,
    /// The next token and its place in `text`.
    token: Token,
    place: Range<usize>,
    previous_end: usize,
    nesting: usize,
    /// A bound on the height of every tree built inside the innermost operand so far.
    height: usize,
}

impl Parser<'_> {
    fn formula(&mut self) -> Result<Expr> {
        self.operand(Binding::Implication)
    }

    /// The longest formula whose operators bind at least as tightly as `weakest`.
    fn operand(&mut self, weakest: Binding) -> Result<Expr> {
        if self.nesting > MAX_NESTING {
            return Err(self.limit(format!("nesting is past the limit of {MAX_NESTING} levels")));
        }
        self.nesting += 1;
        let siblings = std::mem::take(&mut self.height);
        let start = self.place.start;
        let mut node = self.prefixed()?;
        let formula = loop {
            self.height += 1;
            if self.height > MAX_HEIGHT {
                return Err(self.limit(format!(
                    "a run of operations is past the limit of {MAX_HEIGHT}; use `sum` or a definition"
                )));
            }
            let span = self.span(start..self.previous_end);
            let left = Expr { node, span };
            if !self.binding().is_some_and(|binding| binding >= weakest) {
                break left;
            }
            node = self.continued(Box::new(left))?;
        };
        self.height = self.height.max(siblings);
        self.nesting -= 1;
        Ok(formula)
    }

    /// How tightly the next token binds to what stands before it, if it can follow a formula.
    fn binding(&self) -> Option<Binding> {
        Some(match self.symbol() {
            "implies" => Binding::Implication,
            "or" => Binding::Disjunction,
            "and" => Binding::Conjunction,
            ".." => Binding::Range,
            "+" | "-" => Binding::Sum,
            "*" | "/" | "mod" => Binding::Product,
            "^" | "." | "[" => Binding::Power,
            _ => self.relation().map(|_| Binding::Comparison)?,
        })
    }

    fn relation(&self) -> Option<Relation> {
        use Relation::{AtLeast, AtMost, Equal, Greater, Less, Near, NotEqual};
        let mut relations = [Equal, Near, NotEqual, Less, AtMost, Greater, AtLeast].into_iter();
        relations.find(|relation| relation.symbol() == self.symbol())
    }

    /// Applies the next operator to `left`.
    fn continued(&mut self, left: Box<Expr>) -> Result<Node> {
        let mut rest = Vec::new();
        while let Some(relation) = self.relation() {
            self.advance()?;
            rest.push((relation, self.operand(Binding::Range)?));
        }
        if !rest.is_empty() {
            return Ok(Node::Compare(left, rest));
        }
        let symbol = self.symbol();
        self.advance()?;
        let (operator, right) = match symbol {
            "implies" => (Operator::Implies, Binding::Implication),
            "or" => (Operator::Or, Binding::Conjunction),
            "and" => (Operator::And, Binding::Comparison),
            "+" => (Operator::Add, Binding::Product),
            "-" => (Operator::Subtract, Binding::Product),
            "*" => (Operator::Multiply, Binding::Power),
            "/" => (Operator::Divide, Binding::Power),
            "mod" => (Operator::Modulo, Binding::Power),
            "^" => (Operator::Power, Binding::Power),
            ".." => return Ok(Node::Range(left, self.operand(Binding::Sum)?.into())),
            "[" => return Ok(Node::Index(left, self.formula_before("]")?.into())),
            _ => return self.member(left),
        };
        Ok(Node::Binary(operator, left, self.operand(right)?.into()))
    }

    fn member(&mut self, of: Box<Expr>) -> Result<Node> {
        let name = self.name("a name after the dot")?;
        let mut arguments = Vec::new();
        if self.take("(")? {
            arguments = self.items(")")?;
        }
        Ok(Node::Member {
            of,
            name,
            arguments,
        })
    }

    fn prefixed(&mut self) -> Result<Node> {
        let starts = ["(", "[", "-", "+", "not", "if", "inf"].contains(&self.symbol());
        if !starts && matches!(self.token, Token::Symbol(_) | Token::End) {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        let place = self.place.clone();
        Ok(match self.advance()? {
            Token::Number(value) => Node::Number(value),
            Token::Text(text) => Node::Text(text),
            Token::Name(name) if self.take("(")? => self.call(name, place)?,
            Token::Name(name) => Node::Name(name),
            Token::Symbol("(") => self.formula_before(")")?.node,
            Token::Symbol("[") => Node::List(self.items("]")?),
            Token::Symbol("-") => Node::Negate(self.operand(Binding::Power)?.into()),
            Token::Symbol("+") => self.operand(Binding::Power)?.node,
            Token::Symbol("not") => Node::Not(self.operand(Binding::Comparison)?.into()),
            Token::Symbol("if") => Node::If {
                condition: self.formula_before("then")?.into(),
                then: self.formula_before("else")?.into(),
                otherwise: self.formula()?.into(),
            },
            _ => Node::Infinity,
        })
    }

    /// What follows `name(`.
    fn call(&mut self, name: String, place: Range<usize>) -> Result<Node> {
        let binds = self.second_is("in");
        match Binder::NAMES.iter().find(|entry| entry.0 == name) {
            Some((_, Binder::Max | Binder::Min)) if !binds => {}
            Some((_, binder)) => return self.over(*binder),
            None if binds => {
                let hint = suggestion(&name, Binder::NAMES.map(|entry| entry.0));
                let message = format!("`{name}` does not range over a variable{hint}");
                return Err(self.source.error(self.span(place), message));
            }
            None => {}
        }
        let (mut arguments, mut options) = (Vec::new(), Vec::new());
        while !self.take(")")? {
            if self.second_is("=") {
                let option = self.name("the name of an option")?;
                self.advance()?;
                options.push((option, self.formula()?));
            } else {
                arguments.push(self.formula()?);
            }
            self.separator(")")?;
        }
        Ok(Node::Call {
            name,
            arguments,
            options,
        })
    }

    fn over(&mut self, binder: Binder) -> Result<Node> {
        let variable = self.name("a variable")?;
        let (mut domain, mut filter) = (None, None);
        if binder == Binder::Limit {
            if self.token != Token::Name("to".into()) {
                return Err(self.unexpected("`to`"));
            }
            self.advance()?;
            domain = Some(self.formula()?);
        } else if !matches!(binder, Binder::Derivative | Binder::Everywhere) {
            self.expect("in")?;
            domain = Some(self.formula()?);
            let discrete = binder != Binder::Integral && !binder.varies_parameter();
            if discrete && self.take("where")? {
                filter = Some(self.formula()?);
            }
        }
        self.expect(",")?;
        Ok(Node::Over(Box::new(Over {
            binder,
            variable,
            domain,
            filter,
            body: self.formula_before(")")?,
        })))
    }

    fn items(&mut self, closer: &str) -> Result<Vec<Expr>> {
        let mut items = Vec::new();
        while !self.take(closer)? {
            items.push(self.formula()?);
            self.separator(closer)?;
        }
        Ok(items)
    }

    fn separator(&mut self, closer: &str) -> Result<()> {
        if self.take(",")? || self.symbol() == closer {
            return Ok(());
        }
        Err(self.unexpected(&format!("`,` or `{closer}`")))
    }

    fn formula_before(&mut self, closer: &str) -> Result<Expr> {
        let formula = self.formula()?;
        self.expect(closer)?;
        Ok(formula)
    }

    fn name(&mut self, wanted: &str) -> Result<String> {
        let Token::Name(name) = self.token.clone() else {
            return Err(self.unexpected(wanted));
        };
        self.advance()?;
        Ok(name)
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.take(symbol)? {
            return Ok(());
        }
        Err(self.unexpected(&format!("`{symbol}`")))
    }

    /// Passes the next token if it is `symbol`.
    fn take(&mut self, symbol: &str) -> Result<bool> {
        let found = self.symbol() == symbol;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// The next token if it is a symbol, else nothing.
    fn symbol(&self) -> &'static str {
        match self.token {
            Token::Symbol(symbol) => symbol,
            _ => "",
        }
    }

    /// Whether a name comes next, and then `symbol`.
    fn second_is(&self, symbol: &'static str) -> bool {
        matches!(self.token, Token::Name(_))
            && token_at(self.text, self.place.end).0 == Ok(Token::Symbol(symbol))
    }

    /// Moves on, and gives the token just passed.
    fn advance(&mut self) -> Result<Token> {
        self.previous_end = self.place.end;
        let (token, place) = token_at(self.text, self.place.end);
        self.place = place;
        let token = token.map_err(|error| self.source.locate(self.here(), &error))?;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn span(&self, place: Range<usize>) -> Span {
        let start = self.offsets[place.start];
        let last = place.last().map(|at| self.offsets[at] + 1);
        (start..last.unwrap_or(start)).into()
    }

    fn here(&self) -> Span {
        self.span(self.place.clone())
    }

    fn limit(&self, message: String) -> Error {
        self.source.locate(self.here(), &Error::limit(message))
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let written: String = self.text[self.place.clone()].chars().take(40).collect();
        let after_value = self.text[..self.previous_end]
            .ends_with(|letter: char| letter.is_ascii_digit() || letter == ')');
        let found = match self.token {
            Token::End => "the formula ends".to_owned(),
            Token::Symbol(",") if after_value => "found `,`; a decimal takes a point".to_owned(),
            Token::Symbol("=") => "found `=`; write `==` to compare".to_owned(),
            Token::Name(_) | Token::Symbol("(") if after_value => {
                format!("found `{written}`; a product needs `*`")
            }
            _ => format!("found `{written}`"),
        };
        let message = format!("expected {wanted}, but {found}");
        self.source.error(self.here(), message)
    }
}
