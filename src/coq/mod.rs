//! Runs the checker that is proved sound, in Coq, on a certificate.

mod data;
mod finding;
mod finite;
mod infinite;
mod mds;
mod plane;
mod rules;

use std::io;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use crate::certificate::{Certificate, Condition, Extension, Problem, Witness};
use crate::error::{Error, Result};
use crate::number::Enclosure;

/// A module's name within `Exactq`, and its text.
type Module<'a> = (&'a str, &'a str);

/// The very files that the soundness theorems are about, so the binary needs no checkout.
macro_rules! embedded {
    ($name:literal) => {
        embedded!("Checker", $name)
    };
    ($folder:literal, $name:literal) => {
        (
            concat!($folder, ".", $name),
            include_str!(concat!("../../proofs/", $folder, "/", $name, ".v")),
        )
    };
}

const COMMON: [Module; 3] = [
    embedded!("Certificate"),
    embedded!("Sparse"),
    embedded!("Literals"),
];
const FINITE: &[Module] = &[embedded!("FiniteCheck")];
const GRAPH: Module = embedded!("Graph");
const POTENTIALS: Module = embedded!("PotentialCheck");
const PASSAGES: &[Module] = &[embedded!("BoundedCheck"), embedded!("PassageCheck")];
const LEVELS: Module = embedded!("Levels");
const INFINITE: &[Module] = &[
    LEVELS,
    embedded!("RecurrenceCheck"),
    embedded!("SupportCheck"),
    embedded!("QbdCheck"),
];

const PLANE: [Module; 3] = [
    embedded!("Plane"),
    embedded!("Cells"),
    embedded!("PlaneCheck"),
];

const RULES: [Module; 4] = [
    embedded!("Mds", "Counters"),
    embedded!("Rules", "Policies"),
    embedded!("Rules", "Rewards"),
    embedded!("Rules", "Compare"),
];
const MDS: Module = embedded!("Rules", "MdsCheck");

/// The conditions of `Certificate.v`. Its constructors have the same names.
const CONDITIONS: [Condition; 13] = [
    Condition::Shape,
    Condition::Nonnegative,
    Condition::Normalised,
    Condition::Balance,
    Condition::Unique,
    Condition::Drift,
    Condition::Decay,
    Condition::Support,
    Condition::Passage,
    Condition::Tail,
    Condition::Equation,
    Condition::Closed,
    Condition::Bounds,
];

/// What Coq checks beyond version 1.
const COVERED: [Extension; 7] = [
    Extension::Population,
    Extension::Mds,
    Extension::HigherDegrees,
    Extension::Recurrence,
    Extension::Support,
    Extension::Passages,
    Extension::Potentials,
];

/// What Coq's checker says.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Accepted(Scope),
    Rejected(Condition),
}

/// What chain an acceptance is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    /// The one in the certificate, which names no model.
    Unnamed,
    /// The one in the certificate, whose source Coq does not read.
    Source,
    /// That of Coq's own rule for the queue, with the bounds as Coq printed them.
    Model(Vec<(String, Enclosure)>),
    /// The MDS queue itself, likewise. `check_mds_sound` covers every step.
    Mds(Vec<(String, Enclosure)>),
    /// The one in the certificate, which Coq has not compared with its model, for this reason.
    Uncompared(String),
}

/// Has `coqc` check every condition but `decimal`. Assumes nothing of the certificate.
///
/// Fails if Coq is not installed or gives no verdict, if the certificate is past a limit, or if
/// it holds a kind of witness that the checker in Coq does not cover.
pub fn check(certificate: &Certificate) -> Result<Verdict> {
    let extensions = certificate.extensions().into_iter();
    let uncovered = extensions.filter(|kind| !COVERED.contains(kind));
    let uncovered: Vec<_> = uncovered.map(|kind| kind.to_string()).collect();
    if !uncovered.is_empty() {
        return Err(Error::input(format!(
            "Coq gives no verdict: its checker does not cover {}, which this certificate holds; \
             only exactq's own checker has judged it",
            uncovered.join(" or ")
        )));
    }
    if !certificate.infinite.is_empty() && !matches!(certificate.problem, Problem::Finite { .. }) {
        // Coq's data has no place for an infinite mean on any other chain.
        return Ok(Verdict::Rejected(Condition::Shape));
    }
    let mut file = data::File::default();
    let mut modules = COMMON.to_vec();
    let folder = tempfile::tempdir().map_err(unwritable)?;
    let folder = folder.path();
    let (term, verdict) = match &certificate.problem {
        Problem::Mds(problem) => {
            let term = mds::finding(&mut file, certificate, problem);
            let term = term.map_err(|error| error.at("Coq gives no verdict"))?;
            modules.extend(INFINITE.iter().chain(&RULES).chain([&MDS]));
            let printed = ask(folder, &modules, "Finding", &file.finding(&modules, &term))?;
            return Ok(match read_finding(&printed, certificate)? {
                Verdict::Accepted(Scope::Model(bounds)) => Verdict::Accepted(Scope::Mds(bounds)),
                other => other,
            });
        }
        Problem::Finite { .. } => {
            modules.extend(FINITE);
            let holds = |kind| certificate.extensions().contains(&kind);
            if holds(Extension::Passages) || holds(Extension::Potentials) {
                modules.push(GRAPH);
            }
            if holds(Extension::Passages) {
                modules.extend(PASSAGES);
            }
            if holds(Extension::Potentials) {
                modules.push(POTENTIALS);
            }
            finite::terms(&mut file, certificate)?
        }
        Problem::Qbd { .. } => {
            modules.extend(INFINITE);
            let mut checks = vec!["check_qbd certificate".to_owned()];
            let (both_sides, own): (Vec<_>, Vec<_>) =
                certificate.metrics.iter().partition(|(name, _)| {
                    (certificate.joint.iter())
                        .any(|joint| joint.witness.potentials.contains_key(*name))
                });
            if let Some(joint) = certificate
                .joint
                .as_ref()
                .filter(|_| !both_sides.is_empty())
            {
                modules.extend(PLANE);
                let term =
                    plane::term(&mut file, &joint.problem, Some(&joint.witness), both_sides)?;
                checks.push(format!("check_plane {term}"));
            }
            let term = infinite::term(&mut file, certificate, own)?;
            (term, format!("check_each id {}", data::list(checks, Ok)?))
        }
        Problem::Population(problem) => {
            modules.extend(PLANE);
            let witness = match &certificate.witness {
                Witness::Population(witness) => Some(witness),
                _ => None,
            };
            let term = plane::term(&mut file, problem, witness, &certificate.metrics)?;
            (term, "check_plane certificate".to_owned())
        }
    };
    let question = file.question(&modules, &term, &verdict);
    match read_verdict(&ask(folder, &modules, "Question", &question)?)? {
        Verdict::Accepted(_) => compare_model(folder, modules, certificate),
        rejected => Ok(rejected),
    }
}

/// Checks `model` on the certificate in the module `Question`, which is compiled with `modules`.
fn compare_model(
    folder: &Path,
    mut modules: Vec<Module>,
    certificate: &Certificate,
) -> Result<Verdict> {
    let Some(named) = &certificate.model else {
        return Ok(Verdict::Accepted(match certificate.source {
            Some(_) => Scope::Source,
            None => Scope::Unnamed,
        }));
    };
    let mut file = data::File::default();
    let term = (named.queue()).and_then(|queue| rules::finding(&mut file, certificate, &queue));
    let term = match term {
        Ok(term) => term,
        Err(reason) => return Ok(Verdict::Accepted(Scope::Uncompared(reason.to_string()))),
    };
    let compiled = modules.len();
    modules.extend((!modules.contains(&LEVELS)).then_some(LEVELS));
    modules.extend(RULES);
    let question = file.finding(&[&modules[..], &[("Question", "")]].concat(), &term);
    let printed = ask(folder, &modules[compiled..], "Finding", &question)?;
    read_finding(&printed, certificate)
}

/// Compiles `modules` and then a question of this name, and gives what Coq prints for that.
fn ask(folder: &Path, modules: &[Module], name: &str, question: &str) -> Result<String> {
    for &module in modules {
        compile(folder, module)?;
    }
    compile(folder, (name, question))
}

/// Compiles a module in `folder`, and gives what Coq prints.
fn compile(folder: &Path, (name, text): Module) -> Result<String> {
    let file = format!("{}.v", name.replace('.', "/"));
    let path = folder.join(&file);
    std::fs::create_dir_all(path.parent().unwrap_or(folder)).map_err(unwritable)?;
    std::fs::write(path, text).map_err(unwritable)?;
    let output = coqc(folder, &file, "--coq")?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Error::input(format!(
            "`coqc` gave no verdict ({}); the checker is written for Coq 8.16\n{}",
            output.status,
            complaint.trim_end()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Runs Coq on a file, with `folder` as the library `Exactq`. A message says that `user` needs it.
pub fn coqc(folder: &Path, file: &str, user: &str) -> Result<Output> {
    Command::new("coqc")
        .args(["-q", "-noglob", "-w", "-all"])
        .args(["-Q", ".", "Exactq", file])
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Error::input(format!(
                "{user} needs Coq, and `coqc` is not on the PATH; \
                 install Coq 8.16 (on Debian: apt-get install coq)"
            )),
            _ => Error::input(format!("cannot run `coqc`: {cause}")),
        })
}

fn read_verdict(printed: &str) -> Result<Verdict> {
    let named = |name| (CONDITIONS.into_iter()).find(|known| format!("{known:?}") == name);
    let verdict = match printed.split_whitespace().collect::<Vec<_>>()[..] {
        ["=", "Accepted", ":", "verdict"] => Some(Verdict::Accepted(Scope::Unnamed)),
        ["=", "Rejected", name, ":", "verdict"] => named(name).map(Verdict::Rejected),
        _ => None,
    };
    verdict.ok_or_else(|| unreadable(printed))
}

fn read_finding(printed: &str, certificate: &Certificate) -> Result<Verdict> {
    finding::read(printed, certificate.metrics.keys()).ok_or_else(|| unreadable(printed))
}

fn unreadable(printed: &str) -> Error {
    Error::input(format!("`coqc` gave no verdict, but {printed:?}"))
}

fn unwritable(cause: io::Error) -> Error {
    Error::input(format!("cannot write temporary files for Coq: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_verdict_is_read_as_one() {
        assert_eq!(
            read_verdict("     = Rejected Tail\n     : verdict\n"),
            Ok(Verdict::Rejected(Condition::Tail))
        );
        for printed in ["", "= Accepted", "= if x then Accepted else y : verdict"] {
            assert!(read_verdict(printed).is_err());
        }
    }
}
