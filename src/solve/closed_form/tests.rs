//! Closed forms against the solvers, at points that they were not derived from.

use std::fmt::Write;

use super::{Throughput, metric_in_lambda};
use crate::number::{Notation, exact, whole};
use crate::queue::{Family, Metric, Model, Queue};
use crate::solve::{Solver, capacity};

fn pin(name: &str, text: &str) {
    insta::with_settings!({snapshot_path => "../../../snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn throughput_formulas_give_the_chains_capacities_and_are_as_pinned() {
    let open =
        (2..=8)
            .map(|k| (k, 1))
            .chain([(2, 2), (2, 3), (3, 2), (3, 3), (2, 0), (3, 0), (1, 2)]);
    let mut text = String::new();
    for (k, t) in open {
        let throughput = Throughput::new(Family::Reservation, k, t).unwrap();
        for n in [k, k + 5, 1000] {
            let own = capacity(Model::Reservation { n, k, t }, &whole(1)).unwrap();
            assert_eq!(
                throughput.formula.evaluate(&whole(n)),
                Some(own),
                "n = {n}, k = {k}, t = {t}"
            );
        }
        let (coefficient, power) = throughput.loss().leading_term();
        let formula = throughput.formula.text("n", Notation::Plain);
        writeln!(
            text,
            "k = {k}, t = {t}: loss ~ {coefficient}*n^{power}\n  {formula}"
        )
        .unwrap();
    }
    pin("throughput_formulas", &text);
}

#[test]
fn the_relaxed_family_loses_no_throughput() {
    for (k, t) in [(1, 0), (3, 0), (4, 2)] {
        assert!(
            Throughput::new(Family::Mkmn, k, t)
                .unwrap()
                .loss()
                .is_zero()
        );
    }
}

#[test]
fn both_papers_shares_of_capacity_are_the_chains_own() {
    let mut text = "r   1 - 1/(8r² - 4r + 1)  chain\n".to_owned();
    for r in 1..=12u32 {
        let printed = whole(1) - whole(8 * r * r - 4 * r + 1).recip();
        let own = capacity(Model::Bos { r }, &whole(1)).unwrap() / whole(r);
        assert_eq!(printed, own);
        writeln!(text, "{r:<3} {printed:<21} {own}").unwrap();
    }
    text += "\nn   1 - 1/(2n² - 2n + 1)  chain\n";
    for n in 2..=12u32 {
        let printed = whole(1) - whole(2 * n * n - 2 * n + 1).recip();
        let own = capacity(Model::Reservation { n, k: 2, t: 1 }, &whole(2)).unwrap() / whole(n);
        assert_eq!(printed, own);
        writeln!(text, "{n:<3} {printed:<21} {own}").unwrap();
    }
    pin("capacity_tables", &text);
}

#[test]
fn formulas_in_lambda_give_the_solvers_fractions() {
    let (lambda, mu) = (exact("5/7"), exact("3/2"));
    for model in [
        Model::Bos { r: 1 },
        Model::Bos { r: 4 },
        Model::Mkmn { n: 3, k: 2, t: 2 },
        Model::Replication { r: 3 },
    ] {
        let solver = Solver::new(&Queue::new(model, lambda.clone(), mu.clone()).unwrap()).unwrap();
        for metric in Metric::ALL {
            let (formula, value) = (
                metric_in_lambda(model, &mu, metric).unwrap(),
                solver.metric(metric, 3).unwrap(),
            );
            assert_eq!(
                formula
                    .and_then(|formula| formula.evaluate(&lambda))
                    .as_ref(),
                value.as_exact(),
                "{model} {metric}"
            );
        }
    }
}
