//! A formula that the numeric road contradicts never decides a verdict.

use std::path::PathBuf;

use crate::analysis::{Policy, Template};
use crate::claim::ClaimFile;
use crate::claim::cache::Cache;
use crate::claim::eval::{Context, Evaluator, Stop};
use crate::claim::family::FamilyKey;
use crate::claim::point::Point;
use crate::error::ErrorKind;
use crate::number::{Formula, exact, whole};

/// Requires `formula` to be positive, and an internal error once `corrupt` has put a fault in the cache.
#[track_caller]
fn assert_guarded(formula: &str, corrupt: impl Fn(&Cache)) {
    let text = format!("[[claim]]\nid = 'c'\nstatement = \"{formula} > 0\"");
    let file = &ClaimFile::parse("test.toml", &text, PathBuf::new()).unwrap();
    let point = Point::default().with("lambda", exact("1/3"), None);
    let judge = |cache: &Cache| {
        let digits = 10;
        let context = Context {
            file,
            cache,
            digits,
        };
        Evaluator::new(context, &point).truth(file.claims[0].statement().unwrap())
    };
    assert_eq!(judge(&Cache::default()).unwrap().value, Some(true));
    let cache = Cache::default();
    corrupt(&cache);
    let Err(Stop::Failed(error, _)) = judge(&cache) else {
        panic!("{formula} got a verdict");
    };
    assert_eq!(error.kind(), ErrorKind::Internal, "{error}");
}

#[test]
fn a_curve_that_the_numbers_contradict_is_an_internal_error() {
    let key = |servers| FamilyKey {
        template: Template::Policy(Policy::Mmc),
        fixed: [("c".into(), whole(servers)), ("mu".into(), whole(1))].into(),
        open: vec![("lambda".into(), Formula::parameter(0))],
    };
    for formula in [
        "limit(lambda to 1, mmc(1).mean_jobs)",
        "limit(lambda to 0, mmc(1).job_delay)",
        "peak(lambda in 0..1/2, mmc(1).mean_jobs)",
        "peak_at(lambda in 0..1, lambda*mmc(1).p_empty)",
        "root(lambda in 0..1, mmc(1).mean_jobs - 1)",
        "derivative(lambda, mmc(1).mean_jobs)",
    ] {
        assert_guarded(formula, |cache| cache.swap_family(key(1), key(2)));
    }
}
