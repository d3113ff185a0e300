//! One chain answers every question alike, by whichever road it comes.

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::files::folder;
use crate::support::{Run, command, ends, run_in};

/// Each rate that a move may have, and its value where p is 1/3. Two are zero, one of them only in effect.
const RATES: [(&str, &str); 6] = [
    ("0", "0"),
    ("0*p", "0"),
    ("(p - p)/2", "0"),
    ("1/6", "1/6"),
    ("p/2", "1/6"),
    ("(1 - p)/8", "1/12"),
];

fn ask(folder: &Path, model: &str, properties: &[&str]) -> Run {
    let mut command = command(&format!("solve {model} --json"));
    for property in properties {
        command.args(["--property", property]);
    }
    Run::of(command.current_dir(folder))
}

fn answers(folder: &Path, model: &str, properties: &[&str]) -> Vec<Value> {
    let solved = ask(folder, model, properties).json();
    let entries = solved["properties"].as_array().unwrap().iter();
    entries.map(|entry| entry["value"].clone()).collect()
}

#[track_caller]
fn assert_alike(one: &[Value], other: &[Value], road: &str) {
    assert_eq!(one.len(), other.len());
    for (one, other) in one.iter().zip(other).filter(|(one, other)| one != other) {
        let (one, other) = (ends(one), ends(other));
        assert!(
            one.0 <= other.1 && other.0 <= one.1,
            "{road}: {one:?} {other:?}"
        );
    }
}

/// Requires each formula in p to have the value that was found at p = 1/3.
#[track_caller]
fn assert_formulas_give(folder: &Path, model: &str, properties: &[&str], values: &[Value]) {
    let found = ask(folder, &format!("{model} --formula p"), properties).json();
    let mut claims = String::new();
    for (place, (property, value)) in properties.iter().zip(values).enumerate() {
        let formula = found["formulas"][property]["formula"].as_str().unwrap();
        let value = value["lo"].as_str().unwrap();
        claims += &format!(
            "[[claim]]\nid = 'c{place}'\nfor = {{ p = '1/3' }}\nstatement = 'p > 0 and {formula} == {value}'\n"
        );
    }
    fs::write(folder.join("formulas.toml"), claims).unwrap();
    run_in(folder, "audit formulas.toml").passed();
}

fn sum(rates: impl Iterator<Item = usize>) -> num_rational::BigRational {
    rates
        .map(|rate| RATES[rate].1.parse::<num_rational::BigRational>().unwrap())
        .sum()
}

/// Four states as a PRISM model, a matrix and a list of edges. One with no positive rate has no transition.
fn finite_files(rates: &[[usize; 4]; 4], is_discrete: bool) -> [String; 3] {
    let kind = ["ctmc", "dtmc"][usize::from(is_discrete)];
    let mut model = format!("{kind}\nconst double p;\nmodule m\n  s : [0..3];\n");
    let mut matrix = ",a,b,c,d\n".to_owned();
    let mut edges = format!(
        "from,to,{}\n",
        ["rate", "probability"][usize::from(is_discrete)]
    );
    let names = ["a", "b", "c", "d"];
    for (from, row) in rates.iter().enumerate() {
        let others = || (0..4).filter(move |&to| to != from);
        let total = sum(others().map(|to| row[to]));
        let is_stuck = total == sum([].into_iter());
        let branch = |to: usize| format!("{} : (s'={to})", RATES[row[to]].0);
        let mut branches = Vec::from_iter(others().map(branch));
        let mut diagonal = -total;
        if is_discrete && !is_stuck {
            let leaving = Vec::from_iter(others().map(|to| RATES[row[to]].0));
            branches.push(format!("1 - ({}) : true", leaving.join(" + ")));
            diagonal += num_rational::BigRational::from_integer(1.into());
        }
        if !(is_discrete && is_stuck) {
            model += &format!("  [] s={from} -> {};\n", branches.join(" + "));
        }
        let cell = |to: usize| match to == from {
            true => diagonal.to_string(),
            false => RATES[row[to]].1.to_owned(),
        };
        matrix += &format!(
            "{},{}\n",
            names[from],
            Vec::from_iter((0..4).map(cell)).join(",")
        );
        for to in (0..4).filter(|&to| is_discrete || to != from) {
            edges += &format!("{},{},{}\n", names[from], names[to], cell(to));
        }
    }
    model += "endmodule\n";
    for (state, name) in names.iter().enumerate() {
        model += &format!("label \"{name}\" = s={state};\n");
    }
    [model, matrix, edges]
}

/// A QBD of two phases, as a PRISM model and as blocks. Each phase has a rate up, and they swap at p/2.
fn infinite_files(up: [usize; 2], is_discrete: bool) -> [String; 2] {
    let (kind, total) = [("ctmc", 0), ("dtmc", 1)][usize::from(is_discrete)];
    let up = up.map(|rate| RATES[rate].0);
    let stay = |phase: usize, down| format!("{total} - {down} - p/2 - {}", up[phase]);
    let mut model = format!("{kind}\nconst double p;\nmodule m\n  n : int;\n  k : [0..1];\n");
    for (phase, guard, down) in [
        (0, "n=0", "0"),
        (1, "n=0", "0"),
        (0, "n>0", "1/2"),
        (1, "n>0", "1/2"),
    ] {
        let rest = match is_discrete {
            true => format!(" + {} : true", stay(phase, down)),
            false => String::new(),
        };
        let up = up[phase];
        model += &format!(
            "  [] k={phase} & {guard} -> {up} : (n'=n+1) + {down} : (n'=n-1) + p/2 : (k'=1-k){rest};\n"
        );
    }
    model += "endmodule\nrewards \"jobs\" true : n; endrewards\n";
    let within = |down| json!([[stay(0, down), "p/2"], ["p/2", stay(1, down)]]);
    let blocks = json!({
        "boundary": within("0"), "local": within("1/2"),
        "up": [[up[0], "0"], ["0", up[1]]], "down": [["1/2", "0"], ["0", "1/2"]],
        "rewards": {"jobs": {"per_level": [1, 1]}},
    });
    [model, blocks.to_string()]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        max_shrink_iters: 20,
        failure_persistence: None,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_finite_chain_answers_alike_as_a_model_a_matrix_an_export_and_a_formula(
        rates in prop::array::uniform4(prop::array::uniform4(0..RATES.len())),
        is_discrete: bool,
    ) {
        let [model, matrix, edges] = finite_files(&rates, is_discrete);
        let folder = folder(&[("m.sm", &model), ("m.csv", &matrix), ("e.csv", &edges)]);
        let folder = folder.path();
        let properties = [
            r#"P=? [ F "deadlock" ]"#,
            r#"T=? [ F "deadlock" ]"#,
            r#"S=? [ "deadlock" ]"#,
            r#"S=? [ "b" | "init" ]"#,
            r#"P=? [ !"c" U "d" ]"#,
            r#"T=? [ F "b" | "deadlock" ]"#,
            r#"P=? [ F<=2 "c" | "deadlock" ]"#,
        ];
        let expected = answers(folder, "m.sm --const p=1/3", &properties);
        run_in(folder, "export m.sm --const p=1/3 --format drn --out m.drn").passed();
        run_in(folder, "export m.sm --const p=1/3 --format prism --out m.tra").passed();
        // A matrix of zeros does not say that it is a generator.
        let matrix = if is_discrete { "m.csv" } else { "m.csv --ctmc" };
        for road in [matrix, "e.csv", "m.drn", "m.tra", "m.sm --const p=1/3 --enclose"] {
            assert_alike(&expected, &answers(folder, road, &properties), road);
        }
        assert_formulas_give(folder, "m.sm", &properties[..6], &expected);
    }

    #[test]
    fn a_qbd_answers_alike_as_a_model_as_blocks_and_as_their_exports(
        up in 3..RATES.len(),
        other in 0..3usize,
        is_discrete: bool,
    ) {
        let [model, blocks] = infinite_files([up, other], is_discrete);
        let folder = folder(&[("m.sm", &model), ("m.json", &blocks)]);
        let (folder, mean) = (folder.path(), ["R=? [ S ]"]);
        run_in(folder, "export m.sm --const p=1/3 --format qbd --out e.json").passed();
        run_in(folder, "export m.json --const p=1/3 --format qbd --out f.json").passed();
        let expected = answers(folder, "m.sm --const p=1/3", &mean);
        for road in ["m.json --const p=1/3", "e.json", "f.json"] {
            assert_alike(&expected, &answers(folder, road, &mean), road);
        }
        let cut = |road: &str, target: &str| {
            let within = format!("P=? [ F<=3 {target} ]");
            let properties = [mean[0], &within, r#"P=? [ F "deadlock" ]"#];
            answers(folder, &format!("{road} --max-jobs 3"), &properties)
        };
        let expected = cut("m.sm --const p=1/3", "n=2");
        for road in ["m.json --const p=1/3", "f.json"] {
            assert_alike(&expected, &cut(road, "state=4 | state=5"), road);
        }
    }
}
