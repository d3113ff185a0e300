//! What the constructs of the language mean.

use super::{build, build_at, module, program, reward, transitions};
use crate::number::{Rational, exact};
use crate::prism::Type;

/// The value of an expression in x, which must be the same for a constant and for a variable.
fn value(expression: &str) -> Rational {
    let rewards = format!("rewards true : {expression}; endrewards");
    let models = [module("x : [0..9] init 7;"), module("") + "const x = 7;"];
    let [varying, fixed] = models.map(|model| reward(&build(&(model + &rewards)), "reward").get(0));
    assert_eq!(varying, fixed, "{expression}");
    varying
}

fn values(built: &super::Built, name: &str) -> Vec<String> {
    reward(built, name)
        .iter()
        .map(|value| value.to_string())
        .collect()
}

#[test]
fn arithmetic_is_exact_and_follows_the_manual() {
    for (expression, truth) in [
        ("22/x", "22/7"),
        ("0.1*x + .2 - 9e-1", "0"),
        ("x-2-1", "4"),
        ("x/2/2*3", "21/4"),
        ("1+2*x^2", "99"),
        ("-x*-2", "14"),
        ("mod(-x, 3)", "2"),
        ("round(-x/2) + 10*round(x/2)", "37"),
        ("floor(-x/2) + 10*ceil(-x/2)", "-34"),
        ("min(x, 9, 15/2) + max(1, x, 2)", "14"),
        ("func(max, x, 8)", "8"),
        ("pow(x, 0) + pow(x/1, -2)", "50/49"),
        ("pow((x+1)/27, 2/3)", "4/9"),
        ("log(x+1, 4) + log(1/(x+2), 3)", "-1/2"),
        ("log(x+1, 1/32) + log(1, x)", "-3/5"),
        (
            "floor(log(x, 2)) + 10*ceil(log(x, 2)) + 100*ceil(log(x*x, 7))",
            "232",
        ),
        ("floor(log(1/x, 2)) + 10*floor(log(x, 0.5))", "-33"),
        ("x*10000000000*10000000000", "7e20"),
        ("x=7 ? 1 : 1/0", "1"),
        ("x<5 ? 1 : x<8 ? 2 : 3", "2"),
    ] {
        assert_eq!(value(expression), exact(truth), "{expression}");
    }
}

#[test]
fn logic_binds_as_the_manual_says() {
    for condition in [
        "!x=3",
        "!(!x=7 & false)",
        "x=7 | x=1 & false",
        "!(x=7 | true <=> false)",
        "x=1 => false <=> x=7",
        "x<8 = x>6",
        "x/2 > 3 & x = 7.0",
        "x=7 | 1/(x-7)>0",
        "x=1 ? false : x>0 & true",
    ] {
        assert_eq!(
            value(&format!("({condition}) ? 1 : 0")),
            exact("1"),
            "{condition}"
        );
    }
}

#[test]
fn constants_come_in_any_order_and_from_outside() {
    let model =
        "stochastic const double total = base*n; rate base; const n; const bool on; prob p = .5;
        const rate unused = pow(2, 0.5);
        module m x : bool; [] on & !x -> total*p : (x'=true); endmodule";
    let open = [
        ("base", Type::Real),
        ("n", Type::Integer),
        ("on", Type::Boolean),
    ];
    assert_eq!(program(model).unwrap().open_constants(), open);
    assert_eq!(
        transitions(&build_at(model, "base=1/3 n=4 on=true")),
        ["(false) (true) 2/3"]
    );
}

#[test]
fn states_are_the_reachable_ones_in_the_order_of_their_values() {
    let built = build(
        "ctmc module m x : [-2..5] init 2; [] x>-2 -> (x'=x-2) & (g'=!g); endmodule global g : bool;",
    );
    let names: Vec<String> = (0..built.states.listed())
        .map(|state| built.states.name(state))
        .collect();
    assert_eq!(names, ["(false,-2)", "(false,2)", "(true,0)"]);
    assert_eq!(
        (built.states.values(0), built.initial),
        (vec![0, -2], vec![1])
    );
}

#[test]
fn a_state_may_span_several_words() {
    let wide = "[-4000000000000000000..4000000000000000000]";
    let built = build(&module(&format!(
        "a : {wide} init -1; b : bool; c : {wide} init 5; d : [3..3];
        [] !b -> (a'=c) & (b'=true) & (c'=a*4000000000000000000);"
    )));
    assert_eq!(
        transitions(&built),
        ["(-1,false,5,3) (5,true,-4000000000000000000,3) 1"]
    );
}

#[test]
fn synchronised_rates_multiply_and_any_party_can_block() {
    let built = build(
        "ctmc
        module a x : [0..2]; [go] x=0 -> 2 : (x'=1) + 3 : (x'=2); [stop] true -> (x'=0); endmodule
        module b y : [0..1]; [go] true -> 5 : (y'=1); [go] x=0 -> 7 : true; [stop] false -> true; endmodule",
    );
    let rates = [
        "(0,0) (1,0) 14",
        "(0,0) (1,1) 10",
        "(0,0) (2,0) 21",
        "(0,0) (2,1) 15",
    ];
    assert_eq!(transitions(&built), rates);
}

#[test]
fn an_update_at_rate_zero_is_never_made() {
    let built = build(
        "ctmc module a x : [0..1] init 1; [go] true -> (x'=x-1); [] true -> x : (x'=x-1); endmodule
        module b [go] true -> x : true; endmodule",
    );
    assert_eq!(transitions(&built), ["(1) (0) 2"]);
    assert!(built.warnings[0].contains("such as (x=0), so the chain stays there"));
}

#[test]
fn renaming_reaches_into_formulas_but_not_into_constants() {
    let built = build(
        "ctmc const a = 2; const b = 3; const twice = 2*a;
        formula free = x=0 & y=0; formula speed = a + twice + min(a, 10);
        module first x : [0..1]; [] free -> speed : (x'=1); [] x=1 & y=0 -> (x'=0); endmodule
        module second = first [x=y, y=x, a=b, min=max] endmodule",
    );
    let rates = [
        "(0,0) (0,1) 17",
        "(0,0) (1,0) 8",
        "(0,1) (0,0) 1",
        "(1,0) (0,0) 1",
    ];
    assert_eq!(transitions(&built), rates);
}

#[test]
fn an_action_earns_at_its_rate_even_on_a_self_loop() {
    let built = build(
        &(module("x : [0..2]; [tick] x<2 -> 3 : true; [] x<2 -> 1/2 : (x'=x+1);")
            + r#"rewards "r" [tick] x=0 : 10; [] true : 4; x>0 : x; true : 100; endrewards
            rewards [] true : 1; endrewards"#),
    );
    assert_eq!(values(&built, "r"), ["132", "103", "102"]);
    assert_eq!(values(&built, "reward2"), ["1/2", "1/2", "0"]);
}

#[test]
fn a_dtmc_takes_each_enabled_choice_with_the_same_probability() {
    let built = build(
        r#"probabilistic
        module a x : [0..3]; [] x=0 -> 1/4 : (x'=1) + 3/4 : true; [go] x=0 -> (x'=2); [go] x=0 -> (x'=3); endmodule
        module b [go] true -> true; endmodule
        rewards "r" [go] true : 1; endrewards"#,
    );
    assert!(built.discrete);
    assert_eq!(
        transitions(&built),
        ["(0) (1) 1/12", "(0) (2) 1/3", "(0) (3) 1/3"]
    );
    assert_eq!(values(&built, "r"), ["2/3", "0", "0", "0"]);
    assert!(
        built.warnings[1].contains("several commands are enabled in some states, such as (x=0)")
    );
}

#[test]
fn an_initial_condition_may_hold_in_several_states_of_a_vast_space() {
    let body = "x : [0..999]; y : [0..999]; z : [0..999]; b : bool; [] x=1 -> (x'=0);";
    let built = build(&(module(body) + "init z=y & x=1 & y<2 & b endinit"));
    let initial: Vec<String> = built
        .initial
        .iter()
        .map(|state| built.states.name(*state))
        .collect();
    assert_eq!(initial, ["(1,0,0,true)", "(1,1,1,true)"]);
    assert_eq!(built.states.listed(), 4);
}

#[test]
fn a_long_sum_is_not_deep() {
    assert_eq!(value(&vec!["x"; 5_000].join("+")), exact("35000"));
}

#[test]
fn a_comment_ends_wherever_a_line_may() {
    for end in [
        '\n', '\u{b}', '\u{c}', '\r', '\u{85}', '\u{2028}', '\u{2029}',
    ] {
        let body = format!("x : bool; [] !x -> (x'=true); // slow{end} [] !x -> 8 : (x'=true);\n");
        assert_eq!(transitions(&build(&module(&body))), ["(false) (true) 9"]);
    }
    assert_eq!(value("x /* + 1 // \n + 2 */ + 3 // /*\n"), exact("10"));
}

#[test]
fn greek_letters_and_signs_of_print_are_read_as_in_claims() {
    let body = "θ : [0..2]; [] θ ≤ 1 & θ ≠ 1 → 2×λ − μ : (θ'=θ+1); [] θ ≥ 1 –> mu·3 : (θ'=θ–1);";
    let model = module(body) + "const double λ; const double µ = 1;";
    assert_eq!(
        transitions(&build_at(&model, "lambda=3")),
        ["(0) (1) 5", "(1) (0) 3"]
    );
}
