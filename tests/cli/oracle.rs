//! `vectors` and `compare`.

use std::io::Write;
use std::process::Stdio;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use serde_json::Value;

use crate::files::folder;
use crate::support::{Run, command, ends, run, run_in};

const HEADER: &str = "policy,n,k,t,lambda,mu,metric,value\n";
/// At these sizes and rates p_empty is 23/113 and request_delay 4611/2599.
const BOS: &str = "bos,4,2,1,1,1";

fn compare(table: &str, flags: &str) -> Run {
    run_in(
        folder(&[("r.csv", table)]).path(),
        &format!("compare r.csv {flags}"),
    )
}

fn report(table: &str, flags: &str) -> Value {
    serde_json::from_str(&compare(table, &format!("{flags} --json")).stdout).unwrap()
}

fn exact(float: f64) -> BigRational {
    BigRational::from_float(float).unwrap()
}

#[test]
fn the_default_vectors_are_correctly_rounded_and_reach_the_hard_corners() {
    let written = run("vectors --json");
    assert_eq!(written.stderr, "");
    // The JSON parser may round differently from the standard one, so the floats are read from the text.
    let floats = written
        .stdout
        .lines()
        .filter_map(|line| line.trim().strip_prefix("\"value\": "));
    let floats: Vec<f64> = floats
        .map(|text| text.trim_end_matches(',').parse().unwrap())
        .collect();
    let written = written.json();
    let rows = written["vectors"].as_array().unwrap();
    assert_eq!(rows.len(), floats.len());
    let mut loads = Vec::new();
    for (row, &float) in rows.iter().zip(&floats) {
        let (lo, hi) = ends(row);
        for neighbour in [float.next_down(), float.next_up()].map(exact) {
            let is_nearer =
                |end: &BigRational| (end - exact(float)).abs() <= (end - &neighbour).abs();
            assert!(is_nearer(&lo) && is_nearer(&hi), "{row}");
        }
        let rate = |name: &str| {
            let text = row[name].as_str().unwrap();
            let float: f64 = text.parse().unwrap();
            assert_eq!(exactq::parse_rational(text).unwrap(), exact(float));
            float
        };
        let (lambda, _) = (rate("lambda"), rate("mu"));
        if row["metric"] == "max_throughput" {
            loads.push(lambda / lo.to_f64().unwrap());
        }
    }
    assert!(loads.iter().any(|&load| load < 1e-6));
    assert!(loads.iter().filter(|&&load| 1.0 - load < 1e-9).count() >= 8);
    assert!(
        floats
            .iter()
            .any(|float| 0.0 < *float && *float < 1.0 / f64::MAX)
    );
}

#[test]
fn a_grid_is_the_same_on_any_number_of_threads_and_passes_its_own_comparison() {
    let written = |threads: &str| {
        let mut vectors =
            command("vectors reservation --n 2..4 --k 2,3 --t 0..2 --load 0.5,0.99 --mu 1/3");
        String::from_utf8(
            vectors
                .env("RAYON_NUM_THREADS", threads)
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap()
    };
    let table = written("1");
    assert_eq!(table, written("5"));
    assert!(
        compare(&table, "--ulps 0")
            .passed()
            .ends_with("180 compared, within 0 ULPs: all pass\n")
    );
}

#[test]
fn a_vector_holds_the_float_and_the_fraction() {
    let table = run("vectors bos --r 2 --lambda 1,2 --metric p_empty");
    assert!(
        table.stderr.contains("left out: bos(2) is unstable"),
        "{}",
        table.stderr
    );
    let row = format!("{BOS},p_empty,{:?},23/113,23/113\n", 23.0 / 113.0);
    assert_eq!(table.passed(), HEADER.replace('\n', ",lo,hi\n") + &row);
}

#[test]
fn a_grid_with_nothing_to_give_or_too_much_is_refused() {
    run("vectors bos --r 2 --lambda 2").refused("capacity 48/25");
    run("vectors bos --r 2").refused("--lambda or --load");
    run("vectors mds --n 4 --k 2 --t 1 --lambda 1").refused("bracket");
    run("vectors bos --r 1..1000 --lambda 0.001..0.9:0.001").refused("limit of 100000 points");
}

#[test]
fn the_worst_value_comes_first() {
    let table = format!(
        "{HEADER}{BOS},p_empty,0.20353982300884957\n{BOS},request_delay,1.7741\n{BOS},p_wait,NaN\n\
         reservation,4,2,2,1,1,p_empty,0.2\n"
    );
    let run = compare(&table, "");
    assert_eq!(run.status, 1);
    insta::with_settings!({snapshot_path => "../../snapshots", prepend_module_to_snapshot => false}, { insta::assert_snapshot!("comparison", run.stdout) });
}

#[test]
fn each_tolerance_decides_alone() {
    let three_off = (23.0_f64 / 113.0).next_up().next_up().next_up();
    let table = format!("{HEADER}{BOS},p_empty,{three_off}");
    for (flags, status) in [
        ("", 0),
        ("--ulps 3", 0),
        ("--ulps 2", 1),
        ("--rtol 1e-15", 0),
        ("--rtol 1e-16", 1),
        ("--atol 2e-16", 0),
        ("--atol 1e-17", 1),
        ("--rtol -1", 2),
    ] {
        assert_eq!(compare(&table, flags).status, status, "{flags}");
    }
    assert_eq!(report(&table, "")["rows"][0]["ulps"], 3);
}

#[test]
fn a_tolerance_finer_than_a_float_is_decided_on_an_irrational_value() {
    let solved = run("solve reservation --n 4 --k 2 --t 2 --lambda 1 --digits 60 --json").json();
    let digits = solved["metrics"]["p_empty"]["decimal"].as_str().unwrap();
    let table = format!("{HEADER}reservation,4,2,2,1,1,p_empty,{digits}");
    assert_eq!(report(&table, "--rtol 1e-58")["rows"][0]["verdict"], "pass");
    assert_eq!(report(&table, "--rtol 1e-65")["rows"][0]["verdict"], "fail");
}

#[test]
fn what_is_not_finite_fails_any_tolerance_and_no_rows_never_pass() {
    for value in ["nan", "-inf", "Infinity", "#DIV/0!", ""] {
        let table = format!("{HEADER}{BOS},p_empty,{value}");
        assert_eq!(
            compare(&table, "--atol 1e999 --ulps 1e19").status,
            1,
            "{value}"
        );
    }
    let value_first = format!("p_empty,policy,n,k,t,lambda,mu\n#NUM!,{BOS}\n0.2,{BOS}");
    assert_eq!(compare(&value_first, "--rtol 1").status, 1);
    compare(HEADER, "").refused("no rows");
    compare("", "").refused("no rows");
}

#[test]
fn near_capacity_it_matters_whether_the_inputs_are_floats() {
    let lambda = 0.999_999_999_9_f64;
    let table = format!(
        "{HEADER}reservation,1,1,0,{lambda},1,job_delay,{}",
        1.0 / (1.0 - lambda)
    );
    let as_decimals = compare(&table, "");
    assert!(as_decimals.status == 1 && as_decimals.stderr.contains("--f64-inputs"));
    compare(&table, "--f64-inputs --ulps 0").passed();
}

#[test]
fn tables_as_people_save_them_give_the_same_comparison() {
    let found = |table: &str| {
        let report = report(table, "--rtol 1e-3");
        let rows = report["rows"].as_array().expect(table).iter();
        let kept = rows.map(|row| {
            ["metric", "lambda", "relative_error", "verdict"].map(|key| row[key].clone())
        });
        kept.collect::<Vec<_>>()
    };
    let clean = found(&format!(
        "{HEADER}bos,4,2,1,1.5,1.5,p_empty,0.2035\nbos,4,2,1,1.5,1.5,p_wait,0.39"
    ));
    for table in [
        "policy,n,k,t,lambda,mu,p_empty,p_wait,note\nbos,4,2,,1.5,3/2,0.2035,0.39,\"a, b\"",
        "\u{feff}Results; 2024\r\n\r\n;Policy ;N;K;T;λ;µ;P wait;P_EMPTY\r\n0; BoS ;4,0;2;1;1,5;1,5;0,39;2,035E-1\r\n;;;\r\n",
        "# policy n k t lambda mu p_wait p_empty\nbos 4.0e0 2 1 1.5 1.5 0.39 0.2035\n# done",
        "model\tr\tlam\tmu\tp_wait\tp_empty\nbos\t2.0\t1.5\t1.5\t3.9e-1\t.2035\n",
    ] {
        assert_eq!(found(table), clean, "{table}");
    }
}

#[test]
fn a_faulty_row_is_refused_with_its_line() {
    for (row, cause) in [
        ("bos,4,2,1,1,1,p_empty", "line 2: the row is cut short"),
        (
            "bos,4,2,1,1,1,p_empty,0,2035",
            "line 2: the row has 9 cells",
        ),
        (
            "bos,4,2,1,1,1,p_empty,\"1,234\"",
            "line 2: p_empty: `1,234` is ambiguous",
        ),
        (
            "bos,4.5,2,1,1,1,p_empty,1",
            "line 2: n: `4.5` must be a whole number",
        ),
        ("bos,4,2,1,1,1,delay,1", "line 2: `delay` is not a metric"),
        (
            "bos,4,2,1,-1,1,p_empty,1",
            "line 2: the rate lambda must be positive",
        ),
        ("bos,4,2,1,1,1,p_empty,1e-999999999", "past the limit"),
    ] {
        compare(&format!("{HEADER}{row}"), "").refused(cause);
    }
}

#[test]
fn results_may_come_from_a_pipe_and_go_to_one_that_has_closed() {
    let mut compare = command("compare");
    let piped = compare
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    drop(child.stdout.take());
    write!(child.stdin.take().unwrap(), "{HEADER}{BOS},p_empty,0.3").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn an_unstable_row_fails_alone() {
    let table = "policy,c,lambda,mean_jobs,max_throughput\nmmc,1,2,5,1\nmmc,1,0.5,1,1\n";
    assert_eq!(compare(table, "").status, 1);
    let report = report(table, "");
    assert_eq!(
        (&report["compared"], &report["failed"]),
        (&4.into(), &1.into())
    );
    assert!(report["rows"][0]["truth"].is_null());
    assert!(
        report["rows"][0]["reason"]
            .as_str()
            .unwrap()
            .contains("unstable")
    );
}

#[test]
fn a_value_that_passes_by_underflow_is_not_the_worst() {
    let table = "policy,c,lambda,max_jobs,p_drop\nmmc,1,1e-200,2,0\nmmc,1,1,2,0.33333333333\n";
    assert_eq!(report(table, "--worst 1")["rows"][0]["line"], 3);
}

#[test]
fn a_stationary_vector_is_compared_in_any_layout() {
    let judge = |vector: &str| {
        let files = [
            ("q.csv", ",dry,wet\ndry,-1,1\nwet,3,-3\n"),
            ("pi.txt", vector),
        ];
        run_in(folder(&files).path(), "compare pi.txt --file q.csv")
    };
    for vector in [
        "0.75,0.25",
        "7.5e-01\n2.5e-01\n",
        "[0.75 0.25]",
        "[1] 0.75\n[2] 0.25\n",
        "pi =\n\n 0.75 0.25\n",
        "     [,1] [,2]\n[1,] 0.75 0.25\n",
        "     [,1]\n[1,] 0.75\n[2,] 0.25\n",
        "0\n0.75\n0.25\n",
        "0,1\n0.75,0.25\n",
        "wet    0.25\ndry    0.75\ndtype: float64\n",
        "array([0.75, 0.25])",
        "array([[0.75],\n       [0.25]], dtype=float32)",
        "[np.float64(0.75), Fraction(25, 100)]",
        ",0\n0,0.75\n1,0.25\n",
        "\"\",\"x\"\n\"1\",0.75\n\"2\",0.25\n",
        "state,probability\nwet,0.25\ndry,0.75\n",
        "wet,dry\n0.25,0.75\n",
    ] {
        assert!(judge(vector).passed().contains("2 compared"), "{vector}");
        assert_eq!(
            judge(&vector.replace("25", "26").replace("2.5", "2.6")).status,
            1,
            "{vector}"
        );
    }
    assert_eq!(judge("[0.75 nan]").status, 1);
    judge("[0.75 0.25] / 2").refused("code is not run");
    judge("0.75").refused("1 entries, but the chain has 2 states");
    judge("dry,0.75\ndry,0.25").refused("comes twice");
}

#[test]
fn a_state_is_asked_for_by_name_unless_that_could_be_its_place() {
    let files = [
        ("words.csv", ",a,b\na,-1,1\nb,3,-3\n"),
        ("numbers.csv", ",1,2\n1,-1,1\n2,3,-3\n"),
    ];
    let folder = folder(&files);
    let run = |line| run_in(folder.path(), line);
    assert!(
        run("solve words.csv --metric state:b")
            .passed()
            .contains("1/4")
    );
    run("solve numbers.csv --metric state:1").refused("state=0");
    run("vectors numbers.csv --out own.csv").passed();
    run("compare own.csv --file numbers.csv").passed();
}
