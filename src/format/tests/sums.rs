//! Rows that miss their sums.

use super::*;

#[test]
fn a_miss_is_forgiven_up_to_a_relative_millionth() {
    for (content, miss) in [
        ("0.499999,0.5\n0.25,0.75", "1e-6"),
        ("-0.4999995,0.5\n0.25,-0.25", "1e-6"),
        ("-0.5,0.5\n0.25,-0.24999999", "4e-8"),
    ] {
        let rounding = parse("csv", content, &[]).unwrap().rounding.unwrap();
        assert_eq!((rounding.rows, rounding.largest_miss), (1, exact(miss)));
        let (chain, warnings) = table(content, "").unwrap();
        assert_eq!(chain.generator, two_states());
        assert!(warnings.contains("diagonal was recomputed"), "{warnings}");
        assert!(table(content, "--strict").is_err());
    }
    for content in [
        "0.4999989,0.5\n0.25,0.75",
        "-1e-9,2e-9\n1,-1",
        "-0.25,1.25\n0,1",
    ] {
        assert!(table(content, "").is_err(), "{content}");
    }
    assert_eq!(parse("csv", ".5,.5\n.25,.75", &[]).unwrap().rounding, None);
}

#[test]
fn a_diagonal_just_below_0_makes_a_generator_only_of_rows_that_sum_to_0() {
    let time = |content| finite("csv", content, &[]).time;
    assert_eq!(time("-1e-16,1\n1,0"), Time::Discrete);
    assert_eq!(time("-1e-16,1e-16\n1e-9,-1e-9"), Time::Continuous);
    let error = table("-1e-16,1.0000000000000001\n1,0", "--strict").unwrap_err();
    assert!(
        error.to_string().contains("negative probability"),
        "{error}"
    );
}

#[test]
fn the_flags_that_a_refusal_names_give_the_chain_that_was_meant() {
    for (content, asked) in [
        ("0.499,0.499\n0.25,0.75", ""),
        ("4,4\n1,3", ""),
        ("4,4\n1,3", "--dtmc"),
        ("50,50\n25,75", ""),
        ("0.5,0.25\n0.5,0.75", ""),
        ("0.499,0.25\n0.499,0.75", ""),
        ("50,25\n50,75", ""),
        ("-0.5,0.25\n0.5,-0.25", ""),
        ("-0.501,0.5\n0.25,-0.25", ""),
        ("-0.501,0.25\n0.5,-0.25", "--ctmc"),
    ] {
        let advice = table(content, asked).unwrap_err().to_string();
        let (chain, warnings) = table(content, &format!("{asked} {advice}")).unwrap();
        assert_eq!(
            (chain.generator, &*warnings),
            (two_states(), ""),
            "{advice}"
        );
    }
}

#[test]
fn a_flag_that_does_not_fit_is_refused_or_warned_of() {
    for (content, asked, warning) in [
        ("4,4\n1,3", "--ctmc", "--normalize in place of --ctmc"),
        ("0.5,0.25\n0.5,0.75", "--normalize", "pass --transpose"),
        ("0.5,0.5\n0.25,0.75", "--transpose", "leave out --transpose"),
        ("0,2\n3,0", "--ctmc --normalize", "leave out --normalize"),
        ("ctmc\n0 1 2\n1 0 3", "--normalize", "leave out --normalize"),
        ("ctmc\n0 1 2\n1 0 3", "--transpose", "is for a matrix"),
    ] {
        let said = table(content, asked).map_or_else(|error| error.to_string(), |read| read.1);
        assert!(said.contains(warning), "{said}");
    }
}

#[test]
fn a_self_loop_earns_its_reward_at_the_recomputed_chance() {
    let transitions = "# Transitions (DTMC)\n2 3\n0 0 0.4999999\n0 1 0.5\n1 0 1";
    let chain = finite(
        "tra",
        transitions,
        &[(Kind::TransitionRewards, "2 1\n0 0 2")],
    );
    assert_eq!(chain.rewards["reward"], vector(["1", "0"]));
}

#[test]
fn a_qbd_is_held_to_the_same_rule() {
    let built = |content: &str, asked| match parse_as("json", content, &[], flags(asked))?.chain {
        Chain::Qbd(file) => file.chain(&|_| Ok(exact("4"))).map(|(qbd, _)| qbd),
        other => panic!("{other:?}"),
    };
    let (clean, rounded) = (built(QBD, ""), QBD.replace("-12", "-12.000001"));
    assert_eq!(built(&rounded, ""), clean);
    assert_eq!(built(&QBD.replace("-12", "-12.01"), "--normalize"), clean);
    assert!(built(&rounded, "--strict").is_err());
    assert!(built(&rounded.replace("4]", "\"mu\"]"), "").is_err());
    assert_eq!(
        built(
            r#"{"down": 2, "local": 1, "up": 1, "boundary": 3}"#,
            "--normalize"
        ),
        built(
            r#"{"down": 0.5, "local": 0.25, "up": 0.25, "boundary": 0.75}"#,
            ""
        )
    );
}
