//! `exactq export`: a model's chain, for other tools.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::model::InstanceArgs;
use super::{Outcome, output};
use crate::analysis::{Listing, ModelFile, System, check_stable};
use crate::error::{Error, Result};
use crate::format::{PrismExport, Time, companion_paths, drn_text};

const EXAMPLES: &str = "\
Examples:
  exactq export bos --r 2 --lambda 1 --max-jobs 40 --format drn --out bos.drn
  exactq export bos --r 2 --lambda 1 --max-jobs 40 --format prism --out bos.tra
  exactq export reservation --n 4 --k 2 --t 2 --lambda 1 --format qbd --out blocks.json
  exactq export --file tandem.sm --const c=7 --format drn --out tandem.drn";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: InstanceArgs,
    /// The tool to write for
    #[arg(long, ignore_case = true, help_heading = "Output")]
    format: Format,
    /// The file to write, or `-` for standard output; for prism, the .tra file or its stem
    #[arg(long, value_name = "PATH", help_heading = "Output")]
    out: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// One file for Storm; for a finite chain
    Drn,
    /// PRISM's .tra, .lab, .sta and .srew files, and a .fractions file for exactq; for a finite chain
    Prism,
    /// The blocks of the infinite chain, in JSON
    Qbd,
}

pub fn run(args: Args) -> Result<Outcome> {
    let system = System::new(args.model.instance()?);
    let write = |text: String| output::write_file(&args.out, text.as_bytes());
    match args.format {
        Format::Drn => write(drn_text(
            &system.model()?.listing()?.chain,
            &system.instance().to_string(),
        )?)?,
        Format::Prism => write_prism(&system.model()?.listing()?, &args.out)?,
        Format::Qbd => {
            system.chain()?;
            system.instance().queue().map(check_stable).transpose()?;
            let (text, left_out) = system.model()?.blocks(&system.instance().to_string())?;
            write(text)?;
            if !left_out.is_empty() {
                output::warn(&format!(
                    "the format holds only rewards that are affine from level 1 on, under distinct names; left out: {}",
                    left_out.join(", ")
                ));
            }
        }
    }
    let file = system.instance().file();
    output::warn_all(file.and_then(ModelFile::assumed_time));
    output::warn_all(system.model()?.warnings());
    Ok(Outcome::Passed)
}

fn write_prism(listing: &Listing, out: &Path) -> Result<()> {
    let export = PrismExport::new(&listing.chain, &listing.variables, &listing.values)?;
    if output::is_standard(out) {
        return output::print(&export.combined());
    }
    let is_tra = out
        .extension()
        .is_some_and(|name| name.eq_ignore_ascii_case("tra"));
    let stem = if is_tra {
        out.with_extension("")
    } else {
        out.to_owned()
    };
    let path_of = |ending: &str| match ending {
        ".tra" if is_tra => out.to_owned(),
        _ => [stem.as_os_str(), ending.as_ref()].join("".as_ref()).into(),
    };
    if out.is_dir() || path_of(".tra").is_dir() {
        let folder = out.display();
        return Err(Error::input(format!(
            "{folder} is a folder; name the .tra file to write"
        )));
    }
    let files = export.files();
    let files: Vec<(PathBuf, String)> = files
        .into_iter()
        .map(|(ending, text)| (path_of(&ending), text))
        .collect();
    for (path, text) in &files {
        output::write_file(path, text.as_bytes())?;
    }
    let read = companion_paths(&path_of(".tra")).inspect_err(|clash| output::warn(clash));
    for stale in read
        .iter()
        .flatten()
        .filter(|path| files.iter().all(|(own, _)| own != *path))
    {
        output::warn(&format!(
            "{} is not from this export, but would be read with it",
            stale.display()
        ));
    }
    let time = match listing.chain.time {
        Time::Continuous => "-ctmc",
        Time::Discrete => "-dtmc",
    };
    output::print(&format!(
        "Load it with: prism -importmodel {}.all {time}\nWithout {time}, PRISM may guess another model type.\n",
        stem.display()
    ))
}
