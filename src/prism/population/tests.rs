//! The pieces of a model against the plain search, which evaluates each state by itself.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::steps::open_state;
use super::{Measured, PopulationModel};
use crate::chain::population::Inequality;
use crate::error::{Error, Result};
use crate::number::{Formula, Polynomial, Rational, whole};
use crate::prism::{Built, Chain, Program};
use crate::source::Source;

fn program(text: &str) -> Program {
    let (name, text) = ("model.sm".to_owned(), text.to_owned());
    Program::parse(Source { name, text }).unwrap()
}

fn pieces(commands: &str) -> Result<PopulationModel> {
    program(&format!(
        "ctmc module m i : int; j : int; {commands} endmodule"
    ))
    .build_population(&[])
}

fn holds(guard: &[Inequality], [i, j]: [i32; 2]) -> bool {
    guard.iter().all(|[a, b, c]| a * i + b * j + c >= 0)
}

fn at(polynomial: &Polynomial, point: [i32; 2]) -> Rational {
    Formula::from(polynomial.clone())
        .at(&point.map(whole))
        .unwrap()
}

/// The phase and the point of a state.
fn located(model: &PopulationModel, state: &[i64]) -> (usize, [i32; 2]) {
    let (mut origin, mut point) = (state.to_vec(), [0; 2]);
    for (count, coordinate) in model.counts.iter().zip(&mut point) {
        (origin[count.variable], *coordinate) = count.divided(state[count.variable]);
    }
    (model.parts.get_index_of(&origin).unwrap(), point)
}

fn earned(model: &PopulationModel, measured: &Measured, state: &[i64]) -> Rational {
    let ((phase, point), reward) = (located(model, state), measured.reward());
    let terms = reward
        .terms
        .terms(phase as u32)
        .iter()
        .filter(|term| holds(&term.guard, point));
    terms.fold(whole(0), |sum, term| sum + at(&term.value, point)) / whole(reward.denominator)
}

fn command() -> impl Strategy<Value = String> {
    let guard = select(&[
        "true",
        "b",
        "!b",
        "i>j",
        "i=j+1",
        "i+j<5",
        "i>2*j+1",
        "min(i,j)=0",
        "mod(i,2)=0",
        "mod(i-j,3)=1",
        "j*j>10",
        "(j<3 & i*j>4)",
        "(i>1 <=> b)",
        "floor(i/2)>=j",
        "i/(j+1)>1/2",
    ]);
    let rate = select(&[
        "1",
        "i",
        "i*j/3",
        "min(i,2)",
        "max(4-j,0)",
        "(j<4 ? 1/(j+1) : 2)",
        "mod(j,2)",
        "ceil(i/2)",
        "(i+1)*min(1,3/(i+1))",
        "(i<3 ? pow(2,i) : j)",
    ]);
    let update = select(&[
        "(i'=i+1)",
        "(j'=j+1)",
        "(j'=j+2)",
        "(i'=max(i-1,0))",
        "(j'=j-min(j,2))",
        "(b'=!b)",
        "(b'=i>j) & (i'=i+1)",
        "(i'=i>0 ? i-1 : 2) & (j'=j+1)",
    ]);
    (select(&["", "", "a"]), guard.clone(), guard, rate, update).prop_map(
        |(action, one, other, rate, update)| {
            format!("[{action}] {one} | {other} -> {rate} : {update};")
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn each_state_has_one_piece_with_its_moves_and_its_reward(commands in prop::collection::vec(command(), 2..5)) {
        let text = |variables: &str, more: &str| format!(
            "ctmc module m {variables} b : bool; {more} endmodule
            rewards i>j | b : max(i*j,i*j+i-3)/2; [a] true : j; endrewards
            module never [a] true -> true; endmodule"
        );
        let commands = commands.concat() + "[a] b -> 1/2 : (b'=false);";
        let model = program(&text("i : int; j : int;", &commands)).build_population(&[]).unwrap();
        // The same model, which stops once it has left a square.
        let fenced = commands.replace("] ", "] i<9 & j<9 & (").replace(" ->", ") ->");
        let Built { chain, states, .. } = program(&text("i : [0..11]; j : [0..11];", &fenced)).build(&[], None).unwrap();
        let Chain::Finite { generator, rewards, .. } = chain else { unreachable!() };
        let (chain, reward) = (model.chain(), &model.rewards().unwrap()["reward"]);
        let mut unit = None;
        for index in (0..states.listed()).filter(|&index| states.values(index)[..2].iter().all(|&own| own < 9)) {
            let state = states.values(index);
            let (phase, point) = located(&model, &state);
            let own = Vec::from_iter(chain.pieces[phase].iter().filter(|piece| holds(&piece.guard, point)));
            prop_assert_eq!(own.len(), 1);
            let mut rates = BTreeMap::from_iter(own[0].moves.iter().map(|step| {
                let origin = model.parts.get_index(step.phase as usize).unwrap().0;
                let to = [0, 1].map(|axis| i64::from(point[axis] + step.jump[axis]));
                (open_state(&model.counts, origin).at(&to), at(&step.rate, point))
            }));
            // The pieces have a unit of time of their own.
            for (to, rate) in generator.rates().row(index) {
                let ratio = rates.remove(&states.values(to)).unwrap_or_default() / rate;
                prop_assert_eq!(unit.get_or_insert(ratio.clone()).clone(), ratio.max(whole(1)));
            }
            prop_assert!(rates.values().all(|rate| *rate == whole(0)));
            prop_assert_eq!(earned(&model, reward, &state), rewards["reward"].get(index));
        }
    }
}

const TANDEM: &str =
    "[] true -> (i'=i+1); [] i>0 -> 2 : (i'=i-1) & (j'=j+1); [] j>0 -> 3 : (j'=j-1);";

fn moduli(model: &PopulationModel) -> Vec<i32> {
    model.counts.iter().map(|count| count.modulus).collect()
}

#[test]
fn a_property_with_a_period_is_measured_with_the_remainders_in_the_phase() {
    let model = pieces(TANDEM).unwrap();
    let measured = model.property("S=? [ mod(i+2*j,4)=1 & i>j ]").unwrap();
    let finer = model.with_period_of(&measured).unwrap().unwrap();
    assert_eq!((moduli(&model), moduli(&finer)), (vec![1, 1], vec![4, 2]));
    for (i, j) in (0..12).flat_map(|i| (0..12).map(move |j| (i, j))) {
        let holds = (i + 2 * j) % 4 == 1 && i > j;
        assert_eq!(earned(&finer, &measured, &[i, j]), whole(u8::from(holds)));
    }
}

#[test]
fn remainders_that_no_jump_leaves_are_no_states() {
    let model =
        pieces("[] true -> (i'=i+2); [] i>0 -> i : (i'=i-2) & (j'=j+3); [] j>0 -> j : (j'=j-3);")
            .unwrap();
    assert_eq!((moduli(&model), model.parts.len()), (vec![2, 3], 1));
}

#[test]
fn what_cannot_be_reached_may_do_anything() {
    let lawless = "b : bool; [] b -> 1/(i+j) : (i'=0); [] j>i+1 & mod(i,7)=0 -> (j'=2*j);";
    let model = pieces(&format!(
        "{lawless} [] true -> (i'=i+1); [] j<i -> (j'=j+1);"
    ))
    .unwrap();
    assert_eq!(moduli(&model), [1, 1]);
}

#[test]
fn a_variable_is_counted_from_below_its_least_value() {
    let model = pieces("[] true -> (i'=i+1); [] i>-5 -> i+5 : (i'=i-1);").unwrap();
    let (least, chain) = (model.counts[0].least, model.chain());
    let is_state = |i: i64| {
        chain.pieces[0]
            .iter()
            .any(|piece| holds(&piece.guard, [(i - least) as i32, 0]))
    };
    assert_eq!([-6, -5, 100].map(is_state), [false, true, true]);
}

#[test]
fn a_step_over_the_greatest_bound_is_followed() {
    let refusal = pieces("[] i<=2147483647 -> (i'=i+1); [] i>2147483647 -> (i'=0);").err();
    assert!(refusal.unwrap().to_string().contains("unbounded length"));
}

#[test]
fn a_fault_names_a_state_in_which_it_shows() {
    for (command, words) in [
        ("[] i>4 -> 1/(j-2) : true;", "in states such as (i=5, j="),
        (
            "[] i>0 & j>0 & mod(i,1001)=0 -> (j'=j+1);",
            "the period in `i` is 1001, past the limit",
        ),
        (
            "[] i<3000 -> 1/(i+1) : (j'=j+1);",
            "past the limit of 2000 different cases",
        ),
    ] {
        let refusal: Error = pieces(&format!("{TANDEM} {command}")).err().unwrap();
        assert!(refusal.to_string().contains(words), "{refusal}");
    }
}
