//! The extension module behind the Python package in `python/`. `_native.pyi` there has its types.

mod model;
mod number;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

use self::model::Named;
use self::number::ends;
use crate::analysis::{Proven, Stored};
use crate::claim;
use crate::error::{Error, ErrorKind};
use crate::report::json;

pyo3::import_exception!(exactq.errors, InputError);
pyo3::import_exception!(exactq.errors, UnstableError);
pyo3::import_exception!(exactq.errors, LimitError);
pyo3::import_exception!(exactq.errors, InternalError);
pyo3::import_exception!(exactq.errors, CertificateError);

/// A message names an option by its flag. This is each as an argument in Python.
const ARGUMENTS: [(&str, &str); 15] = [
    ("--max-jobs K", "max_jobs=K"),
    ("--max-jobs", "max_jobs"),
    ("--ctmc", "ctmc=True"),
    ("--normalize", "normalize=True"),
    ("--transpose", "transpose=True"),
    ("--strict", "strict=True"),
    ("--exact", "exact=True"),
    ("--enclose ", "exact=False "),
    ("--digits", "digits"),
    ("--up-to", "up_to"),
    ("--lambda", "lam"),
    ("--load", "load"),
    ("--property '", "properties='"),
    ("--property", "properties"),
    ("--const ", ""),
];

fn with_arguments(message: &str) -> String {
    let sizes = ["r", "n", "k", "t", "c"].into_iter();
    let message = ARGUMENTS
        .iter()
        .fold(message.to_owned(), |text, (flag, argument)| {
            text.replace(flag, argument)
        });
    sizes.fold(message, |text, size| {
        let own =
            |text: String, end| text.replace(&format!(" --{size}{end}"), &format!(" {size}{end}"));
        [',', ' '].into_iter().fold(text, own)
    })
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = with_arguments(&error.to_string());
        match error.kind() {
            ErrorKind::Input => InputError::new_err(message),
            ErrorKind::Unstable => UnstableError::new_err(message),
            ErrorKind::Limit | ErrorKind::Undecided => LimitError::new_err(message),
            ErrorKind::Internal => InternalError::new_err(message),
        }
    }
}

/// The audit's JSON, and its warnings.
#[pyfunction]
fn audit(
    python: Python,
    files: Vec<PathBuf>,
    digits: Option<u32>,
) -> PyResult<(String, Vec<String>)> {
    work::run(python, move || {
        let mut options = claim::Options::default();
        options.digits = digits.unwrap_or(options.digits);
        let audit = claim::audit(claim::load(&files)?, &options)?;
        Ok((json::audit(&audit).to_string(), audit.warnings))
    })
}

/// The model that was checked, if any, and what a certificate proves, from its JSON or else from its file.
#[pyfunction]
fn verify(
    python: Python,
    text: Option<String>,
    path: PathBuf,
) -> PyResult<(Option<String>, Named)> {
    let checked = work::run(python, move || {
        let stored = text.map_or_else(|| Stored::open(&path), |text| Stored::from_json(&text));
        Ok(stored?.check())
    })?;
    let proven = checked.map_err(CertificateError::new_err)?;
    let values = proven.values.into_iter();
    let values = values.map(|(name, value)| (name, ends(&value)));
    Ok((proven.model, values.collect()))
}

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn main(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| crate::cli::exit_status(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("POLICIES", model::policies())?;
    module.add("UNCHECKED", Proven::UNCHECKED)?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(number::compare, module)?)?;
    module.add_function(wrap_pyfunction!(number::digits, module)?)?;
    module.add_function(wrap_pyfunction!(audit, module)?)?;
    module.add_function(wrap_pyfunction!(verify, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
