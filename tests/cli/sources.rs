//! A certificate says what it proves: its model, what each name means, and what it leaves out.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, ends, run_in};
use crate::verify::verify;

const TANDEM: &str = r#"ctmc const double lambda; const double mu;
module line a : [0..2]; b : [0..2];
  [] a<2 -> lambda : (a'=a+1); [] a>0 & b<2 -> mu : (a'=a-1) & (b'=b+1); [] b>0 -> 2 : (b'=b-1);
endmodule
label "full" = a=2; label "idle" = a+b=0; rewards "jobs" true : a+b; endrewards"#;
const OPEN: &str = r#"ctmc const double lambda;
module m n : int; [] true -> lambda : (n'=n+1); [] n>0 -> 2 : (n'=n-1); endmodule
label "idle" = n=0;"#;
const SERVERS: &str = r#"ctmc
module m n : int; [] true -> 1/2 : (n'=n+1); [] n>0 -> n : (n'=n-1); endmodule label "idle" = n=0;"#;
/// The phase is the parity of the level.
const PERIODIC: &str = r#"{"boundary": [[-1]], "boundary_up": [[1, 0]], "boundary_down": [[2], [2]],
"down": [[0, 2], [2, 0]], "local": [[-3, 0], [0, -3]], "up": [[0, 1], [1, 0]]}"#;

const SOON: &str = "tandem.sm --const lambda=1,mu=3/2 --property P=?[F<=2(a=2)]";

fn models() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("tandem.sm", TANDEM),
        ("open.sm", OPEN),
        ("servers.sm", SERVERS),
        ("periodic.json", PERIODIC),
        ("counts.csv", "1,1,0\n0,1,0\n2,0,2\n"),
        ("race.csv", "0,1/2,1/2\n0,1,0\n0,0,1\n"),
        ("edges.csv", "from,to,rate\nup,down,1\ndown,up,3\n"),
        (
            "station.json",
            r#"{"D0": [[-1]], "D1": [[1]], "alpha": [1], "T": [[-2]]}"#,
        ),
        ("two.tra", "2 2\n0 1 2\n1 0 3\n"),
        ("two.lab", "0=\"init\" 1=\"down\"\n0: 0\n1: 1\n"),
        ("two.srew", "2 1\n1 5\n"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn solve(problem: &str) -> Run {
    run_in(models().path(), &format!("solve {problem} --certificate -"))
}

#[track_caller]
fn assert_foreign(certificate: &str, cause: &str) {
    let run = verify(certificate);
    assert_eq!(run.status, 1, "{}{}", run.stdout, run.stderr);
    let is_for_cause = run.stdout.contains("`model` fails") && run.stdout.contains(cause);
    assert!(is_for_cause, "{}", run.stdout);
}

#[test]
fn every_kind_of_model_is_rebuilt_from_the_certificate_alone() {
    let drn = format!(
        "{}/tests/released/exports/queue.drn",
        env!("CARGO_MANIFEST_DIR")
    );
    let folder = models();
    fs::copy(drn, folder.path().join("queue.drn")).unwrap();
    for (problem, model) in [
        (SOON, "`tandem.sm`, lambda = 1, mu = 3/2"),
        ("./open.sm --lambda 1 --tail 3", "`open.sm`, lambda = 1"),
        (
            "open.sm --lambda 3 --max-jobs 4 --enclose",
            "`open.sm`, lambda = 3, max_jobs = 4",
        ),
        ("servers.sm --tail 1 --digits 3", "`servers.sm`"),
        ("periodic.json --tail 2", "`periodic.json`"),
        (
            "counts.csv --normalize --transpose --dtmc",
            "`counts.csv`, with --dtmc --normalize --transpose",
        ),
        ("race.csv --initial 0,1", "`race.csv`, with --initial 0,1"),
        ("edges.csv", "`edges.csv`"),
        ("station.json --c 2", "`station.json`, c = 2"),
        ("two.tra", "`two.tra`"),
        ("queue.drn", "`queue.drn`"),
    ] {
        let certificate = run_in(folder.path(), &format!("solve {problem} --certificate -"));
        let shown = verify(&certificate.passed()).passed();
        let first = format!("accepted for the source in it: {model}\n");
        assert!(shown.starts_with(&first), "{shown}");
    }
}

#[test]
fn a_renamed_value_is_rejected() {
    for (problem, name, other) in [
        (SOON, "F<=2", "F<=2000"),
        (SOON, "(a=2)]", "(b=2)]"),
        (SOON, "label:full", "label:busy"),
        ("open.sm --lambda 1 --tail 3", "tail_3", "tail_4"),
        ("open.sm --lambda 1 --metric state:1", "state:1", "state:2"),
        ("servers.sm --property S=?[n>1] --digits 3", "n>1", "n>2"),
        ("race.csv --property T=?[F(state=1)]", "state=1", "state>0"),
        (
            "mmc --c 1 --lambda 1/2 --max-jobs 3 --property T=?[F(state=3)]",
            "state=3",
            "state=2",
        ),
        (
            "mmc --c 1 --lambda 1/2 --property R{\"mean_jobs\"}=?[S]",
            "{\\\"mean_jobs",
            "{\\\"p_wait",
        ),
    ] {
        let fresh = solve(problem).passed();
        assert!(fresh.starts_with(r#"{"version":3,"#), "{problem}");
        assert!(!verify(&fresh).passed().contains("unchecked"));
        assert_foreign(
            &fresh.replace(name, other),
            other.trim_start_matches(['{', '\\', '"']),
        );
    }
}

#[test]
fn swapped_rewards_are_rejected() {
    let fresh = solve(SOON).passed().replace("label:full", "\0");
    let swapped = fresh
        .replace("label:idle", "label:full")
        .replace('\0', "label:idle");
    assert_foreign(&swapped, "`label:idle`");
}

#[test]
fn an_edited_source_is_rejected() {
    let edited = json!(TANDEM.replace("-> 2", "-> 3"));
    for (problem, place, replacement) in [
        (SOON, "/source/file/text", edited),
        (SOON, "/source/file/text", json!("ctmc")),
        (SOON, "/source/constants/mu", json!("2")),
        (
            SOON,
            "/source/constants",
            json!({"lambda": "1", "mu": "3/2", "nu": "1"}),
        ),
        (
            "open.sm --lambda 1 --max-jobs 4",
            "/source/constants/max_jobs",
            json!("5"),
        ),
        (
            "servers.sm --digits 3",
            "/source/file/text",
            json!(SERVERS.replace("1/2", "1/3")),
        ),
        (
            "counts.csv --normalize --dtmc",
            "/source/file/reading/transpose",
            json!(true),
        ),
        ("race.csv --initial 0,1", "/source/initial", json!([])),
        (
            "two.tra",
            "/source/file/companions/1/text",
            json!("2 1\n1 6\n"),
        ),
    ] {
        let mut altered = solve(problem).json();
        *altered.pointer_mut(place).unwrap() = replacement;
        assert_foreign(&altered.to_string(), "");
    }
}

#[test]
fn the_drift_of_a_users_model_does_not_pass_for_its_capacity() {
    // The drift would vanish at an arrival rate of 2, which is `lambda` = 1.
    let folder = models();
    let doubled = OPEN.replace("-> lambda", "-> 2*lambda");
    fs::write(folder.path().join("doubled.sm"), doubled).unwrap();
    let line = "solve doubled.sm --lambda 1/2 --certificate -";
    let mut certificate = run_in(folder.path(), line).json();
    certificate["metrics"]["max_throughput"] = json!({"lo": "2", "hi": "2"});
    assert_foreign(&certificate.to_string(), "capacity");
}

#[test]
fn a_queue_with_a_property_keeps_its_name_its_capacity_and_its_delay() {
    let problem =
        "mmc --c 1 --lambda 1/2 --property R{\"mean_jobs\"}=?[S] --delay-tail 1 --digits 4";
    let shown = verify(&solve(problem).passed()).passed();
    for part in ["accepted for mmc(1)", "max_throughput", "delay_tail_1"] {
        assert!(shown.contains(part), "{shown}");
    }
}

#[test]
fn without_its_source_a_certificate_is_said_to_be_unchecked() {
    let folder = models();
    let verdict = |certificate: &Value, flags: &str| {
        fs::write(folder.path().join("c.json"), certificate.to_string()).unwrap();
        run_in(folder.path(), &format!("verify c.json {flags}"))
    };
    let mut certificate = solve(SOON).json();
    let whole = verdict(&certificate, "--json --against tandem.sm").json();
    assert_eq!(whole["model_checked"], true);
    assert_eq!(
        whole["source"]["constants"],
        json!({"lambda": "1", "mu": "3/2"})
    );
    assert_eq!(certificate["source"]["file"]["text"], TANDEM);
    assert_eq!(verdict(&certificate, "--against open.sm").status, 1);

    certificate["source"] = Value::Null;
    let bare = verdict(&certificate, "--json").json();
    assert_eq!(
        (&bare["model"], &bare["model_checked"]),
        (&Value::Null, &json!(false))
    );
    let shown = verdict(&certificate, "").passed();
    assert!(
        shown.contains("the names and the model are unchecked"),
        "{shown}"
    );
    assert_eq!(verdict(&certificate, "--against tandem.sm").status, 1);
}

#[test]
fn a_source_is_compared_with_its_companions() {
    let folder = models();
    run_in(folder.path(), "solve two.tra --certificate c.json").passed();
    let line = "verify c.json --against two.tra";
    run_in(folder.path(), line).passed();
    fs::write(folder.path().join("two.srew"), "2 1\n1 6\n").unwrap();
    assert_eq!(run_in(folder.path(), line).status, 1);
    run_in(folder.path(), "verify c.json").passed();
}

#[test]
fn each_value_that_a_certificate_leaves_out_is_named() {
    for (problem, missing) in [
        (
            "open.sm --lambda 1 --metric max_throughput",
            "`max_throughput`",
        ),
        ("bos --r 2 --lambda 1 --tail 3,4", "`tail_3` and `tail_4`"),
        (
            "bos --r 2 --lambda 1 --metric mean_wait,p_wait",
            "`mean_wait`",
        ),
        ("bos --r 2 --lambda 1 --distribution", "the distribution"),
        ("servers.sm --metric idle --digits 3", ""),
        ("race.csv --property T=?[F(state=1)]", ""),
        ("edges.csv", ""),
    ] {
        let warnings = solve(problem).stderr;
        let named = warnings.split_once("leaves out ");
        let named = named.and_then(|(_, rest)| rest.split(", which").next());
        assert_eq!(named.unwrap_or_default(), missing, "{problem}: {warnings}");
    }
}

#[test]
fn a_tail_and_a_state_of_a_users_model_are_proved() {
    let certificate = solve("open.sm --lambda 1 --metric state:1 --tail 3").json();
    for (name, geometric) in [("state:1", "1/4"), ("tail_3", "1/16")] {
        let ((lo, hi), value) = (
            ends(&certificate["metrics"][name]),
            geometric.parse().unwrap(),
        );
        assert!(lo <= value && value <= hi, "{name}");
    }
}

#[test]
#[ignore = "needs Coq"]
fn coqs_line_leaves_the_source_to_the_other_checker_and_lifts_no_rejection() {
    let fresh = solve(SOON).passed();
    let last_line = |text: &str| {
        let run = crate::coq::verify(&serde_json::from_str(text).unwrap());
        (run.status, run.stdout.lines().last().unwrap().to_owned())
    };
    let (status, line) = last_line(&fresh);
    assert!(
        status == 0 && line.ends_with("their names to the source)"),
        "{line}"
    );
    let (status, line) = last_line(&fresh.replace("F<=2", "F<=2000"));
    assert!(status == 1 && !line.contains("accepted"), "{line}");
    let queue = solve("mmc --c 1 --lambda 1/2 --max-jobs 2 --property S=?[state=1]").passed();
    let (status, line) = last_line(&queue);
    assert!(
        status == 0 && line.ends_with("no rule for properties)"),
        "{line}"
    );
}
