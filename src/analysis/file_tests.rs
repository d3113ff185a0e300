//! A user's models, against values that are known by hand.

use super::{Fractions, ModelFile, Question, Stored, System, Template, Values};
use crate::format::Reading;
use crate::number::{Vector, exact, whole};

fn system(file: ModelFile, values: Values) -> System {
    System::new(Template::File(file.into()).at(&values).unwrap())
}

#[test]
fn an_enclosed_mean_over_arrivals_is_divided_by_their_rate() {
    // M/M/1/5, in which n jobs have the weight (2/3)ⁿ.
    let text = r#"{"D0": [[-2]], "D1": [[2]], "alpha": [1], "T": [[-3]], "c": 1}"#;
    let file = ModelFile::from_text("queue", "json", text.into(), Reading::default()).unwrap();
    let file = file.with_fractions(Some(Fractions::AsLastResort));
    let system = system(file, [("max_jobs".to_owned(), whole(5))].into());
    for (name, truth) in [
        ("job_delay", "473/633"),
        ("p_wait", "130/211"),
        ("p_drop", "32/665"),
    ] {
        let value = system.value(Question::Mean(name.to_owned()), 20).unwrap();
        assert!(
            value.contains(&exact(truth)) && value.has_digits(20),
            "{name} is {value}"
        );
    }
    let certificate = system.certificate(&[], 20).unwrap().to_json();
    assert_eq!(Stored::from_json(&certificate).unwrap().check().err(), None);
}

#[test]
fn an_exported_share_of_arrivals_has_their_rate_for_its_divisor() {
    let text = r#"{"D0": [[-2]], "D1": [[2]], "alpha": [1], "T": [[-3]], "c": 1}"#;
    let file = ModelFile::from_text("queue", "json", text.into(), Reading::default()).unwrap();
    let listing = system(file, [("max_jobs".to_owned(), whole(1))].into())
        .model()
        .unwrap()
        .listing();
    let (rewards, shares) = (
        listing.unwrap().chain.rewards,
        Vector::from_iter(["3/5", "2/5"].map(exact)),
    );
    let [above, below] =
        ["p_drop_times_arrival_rate", "arrival_rate"].map(|name| shares.dot(&rewards[name]));
    assert_eq!(above / below, exact("2/5"));
}

#[test]
fn a_tail_counts_from_the_start_of_a_variable_however_high() {
    let text = "ctmc module m n : int init 5000000000;
        [] true -> 1 : (n'=n+1); [] n>5000000000 -> 2 : (n'=n-1); endmodule";
    let file = ModelFile::from_prism("high.sm".into(), text.into()).unwrap();
    let system = system(file, Values::new());
    let tail = |size| system.value(Question::Tail(size), 20);
    assert_eq!(tail(5_000_000_003).unwrap(), exact("1/16").into());
    assert_eq!(tail(7).unwrap(), whole(1).into());
    assert!(tail(u64::MAX).is_err());
}
