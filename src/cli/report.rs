//! `exactq report`: the audit as a page to read and cite, with its figures.

use std::path::PathBuf;

use super::bar::{Bar, with_bar};
use super::{Outcome, output};
use crate::claim::{self, Options};
use crate::error::{Error, Result};
use crate::figure;
use crate::report::figure::Panel;
use crate::report::{html, markdown, phrases};

const EXAMPLES: &str = "\
Examples:
  exactq report --out report                the two bundled papers, with their figures
  exactq report my-claims.toml --out report

A figure in a claim file:
  [[figure]]
  name = \"delay\"
  x = \"lambda\"
  for = { r = [2, 3], lambda = \"list(i in 1..19, i/10)\" }
  series = [{ name = \"r = {r}\", value = \"bos(r).request_delay\" }]

Writes index.html and audit.md, and each figure as SVG and CSV. The exit status is the audit's.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Claim files in TOML; without any, the bundled papers
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The directory to write to, which is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(Args { files, out }: Args) -> Result<Outcome> {
    if output::is_standard(&out) {
        return Err(Error::input(
            "a report is several files, so --out must name a directory",
        ));
    }
    let is_bundled = files.is_empty();
    let files = claim::load(&files)?;
    let exhibits = figure::read(&files)?;
    std::fs::create_dir_all(&out).map_err(|cause| {
        Error::input(format!(
            "cannot make the directory {}: {cause}",
            out.display()
        ))
    })?;

    output::note(&"checking the claims");
    let audit = with_bar("", |progress| {
        claim::audit(
            files,
            &Options {
                progress,
                ..Options::default()
            },
        )
    })?;
    output::warn_all(&audit.warnings);
    let announce = |subject: &str| {
        output::note(&format!("computing {subject}"));
        Bar::new("")
    };
    let computed = figure::compute(&exhibits, announce)?;
    let warnings = computed.warnings.iter();
    output::warn_all(warnings.filter(|warning| !audit.warnings.contains(warning)));
    let panels = Vec::from_iter(computed.drawings.iter().map(Panel::new));

    // Nothing is written until all is computed, and the page comes last, so its links never dangle.
    let write =
        |name: &str, contents: &str| output::write_file(&out.join(name), contents.as_bytes());
    for panel in &panels {
        write(&format!("{}.svg", panel.name()), &panel.svg.0)?;
        write(&format!("{}.csv", panel.name()), &panel.csv)?;
    }
    write(html::MARKDOWN_FILE, &markdown::audit(&audit, is_bundled))?;
    let report = html::Report {
        audit: &audit,
        tables: &computed.tables,
        panels: &panels,
        is_bundled,
    };
    write("index.html", &html::page(report))?;
    let page = out.join("index.html");
    output::print(&format!(
        "Wrote {}. {}\n",
        page.display(),
        phrases::outcome(&audit)
    ))?;
    super::audit::outcome(&audit)
}
