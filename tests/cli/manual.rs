//! The README and the manual say what the program does.

use std::fs;
use std::path::Path;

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
    follow(include_str!("../../docs/tutorial.md"));
}

#[test]
fn the_commands_on_the_pages_of_models_and_certificates_pass() {
    let folder = tempfile::tempdir().unwrap();
    for page in [
        include_str!("../../docs/models.md"),
        include_str!("../../docs/certificates.md"),
    ] {
        for line in blocks(page, "sh").concat().lines() {
            run_in(folder.path(), line.strip_prefix("exactq ").unwrap()).passed();
        }
    }
}

#[test]
fn the_readme_lists_every_page_and_every_link_leads_to_a_file() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut pages = vec![root.join("README.md")];
    for entry in fs::read_dir(root.join("docs")).unwrap() {
        let entry = entry.unwrap();
        assert!(
            README.contains(&format!("(docs/{})", entry.file_name().display())),
            "{entry:?}"
        );
        pages.push(entry.path());
    }
    for page in pages {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(
                page.with_file_name(target).exists()
                    || target.is_empty()
                    || target.starts_with("https:"),
                "{page:?}: {target}"
            );
        }
    }
}
