//! The imports between modules, against the table in `docs/internals/architecture.md`, and between files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Every source file under `path` that is not a test.
fn sources(path: &Path) -> Vec<PathBuf> {
    if path
        .file_stem()
        .is_some_and(|stem| stem.to_string_lossy().ends_with("tests"))
    {
        return Vec::new();
    }
    match path.read_dir() {
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => Vec::from_iter(
            path.extension()
                .filter(|&kind| kind == "rs")
                .map(|_| path.to_owned()),
        ),
    }
}

/// A file's text, without its comment lines and its tests.
fn code(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    let lines = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines();
    let lines = lines.map(str::trim).filter(|line| !line.starts_with("//"));
    lines.flat_map(|line| ["\n", line]).collect()
}

/// A path from the crate's root.
type Name = Vec<String>;

/// Each path of a tree such as `super::{a, b::C};`, which is written in `module`.
fn paths(module: &[String], tree: &str) -> Vec<Name> {
    let (mut paths, mut prefixes) = (Vec::new(), vec![module.to_vec()]);
    for part in tree.split_inclusive(['{', '}', ',', ';']) {
        let (text, mark) = part.split_at(part.len() - 1);
        let mut path = prefixes[prefixes.len() - 1].clone();
        for word in text
            .split(" as ")
            .next()
            .unwrap()
            .split("::")
            .map(str::trim)
        {
            match word {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" | "" => {}
                _ => path.push(word.to_owned()),
            }
        }
        match mark {
            "{" => prefixes.push(path),
            _ => paths.extend((!text.trim().is_empty()).then_some(path)),
        }
        prefixes.truncate(prefixes.len() - usize::from(mark == "}"));
    }
    paths
}

/// The files that lie on a circle of imports, or between two. A file may use what a `mod.rs` above it
/// defines, but a name that is only passed on there counts for the file that it comes from.
fn circles(files: &BTreeMap<Name, String>) -> Vec<String> {
    let trees = |module: &Name, opening: &str| {
        let trees = files[module].split(opening).skip(1);
        Vec::from_iter(trees.flat_map(|rest| paths(module, &rest[..=rest.find(';').unwrap()])))
    };
    let passed_on = BTreeMap::from_iter(files.keys().flat_map(|module| {
        let paths = ["\nuse ", "\npub use ", ") use "].map(|opening| trees(module, opening));
        let entry = |path: Name| ([module, &path[path.len() - 1..]].concat(), path);
        paths.concat().into_iter().map(entry)
    }));
    let home = |mut path: Name| {
        while !path.is_empty() && !files.contains_key(&path) {
            match passed_on
                .get(&path)
                .filter(|origin| !origin.starts_with(&path))
            {
                Some(origin) => path = origin.clone(),
                None => drop(path.pop()),
            }
        }
        path
    };
    let mut imports = BTreeMap::from_iter(files.iter().map(|(module, code)| {
        let words = code.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
        let is_path = |word: &&str| word.starts_with("super::") || word.starts_with("crate::");
        let inline = words.filter(is_path).filter(|word| !word.ends_with("::"));
        let inline = inline.flat_map(|word| paths(module, &format!("{word};")));
        let homes = trees(module, "\nuse ").into_iter().chain(inline).map(home);
        (
            module,
            BTreeSet::from_iter(homes.filter(|home| !module.starts_with(home))),
        )
    }));
    loop {
        let (left, before) = (imports.clone(), imports.len());
        imports.retain(|module, homes| {
            homes.iter().any(|home| left.contains_key(home))
                && left.values().any(|homes| homes.contains(*module))
        });
        if imports.len() == before {
            return imports.keys().map(|module| module.join("/")).collect();
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = sources(&root).into_iter().map(|file| {
        let module = file.strip_prefix(&root).unwrap().with_extension("");
        let parts = module
            .iter()
            .map(|part| part.to_string_lossy().into_owned());
        (parts.filter(|part| part != "mod").collect(), code(&file))
    });
    assert_eq!(circles(&files.collect()), [""; 0]);
}

#[test]
fn a_circle_is_found_even_behind_a_re_export() {
    let found = |last: &str| {
        let files = [
            ("m", "\npub use self::a::A;\nuse b::B;"),
            ("m/a", "\nuse super::{Own, b::{self, B}};"),
            ("m/b", last),
        ];
        let file =
            |(name, code): (&str, &str)| (name.split('/').map(String::from).collect(), code.into());
        circles(&files.map(file).into())
    };
    assert_eq!(found("\nuse super::Own;"), [""; 0]);
    for last in ["\nuse super::{Own, A};", "crate::m::a::f()"] {
        assert_eq!(found(last), ["m/a", "m/b"]);
    }
}

#[test]
fn imports_run_one_way_and_front_ends_ask_only_the_analysis() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/internals/architecture.md")).unwrap();
    let table = page.split("| `src/` |").nth(1).unwrap().lines().skip(2);
    let layers = Vec::from_iter(table.map_while(|row| row.strip_prefix("| `")?.split('`').next()));
    let analysis = layers
        .iter()
        .position(|&layer| layer == "analysis")
        .unwrap();
    for (depth, layer) in layers.iter().enumerate() {
        let files = sources(&root.join("src").join(layer));
        assert!(!files.is_empty(), "there is no module {layer}");
        let hidden: &[&str] = if depth < analysis {
            &["solve", "certificate"]
        } else {
            &[]
        };
        for file in files {
            let code = code(&file);
            for other in layers[..depth].iter().chain(hidden) {
                let is_used = [':', ';'].map(|end| code.contains(&format!("crate::{other}{end}")));
                assert_eq!(is_used, [false; 2], "{} imports {other}", file.display());
            }
        }
    }
}
