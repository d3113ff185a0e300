//! QBD blocks in JSON.

use super::*;

#[test]
fn json_numbers_never_pass_through_a_float() {
    let rate = "0.1000000000000000000000001";
    let blocks = format!(
        r#"{{"up": [[{rate}]], "down": [["1"]], "boundary": -{rate}, "local": [[-1{}]]}}"#,
        &rate[1..]
    );
    let chain = qbd(&blocks).build_plain().unwrap();
    assert_eq!(chain.blocks().up.row_sum(0), exact(rate));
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
    assert_eq!(
        file.chain(&hook("4")).unwrap().0,
        qbd(QBD).build_plain().unwrap()
    );
    assert!(
        file.chain(&hook("5"))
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
