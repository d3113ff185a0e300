//! `exactq throughput`.

use crate::support::run;

#[test]
fn a_sized_model_has_an_exact_capacity() {
    for (model, capacity) in [
        ("bos --r 2", "48/25"),
        ("replication --r 3 --mu 1/2", "3/2"),
        ("reservation --n 6 --k 3 --t 1", "1380/727"),
        ("reservation --n 1e9 --k 1 --t 0", "1000000000"),
        ("mkmn --n 14 --k 10 --t 9", "7/5"),
        ("mds --n 10 --k 4", "5/2"),
    ] {
        let value = &run(&format!("throughput {model} --json")).json()["max_throughput"];
        assert!(
            value["lo"] == capacity && value["hi"] == capacity,
            "{model}: {value}"
        );
    }
}

#[test]
fn without_a_size_the_capacity_is_a_formula() {
    for (model, formula, leading) in [
        (
            "reservation --k 2 --t 1",
            "n^2*(n - 1)/(2*n^2 - 2*n + 1)",
            "1/(2*n^2)",
        ),
        ("bos", "4*r^2*(2*r - 1)/(8*r^2 - 4*r + 1)", "1/(8*r^2)"),
        ("mds --k 3 --latex", r"\frac{n}{3}", "0"),
    ] {
        let answer = run(&format!("throughput {model} --json")).json();
        assert!(
            answer["formula"] == formula && answer["loss_leading_term"] == leading,
            "{answer}"
        );
    }
}

#[test]
fn bad_sizes_are_refused() {
    run("throughput reservation --k 2").refused("--k and --t");
    run("throughput reservation --k 0 --t 1").refused("at least 1");
    run("throughput reservation --k 20 --t 1").refused("210 phases");
    run("throughput reservation --k 4294967295 --t 1").refused("phases");
    run("throughput bos --r 2 --mu 0").refused("positive");
}
