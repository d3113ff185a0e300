//! Theorem 1 of Huang et al. in `f64`, checked against the exact chain.
//!
//! `cargo run --example theorem_1` shows where the formulas keep their digits and where they lose them.

use exactq::{Metric, Model, Tolerance, assert_close};

/// Blocking-one Scheduling on 2r servers with μ = 1, by the theorem's formulas as printed.
struct Bos {
    r: u32,
    lambda: f64,
}

impl Bos {
    fn servers(&self) -> f64 {
        f64::from(2 * self.r)
    }

    /// The probabilities of 0 to 2r − 1 jobs. The theorem starts its a_l at 1, but any scale cancels.
    fn low_states(&self, scale: f64) -> Vec<f64> {
        let (n, lambda) = (self.servers(), self.lambda);
        let mut a = vec![scale, lambda * scale];
        for jobs in 2..2 * self.r as usize {
            a.push(lambda / jobs as f64 * (a[jobs - 1] + a[jobs - 2]));
        }
        let eta = lambda / n + lambda * (n - 1.0) / (n * n) + lambda / ((n - 1.0) * n);
        let last = a.len() - 1;
        let total =
            (1.0 - eta) * a[..last].iter().sum::<f64>() + lambda * a[last - 1] / n + a[last];
        a.iter()
            .map(|weight| weight / total * (1.0 - eta))
            .collect()
    }

    fn p_empty(&self) -> f64 {
        self.low_states(1.0)[0]
    }

    /// A request waits unless two servers are idle.
    fn p_wait(&self, scale: f64) -> f64 {
        1.0 - self.low_states(scale).iter().rev().skip(1).sum::<f64>()
    }

    /// Little's law, with the recurrences run until their terms no longer count.
    fn job_delay(&self) -> f64 {
        let (n, lambda) = (self.servers(), self.lambda);
        let gamma_p = n * (lambda + n - 1.0) + lambda + n;
        let gamma_g = -(n - 1.0) * (lambda + n) / n - (n - 1.0) * (lambda + n - 1.0);
        let (beta_p, beta_g) = (lambda * (lambda + n - 1.0), -lambda * (lambda + n) / n);
        let low = self.low_states(1.0);
        let mut mean_jobs: f64 = low
            .iter()
            .zip(0..)
            .map(|(p, jobs)| p * f64::from(jobs))
            .sum();
        let (mut perfect, mut good, mut odd) = (low[low.len() - 2], 0.0, low[low.len() - 1]);
        let mut jobs = n;
        while (perfect + good + odd) * jobs > 1e-20 * mean_jobs {
            let (cut, rest) = (perfect + good + odd, lambda * (perfect - (n - 1.0) * good));
            (perfect, good) = (
                (beta_p * cut + rest) / gamma_p,
                (beta_g * cut + rest) / gamma_g,
            );
            odd = lambda / n * (perfect + good + odd);
            mean_jobs += jobs * (perfect + good) + (jobs + 1.0) * odd;
            jobs += 2.0;
        }
        mean_jobs / (2.0 * lambda)
    }

    /// Asserts the tolerance, prints the error that was found, and returns it.
    fn check(&self, case: &str, metric: Metric, value: f64, tolerance: Tolerance) -> f64 {
        let model = Model::Bos { r: self.r };
        let error = assert_close(model, (self.lambda, 1.0), metric, value, tolerance);
        println!("{case:34}{metric:11}relative error {error:.0e}");
        error
    }
}

fn main() {
    let ordinary = Bos { r: 2, lambda: 1.0 };
    ordinary.check(
        "half load",
        Metric::PEmpty,
        ordinary.p_empty(),
        Tolerance::Ulps(4),
    );
    ordinary.check(
        "half load",
        Metric::JobDelay,
        ordinary.job_delay(),
        Tolerance::Ulps(16),
    );

    // 1 − η cancels: each decade nearer to the capacity, 1.92, costs a digit.
    let critical = Bos {
        r: 2,
        lambda: 1.919_999_999,
    };
    let error = critical.check(
        "1e-9 below capacity",
        Metric::PEmpty,
        critical.p_empty(),
        Tolerance::Relative(1e-6),
    );
    assert!(error > 1e-10);

    // 1 − Σπ cancels: a rare event drowns in the rounding of the common ones.
    let light = Bos { r: 2, lambda: 1e-7 };
    let error = light.check(
        "light load",
        Metric::PWait,
        light.p_wait(1.0),
        Tolerance::Absolute(1e-15),
    );
    assert!(error > 1e-4);

    // The a_l pass the largest f64, unless they start lower.
    let large = Bos {
        r: 512,
        lambda: 480.0,
    };
    println!(
        "{:34}{:11}{}",
        "1,024 servers",
        Metric::PWait,
        large.p_wait(1.0)
    );
    assert!(large.p_wait(1.0).is_nan());
    large.check(
        "1,024 servers, from a_0 = 1e-200",
        Metric::PWait,
        large.p_wait(1e-200),
        Tolerance::Relative(1e-12),
    );
}

#[test]
fn the_formulas_keep_and_lose_their_digits_where_stated() {
    main();
}
