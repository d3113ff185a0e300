//! The README and the manual say what the program does.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{blocks, run_in};

const README: &str = include_str!("../../README.md");

/// Follows a page from the top: a block whose first line is a comment that names a file is that file of the
/// repository, and each command of a transcript prints what it shows. Only one that is shown to fail may.
fn follow(page: &str) {
    let (root, folder) = (
        Path::new(env!("CARGO_MANIFEST_DIR")),
        tempfile::tempdir().unwrap(),
    );
    let mut commands = 0;
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if let "prism" | "toml" = language {
            let (comment, shown) = text.split_once('\n').unwrap();
            let name = comment.split_whitespace().nth(1).unwrap();
            assert_eq!(
                fs::read_to_string(root.join(name)).unwrap(),
                shown,
                "{name}"
            );
            let copy = folder.path().join(name);
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::write(copy, shown).unwrap();
        }
        for command in text.split("$ exactq ").skip(1) {
            let (line, shown) = command.split_once('\n').unwrap();
            let run = run_in(folder.path(), line);
            let printed = run.stdout + &run.stderr;
            assert!(printed.contains(shown), "{line}\n{printed}");
            assert_eq!(run.status, i32::from(shown.contains("FAILED")), "{printed}");
            commands += 1;
        }
    }
    assert!(commands > 0);
}

#[test]
fn the_readmes_commands_print_what_it_shows() {
    follow(README);
}

#[test]
fn the_tutorials_commands_print_what_it_shows() {
    follow(include_str!("../../docs/guide/tutorial.md"));
}

#[test]
fn the_commands_on_the_pages_of_queues_and_formats_pass() {
    let folder = tempfile::tempdir().unwrap();
    for page in [
        include_str!("../../docs/reference/queues.md"),
        include_str!("../../docs/reference/formats.md"),
    ] {
        for line in blocks(page, "sh").concat().lines() {
            run_in(folder.path(), line.strip_prefix("exactq ").unwrap()).passed();
        }
    }
}

/// The index, and the pages of each part.
fn pages(docs: &Path) -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    entries(docs)
        .flat_map(|path| match path.is_dir() {
            true => entries(&path).collect(),
            false => vec![path],
        })
        .filter(|path| path.extension().is_some_and(|kind| kind == "md"))
        .collect()
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &str) -> Vec<String> {
    let prose = page.split("```").step_by(2).flat_map(str::lines);
    prose
        .filter(|line| line.starts_with('#'))
        .map(|line| {
            let title = line.trim_start_matches(['#', ' ']).to_lowercase();
            let is_dropped = |letter: char| !letter.is_alphanumeric() && !" -_".contains(letter);
            title.replace(is_dropped, "").replace(' ', "-")
        })
        .collect()
}

#[test]
fn the_readme_leads_to_an_index_of_every_page() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let index = fs::read_to_string(docs.join("README.md")).unwrap();
    assert!(README.contains("(docs/README.md)"));
    for page in pages(&docs) {
        let name = page.strip_prefix(&docs).unwrap().to_str().unwrap();
        let link = format!("({})", name.replace('\\', "/"));
        assert!(index.contains(&link) || name == "README.md", "{name}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_every_anchor_to_a_heading() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let others = ["README.md", "CONTRIBUTING.md"].map(|name| root.join(name));
    for page in pages(&root.join("docs")).into_iter().chain(others) {
        for rest in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ if file.starts_with("https:") => continue,
                _ => page.with_file_name(file),
            };
            let has_anchor =
                || anchors(&fs::read_to_string(&target).unwrap()).contains(&anchor.to_owned());
            assert!(
                target.exists() && (anchor.is_empty() || has_anchor()),
                "{page:?}: {link}"
            );
        }
    }
}
