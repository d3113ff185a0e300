//! Enclosures on finite chains: when they are chosen, and their certificates.

use std::fs;

use num_rational::BigRational;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, command, ends, run_in};

/// Two queues in series, which may stop for good at rate `stop` while the first is empty.
const SERIES: &str = r#"ctmc
const int c;
const double stop;
module line
  a : [0..c];
  b : [0..c];
  off : [0..2];
  [] a<c & off<2 -> 1.01 : (a'=a+1);
  [] a>0 & b<c -> 2.03 : (a'=a-1) & (b'=b+1);
  [] b>0 -> 3.07 : (b'=b-1);
  [] a=0 & off=0 -> stop : (off'=1) + stop*b : (off'=2);
endmodule
label "idle" = a=0;
rewards "jobs" true : a+b; endrewards
"#;

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("series.sm"), SERIES).unwrap();
    folder
}

/// Each value in a JSON answer, in order.
fn values(answer: &Value) -> Vec<(BigRational, BigRational)> {
    match answer {
        Value::Object(fields) if fields.contains_key("lo") => vec![ends(answer)],
        Value::Object(fields) => fields.values().flat_map(values).collect(),
        Value::Array(items) => items.iter().flat_map(values).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn enclosures_hold_the_fractions_and_narrow_with_digits() {
    let folder = folder();
    for stop in ["0", "1/10"] {
        let solve = |flags: &str| {
            let mut solve = command(&format!(
                "solve series.sm --const c=3,stop={stop} --distribution --json {flags}"
            ));
            solve.args([
                "--property",
                "P=? [ a<3 U b=3 ]",
                "--property",
                "R=? [ F off>0|a=3 ]",
            ]);
            values(&Run::of(solve.current_dir(&folder)).json())
        };
        let (exact, enclosed) = (solve("--exact"), solve("--enclose --digits 60"));
        let tolerance = BigRational::from_integer(10.into()).pow(-60);
        assert_eq!(exact, solve(""));
        assert_eq!(exact.len(), enclosed.len());
        assert!(enclosed[..4].iter().all(|(lo, hi)| lo < hi));
        for ((truth, same), (lo, hi)) in exact.iter().zip(&enclosed) {
            assert!(truth == same && lo <= truth && truth <= hi);
            assert!(hi - lo <= truth * &tolerance);
        }
    }
}

#[test]
fn a_model_whose_fractions_are_dear_is_enclosed_but_its_exported_matrix_is_not() {
    let folder = folder();
    let run = |line: &str| run_in(folder.path(), line);
    let model = "series.sm --const c=40,stop=0";
    let (lo, hi) = ends(&run(&format!("solve {model} --json")).json()["labels"]["idle"]);
    let unblocked = BigRational::new(102.into(), 203.into());
    let tolerance = BigRational::from_integer(10.into()).pow(-10);
    assert!(lo < hi && &unblocked - &tolerance < lo && hi < unblocked + tolerance);

    run("export series.sm --const c=3,stop=0 --format drn --out series.drn").passed();
    let is_exact = |flags: &str| {
        let answer = run(&format!("solve series.drn --json {flags}")).json();
        answer["labels"]["idle"]["lo"] == answer["labels"]["idle"]["hi"]
    };
    assert!(is_exact("") && !is_exact("--enclose"));
}

#[test]
fn on_an_infinite_model_either_choice_warns_that_it_changes_nothing() {
    let folder = folder();
    for service in ["2", "n"] {
        let model = format!(
            "ctmc module m n : int; [] true -> (n'=n+1); [] n>0 -> {service} : (n'=n-1); endmodule"
        );
        fs::write(folder.path().join("open.sm"), model).unwrap();
        let solve = |flag: &str| run_in(folder.path(), &format!("solve open.sm {flag}"));
        let plain = solve("");
        assert_eq!((plain.status, &*plain.stderr), (0, ""));
        for flag in ["--exact", "--enclose"] {
            let chosen = solve(flag);
            assert!(chosen.stderr.contains(&format!("{flag} has no effect")));
            assert_eq!(chosen.passed(), plain.stdout);
        }
    }
}

#[test]
fn a_chain_too_stiff_for_floats_falls_back_on_its_fractions() {
    let folder = folder();
    fs::write(
        folder.path().join("stiff.csv"),
        "0,1e-400,0\n1,0,1e400\n1e-400,0,0\n",
    )
    .unwrap();
    let solve = |flag: &str| {
        run_in(
            folder.path(),
            &format!("solve stiff.csv --ctmc --json {flag}"),
        )
        .json()
    };
    assert_eq!(solve("--enclose"), solve("--exact"));
}

#[test]
fn short_fractions_stand_in_though_the_rates_foretell_long_ones() {
    // Wells, each 2^200 times as likely as the ridges between them. The factor p makes the worst case long.
    let folder = tempfile::tempdir().unwrap();
    let model = "ctmc const int c; const int p; module m x : [0..c];
        [] x<c -> (mod(x,400)<200 ? 1 : 2)*(mod(x,2)=0 ? 1 : p) : (x'=x+1);
        [] x>0 -> (mod(x-1,400)<200 ? 2 : 1)*(mod(x,2)=1 ? 1 : p) : (x'=x-1);
        endmodule label \"first\" = x<200;";
    fs::write(folder.path().join("m.sm"), model).unwrap();
    let line = "solve m.sm --const c=8199,p=1000000000000 --enclose --digits 6 --json";
    let (lo, hi) = ends(&run_in(folder.path(), line).json()["labels"]["first"]);
    // The first well has only its right side: 2 of 2 + 20·3, but for terms of 2^-200.
    let error = &lo - BigRational::new(1.into(), 31.into());
    assert!(lo == hi && &error * &error < BigRational::new(1.into(), u64::MAX.into()));
}

#[test]
fn a_certificate_of_enclosures_verifies_until_it_is_altered() {
    let folder = folder();
    let (run, path) = (
        |line: &str| run_in(folder.path(), line),
        folder.path().join("proof.json"),
    );
    for stop in ["0", "1/10"] {
        run(&format!(
            "solve series.sm --const c=3,stop={stop} --enclose --certificate proof.json"
        ))
        .passed();
        assert!(run("verify proof.json").passed().contains("reward:jobs"));
        let proof: Value = serde_json::from_str(&fs::read_to_string(&path).unwrap()).unwrap();
        let potential = "/witness/potentials/reward:jobs/potential/numerators";
        let recurrent = if stop == "0" { 1 } else { 4 };
        let alterations = [
            (format!("{potential}/{recurrent}"), json!("12345")),
            (potential.to_owned(), json!(["0"])),
            (
                format!("/problem/rewards/reward:jobs/values/numerators/{recurrent}"),
                json!("9"),
            ),
            (
                "/metrics/reward:jobs/lo".to_owned(),
                proof["metrics"]["reward:jobs"]["hi"].clone(),
            ),
            ("/version".to_owned(), json!(1)),
        ];
        for (place, value) in alterations {
            let mut altered = proof.clone();
            *altered.pointer_mut(&place).unwrap() = value;
            fs::write(&path, altered.to_string()).unwrap();
            assert_eq!(run("verify proof.json").status, 1, "{place}");
        }
    }
}
