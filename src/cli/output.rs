//! Everything that a command writes: results, messages and files.
//!
//! Text may carry `anstyle` colours; they reach only a terminal.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};
use serde::Serialize;

use crate::error::{Error, Result};

/// Writes to standard output. A reader that has left is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::input(format!(
            "cannot write to standard output: {cause}"
        ))),
        _ => Ok(()),
    }
}

/// Writes indented JSON to standard output.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(&json_text(value)?)
}

pub fn json_text(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string_pretty(value).map_err(Error::internal)? + "\n")
}

/// Writes to a file if one is named, and else to standard output.
pub fn deliver(out: Option<&Path>, text: &str) -> Result<()> {
    out.map_or_else(|| print(text), |path| write_file(path, text.as_bytes()))
}

/// Tells the user, on standard error, of something that does not stop the command.
pub fn warn(message: &dyn Display) {
    labelled("warning", AnsiColor::Yellow.on_default(), message);
}

pub fn warn_all(messages: impl IntoIterator<Item = impl Display>) {
    messages.into_iter().for_each(|message| warn(&message));
}

/// Tells the user, on standard error, what a long command is doing.
pub fn note(message: &dyn Display) {
    // With standard error closed there is no one to tell.
    let _ = writeln!(io::stderr(), "{message}");
}

/// Tells the user why the command stopped.
pub fn error(message: &dyn Display) {
    labelled("error", AnsiColor::Red.on_default(), message);
}

fn labelled(label: &str, colour: Style, message: &dyn Display) {
    let style = colour.bold();
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}");
}

/// Whether a path is `-`, which stands for standard output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Writes a file whole or not at all: a failure leaves what was there before. `-` is standard output.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    if is_standard(path) {
        return print(&String::from_utf8_lossy(contents));
    }
    replace(path, contents).map_err(|cause| {
        // The kind alone: the full cause names the temporary file.
        Error::input(format!("cannot write {}: {}", path.display(), cause.kind()))
    })
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A device or a pipe is written to, never replaced.
        return std::fs::write(path, contents);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    // Not tempfile's own way to create one, which would keep the file private.
    let mut draft = tempfile::Builder::new().make_in(folder.unwrap_or(Path::new(".")), |name| {
        std::fs::File::create_new(name)
    })?;
    draft.write_all(contents)?;
    if let Some(found) = existing {
        draft.as_file().set_permissions(found.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
