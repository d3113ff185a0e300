//! Models with an unbounded variable.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{
    assert_near, assert_refused, assert_says, build, mean, mean_on, module, program, qbd, reward,
    transitions,
};
use crate::number::{Rational, whole};
use crate::prism::search::search;
use crate::prism::{Chain, compile::compile};

const ARRIVE: &str = "[] true -> 1 : (n'=n+1);";
const SERVE: &str = "[serve] n>0 -> 2 : (n'=n-1);";

fn queue(commands: &[&str]) -> String {
    module(&format!("n : int init 0; {}", commands.concat()))
}

/// The boundary's states, the phases, and the growth of n from level to level.
fn shape(commands: &[&str]) -> (usize, usize, i64) {
    let levels = build(&queue(commands)).states.levels().unwrap();
    (levels.boundary, levels.phases, levels.step)
}

#[test]
fn the_boundary_ends_where_the_commands_stop_changing() {
    assert_eq!(shape(&[ARRIVE, SERVE]), (1, 1, 1));
    assert_eq!(
        shape(&[ARRIVE, "[] n>0 -> n*min(1,7/n) : (n'=n-1);"]),
        (7, 1, 1)
    );
    assert_eq!(
        shape(&[ARRIVE, "[] n>0 -> min(n,7) : (n'=n-1);"]),
        (7, 1, 1)
    );
    assert_eq!(
        shape(&[ARRIVE, SERVE, "[] n>5000 -> (n'=n-1);"]),
        (5001, 1, 1)
    );
    assert_eq!(
        shape(&[ARRIVE, SERVE, "[] n*n=90000 -> (n'=0);"]),
        (301, 1, 1)
    );
    assert_eq!(
        shape(&[ARRIVE, SERVE, "[] n<=40 -> n*n : (n'=0);"]),
        (41, 1, 1)
    );
    assert_eq!(
        shape(&[ARRIVE, "[] true -> 2*n/max(n,1) : (n'=max(n-1,0));"]),
        (1, 1, 1)
    );
}

#[test]
fn a_level_spans_the_longest_jump_and_every_period() {
    assert_eq!(shape(&["[] true -> (n'=n+40);", SERVE]), (1, 40, 40));
    assert_eq!(
        shape(&[
            ARRIVE,
            SERVE,
            "[] mod(n,3)=1 & mod(floor(n/2),2)=0 -> (n'=n+1);"
        ]),
        (1, 12, 12)
    );
}

#[test]
fn only_reachable_states_count() {
    let millions = [
        "[] true -> (n'=n+1000000);",
        "[] n>0 -> 2 : (n'=n-1000000);",
    ];
    assert_eq!(shape(&millions), (1, 1, 1_000_000));
    assert_eq!(
        shape(&["b : bool;", ARRIVE, SERVE, "[] b -> n : (n'=0);"]),
        (1, 1, 1)
    );
    let warming_up = "i : [0..30]; [] i<30 -> n+1 : (n'=n+1) & (i'=i+1); [] i=30 -> (n'=n+1);";
    assert_eq!(
        shape(&[warming_up, "[] i=30 & n>0 -> 2 : (n'=n-1);"]),
        (60, 1, 1)
    );
}

#[test]
fn a_variable_that_turns_out_bounded_gives_a_finite_chain() {
    for arrivals in [
        "[] n<300 -> (n'=n+1);",
        "[] true -> 300-n : (n'=n+1);",
        "[] true -> (n'=min(n+1,300));",
    ] {
        let built = build(&queue(&[arrivals, "[] n>0 -> n : (n'=n-1);"]));
        assert_eq!((built.states.listed(), built.states.levels()), (301, None));
    }
}

#[test]
fn a_variable_may_start_anywhere_and_go_below_zero() {
    let backlog = module("n : int init 20; [] true -> (n'=n+1); [] n>-3 -> 2 : (n'=n-1);");
    let built = build(&(backlog + "rewards true : n; endrewards"));
    assert_eq!(built.states.name(built.initial[0]), "(20)");
    assert_eq!(built.states.values(qbd(&built).index(100, 0)), [120]);
    assert_near(&mean(&built, "reward"), "-2");
}

#[test]
fn rewards_and_labels_need_be_polynomials_only_on_high_levels() {
    // P(n) = 2^-(n+1).
    for (items, truth) in [
        ("true : n*n;", "3"),
        ("true : pow(n,3);", "13"),
        ("true : max(n-10,0);", "1/1024"),
        ("mod(n,2)=0 : 1;", "2/3"),
        ("true : floor(n/2);", "1/3"),
        ("[serve] true : n;", "2"),
    ] {
        let built = build(&format!(
            "{} rewards {items} endrewards",
            queue(&[ARRIVE, SERVE])
        ));
        assert_near(&mean(&built, "reward"), truth);
    }
    let built = build(&(queue(&[ARRIVE, SERVE]) + "label \"five\" = n=5;"));
    let Chain::Infinite { qbd, labels, .. } = &built.chain else {
        panic!("the chain is finite");
    };
    assert_near(&mean_on(qbd, &labels["five"]), "1/64");
}

#[test]
fn a_dtmc_may_be_infinite() {
    let walk =
        "dtmc module m n : int; [] true -> 1/4 : (n'=n+1) + 3/4 : (n'=max(n-1,0)); endmodule";
    assert_near(
        &mean(
            &build(&format!("{walk} rewards true : n; endrewards")),
            "reward",
        ),
        "1/2",
    );
}

#[test]
fn a_move_past_a_bound_neither_happens_nor_earns() {
    let commands = ["[arrive] true -> 3 : (n'=n+2);", "[] n>0 -> n : (n'=n-1);"];
    let model = program(&(queue(&commands) + "rewards [arrive] true : 1; endrewards")).unwrap();
    let built = model.build(&[], Some(2)).unwrap();
    assert_eq!(transitions(&built), ["(0) (2) 3", "(1) (0) 1", "(2) (1) 2"]);
    assert!(reward(&built, "reward").iter().eq([3, 0, 0].map(whole)));
    assert_says(
        model.build(&[], Some(-1)),
        "`n` starts at 0, above the bound -1",
    );
    assert_says(
        program(&module("")).unwrap().build(&[], Some(5)),
        "no unbounded variable",
    );
}

#[test]
fn what_is_no_qbd_is_refused_by_name() {
    for (commands, words) in [
        (
            "[] n>0 -> n/2 : (n'=n-1);",
            "for large `n`, the rate `n/2` grows without bound",
        ),
        (
            "b : bool; [] n>600 -> (b'=true); [] b -> n : true;",
            "with (b=true), the rate `n` grows",
        ),
        (
            "[] true -> (n'=0);",
            "the update `n'=0` makes jumps of unbounded length",
        ),
        ("[] true -> (n'=2*n);", "jumps of unbounded length"),
        ("[] true -> (n'=floor(n/2));", "jumps of unbounded length"),
        (
            "[] true -> 1/(n+1) : (n'=n+1);",
            "`1/(n+1)` does not become a constant or a polynomial",
        ),
        (
            "[] true -> pow(0.5,n) : (n'=n+1);",
            "does not become a constant",
        ),
        ("i : [0..900]; [] i=0 -> (i'=n); [] i>0 -> (i'=0);", "range"),
        ("j : int;", "`n` and `j` are both unbounded"),
        ("j : int; k : int;", "three unbounded variables"),
        ("[] true -> (n'=n-1);", "falls without bound"),
        (
            "[] n>1000000000 -> (n'=n-1);",
            "keep changing until `n` is 1000000001",
        ),
        (
            "[] mod(n,4001)=0 -> (n'=n+1);",
            "the states do not repeat in `n`",
        ),
        ("[] mod(n,10000000)=0 -> (n'=n+1);", "period past the limit"),
    ] {
        assert_refused(&queue(&[ARRIVE, SERVE, commands]), words);
    }
    assert_refused(
        &queue(&["[] true -> (n'=2*n+1);"]),
        "jumps of unbounded length",
    );
    for (items, words) in [
        ("true : 1/(n+1);", "does not become a constant"),
        ("true : pow(n,9);", "past the limit of degree 8"),
        ("n>1000000000 : 1;", "keeps changing on 1000000000 levels"),
    ] {
        assert_refused(
            &format!("{} rewards {items} endrewards", queue(&[ARRIVE, SERVE])),
            words,
        );
    }
}

fn command() -> impl Strategy<Value = String> {
    let guard = select(&[
        "true",
        "n>37",
        "n<=21",
        "n=12+i",
        "i=0",
        "i>0",
        "mod(n,3)=i",
        "n>9*i",
        "n*n<60*i+n",
        "n/4>=i+2",
        "mod(n*n,4)=1",
        "(n>5 <=> i=1)",
        "(n>30 => i=2)",
        "round(n/2)=n/2",
        "ceil(n/3)!=7",
        "i/(40.5-n)>-1/9",
    ]);
    let rate = select(&[
        "1",
        "i",
        "min(n,6)",
        "max(20-n,0)",
        "(n>25 ? 2 : n)",
        "mod(n,2)",
        "(n+1)/(2*n+2)",
        "(n+1)*min(1,8/(n+1))",
        "max(1/30,1/(n+1))",
    ]);
    let level = select(&[
        "n",
        "n+1",
        "n+2",
        "n+3*i",
        "max(n-1,0)",
        "max(n-2,0)",
        "n-min(n,4)",
        "n<9 ? 20 : n",
    ]);
    let phase = select(&[
        "i",
        "0",
        "mod(i+1,3)",
        "min(i,n)",
        "mod(n,3)",
        "n>15 ? 2 : 1",
    ]);
    (guard.clone(), guard, rate, level, phase).prop_map(|(one, other, rate, level, phase)| {
        format!("[] {one} | {other} -> {rate} : (n'={level}) & (i'={phase});")
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// The plain search evaluates each state by itself, and knows nothing of levels.
    #[test]
    fn the_levels_agree_with_a_plain_search_far_above_them(commands in prop::collection::vec(command(), 2..5)) {
        let text = queue(&["i : [0..2];", &commands.concat()])
            + "rewards n>44 | i=1 : floor(n*n/2) + max(n,50); endrewards";
        let built = build(&text);
        let model = compile(&program(&text).unwrap().file, &[], &[]).unwrap();
        let plain = search(&model, 400, 10_000).map_err(crate::Error::from).unwrap();
        let Chain::Infinite { qbd, rewards, .. } = &built.chain else {
            prop_assert_eq!(built.states.listed(), plain.states.listed());
            return Ok(());
        };
        let low = (0..plain.states.listed()).take_while(|index| plain.states.value(*index, 0) < 300);
        let rewards = rewards["reward"].values_through(qbd, qbd.locate(low.clone().count()).0);
        for index in low {
            let state = plain.states.values(index);
            prop_assert_eq!(&built.states.values(index), &state);
            let mut rates = BTreeMap::<usize, Rational>::new();
            for step in plain.moves.out_of(index).iter().filter(|step| step.to as usize != index) {
                *rates.entry(step.to as usize).or_insert(whole(0)) += plain.table.fraction(step.rate);
            }
            prop_assert_eq!(qbd.transitions(index).map(|(to, rate)| (to, rate.clone())).collect::<BTreeMap<_, _>>(), rates);
            let (n, i) = (state[0], state[1]);
            prop_assert_eq!(rewards.get(index), whole(if n > 44 || i == 1 { n * n / 2 + n.max(50) } else { 0 }));
        }
    }
}

#[test]
fn several_unbounded_variables_that_stay_within_bounds_make_a_finite_chain() {
    let states = |commands: &str| {
        let built = build(&module(&format!("x : int; y : int; z : int; {commands}")));
        assert!(matches!(built.chain, Chain::Finite { .. }));
        built.states.listed()
    };
    assert_eq!(states("[] x<3 -> (x'=x+1) + (x'=x+1) & (y'=y-1);"), 10);
    assert_eq!(states("[] x<3000 -> (x'=x+1) & (z'=z+1000);"), 3_001);
    assert_eq!(
        states("[] y<49 -> (y'=y+1); [] y=49 & x<49 -> (x'=x+1) & (y'=0);"),
        2_500
    );
}
