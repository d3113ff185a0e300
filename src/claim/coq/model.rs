//! The dictionary of models, and of what is asked of them and their states.

use num_traits::One;

use super::translator::{ATOM, Term, Translator, applied};
use crate::syntax::{Expr, Node};

/// The models that Coq has as values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    Bos,
    TruncatedBos,
    Mkmn,
}

/// What follows the number of jobs in the name of a state of BoS.
pub fn suffix(text: &str) -> Option<&'static str> {
    match text {
        "" => Some("Plain"),
        "p" => Some("Perfect"),
        "g" => Some("Good"),
        _ => None,
    }
}

impl<'a> Translator<'a, '_> {
    /// The model that a formula writes out, or that it names by a definition which does.
    pub fn policy(&self, formula: &Expr) -> Option<Policy> {
        let definitions = &self.file.definitions;
        let written = match &formula.node {
            Node::Name(name) if self.local(name).is_none() => &definitions.get(name)?.body,
            _ => formula,
        };
        match &written.node {
            Node::Call { name, options, .. } if !definitions.contains_key(name) => {
                match (name.as_str(), &options[..]) {
                    ("bos", []) => Some(Policy::Bos),
                    ("bos", [(option, _)]) if option == "max_jobs" => Some(Policy::TruncatedBos),
                    ("mkmn", []) => Some(Policy::Mkmn),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub fn model(
        &mut self,
        policy: Policy,
        mut terms: Vec<String>,
        options: &'a [(String, Expr)],
    ) -> Option<Term> {
        terms.extend([self.implicit("lambda")?, self.implicit("mu")?]);
        for (_, value) in options {
            terms.push(self.within(value, ATOM)?);
        }
        let function = match policy {
            Policy::Bos => "infinite_bos",
            Policy::TruncatedBos => "truncated_bos",
            Policy::Mkmn => "Mkmn",
        };
        Some(applied(function, terms))
    }

    pub fn member(&mut self, of: &'a Expr, member: &str, arguments: &'a [Expr]) -> Option<Term> {
        use Policy::{Bos, Mkmn, TruncatedBos};
        let (function, rest) = match (self.policy(of), member, arguments) {
            (_, "max_throughput", []) => return self.capacity(of),
            (Some(Bos | TruncatedBos), "p", [_]) => ("jobs_probability", self.atoms(arguments)?),
            (Some(Bos | TruncatedBos), "p", [_, _]) => {
                ("state_probability", self.atoms(arguments)?)
            }
            (Some(Bos | TruncatedBos), "p_empty", [])
            | (Some(Bos), "job_delay" | "request_delay", []) => (member, Vec::new()),
            (Some(Bos), "state", [name]) => ("named_state", state_name(name)?),
            (Some(Mkmn), "p", [_]) => ("mkmn_probability", self.atoms(arguments)?),
            // Only BoS gives states, so Coq's types refuse these for anything else.
            (None, "jobs", []) => ("jobs_in", Vec::new()),
            (None, "idle", []) => ("idle_in", Vec::new()),
            (None, "batches", []) => ("batches_in", Vec::new()),
            (None, "w", [position]) if is_one(position) => ("first_waiting", Vec::new()),
            (None, "next", []) => ("targets", Vec::new()),
            (None, "rate", [_]) => ("generator", self.atoms(arguments)?),
            _ => return None,
        };
        let of = self.within(of, ATOM)?;
        Some(applied(function, [vec![of], rest].concat()))
    }

    fn capacity(&mut self, model: &'a Expr) -> Option<Term> {
        let Node::Call {
            name,
            arguments,
            options,
        } = &model.node
        else {
            return None;
        };
        if self.file.definitions.contains_key(name) || !options.is_empty() {
            return None;
        }
        let (function, sizes) = match (name.as_str(), &arguments[..]) {
            ("bos", [_]) => ("bos_capacity", &arguments[..]),
            ("mds", [_, _]) => ("mds_capacity", &arguments[..]),
            ("reservation", [_, _, depth]) if is_one(depth) => {
                ("reservation_1_capacity", &arguments[..2])
            }
            _ => return None,
        };
        let terms = [self.atoms(sizes)?, vec![self.implicit("mu")?]];
        Some(applied(function, terms.concat()))
    }
}

/// A name such as `'6p'`, as its number and its suffix.
fn state_name(name: &Expr) -> Option<Vec<String>> {
    let Node::Text(text) = &name.node else {
        return None;
    };
    let (jobs, kind) = text.split_at(text.trim_end_matches(['p', 'g']).len());
    let jobs = jobs.parse::<u16>().ok()?;
    Some(vec![jobs.to_string(), suffix(kind)?.to_owned()])
}

fn is_one(formula: &Expr) -> bool {
    matches!(&formula.node, Node::Number(number) if number.is_one())
}
