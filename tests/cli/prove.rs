//! `prove`: the folder that it writes, and what Coq says of it.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Run, blocks, command, run_in};

const LITERATURE: &str = include_str!("../../examples/literature/claims.toml");

/// A folder outside the checkout, with these claims.
fn holding(claims: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("c.toml"), claims).unwrap();
    folder
}

/// Each claim's id, with the reason unless it is checked.
fn verdicts(run: &Run) -> Vec<(String, Option<String>)> {
    let printed: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    let verdict = |claim: &Value| {
        let reason = claim["reason"].as_str().map(str::to_owned);
        assert_eq!(claim["checked"], reason.is_none());
        (claim["id"].as_str().unwrap().to_owned(), reason)
    };
    printed["claims"]
        .as_array()
        .unwrap()
        .iter()
        .map(verdict)
        .collect()
}

fn make(folder: &Path) -> Run {
    let script = "coq_makefile -f _CoqProject -o Makefile && make";
    Run::of(Command::new("sh").args(["-c", script]).current_dir(folder))
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_a_claim_of_each_kind() {
    let folder = holding(include_str!("theorems.toml"));
    let run = run_in(folder.path(), "prove c.toml --out out --json");
    assert_eq!(
        verdicts(&run).iter().filter(|it| it.1.is_none()).count(),
        9,
        "{}",
        run.stdout
    );
    assert_eq!(run.status, 0);
}

#[test]
#[ignore = "needs Coq"]
fn the_folder_builds_until_a_rate_a_guard_a_hypothesis_or_the_formula_is_altered() {
    let folder = holding(LITERATURE);
    let (out, line) = (
        folder.path().join("out"),
        "prove c.toml --claim breakdowns --out out",
    );
    run_in(folder.path(), line).passed();
    let built = || {
        out.join("Prove/Tactics.vo")
            .metadata()
            .unwrap()
            .modified()
            .unwrap()
    };
    let (first, statements) = (built(), out.join("Statements.v"));
    let original = fs::read_to_string(&statements).unwrap();
    for shown in blocks(include_str!("../../docs/guide/evidence.md"), "coq") {
        assert!(original.contains(shown), "{original}");
    }
    assert!(make(&out).passed().contains("Classical_Prop.classic"));
    for (old, new) in [
        ("[f ~>", "[2 * f ~>"),
        ("(up /\\ n > 0)", "(n > 0)"),
        ("< mu * r in", "< 2 * mu * r in"),
        ("= (lambda + lambda", "= (lambda - lambda"),
    ] {
        assert!(original.contains(old), "{old}");
        fs::write(&statements, original.replace(old, new)).unwrap();
        let run = make(&out);
        assert!(
            run.status != 0 && run.stderr.contains("Proofs/Claim1.v"),
            "{new}: {}",
            run.stderr
        );
    }
    run_in(folder.path(), line).passed();
    assert_eq!(
        (fs::read_to_string(statements).unwrap(), built()),
        (original, first)
    );
}

/// Runs with only this folder on the PATH.
fn without_coq(folder: &Path) -> Run {
    Run::of(
        command("prove c.toml --out out --json")
            .current_dir(folder)
            .env("PATH", folder),
    )
}

#[test]
fn each_claim_that_coq_has_not_checked_has_its_reason() {
    let cases = [
        (
            "mmc(1).mean_jobs == lambda/(mu - lambda)",
            "`coqc` is not on the PATH",
        ),
        ("mmc(1).mean_jobs == lambda/mu", "it is refuted"),
        (
            "mmc(1).mean_jobs == 2*lambda/mu",
            "does not prove it for all rates",
        ),
        ("bos(1).max_throughput == 4*mu/5", "does not cover `bos`"),
        (
            "chain('fork').p(1) == lambda/(lambda + mu)",
            "closed classes",
        ),
    ];
    let mut claims = "models.fork = '''ctmc const double lambda; const double mu;
        module m i : [0..2]; [] i=0 -> lambda : (i'=1) + mu : (i'=2); endmodule'''
        [[claim]]\nid = 'point'\nstatement = '1 == 1'\n"
        .to_owned();
    for (id, (statement, _)) in cases.iter().enumerate() {
        claims += &format!(
            "[[claim]]\nid = '{id}'\nfor.lambda = 0.5\nidentity = ['lambda', 'mu']\nstatement = \"{statement}\"\n"
        );
    }
    let run = without_coq(holding(&claims).path());
    let (found, expected) = (
        verdicts(&run),
        ["only of the points"]
            .into_iter()
            .chain(cases.map(|it| it.1)),
    );
    assert_eq!((run.status, found.len()), (1, cases.len() + 1));
    for ((id, reason), part) in found.into_iter().zip(expected) {
        assert!(
            reason.as_ref().is_some_and(|it| it.contains(part)),
            "{id}: {reason:?}"
        );
    }
}

#[test]
#[cfg(unix)]
fn nothing_is_checked_unless_coq_accepts_the_proof_and_lists_no_other_axiom() {
    use std::os::unix::fs::PermissionsExt;

    let folder = holding(
        "[[claim]]\nid = 'a'\nfor.lambda = 0.5\nidentity = 'lambda'\nstatement = 'mmc(1).p_wait == lambda'",
    );
    let coqc = folder.path().join("coqc");
    for (script, reason) in [
        ("", "what Coq did not list"),
        ("echo Axioms:; echo 'wish : False'", "assume wish"),
        (
            "case $* in *Claim1.v) exit 1;; esac; echo Axioms:",
            "did not accept Proofs/Claim1.v",
        ),
    ] {
        fs::write(&coqc, format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(&coqc, fs::Permissions::from_mode(0o755)).unwrap();
        let run = without_coq(folder.path());
        assert_eq!(run.status, 1);
        assert!(
            verdicts(&run)[0].1.as_ref().unwrap().contains(reason),
            "{}",
            run.stdout
        );
    }
}

#[test]
fn a_file_of_the_users_is_never_replaced() {
    let folder = holding(include_str!("theorems.toml"));
    let out = folder.path().join("out");
    fs::create_dir_all(out.join("Proofs")).unwrap();
    fs::write(out.join("README.md"), "mine").unwrap();
    without_coq(folder.path()).refused("README.md is not a file that exactq wrote");
    assert_eq!(fs::read_dir(&out).unwrap().count(), 2);

    let mine = out.join("Proofs/Claim10.v");
    fs::rename(out.join("README.md"), &mine).unwrap();
    without_coq(folder.path());
    assert!(out.join("Proofs/Claim9.v").exists());
    fs::write(
        folder.path().join("c.toml"),
        "[[claim]]\nid = 'a'\nstatement = '1 == 1'",
    )
    .unwrap();
    assert_eq!(without_coq(folder.path()).status, 1);
    assert!(!out.join("Proofs/Claim9.v").exists());
    assert_eq!(fs::read_to_string(mine).unwrap(), "mine");
}
