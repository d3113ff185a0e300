//! The arrival rate at which a model stops being stable.

use std::collections::BTreeSet;

use super::entry;
use super::file::Contents;
use super::symbolic::{Found, Symbolic, SymbolicChain};
use super::template::{LAMBDA, MAX_JOBS, service_rate};
use super::{Instance, ModelFile, Template, Values, station};
use crate::certificate::formula::{Capacity, Derived, Domain};
use crate::chain::{Parametric, Rates};
use crate::error::{Error, Result};
use crate::format::{QbdFile, Time};
use crate::number::{DEFAULT_DIGITS, Enclosure, Formula, MAX_PARAMETERS, Rational, whole};
use crate::solve::{capacity, max_throughput, overload, parametric_capacity};

impl Template {
    /// The capacity at these values of the inputs other than `lambda`, and without a bound on the jobs.
    /// It has `digits` digits where it is no fraction.
    pub fn capacity(&self, values: &Values, digits: u32) -> Result<Enclosure> {
        let file = match self {
            Self::File(file) => file,
            Self::Policy(policy) => {
                let model = policy.sized(values)?;
                self.check_read(values)?;
                return max_throughput(model, &service_rate(values));
            }
        };
        let mut values = values.clone();
        values.retain(|name, _| name != MAX_JOBS || file.reads(name));
        self.check_read(&values)?;
        let chain = match &file.contents {
            Contents::Finite(_) => return Err(finite(file)),
            Contents::Station(own) => return Ok(station::capacity(own, &values)?.into()),
            Contents::Blocks(blocks) if file.is_evaluated_in(&values) || !file.has_lambda() => {
                with_open_arrivals(blocks, &values)?
            }
            Contents::Program(_) if !file.has_lambda() => {
                return Err(Error::input(format!(
                    "a capacity is a value of the constant `lambda`, and {} declares none",
                    file.name()
                )));
            }
            _ => {
                let lambda = (LAMBDA.to_owned(), Formula::parameter(0));
                return self.capacity_in(&values, &[lambda], digits);
            }
        };
        file.threshold(&chain, digits)
    }

    /// The capacity of a file's model whose `inputs` are formulas in the arrival rate alone.
    pub fn capacity_in(
        &self,
        values: &Values,
        inputs: &[(String, Formula)],
        digits: u32,
    ) -> Result<Enclosure> {
        let (Self::File(file), Symbolic::Chain(symbolic)) =
            (self, self.symbolic_in(values, inputs)?)
        else {
            return Err(Error::internal("a file is no built-in queue"));
        };
        let capacity = file.threshold(&symbolic.chain, digits)?;
        (symbolic.guard).confirm_capacity(&capacity, vec![whole(1)], 0)?;
        Ok(capacity)
    }

    /// The capacity of a file's model, as a formula in the `open` inputs.
    pub fn capacity_formula(&self, values: &Values, open: &[&str]) -> Result<Found> {
        let (mut values, mut open) = (values.clone(), open.to_vec());
        values.retain(|name, _| name != MAX_JOBS || self.reads(name));
        let lambda = open.iter().position(|name| *name == LAMBDA);
        let lambda = lambda.unwrap_or_else(|| {
            open.push(LAMBDA);
            open.len() - 1
        });
        match self.symbolic(&values, &open)? {
            Symbolic::Chain(chain) => chain.capacity(lambda),
            Symbolic::Queue(..) => Err(Error::internal("a file is no built-in queue")),
        }
    }
}

impl SymbolicChain {
    /// The capacity in the parameter `lambda`, where the chain is stable just while a − b·λ is positive.
    pub fn capacity(&self, lambda: usize) -> Result<Found> {
        if self.chain.is_finite() {
            return Err(Error::input(
                "a finite chain has no capacity: it is stable at any load",
            ));
        }
        let nothing = vec![Formula::zero(); self.chain.states_through(0)];
        let Found::Formula(stable) = self.mean(&nothing.into())? else {
            return Ok(Found::Nothing);
        };
        let found = linear_threshold(&stable.domain, lambda).into();
        self.guard.confirmed_capacity(found, lambda)
    }
}

fn linear_threshold(stable: &Domain, lambda: usize) -> Option<Derived> {
    let with_lambda = Vec::from_iter(stable.conditions().filter(|it| it.uses(lambda)));
    let &[margin] = &with_lambda[..] else {
        return None;
    };
    let at = |value: Formula| {
        let mut point = Vec::from_iter((0..MAX_PARAMETERS).map(Formula::parameter));
        point[lambda] = value;
        margin.substitute(&point)
    };
    let idle = at(Formula::zero())?;
    let fall = &idle - &at(Formula::one())?;
    let is_linear = *margin == &idle - &(&fall * &Formula::parameter(lambda));
    let mut domain = stable.clone();
    if !is_linear || !domain.stability.shift_remove(margin) {
        return None;
    }
    let formula = idle.checked_div(&fall)?;
    for part in [idle, fall] {
        match domain.sign(&part) {
            Some(sign) if sign.is_gt() => {}
            Some(_) => return None,
            None => drop(domain.stability.insert(part)),
        }
    }
    Some(Derived { formula, domain })
}

impl ModelFile {
    fn threshold(&self, chain: &Parametric, digits: u32) -> Result<Enclosure> {
        if chain.is_finite() {
            return Err(finite(self));
        }
        match parametric_capacity(chain, LAMBDA, digits).map_err(|error| error.at(self.name()))? {
            Capacity::Below(capacity) => Ok(capacity),
            Capacity::Unlimited => Err(Error::input(format!(
                "{} has no capacity: it is stable at every `lambda`",
                self.name()
            ))),
        }
    }

    /// Whether `values` are those of a QBD's whole entries, and so no longer tell where `lambda` enters.
    fn is_evaluated_in(&self, values: &Values) -> bool {
        values
            .keys()
            .any(|given| !self.parameters().contains(given))
    }

    /// Whether the model says what its arrivals are, so that it can have a capacity.
    pub(super) fn has_arrivals(&self) -> bool {
        self.has_lambda() || matches!(self.contents, Contents::Station(_))
    }

    fn has_lambda(&self) -> bool {
        self.has_fixed(LAMBDA) || self.parameters().iter().any(|name| name == LAMBDA)
    }
}

fn finite(file: &ModelFile) -> Error {
    Error::input(format!(
        "{} has no capacity: a finite chain is stable at any load",
        file.name()
    ))
}

/// A chain of numbers with its arrival rate left open, if arrivals at one rate are the only way up and
/// nothing else can depend on that rate. In discrete time an arrival also changes the chance of a step down.
fn with_open_arrivals(file: &QbdFile, values: &Values) -> Result<Parametric> {
    let (qbd, time) = file.build(&|text| entry::value(text, values))?;
    let up = &qbd.blocks().up;
    let is_poisson = |phase| up.row(phase).eq([(phase, &up.row_sum(0))]);
    let [rising, others] = (file.rising_and_other_expressions())
        .map(|entries| BTreeSet::from_iter(entries.into_iter().flat_map(entry::names)));
    let advice = match rising.intersection(&others).next() {
        _ if time == Time::Discrete => {
            Some(", since in discrete time it enters more blocks than `up`".to_owned())
        }
        Some(shared) => Some(format!(", since `{shared}` enters more blocks than `up`")),
        None => (!(0..qbd.phases()).all(is_poisson))
            .then(|| ", or make `up` one rate times the identity".to_owned()),
    };
    if let Some(advice) = advice {
        return Err(Error::input(format!(
            "a capacity needs an arrival rate: write the entries in `lambda`{advice}"
        )));
    }
    let listed = |block: &Rates| {
        let entry = |(from, to, rate): (_, _, &Rational)| (from, to, rate.into());
        Vec::from_iter(block.entries().map(entry))
    };
    let mut blocks = qbd.blocks().map(listed);
    for (.., rate) in &mut blocks.up {
        *rate = Formula::parameter(0);
    }
    Parametric::qbd(qbd.boundary_states(), qbd.phases(), blocks)
}

impl Instance {
    /// The capacity of the model without its bound on the jobs, whether or not it is stable.
    pub(super) fn capacity(&self, digits: u32) -> Result<Enclosure> {
        match self {
            Self::Queue(queue) => max_throughput(queue.model(), queue.mu()),
            Self::File { file, values, .. } => {
                Template::File(file.clone()).capacity(values, digits)
            }
        }
    }

    /// The refusal of an unstable model, if it has a capacity to name.
    pub(super) fn overload(&self) -> Option<Error> {
        if let Some(queue) = self.queue() {
            let capacity = capacity(queue.model(), queue.mu()).ok()?;
            return Some(overload(queue.model(), queue.lambda(), &capacity));
        }
        let Self::File { file, values, .. } = self else {
            return None;
        };
        if let Contents::Station(own) = &file.contents {
            return station::overloaded(self, own, values).ok();
        }
        if !file.has_lambda() || file.is_evaluated_in(values) {
            return None;
        }
        let capacity = self.capacity(DEFAULT_DIGITS).ok()?;
        let fraction = capacity.as_exact().filter(|exact| !exact.is_integer());
        let fraction = fraction.map_or(String::new(), |exact| format!("{exact} = "));
        Some(Error::unstable(format!(
            "{self} is unstable: lambda is not below its capacity {fraction}{capacity:.10}"
        )))
    }
}
