//! One formula as a Coq term, in the vocabulary of `proofs/Language/Terms.v`.
//!
//! Every number is a real. A form that the vocabulary lacks has no translation.

use super::model::{Policy, suffix};
use super::translator::*;
use crate::syntax::{Binder, Expr, Node, Operator, Over, Relation};

/// The longest term. A chain of comparisons repeats its middle, so nested chains would multiply.
const MAX_BYTES: usize = 20_000;

/// What a variable ranges over, with the Coq terms that say so.
enum Domain {
    Reals,
    /// The point of a limit.
    Infinity,
    From(String),
    Range(String, String),
    /// The states that one state moves to.
    Targets(String),
    /// All the states of a queue.
    States(String),
}

impl<'a> Translator<'a, '_> {
    /// The term, for a place where any may stand.
    pub fn whole(&mut self, formula: &'a Expr) -> Option<String> {
        self.within(formula, BINDER)
    }

    /// The term, for the left of `->`.
    pub fn premise(&mut self, formula: &'a Expr) -> Option<String> {
        self.within(formula, DISJUNCTION)
    }

    /// The term, in brackets if it binds less tightly than `level`.
    pub fn within(&mut self, formula: &'a Expr, level: u8) -> Option<String> {
        let Term(text, own) = self.term(formula)?;
        let bracketed = |text| {
            if own > level {
                format!("({text})")
            } else {
                text
            }
        };
        (text.len() <= MAX_BYTES).then(|| bracketed(text))
    }

    pub fn atoms(&mut self, formulas: &'a [Expr]) -> Option<Vec<String>> {
        let atoms = formulas.iter().map(|formula| self.within(formula, ATOM));
        atoms.collect()
    }

    fn term(&mut self, formula: &'a Expr) -> Option<Term> {
        Some(match &formula.node {
            Node::Number(number) if number.is_integer() => Term(number.to_string(), ATOM),
            Node::Number(number) => Term(number.to_string(), PRODUCT),
            Node::Text(text) => applied(suffix(text)?, []),
            Node::Name(name) => self.name(name)?,
            Node::Negate(inner) => Term(format!("- {}", self.within(inner, POWER)?), OPPOSITE),
            Node::Not(inner) => Term(format!("~ {}", self.within(inner, NEGATION)?), NEGATION),
            Node::Binary(operator, left, right) => self.binary(*operator, left, right)?,
            Node::Compare(first, rest) => self.comparisons(first, rest)?,
            Node::If {
                condition,
                then,
                otherwise,
            } => self.choice(condition, then, otherwise)?,
            Node::Call {
                name,
                arguments,
                options,
            } => {
                let arguments = self.atoms(arguments)?;
                match (name.as_str(), arguments.len()) {
                    _ if self.file.definitions.contains_key(name) => self.call(name, arguments)?,
                    ("exp" | "floor" | "factorial", _) => applied(name, arguments),
                    ("min", 2) => applied("Rmin", arguments),
                    ("max", 2) => applied("Rmax", arguments),
                    _ => self.model(self.policy(formula)?, arguments, options)?,
                }
            }
            Node::Member {
                of,
                name,
                arguments,
            } => self.member(of, name, arguments)?,
            Node::Over(over) => self.over(over)?,
            Node::List(items) => self.list(items)?,
            Node::Infinity | Node::Index(..) | Node::Range(..) => return None,
        })
    }

    fn binary(&mut self, operator: Operator, left: &'a Expr, right: &'a Expr) -> Option<Term> {
        let to_the_left = |symbol, level| (symbol, level, level, level - 1);
        let to_the_right = |symbol, level| (symbol, level, level - 1, level);
        let (symbol, level, left_level, right_level) = match operator {
            Operator::Add => to_the_left("+", SUM),
            Operator::Subtract => to_the_left("-", SUM),
            Operator::Multiply => to_the_left("*", PRODUCT),
            Operator::Divide => to_the_left("/", PRODUCT),
            Operator::Power if matches!(&right.node, Node::Number(power) if power.is_integer()) => {
                to_the_right("^", POWER)
            }
            // `and` is associative, so a run of them needs no brackets.
            Operator::And => ("/\\", CONJUNCTION, CONJUNCTION, CONJUNCTION),
            Operator::Or => to_the_right("\\/", DISJUNCTION),
            Operator::Implies => to_the_right("->", IMPLICATION),
            Operator::Power | Operator::Modulo => {
                let sides = [self.within(left, ATOM)?, self.within(right, ATOM)?];
                let is_power = operator == Operator::Power;
                return Some(applied(if is_power { "power" } else { "modulo" }, sides));
            }
        };
        let left = self.within(left, left_level)?;
        let right = self.within(right, right_level)?;
        Some(Term(format!("{left} {symbol} {right}"), level))
    }

    fn comparisons(&mut self, first: &'a Expr, rest: &'a [(Relation, Expr)]) -> Option<Term> {
        if let [(Relation::Equal, second)] = rest
            && is_condition(first)
        {
            let (first, second) = (self.premise(first)?, self.premise(second)?);
            return Some(Term(format!("{first} <-> {second}"), EQUIVALENCE));
        }
        let mut left = self.within(first, SUM)?;
        let mut links = Vec::new();
        for (relation, side) in rest {
            let symbol = match relation {
                Relation::Equal => "=",
                Relation::Near => return None,
                Relation::NotEqual => "<>",
                order => order.symbol(),
            };
            let right = self.within(side, SUM)?;
            links.push(format!("{left} {symbol} {right}"));
            left = right;
        }
        let level = if links.len() == 1 {
            COMPARISON
        } else {
            CONJUNCTION
        };
        Some(Term(links.join(" /\\ "), level))
    }

    /// Only an equation may choose a case.
    fn choice(&mut self, condition: &'a Expr, then: &'a Expr, otherwise: &'a Expr) -> Option<Term> {
        let Node::Compare(left, rest) = &condition.node else {
            return None;
        };
        let [(Relation::Equal, right)] = &rest[..] else {
            return None;
        };
        let (left, right) = (self.within(left, ATOM)?, self.within(right, ATOM)?);
        let (then, otherwise) = (self.within(then, SUM)?, self.whole(otherwise)?);
        let text = format!("if equal {left} {right} then {then} else {otherwise}");
        Some(Term(text, BINDER))
    }

    fn list(&mut self, items: &'a [Expr]) -> Option<Term> {
        let items = items.iter().map(|item| self.within(item, SUM));
        let items: Vec<_> = items.collect::<Option<_>>()?;
        Some(Term(format!("[{}]", items.join("; ")), ATOM))
    }

    fn domain(&mut self, domain: Option<&'a Expr>) -> Option<Domain> {
        let Some(domain) = domain else {
            return Some(Domain::Reals);
        };
        Some(match &domain.node {
            Node::Infinity => Domain::Infinity,
            Node::Range(first, last) if matches!(last.node, Node::Infinity) => {
                Domain::From(self.within(first, ATOM)?)
            }
            Node::Range(first, last) => {
                Domain::Range(self.within(first, ATOM)?, self.within(last, ATOM)?)
            }
            Node::Member { name, .. } if name == "next" => {
                Domain::Targets(self.within(domain, ATOM)?)
            }
            _ if self.policy(domain) == Some(Policy::Bos) => {
                Domain::States(self.within(domain, ATOM)?)
            }
            _ => return None,
        })
    }

    /// What one element contributes. A filter is a premise of `all`, and elsewhere a factor 0 or 1.
    fn contribution(&mut self, over: &'a Over) -> Option<String> {
        let body = |this: &mut Self, level| match over.binder {
            Binder::Probability => Some(format!("indicator {}", this.within(&over.body, ATOM)?)),
            _ => this.within(&over.body, level),
        };
        Some(match (&over.filter, over.binder) {
            (None, _) => body(self, BINDER)?,
            (Some(filter), Binder::All) => {
                format!("{} -> {}", self.premise(filter)?, body(self, BINDER)?)
            }
            (Some(filter), Binder::Sum | Binder::Mean | Binder::Probability) => {
                let filter = self.within(filter, ATOM)?;
                format!("indicator {filter} * {}", body(self, OPPOSITE)?)
            }
            _ => return None,
        })
    }

    fn over(&mut self, over: &'a Over) -> Option<Term> {
        let variable = over.variable.as_str();
        let domain = self.domain(over.domain.as_ref())?;
        self.locals.push((variable, over.binder == Binder::Limit));
        let body = self.contribution(over)?;
        self.locals.pop();
        let for_all = |among| Term(format!("forall {variable}, {among} -> {body}"), BINDER);
        let (function, arguments) = match (over.binder, domain) {
            (Binder::All, Domain::Range(first, last)) => {
                return Some(for_all(format!("in_range {variable} {first} {last}")));
            }
            (Binder::All, Domain::States(queue)) => {
                return Some(for_all(format!("in_chain {variable} {queue}")));
            }
            (Binder::Everywhere, Domain::Reals) => {
                return Some(Term(format!("forall {variable} : R, {body}"), BINDER));
            }
            (Binder::Sum, Domain::Range(first, last)) => ("sum_range", vec![first, last]),
            (Binder::Sum, Domain::Targets(list)) => ("sum_over", vec![list]),
            (Binder::Mean | Binder::Probability, Domain::States(queue)) => {
                ("mean_over", vec![queue])
            }
            (Binder::Integral, Domain::Range(first, last)) => ("integral", vec![first, last]),
            (Binder::Integral, Domain::From(first)) => ("integral_from", vec![first]),
            (Binder::Derivative, Domain::Reals) => ("derivative", vec![self.implicit(variable)?]),
            (Binder::Limit, Domain::Infinity) => ("limit_at_infinity", Vec::new()),
            _ => return None,
        };
        let body = format!("(fun {variable} => {body})");
        Some(applied(function, [vec![body], arguments].concat()))
    }
}

/// Whether a formula is true or false by its very form.
fn is_condition(formula: &Expr) -> bool {
    matches!(
        formula.node,
        Node::Compare(..)
            | Node::Not(_)
            | Node::Binary(Operator::And | Operator::Or | Operator::Implies, ..)
    )
}
