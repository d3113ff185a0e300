//! Parses a property, and names what is not supported.

use super::tokens::{Kind, Tokens};
use super::tree::{Expression, Name, Node};
use crate::prism::place::{Checked, Fault, Place};
use crate::source::{Source, Span};

/// What errors call the text of a property.
pub const PROPERTY: &str = "property";

const SUPPORTED: &str = "the supported properties are `S=? [ φ ]`, `R=? [ S ]`, `R=? [ F φ ]`, \
    `T=? [ F φ ]`, `P=? [ F φ ]`, `P=? [ φ U ψ ]`, and the last two with `<=T`";

/// A property as it is written.
pub enum Query {
    Share(Expression),
    Mean(RewardChoice),
    Reach {
        through: Option<Expression>,
        target: Expression,
        within: Option<Expression>,
    },
    /// Without a reward, the time.
    Accumulated(Option<RewardChoice>, Expression),
}

/// `R`, `R{"name"}` or `R{2}`.
pub enum RewardChoice {
    First(Place),
    Named(Name),
    Numbered(Name),
}

fn tokens(text: &str) -> Checked<Tokens> {
    Tokens::new(Source {
        name: PROPERTY.to_owned(),
        text: text.to_owned(),
    })
}

pub fn parse_query(text: &str) -> Checked<Query> {
    let mut tokens = tokens(text)?;
    let Name { text, place } = tokens.take();
    let query = match text.as_str() {
        "S" | "LRA" => Query::Share(tokens.open()?.condition()?),
        "P" => tokens.open()?.path()?,
        "T" => Query::Accumulated(None, tokens.open()?.target()?),
        "R" => {
            let reward = tokens.reward_choice(place)?;
            match tokens.open()?.accept("S") || tokens.accept("LRA") {
                true => Query::Mean(reward),
                false => Query::Accumulated(Some(reward), tokens.target()?),
            }
        }
        "Pmin" | "Pmax" | "Rmin" | "Rmax" | "filter" | "multi" | "A" | "E" => {
            return Err(unsupported(&place, &format!("the operator {place}")));
        }
        _ => return Err(place.fault(format!("this is not a property; {SUPPORTED}"))),
    };
    tokens.expect("]")?;
    tokens.accept(";");
    match tokens.kind() {
        Kind::End => Ok(query),
        _ => Err(tokens.unexpected("the end of the property")),
    }
}

/// Whether a property is well formed, and asks about a passage and not the long run.
pub fn is_passage(text: &str) -> bool {
    matches!(
        parse_query(text),
        Ok(Query::Reach { .. } | Query::Accumulated(..))
    )
}

/// Each name in the formulas of a property, from left to right; none if it is malformed.
pub fn property_names(text: &str) -> Vec<(String, Span)> {
    let Ok(query) = parse_query(text) else {
        return Vec::new();
    };
    let mut pending = match &query {
        Query::Mean(_) => Vec::new(),
        Query::Share(formula) | Query::Accumulated(_, formula) => vec![formula],
        Query::Reach {
            through,
            target,
            within,
        } => through.iter().chain(within).chain([target]).collect(),
    };
    let mut names = Vec::new();
    while let Some(formula) = pending.pop() {
        match &formula.node {
            Node::Name(name) => names.push((name.clone(), formula.place.span)),
            Node::Apply(_, parts) | Node::Call(_, parts) => pending.extend(parts),
            Node::Boolean(_) | Node::Number(_) | Node::Label(_) => {}
        }
    }
    names.sort_by_key(|(_, span)| span.start);
    names
}

fn unsupported(place: &Place, what: &str) -> Fault {
    place.fault(format!("{what} is not supported; {SUPPORTED}"))
}

impl Tokens {
    fn refusal(&self, what: &str) -> Fault {
        unsupported(&self.place(), what)
    }

    /// `=? [`
    fn open(&mut self) -> Checked<&mut Self> {
        match self.text() {
            "<" | "<=" | ">" | ">=" => return Err(self.refusal("a bound in place of `=?`")),
            "min" | "max" => return Err(self.refusal("a minimum or maximum over schedulers")),
            _ => {}
        }
        for symbol in ["=", "?", "["] {
            self.expect(symbol)?;
        }
        Ok(self)
    }

    fn reward_choice(&mut self, operator: Place) -> Checked<RewardChoice> {
        if !self.accept("{") {
            return Ok(RewardChoice::First(operator));
        }
        let choice = match self.kind() {
            Kind::Number => RewardChoice::Numbered(self.take()),
            _ => RewardChoice::Named(self.quoted("the reward's name")?),
        };
        self.expect("}")?;
        Ok(choice)
    }

    /// A formula on states.
    fn condition(&mut self) -> Checked<Expression> {
        let mut rest = (0..).map(|steps| self.ahead(steps));
        if rest.find(|text| matches!(*text, "[" | "")) == Some("[") {
            return Err(self.refusal("a nested property or an interval of time"));
        }
        let condition = self.expression()?;
        match self.text() {
            "{" => Err(self.refusal("a filter")),
            _ => Ok(condition),
        }
    }

    /// Refuses the temporal operator that stands here, if one does. A variable may have its name.
    fn no_other_operator(&self) -> Checked<()> {
        let next = self.ahead(1);
        let begins_formula = |letter: char| letter.is_alphanumeric() || "\"(!_".contains(letter);
        let applied = next.starts_with(begins_formula) && !matches!(next, "U" | "!=");
        let bounded = next == "<="
            && !(2..)
                .map_while(|steps| self.word(steps))
                .any(|word| word == "U");
        match self.text() {
            "G" if applied || bounded => Err(self.refusal("`G` (always)")),
            "X" if applied => Err(self.refusal("`X` (next)")),
            "F" if applied => Err(self.refusal("a nested `F`")),
            _ => Ok(()),
        }
    }

    fn word(&self, steps: usize) -> Option<&str> {
        Some(self.ahead(steps)).filter(|text| !text.is_empty())
    }

    /// `F φ`, in a property about rewards.
    fn target(&mut self) -> Checked<Expression> {
        match (self.text(), self.ahead(1)) {
            ("C", _) => Err(self.refusal("`C` (a cumulative reward)")),
            ("I", _) => Err(self.refusal("`I` (an instantaneous reward)")),
            ("F", "<=" | "<" | ">=" | ">" | "=") => Err(self.refusal("a time bound on a reward")),
            _ => {
                self.expect("F")?;
                self.condition()
            }
        }
    }

    /// `F φ` or `φ U ψ`, perhaps with `<=T`.
    fn path(&mut self) -> Checked<Query> {
        let mut through = None;
        if !self.accept("F") {
            self.no_other_operator()?;
            through = Some(self.condition()?);
            match self.text() {
                "W" => return Err(self.refusal("`W` (weak until)")),
                "R" => return Err(self.refusal("`R` (release)")),
                _ => self.expect("U")?,
            }
        }
        if matches!(self.text(), "<" | ">" | ">=" | "=") {
            return Err(self.refusal("a time bound other than `<=T`"));
        }
        let within = self.accept("<=").then(|| self.time_bound()).transpose()?;
        if self.ahead(1) != "<=" {
            self.no_other_operator()?;
        }
        Ok(Query::Reach {
            through,
            target: self.condition()?,
            within,
        })
    }
}
