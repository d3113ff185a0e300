//! The imports between modules, against the table in `docs/internals/architecture.md`.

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
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for other in layers[..depth].iter().chain(hidden) {
                let is_used = [':', ';'].map(|end| code.contains(&format!("crate::{other}{end}")));
                assert_eq!(is_used, [false; 2], "{} imports {other}", file.display());
            }
        }
    }
}
