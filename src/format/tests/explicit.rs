//! PRISM's and Storm's explicit files, with their companions.

use super::*;

#[test]
fn a_faulty_list_of_transitions_is_refused_with_its_place() {
    assert_refused(
        "tra",
        &[
            (
                "2 2\n0 1 1\n",
                "line 1: the header promises 2 transitions, but the file is cut short",
            ),
            ("2 1\n0 1 1\n1 0 1", "but the file has 2"),
            ("2 2\n0 1 1\n1 0", "line 3: expected `from to rate`"),
            (
                "2 2\n0 1 1\n1 0 -2",
                "line 3: the transition from state 1 to state 0 has the negative rate",
            ),
            ("2 2\n0 1 1\n1 2 1", "line 3: there is no state 2"),
            ("2 2\n0 1 1\n1 0 1 000,5", "line 3: expected"),
            ("2 2\n0 1 0.5\n1 0 1,500", "line 3: `1,500` is ambiguous"),
            ("dtmc\n0 0 1/3\n0 1 1/3\n1 1 1", "state 0 sums to 2/3"),
            ("# Transitions (MDP)\n2 2 2", "only a CTMC or a DTMC"),
            ("2 2 2\n0 0 1 1", "an MDP's"),
            ("0 0\n", "at least one state"),
        ],
    );
}

#[test]
fn labels_read_alike_in_both_dialects() {
    let read = |labels| finite("tra", "3 2\n0 1 1\n1 2 1", &[(Kind::Labels, labels)]);
    let prism = read("# Labels\n0=\"init\" 5=\"busy\" 2=\"never\"\n1: 0 5\n2: 5");
    assert_eq!(
        prism,
        read("#DECLARATION\ninit busy\nnever\n#END\n1 init busy\n2 busy")
    );
    assert_eq!(
        prism.indicator(&prism.labels["busy"]),
        vector(["0", "1", "1"])
    );
    assert_eq!(prism.initial_states(), Some(&[1].into()));
}

#[test]
fn a_transition_reward_is_earned_at_the_total_rate_of_its_transition_self_loops_too() {
    let companions = [
        (Kind::StateRewards, "# Reward structure \"cost\"\n2 1\n1 -7"),
        (
            Kind::TransitionRewards,
            "# Reward structure: \"cost\"\n2 2\n0 1 10\n1 1 100",
        ),
    ];
    let chain = finite("tra", "2 4\n0 1 2 a\n0 1 1 a\n1 0 1\n1 1 5", &companions);
    assert_eq!(chain.rewards["cost"], vector(["30", "493"]));
}

#[test]
fn a_faulty_companion_is_refused_under_its_own_name() {
    for (kind, content, cause) in [
        (
            Kind::Labels,
            "0=\"init\"\n0: 1",
            "line 2: the label `1` is not declared",
        ),
        (Kind::Labels, "0=\"init\" 1=\"bu", "line 1: expected"),
        (Kind::Labels, "#DECLARATION\ninit", "cut short"),
        (Kind::Names, "(x)\n0:(1)", "state 1 is missing"),
        (Kind::StateRewards, "2 2\n0 1", "cut short"),
        (Kind::StateRewards, "3 1\n0 1", "the header `2 entries`"),
        (
            Kind::StateRewards,
            "2 2\n0 1\n0 2",
            "line 3: this reward is given twice",
        ),
        (
            Kind::TransitionRewards,
            "2 1\n0 0 1",
            "no transition from state 0 to state 0",
        ),
    ] {
        let error = refusal("tra", "2 2\n0 1 1\n1 0 1", &[(kind, content)]).to_string();
        assert!(
            error.starts_with("companion: ") && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn a_reward_that_only_some_actions_may_earn_is_left_out() {
    let transitions = "ctmc\n0 1 2 a\n0 1 3\n1 0 1";
    let read = |rewards| [(Kind::TransitionRewards, rewards)];
    let all = finite("tra", transitions, &read("0 1 2\n0 1 2"));
    assert_eq!(all.rewards["reward"], vector(["10", "0"]));
    for rewards in ["0 1 2", "0 1 2\n0 1 1"] {
        assert!(
            finite("tra", transitions, &read(rewards))
                .rewards
                .is_empty()
        );
        let warnings = parse("tra", transitions, &read(rewards)).unwrap().warnings;
        assert!(warnings[0].contains("`reward` is left out"), "{warnings:?}");
    }
}

#[test]
fn a_combined_file_keeps_nameless_rewards_apart_and_its_lines_in_errors() {
    let reward = |kind, entry| format!("# Reward structure\n# {kind} rewards\n2 1\n{entry}\n");
    let combined = [
        "# Transitions (CTMC)\n2 2\n0 1 2\n1 0 1\n".to_owned(),
        reward("State", "0 1"),
        reward("Transition", "0 1 5"),
        reward("State", "1 7"),
    ]
    .concat();
    let rewards = finite("pexp", &combined, &[]).rewards;
    assert_eq!(rewards["reward1"], vector(["11", "0"]));
    assert_eq!(rewards["reward2"], vector(["0", "7"]));
    assert_refused(
        "pexp",
        &[(
            &combined.replace("1 7", "2 7"),
            "line 16: there is no state 2",
        )],
    );
}
