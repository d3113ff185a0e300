//! The readers, on small files of each format.

use std::path::PathBuf;

use super::companions::Companion;
pub use super::companions::Kind;
use super::open::{Format, parse_chain};
use super::*;
use crate::chain::Generator;
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Rational, Vector, exact};

pub const DRN: &str = "// A repair shop\n@type: CTMC\n@parameters\n\n@reward_models\ncost repairs\n\
    @nr_states\n2\n@model\nstate 0 !0.5 [1, 0] init \"all well\"\n\taction 0 [0, 0]\n\t\t1 : 0.5\n\
    state 1 !3 [5, 0]\n\taction fix [0, 2]\n\t\t0 : 2\n\t\t1 : 1\n";
pub const QBD: &str = r#"{"down": [[0, 0], [3, 4]], "local": [[-6, 5], [3, -12]],
    "up": [[1, 0], [2, 0]], "boundary": [[-6, 5], [6, -8]]}"#;

pub fn parse(extension: &str, content: &str, companions: &[(Kind, &str)]) -> Result<ChainFile> {
    let decode = |name, content: &str| text::decode(name, content.into());
    let companions = companions.iter().map(|&(kind, content)| {
        let (number, path) = (None, PathBuf::new());
        Ok((
            decode("companion", content)?,
            Companion { number, kind, path },
        ))
    });
    let text = decode("chain", content)?;
    parse_chain(
        Format::detect(extension, &text.content),
        &text,
        companions,
        None,
    )
}

#[track_caller]
fn finite(extension: &str, content: &str, companions: &[(Kind, &str)]) -> FiniteChain {
    match parse(extension, content, companions).map(|file| file.chain) {
        Ok(Chain::Finite(chain)) => chain,
        other => panic!("{content}\n{other:?}"),
    }
}

#[track_caller]
fn qbd(content: &str) -> Box<QbdFile> {
    match parse("json", content, &[]).map(|file| file.chain) {
        Ok(Chain::Qbd(file)) => file,
        other => panic!("{content}\n{other:?}"),
    }
}

#[track_caller]
fn refusal(extension: &str, content: &str, companions: &[(Kind, &str)]) -> Error {
    let built = parse(extension, content, companions).and_then(|file| match file.chain {
        Chain::Qbd(file) => file.build_plain().map(drop),
        Chain::Finite(_) => Ok(()),
    });
    built.expect_err(content)
}

#[track_caller]
fn assert_refused(extension: &str, cases: &[(&str, &str)]) {
    for (content, cause) in cases {
        let error = refusal(extension, content, &[]);
        assert!(error.to_string().contains(cause), "{content}\n{error}");
    }
}

fn vector<const N: usize>(values: [&str; N]) -> Vector {
    values.map(exact).into_iter().collect()
}

/// State 0 leaves at rate 1/2 and state 1 at rate 1/4.
fn two_states() -> Generator {
    Generator::new(2, [(0, 1, exact("1/2")), (1, 0, exact("1/4"))]).unwrap()
}

#[test]
fn every_format_gives_the_same_chain() {
    for (extension, content) in [
        (
            "tra",
            "# Transitions (CTMC)\n2 3\n0 1 .25 go\n0 1 1/4 go\n1 0 2.5e-1\n",
        ),
        ("tra", "My chain\n\n2.0\t2\n0;1;0,5\n1.0 ; 0 ; 0,25;\n"),
        ("tra", "2,2\n0, 1, 0.5\n1,0,0.25"),
        ("txt", "cTmC\n0 0 7\n0 1 0.5\n1 0 0.25\n1 1 0.0\n"),
        ("tra", "DTMC\n0 0 0.5\n0 1 0.5\n1 0 0.25\n1 1 0.75\n"),
        (
            "txt",
            "@TYPE: dtmc\n@nr_states\n2\n@model\nSTATE 0\naction 0\n0:0,5\n1 : 0,5\nstate 1\naction 0\n0 : 1/4\n1 : 3/4",
        ),
        ("csv", "0.5,0.5\n0.25,0.75"),
        ("csv", "-0.5,0.5\n0.25,-0.25"),
        (
            "mtx",
            "%%MatrixMarket matrix coordinate real general\n% rates\n2 2 4\n1 1 -.5\n1 2 .5\n2 1 .25\n2 2 -.25",
        ),
        (
            "txt",
            "%%matrixmarket MATRIX Array Real General\n2 2\n0.5\n0.25\n0.5\n0.75",
        ),
    ] {
        assert_eq!(
            finite(extension, content, &[]).generator,
            two_states(),
            "{content}"
        );
    }
}

#[test]
fn titles_headers_and_index_columns_leave_a_matrix_as_it_is() {
    for content in [
        "Weather, by day\n\n0.5,0.5\n\n0.25,0.75\n,,\n",
        "Exported;2024\n;sun;rain\nsun;0,5;0,5\nrain;0,25;0,75",
        ",0,1\n0,0.5,0.5\n1,0.25,0.75",
        "0,1\n0.5,0.5\n0.25,0.75",
        "1,0.5,0.5\n2,0.25,0.75",
        "0,0.5,0.5\n1,0.25,0.75",
        "state,10,20\n10,0.5,0.5\n20,0.25,0.75",
        "from\\to,s1,s2\ns1,0.5,0.5\ns2,0.25,0.75",
        "\"V1\" \"V2\"\n\"1\" 5.0E-1 5.0E-1\n\"2\" 0.25 0.75",
        ",,\n,0.5,0.5\n,0.25,0.75",
        ",rain,sun\nsun,0.5,0.5\nrain,0.75,0.25",
        "rain,sun,state\n0.5,0.5,sun\n0.75,0.25,rain",
        "state,a,b,Remarks\na,0.5,0.5\nb,0.25,0.75,checked twice",
    ] {
        assert_eq!(
            finite("csv", content, &[]).generator,
            two_states(),
            "{content}"
        );
    }
    assert_eq!(
        finite("csv", "sun,rain\n.5,.5\n.25,.75", &[]).names,
        ["sun", "rain"]
    );
}

#[test]
fn a_symmetric_market_matrix_is_mirrored() {
    let full = finite("csv", "-3,1,2\n1,-1,0\n2,0,-2", &[]);
    for content in [
        "%%MatrixMarket matrix array integer symmetric\n3 3\n-3\n1\n2\n-1\n0\n-2",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n1 1 -3\n2 1 1\n3 1 2\n2 2 -1\n3 3 -2",
    ] {
        assert_eq!(finite("mtx", content, &[]), full);
    }
}

#[test]
fn a_faulty_matrix_is_refused_with_its_place() {
    assert_refused(
        "csv",
        &[
            ("0,1\n1/3,1/3", "line 2: the row of state 1 sums to 2/3"),
            ("-1,1\n2,-2.5", "line 2: the row of state 1 sums to -1/2"),
            (".333,.666\n0,1", "write a rounded one as a fraction"),
            (".5,.25\n.5,.75", "transposed"),
            ("0,2\n3,0", "pass --ctmc"),
            (
                "1,-1\n1,-1",
                "line 1, column 2: the transition from state 0 to state 1 has the negative rate -1",
            ),
            ("0,1,0\n1,0,0\n0,1", "line 3 has 2 cells"),
            ("0,.5,.5\n1,0,0", "is the file cut short?"),
            (
                "0,1,0\n1,n/a,0\n0,1,0",
                "line 2, column 2: `n/a` is not a number",
            ),
            ("0,1,0\n1,,0\n0,1,0", "the cell is empty"),
            (
                "#DIV/0!,1\n1,0",
                "line 1, column 1: `#DIV/0!` is not a number",
            ),
            ("a,.5,.5\nb,1,0\nTotal,1.5,.5", "is one a row of totals?"),
            ("a,b\n", "no row has a number"),
            (" \n", "is empty"),
        ],
    );
    let banner = "%%MatrixMarket matrix coordinate real";
    assert_refused(
        "mtx",
        &[
            (&format!("{banner} general\n2 2 2\n1 2 1"), "cut short"),
            (
                &format!("{banner} general\n2 2 1\n0 1 1"),
                "line 3: the index 0 is not between 1 and 2",
            ),
            (&format!("{banner} general\n2 3 0"), "not square"),
            (
                &format!("{banner} symmetric\n2 2 2\n1 2 1\n2 1 1"),
                "lists both",
            ),
            (
                &format!("{banner} skew-symmetric\n2 2 0"),
                "general|symmetric",
            ),
        ],
    );
}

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
fn a_huge_header_or_exponent_is_past_a_limit() {
    for (extension, content) in [
        ("tra", "100000000000 1\n0 1 1"),
        ("tra", "2 100000000000\n0 1 1"),
        ("tra", "ctmc\n0 18446744073709551615 1"),
        ("tra", "2 1\n0 1 1e-999999999"),
        ("drn", "@type: CTMC\n@nr_states\n100000000000\n@model"),
        (
            "mtx",
            "%%MatrixMarket matrix array real general\n100000000000 100000000000",
        ),
        (
            "mtx",
            "%%MatrixMarket matrix array real general\n100000 100000",
        ),
        ("csv", "1e-999999999"),
        ("json", &QBD.replace("-12", "-1e999999999")),
        (
            "json",
            &QBD.replace("[3, 4]", &format!("[{}0]", "0,".repeat(5_000))),
        ),
    ] {
        assert_eq!(
            refusal(extension, content, &[]).kind(),
            ErrorKind::Limit,
            "{content}"
        );
    }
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
    assert_eq!(prism.initial(), vector(["0", "1", "0"]));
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
    let chain = finite("tra", "2 4\n0 1 2 a\n0 1 1 b\n1 0 1\n1 1 5", &companions);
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
fn drn_gives_labels_and_both_kinds_of_reward() {
    let chain = finite("drn", DRN, &[]);
    assert_eq!(Vec::from_iter(chain.labels.keys()), ["init", "all well"]);
    assert_eq!(chain.rewards["cost"], vector(["1", "5"]));
    assert_eq!(chain.rewards["repairs"], vector(["0", "6"]));
}

#[test]
fn a_rounded_exit_rate_is_recomputed_with_a_warning() {
    let rounded = DRN.replace("1 : 0.5", "1 : 0.5000004");
    let warnings = parse("drn", &rounded, &[]).unwrap().warnings;
    assert!(
        warnings[0].contains("1 of the `!` exit rates are rounded"),
        "{warnings:?}"
    );
    assert_eq!(
        finite("drn", &rounded, &[]).generator.rates().row(0)[0].1,
        exact("0.5000004")
    );
}

#[test]
fn drn_that_is_cut_short_anywhere_is_refused() {
    for end in 0..DRN.trim_end().len() {
        let cut = &DRN[..end];
        assert!(parse("drn", cut, &[]).is_err(), "{cut}");
    }
}

#[test]
fn drn_that_is_no_chain_of_numbers_is_refused() {
    assert_refused(
        "drn",
        &[
            (
                &DRN.replace("CTMC", "Markov Automaton"),
                "only a CTMC or a DTMC",
            ),
            (
                &DRN.replace("@parameters\n", "@parameters\np q"),
                "parametric",
            ),
            (
                &DRN.replace("\t\t1 : 1", "\taction 1\n\t\t1 : 1"),
                "second action",
            ),
            (&DRN.replace("[5, 0]", "[5]"), "should hold 2 rewards"),
            (
                &DRN.replace("!3", "!4"),
                "line 13: the rates of state 1 sum to 3",
            ),
        ],
    );
}

#[test]
fn json_numbers_never_pass_through_a_float() {
    let rate = "0.1000000000000000000000001";
    let blocks = format!(
        r#"{{"up": [[{rate}]], "down": [["1"]], "boundary": -{rate}, "local": [[-1{}]]}}"#,
        &rate[1..]
    );
    let chain = qbd(&blocks).build_plain().unwrap();
    assert_eq!(chain.blocks().up.row(0)[0].1, exact(rate));
}

#[test]
fn a_qbd_reads_alike_in_discrete_time_and_as_people_type_it() {
    let clean =
        qbd(r#"{"down": [[0.5]], "local": [[-0.75]], "up": [[0.25]], "boundary": [[-0.25]]}"#);
    for content in [
        r#"{"down": [[0.5]], "local": [[0.25]], "up": [[0.25]], "boundary": [[0.75]]}"#,
        "// M/M/1\n{\"Down \": [[\"0,5\"]], \"LOCAL\": [[\" -3/4 \"]], \"up\": [[2.5E-1]], \"boundary\": [[-0.25]]}",
    ] {
        assert_eq!(qbd(content).build_plain(), clean.build_plain());
    }
}

#[test]
fn expressions_get_their_values_from_the_hook_and_are_checked_like_numbers() {
    let file = qbd(&QBD.replace("[3, 4]", "[3, \"max(a, b)\"]"));
    let hook = |value: &'static str| {
        move |text: &str| -> Result<Rational> {
            assert_eq!(text, "max(a, b)");
            Ok(exact(value))
        }
    };
    assert_eq!(file.build(&hook("4")), qbd(QBD).build_plain());
    assert!(
        file.build(&hook("5"))
            .unwrap_err()
            .to_string()
            .contains("sums to 1")
    );
    assert!(
        file.build_plain()
            .unwrap_err()
            .to_string()
            .contains("`down`, row 2, column 2")
    );
}

#[test]
fn a_faulty_qbd_is_refused_with_its_block_and_row() {
    assert_refused(
        "json",
        &[
            (
                &QBD.replace("-12", "-11"),
                "row 2 of `down` + `local` + `up` sums to 1",
            ),
            (
                &QBD.replace("-8", "-9"),
                "row 2 of `boundary` + `up` sums to -1",
            ),
            (
                &QBD.replace("[3, 4]", "[-3, 10]"),
                "`down`, row 2, column 1: the rate -3 is negative",
            ),
            (
                &QBD.replace("[3, 4]", "[3]"),
                "row 2 of `down` has 1 entries",
            ),
            (
                &QBD.replace("[3, 4]", "[3, NaN]"),
                "expected value at `NaN]",
            ),
            (
                &QBD.replace("[3, 4]", "[3, null]"),
                "`null` is not a number",
            ),
            (
                &QBD.replace("[[-6, 5], [6, -8]]", "[[-1]]"),
                "needs `boundary_up`",
            ),
            (
                &QBD.replace("\"up\"", "\"upp\""),
                "the block `up` is missing",
            ),
            (&QBD.replace("\"up\"", "\"down\""), "given twice"),
            (&QBD[..70], "line 2, column 13: the file is cut short"),
            (&format!("{{\"up\": {}", "[".repeat(100_000)), "cut short"),
        ],
    );
}

#[test]
fn a_chain_that_is_written_reads_back_the_same() {
    let mut chain = finite(
        "drn",
        &DRN.replace("\"all well\"", "well")
            .replace("[5, 0]", "[-1/3, 0]"),
        &[],
    );
    assert_eq!(finite("drn", &drn_text(&chain, "title"), &[]), chain);
    let files = prism_files(&chain, &[4, 4]);
    let kinds = [
        Kind::StateRewards,
        Kind::StateRewards,
        Kind::Labels,
        Kind::Names,
    ];
    let companions: Vec<_> = kinds
        .into_iter()
        .zip(files.iter().map(|(_, text)| text.as_str()))
        .collect();
    chain.names = vec!["(4,0)".to_owned(), "(4,1)".to_owned()];
    assert_eq!(finite("tra", &files[4].1, &companions), chain);
}
