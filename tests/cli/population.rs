//! Population chains: the infinite models that are no QBD.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, blocks, ends, run_in};

const FORK_JOIN: &str = "
    [] true -> lambda : (i'=i+1) & (j'=j+1);
    [] i>0 -> (i'=i-1);
    [] j>0 -> (j'=j-1);";

/// A folder with `m.sm`, whose one module has the variables i and j unless it declares its own.
fn model(body: &str, rest: &str) -> TempDir {
    let variables = if body.contains(": int") {
        ""
    } else {
        "i : int; j : int;"
    };
    let text = format!("ctmc const double lambda; module m {variables} {body} endmodule {rest}");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.sm"), text).unwrap();
    folder
}

fn solve(folder: &TempDir, lambda: &str, options: &str) -> Run {
    let line = format!("solve --file m.sm --const lambda={lambda} --digits 6 --json {options}");
    run_in(folder.path(), &line)
}

#[track_caller]
fn assert_holds(value: &Value, truth: &str) {
    let ((lo, hi), truth) = (ends(value), truth.parse::<BigRational>().unwrap());
    assert!(lo <= truth && truth <= hi, "{value} misses {truth}");
    assert!(
        (hi - lo) * BigRational::from_integer(1_000_000.into()) <= truth,
        "{value} is wide"
    );
}

#[track_caller]
fn assert_mean(body: &str, reward: &str, lambda: &str, truth: &str) {
    let folder = model(body, &format!("rewards \"r\" {reward}; endrewards"));
    assert_holds(&solve(&folder, lambda, "").json()["rewards"]["r"], truth);
}

#[test]
fn states_that_the_guards_allow_and_the_chain_never_reaches_do_no_harm() {
    // Cobham's formula for priority without preemption. With s=1 and i=0, i would fall below 0.
    let body = "s : [0..2]; i : int; j : int;
        [] true -> lambda : (i'=i+1) & (s'=s=0 ? 1 : s);
        [] true -> lambda : (j'=j+1) & (s'=s=0 ? 2 : s);
        [] s=1 -> (i'=i-1) & (s'=i>1 ? 1 : j>0 ? 2 : 0);
        [] s=2 -> (j'=j-1) & (s'=i>0 ? 1 : j>1 ? 2 : 0);";
    assert_mean(body, "true : j", "1/8", "29/168");
}

#[test]
fn a_variable_may_be_negative_and_a_rate_may_vanish_without_a_guard() {
    // M/M/∞, counted from −3. Its second factorial moment is λ².
    let body = "n : int; [] true -> lambda : (n'=n+1); [] true -> n+3 : (n'=n-1);";
    assert_mean(body, "true : (n+3)*(n+2)", "5/2", "25/4");
}

#[test]
fn an_action_earns_at_its_rate_and_a_far_threshold_is_seen() {
    let body = "n : int; [] true -> lambda : (n'=n+1); [leave] n>0 -> n : (n'=n-1);";
    assert_mean(body, "[leave] true : 3", "7", "21");
    let far = format!("{body} [] n>5000 -> n*n : (n'=n+1);");
    solve(&model(&far, ""), "1", "").refused("may be unstable");
}

#[test]
fn a_thousand_servers_with_abandonment_at_the_service_rate_hold_a_poisson_number() {
    let body =
        "n : int; [] true -> lambda : (n'=n+1); [] n>0 -> min(n,1000) + max(n-1000,0) : (n'=n-1);";
    assert_mean(body, "true : n*(n-1)", "1000", "1000000");
}

#[test]
fn a_discrete_chain_shares_a_step_among_its_enabled_commands() {
    // Two walks that each step up with chance 1/4 and down with 3/4, in turns at random: P(0) = 2/3.
    let folder = tempfile::tempdir().unwrap();
    let text = "dtmc const double lambda;
        module a i : int; [] true -> lambda : (i'=i+1) + 1-lambda : (i'=max(i-1,0)); endmodule
        module b = a [i=j] endmodule label \"empty\" = i+j=0;";
    std::fs::write(folder.path().join("m.sm"), text).unwrap();
    assert_holds(&solve(&folder, "1/4", "").json()["labels"]["empty"], "4/9");
}

#[test]
fn a_property_is_proved_by_a_certificate_that_no_alteration_survives() {
    let folder = model(FORK_JOIN, "");
    let answer = solve(&folder, "1/4", "--property S=?[i>2] --certificate c.json").json();
    assert_holds(&answer["properties"][0]["value"], "1/64");
    let verify = || run_in(folder.path(), "verify c.json");
    assert!(verify().passed().contains("S=?[i>2]"));
    let path = folder.path().join("c.json");
    let original: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    for (place, replacement, condition) in [
        ("/version", json!(1), "shape"),
        (
            "/problem/chain/pieces/0/0/moves/0/jump/0",
            json!(-9),
            "closed",
        ),
        ("/witness/drift", json!([]), "drift"),
        ("/witness/potentials/mean_i/scale", json!("0"), "tail"),
        (
            "/witness/potentials/mean_i/values/numerators/5",
            json!("0"),
            "bounds",
        ),
        ("/metrics/mean_i/hi", json!("1/3"), "bounds"),
    ] {
        let mut altered = original.clone();
        *altered.pointer_mut(place).unwrap() = replacement;
        std::fs::write(&path, altered.to_string()).unwrap();
        let verdict = verify();
        let is_named = verdict.stdout.contains(&format!("`{condition}`"));
        assert!(
            verdict.status == 1 && is_named,
            "{place}: {}",
            verdict.stdout
        );
    }
}

#[test]
fn with_no_drift_function_there_is_no_value() {
    // Births with immigration: for λ < 1 the mean is λ/(1 − λ).
    let body = "n : int; [] true -> lambda*(n+1) : (n'=n+1); [] n>0 -> n : (n'=n-1);";
    let folder = model(body, "");
    solve(&folder, "1", "").refused("add it to the model, as in `formula drift");
    let claim = "[[claim]]\nid = 'x'\nfor = { lambda = 2 }\nexpect = 'undecided'\n\
        statement = \"chain('m.sm').label('idle') < 2\"";
    let folder = model(body, "label \"idle\" = n=0; formula drift = n;");
    std::fs::write(folder.path().join("c.toml"), claim).unwrap();
    assert!(
        run_in(folder.path(), "audit c.toml")
            .passed()
            .contains("undecided")
    );
    solve(&folder, "2", "").refused("the formula `drift` is none");
    let table = run_in(
        folder.path(),
        "sweep --file m.sm --const lambda=1/4,2 --digits 4",
    )
    .passed();
    assert!(
        table.contains("0.333") && table.contains("undecided"),
        "{table}"
    );
}

#[test]
fn a_drift_function_of_the_model_is_tried_first() {
    let folder = model(FORK_JOIN, "formula drift = 3*i*i + 7*j*j;");
    let certificate = solve(&folder, "1/4", "--certificate -").json();
    let terms = &certificate["witness"]["drift"][0][0]["value"];
    let coefficient = |term: usize| terms[term][2].as_str().unwrap().parse::<u64>().unwrap();
    assert_eq!(3 * coefficient(0), 7 * coefficient(1));
}

#[test]
fn the_manuals_chain_is_solved_only_with_its_own_drift_function() {
    // Without pauses, Qn and Qn² have mean zero, which gives P(n > 0) = 1/22 and a mean of 1/20. The chain
    // is reversible, so pauses double the weight of each n > 0: the mean is (2/20)/(1 + 1/22).
    let models = blocks(include_str!("../../docs/reference/prism.md"), "prism");
    let text = models.iter().find(|text| text.contains("formula drift"));
    let (bare, _) = text.unwrap().split_once("formula drift").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let solve = |text: &str| {
        std::fs::write(folder.path().join("m.sm"), text).unwrap();
        run_in(folder.path(), "solve --file m.sm --digits 6 --json")
    };
    solve(bare).refused("the search found none");
    assert_holds(&solve(text.unwrap()).json()["metrics"]["mean_n"], "11/115");
}

#[test]
fn a_mean_that_depends_on_the_closed_class_gets_no_value() {
    let body = "s : [0..2]; n : int; [] s=0 -> 1 : (s'=1) + 1 : (s'=2);
        [] s>0 -> s*lambda : (n'=n+1); [] n>0 -> n : (n'=n-1);";
    solve(&model(body, ""), "1", "").refused("several closed classes");
}

#[test]
fn a_tandem_with_a_first_server_that_is_too_slow_is_refused() {
    let body = "[] true -> lambda : (i'=i+1);
        [] i>0 -> 3 : (i'=i-1) & (j'=j+1); [] j>0 -> 4 : (j'=j-1);";
    solve(&model(body, ""), "7/2", "").refused("may be unstable");
}

#[test]
fn remainders_that_the_start_never_reaches_do_no_harm() {
    // M/M/∞ in pairs above a job that stays: n = 1 + 2·Poisson(λ).
    let body = "n : int init 3; [] true -> lambda : (n'=n+2); [] n>1 -> (n-1)/2 : (n'=n-2);";
    assert_mean(body, "true : n*n", "1", "13");
    // i + j stays even. What leaves is what comes, so 2·E[i; i > 1] = λ.
    let body = "[] true -> lambda : (i'=i+1) & (j'=j+1);
        [] i>1 -> i : (i'=i-2); [] j>1 -> j : (j'=j-2);";
    assert_mean(body, "i>1 : i", "1", "1/2");
}

#[test]
fn a_command_that_never_acts_opens_no_second_class() {
    // M/M/∞ in pairs, so n is even and twice a Poisson number. Only an odd n would lead to s=1.
    let pairs = "s : [0..1]; n : int; [] true -> lambda : (n'=n+2); [] n>1 -> n/2 : (n'=n-2);";
    for idle in [
        "[] n=1 -> (s'=1);",
        "[] n=1 -> (s'=1); [] n=3 | s=1 -> (n'=n+1);",
    ] {
        assert_mean(&format!("{pairs} {idle}"), "true : n", "1", "2");
    }
}

#[test]
fn a_far_start_costs_nothing() {
    let body = "i : int init 5000; j : int init 7000; [] true -> lambda : (i'=i+1);
        [] i>0 -> 3 : (i'=i-1) & (j'=j+1); [] j>0 -> 4 : (j'=j-1);";
    assert_mean(body, "true : j", "1/2", "1/7");
}

/// One closed class, with likely states at 0 and at `far`.
fn two_wells(near: u32, far: u32) -> TempDir {
    let arrivals = format!("[] true -> (n<{near} | n>={far} ? 1 : lambda*n) : (n'=n+1);");
    model(&format!("n : int; {arrivals} [] n>0 -> n : (n'=n-1);"), "")
}

#[test]
fn likely_states_with_a_chance_of_1e_24_between_them_are_weighed() {
    // The weights of a birth–death chain; those past 200 add less than 1e-200.
    let (mut weight, mut total, mut moment) = (1.0, 1.0, 0.0);
    for n in 0..200 {
        weight *= f64::from(if (24..100).contains(&n) { 2 * n } else { 1 }) / f64::from(n + 1);
        (total, moment) = (total + weight, moment + weight * f64::from(n + 1));
    }
    let answer = solve(&two_wells(24, 100), "2", "").json();
    let (lo, hi) = ends(&answer["metrics"]["mean_n"]);
    for end in [lo, hi] {
        assert!(
            (end.to_f64().unwrap() - moment / total).abs() < 1e-5,
            "{answer}"
        );
    }
}

#[test]
fn a_stiff_chain_is_not_said_to_have_several_classes() {
    solve(&two_wells(40, 200), "4", "").refused("has one closed class");
    // The states below 100 are transient, though the chain stays in them for ages.
    let floor = "n : int; [] true -> lambda : (n'=n+1); [] n>0 & n!=100 -> n : (n'=n-1);";
    solve(&model(floor, ""), "1", "").refused("has one closed class");
}

#[test]
fn a_wide_probability_stays_between_0_and_1() {
    for options in ["", "--certificate c.json"] {
        let options = format!("--property S=?[n>40] {options}");
        let answer = solve(&two_wells(30, 140), "2", &options).json();
        let (lo, hi) = ends(&answer["properties"][0]["value"]);
        let [zero, one] = [0, 1].map(|end| BigRational::from_integer(end.into()));
        assert!(zero <= lo && hi <= one, "{answer}");
    }
}

#[test]
fn a_foreign_chain_of_both_sides_is_rejected_before_it_is_checked() {
    let folder = tempfile::tempdir().unwrap();
    let line = "solve replication --r 1 --lambda 1/10 --digits 2 --certificate -";
    let mut certificate = run_in(folder.path(), line).json();
    certificate["joint"]["problem"]["chain"]["pieces"][0][0]["guard"][0][2] = json!(i32::MAX);
    std::fs::write(folder.path().join("c.json"), certificate.to_string()).unwrap();
    let verdict = run_in(folder.path(), "verify c.json");
    assert!(verdict.status == 1 && verdict.stdout.contains("`model`"));
}

#[test]
fn a_claim_has_the_mean_of_each_variable_and_is_told_of_no_member_that_fails() {
    let folder = model(FORK_JOIN, "");
    let audit = |member: &str| {
        let claim = format!(
            "[[claim]]\nid = 'x'\nfor = {{ lambda = '1/4' }}\nstatement = \"chain('m.sm').{member} < 0.34\""
        );
        std::fs::write(folder.path().join("c.toml"), claim).unwrap();
        run_in(folder.path(), "audit c.toml")
    };
    assert!(audit("mean_i").passed().contains("1 holds"));
    for member in ["size", "mean_level", "state(0)"] {
        audit(member).refused("it has query, reward, label, p, mean_i, mean_j");
    }
}

/// Audits a statement about the model `q`, at λ = 1/2 and to 5 digits.
fn audit(folder: &TempDir, statement: &str) -> Run {
    let claim = format!(
        "[define]\nq = \"chain('m.sm')\"\n'excess(a, b)' = 'if a > b then a - b else 0'\n\
        [[claim]]\nid = 'x'\nfor = {{ lambda = 0.5 }}\ndigits = 5\nstatement = \"{statement}\""
    );
    std::fs::write(folder.path().join("c.toml"), claim).unwrap();
    run_in(folder.path(), "audit c.toml")
}

#[test]
fn a_claim_weighs_the_states_of_a_queue_whose_rates_grow() {
    // n + 1 is Poisson, and `up` is independent of it and true with chance 3/4.
    let body = "n : int; up : bool; [] true -> lambda : (n'=n+1); [] true -> n+1 : (n'=n-1);
        [] true -> (up ? 1 : 3) : (up'=!up);";
    let folder = model(body, "");
    let audit = |statement: &str| audit(&folder, statement);
    let truths = [
        "q.p(-1) ~= exp(-lambda) and q.p([2, -1, 0, 0]) ~= exp(-lambda)*(1 + lambda + lambda^3/6)",
        "q.p('(0, false)') ~= lambda*exp(-lambda)/4",
        "sum(n in 0..1, 2*q.p(n)) ~= exp(-lambda)*(2*lambda + lambda^2)",
        "mean(x in q, (x.n + 1)^2/2 - lambda) ~= (lambda^2 - lambda)/2",
        "mean(x in q where not x.up and x.n < inf, excess(min(x.n, inf), 0)) ~= (lambda - 1 + exp(-lambda))/4",
        "mean(x in q, abs(x.n) + min(x.n, 0)) ~= lambda - 1 + exp(-lambda)",
        "mean(x in q where 0 < x.n <= 2, x.n^-1 + ceil(x.n/2) + x.n mod 2) ~= exp(-lambda)*13/32",
        "probability(x in q, x.up implies any(k in -1..0, x.n == k)) ~= 1/4 + 9/8*exp(-lambda)",
        "probability(x in q, if x.up then x.n != -1 else 1 > 2) ~= 3/4*(1 - exp(-lambda))",
        "probability(x in q, x.n mod 2 == 1) ~= (1 + exp(-2*lambda))/2 ~= q.query('S=? [ mod(n,2)=1 ]')",
        "mean(x in q, count(k in 0..1, x.n >= k)) ~= 2 - (2 + lambda)*exp(-lambda)",
        "probability(x in q, x.up == (x.n < 0)) ~= 1/4 + exp(-lambda)/2",
        "probability(x in q, (x.n + 1)^2 > 3) ~= 1 - (1 + lambda)*exp(-lambda)",
        "mean(x in q where x.n < 2, 2^x.n) ~= (1/2 + lambda + lambda^2)*exp(-lambda)",
    ];
    assert!(audit(&truths.join(" and ")).passed().contains("1 holds"));
    for (statement, reason) in [
        ("mean(x in q, 1/(x.n + 2))", "or a polynomial"),
        ("mean(x in q, exp(x.n))", "given a function of the state"),
        ("mean(x in q, mean(y in q, x.n*y.n))", "two infinite sets"),
        ("probability(x in q, x.up and ln(2) == ln(2))", "overlap"),
    ] {
        let run = audit(&format!("{statement} < 9"));
        assert!(
            run.status == 1 && run.stdout.contains("undecided"),
            "{}",
            run.stdout
        );
        assert!(run.stdout.contains(reason), "{}", run.stdout);
    }
    audit("probability(x in q, 1/x.n > 5 or x.n < 1000) > 0.9").refused("division by zero");
    audit("all(x in q, x.n > -2)").refused("use `mean` or `probability`");
    audit("mean(x in q, x.level) > 0").refused("it has n, up");
    audit("q.p('(0)') > 0").refused("the values of (n,up)");
}

#[test]
fn a_claim_weighs_the_states_of_a_tandem_by_its_product_form() {
    let body = "[] true -> lambda : (i'=i+1);
        [] i>0 -> 3 : (i'=i-1) & (j'=j+1); [] j>0 -> 4 : (j'=j-1);";
    let folder = model(body, "");
    let truth = "q.p('(1,0)') ~= 5/36*7/8 and mean(x in q, x.i*x.j) ~= 1/35 \
        and probability(x in q, (x.i + x.j) mod 2 == 0) ~= 7/9";
    assert!(audit(&folder, truth).passed().contains("1 holds"));
    audit(&folder, "q.p(1) > 0").refused("takes a state's name here");
}

#[test]
fn a_certificate_takes_a_period_from_a_label_but_not_from_a_property() {
    let body = "n : int; [] true -> lambda : (n'=n+1); [] n>0 -> n : (n'=n-1);";
    let options = "--certificate c.json --property S=?[mod(n,2)=0]";
    solve(&model(body, ""), "1", options).refused("has a period that the chain lacks");
    let folder = model(body, "label \"even\" = mod(n,2)=0;");
    // (1 + e⁻²)/2
    assert!(solve(&folder, "1", options).passed().contains("0.567667"));
    run_in(folder.path(), "verify c.json").passed();
}

#[test]
fn a_state_in_which_a_curved_rate_vanishes_is_a_deadlock() {
    let ask = |body: &str| solve(&model(body, ""), "1", "--property S=?[\"deadlock\"]");
    // From 3 the chain comes to 2, where n³ − 8 is zero.
    let run = ask("n : int init 3; [] n>1 -> n*n*n-8 : (n'=n-1); [] n>2 -> (n'=n+1);");
    assert_holds(&run.json()["properties"][0]["value"], "1");
    let falls = "[] true -> i*i+j*j : (i'=max(i-1,0)) & (j'=max(j-1,0));";
    let rises = "i : int init 1; j : int init 1; [] i>0 -> (i'=i+1); [] j>0 -> (j'=j+1);";
    let run = ask(&format!("{rises} {falls}"));
    assert_holds(&run.json()["properties"][0]["value"], "1");
    let curve = "i : int init 1; j : int; [] true -> i*i+j : (i'=i+1) + i*i+j : (j'=j+1);";
    ask(curve).refused("nothing shows where all rates are zero");
}

#[test]
fn a_negative_rate_is_not_hidden_by_a_loop_a_sum_or_a_product() {
    let queues = "[] true -> lambda : (i'=i+1); [] i>0 -> i : (i'=i-1);
        [] true -> lambda : (j'=j+1); [] j>0 -> j : (j'=j-1);";
    let rate = "(i-2)*(i-2)+(j-2)*(j-2)-1";
    let partner = format!("module other [a] true -> {rate} : true; endmodule");
    for (update, rest) in [("true", ""), ("(i'=i-1)", ""), ("(i'=i-1)", &partner)] {
        let folder = model(&format!("{queues} [a] i>0 -> {rate} : {update};"), rest);
        solve(&folder, "1", "").refused("may be negative, at or beyond the state (i=2, j=2)");
    }
    // For independent Poisson numbers of mean 1, E[i(i − 1)/2] + E[(i − j)²] = 1/2 + 2.
    let body = format!("{queues} [a] true -> i*(i-1)/2 : true + (i-j)*(i-j) : true;");
    assert_mean(&body, "[a] true : 1", "1", "5/2");
}

#[test]
fn what_has_no_pieces_is_refused_by_name() {
    for (command, cause) in [
        ("[] i>0 -> i/(i+j) : (i'=i-1);", "or a polynomial"),
        ("[] i*j>4 -> (i'=i-1);", "`i*j>4` compares more than"),
        ("[] i>0 -> (i'=0);", "jumps of unbounded length"),
        ("[] true -> (j'=j-1);", "`j` stays above"),
        ("[] i>0 -> 9-i : (i'=i-1);", "the rate `9-i` is negative"),
        (
            "[] i>0 -> 1e12-i*i*j : (i'=i-1);",
            "`1e12-i*i*j` may be negative",
        ),
    ] {
        solve(&model(&format!("{FORK_JOIN} {command}"), ""), "1/4", "").refused(cause);
    }
}
