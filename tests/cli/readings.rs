//! What a file leaves open is read one way, or refused: deadlocks, names, the kind of time, lists.

use serde_json::Value;

use crate::files::folder;
use crate::support::{Run, command, run_in};

const ILLNESS: &str = ",well,ill,dead\nwell,-0.3,0.2,0.1\nill,0.4,-0.9,0.5\ndead,0,0,0\n";
const STEPS: &str = r#"{"boundary":[[0.7]],"down":[[0.5]],"local":[[0.2]],"up":[[0.3]]}"#;
const ABANDONMENT: &str = "ctmc const double theta; const double lambda = 1;
    module m n : int; [] true -> lambda : (n'=n+1); [] n>0 -> 2 + theta*n : (n'=n-1); endmodule";

fn run(file: (&str, &str), line: &str, property: &str) -> Run {
    let (folder, mut command) = (folder(&[file]), command(&line.replace("FILE", file.0)));
    if !property.is_empty() {
        command.args(["--property", property]);
    }
    Run::of(command.current_dir(folder.path()))
}

#[track_caller]
fn value(file: (&str, &str), flags: &str, property: &str) -> Value {
    let solved = run(file, &format!("solve FILE --json {flags}"), property).json();
    solved["properties"][0]["value"]["lo"].clone()
}

#[test]
fn a_state_with_no_transition_is_a_deadlock_in_every_format() {
    let edges = "from,to,rate\nwell,ill,0.2\nwell,dead,0.1\nill,well,0.4\nill,dead,0.5\n";
    let explicit = "ctmc\n0 1 0.2\n0 2 0.1\n1 0 0.4\n1 2 0.5\n";
    for file in [("m.csv", ILLNESS), ("e.csv", edges), ("m.tra", explicit)] {
        assert_eq!(value(file, "", r#"T=? [ F "deadlock" ]"#), "110/19");
    }
}

#[test]
fn a_state_that_moves_only_to_itself_is_no_deadlock_and_a_warning_says_so() {
    let run = run(
        ("m.csv", "0.5,0.5\n0,1"),
        "solve FILE",
        r#"P=? [ F "deadlock" ]"#,
    );
    assert!(
        run.stderr.contains("the state 1 is never left"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_states_name_is_a_label_and_a_start() {
    let file = ("m.csv", ILLNESS);
    assert_eq!(value(file, "", r#"T=? [ F "dead" ]"#), "110/19");
    assert_eq!(value(file, "--initial ill", r#"T=? [ F "dead" ]"#), "70/19");
    assert_eq!(
        value(file, "--initial ill,0", r#"T=? [ F "dead" ]"#),
        "90/19"
    );
    run(file, "solve FILE --initial sick", "").refused("no state is called `sick`");
    let misnamed = ILLNESS.replace("dead", "init");
    run(("m.csv", &misnamed), "solve FILE", r#"T=? [ F "init" ]"#).refused("write state=2");
}

#[test]
fn blocks_in_discrete_time_stay_so_when_they_are_cut_off() {
    let within = |steps| {
        value(
            ("b.json", STEPS),
            "--max-jobs 3",
            &format!("P=? [ F<={steps} state=2 ]"),
        )
    };
    assert_eq!([within(1), within(2)], ["0", "9/100"]);
}

#[test]
fn blocks_have_no_capacity_where_the_arrival_rate_may_enter_others() {
    let shared = r#"{"boundary":[["-a"]],"down":[["1+a/2"]],"local":[["-1-3*a/2"]],"up":[["a"]]}"#;
    let line = "solve FILE --metric max_throughput";
    run(("b.json", STEPS), line, "").refused("discrete time");
    run(("b.json", shared), &format!("{line} --const a=1"), "").refused("`a` enters more blocks");
    let named = shared.replace("a\"", "lambda\"").replace("a/2", "lambda/2");
    let solved = run(("b.json", &named), &format!("{line} --lambda 1 --json"), "").json();
    assert_eq!(solved["metrics"]["max_throughput"]["lo"], "2");
}

#[test]
fn a_file_of_no_stated_type_warns_only_where_time_matters() {
    let warned = |flags: &str, property| {
        let run = run(
            ("m.tra", "2 2\n0 1 1\n1 0 1\n"),
            &format!("solve FILE {flags}"),
            property,
        );
        run.stderr.contains("read as a DTMC")
    };
    assert!(warned("", "P=? [ F<=1 state=1 ]"));
    assert!(!warned("", "T=? [ F state=1 ]") && !warned("--ctmc", "P=? [ F<=1 state=1 ]"));
}

#[test]
fn a_leading_zero_after_a_comma_is_refused_in_every_list() {
    for flags in [
        "--const lambda=1,05",
        "--lambda 0.5 --tail 1,000",
        "--lambda 0.5 --delay-tail 2,05",
    ] {
        run_in(folder(&[]).path(), &format!("sweep mmc --c 2 {flags}")).refused("leading zero");
    }
}

#[test]
fn a_question_with_no_answer_at_one_point_leaves_the_other_values() {
    let file = ("m.sm", ABANDONMENT);
    let swept = run(file, "sweep FILE --const theta=0,1 --json", "").json();
    let rows = swept["rows"].as_array().unwrap();
    assert_eq!(rows[0]["metrics"]["max_throughput"]["lo"], "2");
    assert_eq!(rows[1]["status"], "partial");
    // The weights are 2/(n + 2)!, so the mean is (3 − e)/(e − 2).
    assert_eq!(rows[1]["metrics"]["mean_n"]["decimal"], "0.3922111911");
    let vectors = run(file, "vectors FILE --const theta=0,1", "").passed();
    assert_eq!(vectors.lines().count(), 4, "{vectors}");
    run(file, "sweep FILE --const theta=0,1", "S=? [ m>1 ]").refused("`m`");

    let trap =
        "dtmc const double p; module m s : [0..2]; [] s=0 -> p : (s'=1) + 1-p : (s'=2); endmodule";
    let vectors = run(
        ("m.pm", trap),
        "vectors FILE --const p=0.5,1",
        "T=? [ F s=1 ]",
    );
    assert!(vectors.stderr.contains("infinite"), "{}", vectors.stderr);
    assert_eq!(vectors.passed().lines().count(), 2);
}

#[test]
fn an_en_dash_is_a_minus_in_a_number_and_not_in_a_name() {
    assert_eq!(
        value(("m.txt", "–1 1\n3 –3\n"), "", "S=? [ state=0 ]"),
        "3/4"
    );
    let bands = ",0–9,10–19\n0–9,–1,1\n10–19,3,–30e–1\n";
    assert_eq!(value(("m.csv", bands), "", r#"S=? [ "10–19" ]"#), "1/4");
}

#[test]
fn a_row_that_matches_no_column_is_named_as_the_cause() {
    let renamed = "state,good,worn,broken\nfine,-3,2,1\nworn,1,-2,1\nbroken,3,0,-3\n";
    run(("m.csv", renamed), "solve FILE", "")
        .refused("the row `fine`, while the column `good` has no row");
}

#[test]
fn exports_in_one_folder_keep_their_own_rewards() {
    let folder = folder(&[]);
    let run = |line: &str| run_in(folder.path(), line);
    let exports = [("q", 1, "2"), ("q2", 2, "26/23")];
    for (stem, servers, _) in exports {
        run(&format!(
            "export mmc --c {servers} --lambda 1 --max-jobs 4 --format prism --out {stem}.tra"
        ))
        .passed();
    }
    for (stem, _, mean) in exports {
        let solved = run(&format!("solve {stem}.tra --json")).json();
        assert_eq!(solved["rewards"]["mean_jobs"]["lo"], mean, "{stem}");
    }
    std::fs::write(folder.path().join("q3.tra"), "ctmc\n0 1 1\n1 0 1").unwrap();
    for stem in ["q", "q3"] {
        run(&format!("solve {stem}.tra")).refused("q3.srew may be a reward of");
    }
}

#[test]
fn the_label_init_stays_where_it_is_when_the_start_is_chosen() {
    let model = "ctmc module m s : [0..1]; [] true -> 1 + s : (s'=1-s); endmodule";
    for file in [("m.sm", model), ("m.csv", "-1,1\n2,-2")] {
        assert_eq!(value(file, "--initial 1", r#"T=? [ F "init" ]"#), "1/2");
    }
}

#[test]
fn a_state_whose_only_step_is_cut_off_is_a_deadlock_in_a_model_and_in_blocks() {
    let model = "dtmc module m n : int; [] true -> (n'=n+1); endmodule";
    let blocks = r#"{"boundary":[[0]],"down":[[0]],"local":[[0]],"up":[[1]]}"#;
    for file in [("m.pm", model), ("b.json", blocks)] {
        assert_eq!(value(file, "--max-jobs 2", r#"T=? [ F "deadlock" ]"#), "2");
    }
}

#[test]
fn blocks_are_not_called_unstable_for_levels_that_are_never_reached() {
    let gated = r#"{"boundary":[[0]],"boundary_up":[[0]],"down":[[1]],"local":[[-3]],"up":[[2]]}"#;
    run(("b.json", gated), "solve FILE", "").refused("never reach the phase 0");
    // Only a step down from level 2 enters the rising phase, and no step leads to that level.
    let capped = r#"{"boundary":[[-1]],"boundary_up":[[1,0]],"boundary_down":[[1],[1]],
        "down":[[0,1],[0,1]],"local":[[-1,0],[0,-3]],"up":[[0,0],[0,2]]}"#;
    run(("b.json", capped), "solve FILE", "").refused("never reach the phase 1");
    let open = capped.replace("[[1,0]]", "[[0,1]]");
    run(("b.json", &open), "solve FILE", "").refused("unstable");
}
