//! `export`: what is written solves to the queue's own values.

use std::fs;

use serde_json::Value;

use crate::files::folder;
use crate::support::{ends, run, run_in};

#[test]
fn a_finite_export_keeps_every_probability_and_metric() {
    for queue in [
        "bos --r 2 --lambda 22/7 --mu 1e-3 --max-jobs 9",
        "replication --r 2 --lambda 1/3 --max-jobs 6",
        "mkmn --n 4 --k 3 --t 1 --lambda 1 --max-jobs 10",
    ] {
        let own = run(&format!("solve {queue} --distribution --json")).json();
        for (format, name) in [("drn", "q.drn"), ("prism", "q.tra"), ("prism", "q")] {
            let folder = folder(&[]);
            run_in(
                folder.path(),
                &format!("export {queue} --format {format} --out {name}"),
            )
            .passed();
            let solved = run_in(
                folder.path(),
                &format!("solve --file {name} --distribution --json"),
            );
            assert_eq!(solved.stderr, "");
            let read = solved.json();
            let probabilities = |solved: &Value| -> Vec<Value> {
                let states = solved["distribution"].as_array().unwrap().iter();
                states.map(|state| state["probability"].clone()).collect()
            };
            assert_eq!(probabilities(&read), probabilities(&own));
            assert_eq!(read["labels"]["empty"], own["metrics"]["p_empty"]);
            assert_eq!(read["labels"]["full"], own["metrics"]["p_drop"]);
            assert_eq!(read["rewards"]["mean_jobs"], own["metrics"]["mean_jobs"]);
            for metric in ["job_delay", "request_delay", "p_wait"] {
                let mean = |name: &str| ends(&read["rewards"][name]).0;
                let ratio = mean(&format!("{metric}_times_p_admit")) / mean("p_admit");
                assert_eq!(ratio, ends(&own["metrics"][metric]).0, "{queue} {metric}");
            }
        }
    }
}

#[test]
fn an_exported_qbd_keeps_every_metric() {
    for queue in [
        "bos --r 3 --lambda 7/3",
        "reservation --n 4 --k 2 --t 2 --lambda 1 --mu 3/2",
        "reservation --n 3 --k 3 --t 0 --lambda 1/3",
        "mkmn --n 4 --k 3 --t 2 --lambda 1",
    ] {
        let folder = folder(&[]);
        run_in(
            folder.path(),
            &format!("export {queue} --format qbd --out q.json"),
        )
        .passed();
        let read = run_in(folder.path(), "solve --file q.json --json").json();
        let own = run(&format!("solve {queue} --json")).json();
        for metric in [
            "p_empty",
            "mean_jobs",
            "job_delay",
            "request_delay",
            "p_wait",
        ] {
            let (read, own) = (
                ends(&read["rewards"][metric]),
                ends(&own["metrics"][metric]),
            );
            assert!(read.0 <= own.1 && own.0 <= read.1, "{queue} {metric}");
        }
    }
}

#[test]
fn prism_users_are_told_the_model_type_and_of_stale_files() {
    let folder = folder(&[("q.trew", "1 0")]);
    let run = run_in(
        folder.path(),
        "export bos --r 1 --lambda 1 --max-jobs 4 --format prism --out q.tra",
    );
    assert!(
        run.stderr.contains("q.trew is not from this export"),
        "{}",
        run.stderr
    );
    assert!(run.passed().contains("-ctmc"));
}

#[test]
fn a_refused_export_leaves_the_old_file() {
    let folder = folder(&[("q", "old")]);
    for (rest, cause) in [
        ("bos --r 2 --lambda 1 --format drn", "give --max-jobs"),
        (
            "bos --r 2 --lambda 1 --max-jobs 9 --format qbd",
            "leave out --max-jobs",
        ),
        ("bos --r 2 --lambda 2 --format qbd", "capacity 48/25"),
        ("replication --r 2 --lambda 1 --format qbd", "two queues"),
    ] {
        run_in(folder.path(), &format!("export {rest} --out q")).refused(cause);
    }
    assert_eq!(fs::read_to_string(folder.path().join("q")).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
