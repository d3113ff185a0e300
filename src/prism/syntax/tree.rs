//! A model as it is written, before any name is resolved.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use crate::prism::place::Place;

/// PRISM's `bool`, `int` and `double`. Here a `double` is an exact fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Boolean,
    Integer,
    Real,
}

impl Type {
    /// Whether a value of type `other` may stand where this type is wanted.
    pub(in crate::prism) fn admits(self, other: Self) -> bool {
        self == other || (self, other) == (Self::Real, Self::Integer)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Boolean => "bool",
            Self::Integer => "int",
            Self::Real => "double",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    /// Whether it holds between two sides in this order.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }
}

/// `Sum`, `Product`, `All`, `Any`, `Min` and `Max` take any number of operands, so that long
/// expressions stay shallow: `a - b + c` is the sum of `a`, the negation of `b`, and `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Negate,
    Reciprocal,
    Sum,
    Product,
    Power,
    Modulo,
    Logarithm,
    Min,
    Max,
    Floor,
    Ceiling,
    Round,
    Compare(Relation),
    Not,
    All,
    Any,
    Equivalent,
    Implies,
    If,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub place: Place,
}

pub struct Expression {
    pub node: Node,
    pub place: Place,
    pub height: usize,
}

pub enum Node {
    Boolean(bool),
    Number(String),
    Name(String),
    Label(String),
    Apply(Operator, Vec<Expression>),
    /// A function is looked up late, because a copy of a module may rename it.
    Call(Name, Vec<Expression>),
}

#[derive(Default)]
pub struct File {
    pub discrete: bool,
    pub constants: Vec<Constant>,
    pub formulas: Vec<(Name, Expression)>,
    pub labels: Vec<(Name, Expression)>,
    pub globals: Vec<Variable>,
    pub modules: Vec<Module>,
    pub rewards: Vec<(Name, Vec<RewardItem>)>,
    /// The condition of `init … endinit`.
    pub initial: Option<Expression>,
}

pub struct Constant {
    pub name: Name,
    pub kind: Type,
    pub value: Option<Expression>,
}

pub struct Variable {
    pub name: Name,
    pub domain: Domain,
    pub initial: Option<Expression>,
}

pub enum Domain {
    Boolean,
    Range(Box<[Expression; 2]>),
    Unbounded,
}

/// The new name of each name that a copy of a module changes.
pub type Renaming = HashMap<String, Name>;

/// A copy shares the variables and commands of its original, and reads them through its renaming.
pub struct Module {
    pub name: Name,
    pub variables: Arc<[Variable]>,
    pub commands: Arc<[Command]>,
    pub renaming: Renaming,
}

impl Module {
    pub fn renamed<'a>(&'a self, name: &'a Name) -> &'a Name {
        self.renaming.get(&name.text).unwrap_or(name)
    }
}

pub struct Command {
    /// Has no text in `[]`.
    pub action: Name,
    pub guard: Expression,
    pub branches: Vec<Branch>,
    /// From the arrow to the semicolon.
    pub place: Place,
}

pub struct Branch {
    pub rate: Expression,
    pub assignments: Vec<(Name, Expression)>,
}

pub struct RewardItem {
    /// Absent from a state reward.
    pub action: Option<Name>,
    pub guard: Expression,
    pub value: Expression,
}
