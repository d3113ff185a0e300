//! The studies, on coarse grids and short runs.

use std::sync::LazyLock;

use super::{Effort, Panel, Studies, lemma};
use crate::number::{Enclosure, exact, whole};

const COARSE: Effort = Effort {
    stride: 10,
    requests: 20_000,
};

static STUDIES: LazyLock<Studies> = LazyLock::new(|| Studies::compute(COARSE, |_| ()).unwrap());

fn panels() -> impl Iterator<Item = &'static Panel> {
    STUDIES.figures.iter().flat_map(|figure| &figure.panels)
}

fn rows(panel: &Panel) -> Vec<csv::StringRecord> {
    let reader = csv::Reader::from_reader(panel.csv.as_bytes());
    reader.into_records().map(Result::unwrap).collect()
}

/// The ends of the certified value that a panel's data give for a series at `x`.
fn point(name: &str, series: &str, x: &str) -> Enclosure {
    let rows = rows(panels().find(|panel| panel.name == name).unwrap());
    let row = rows
        .iter()
        .find(|row| row.iter().take(3).eq([series, "certified", x]));
    let row = row.unwrap_or_else(|| panic!("{name} has no point at {x}: {rows:?}"));
    Enclosure::between(exact(&row[4]), exact(&row[5]))
}

#[test]
fn the_readme_shows_the_current_figure_of_lemma_1() {
    let mut studies = Studies::default();
    lemma::study(Effort::FULL, &mut studies).unwrap();
    assert!(
        studies.figures[0].panels[0].svg.0 == include_str!("../../../docs/lemma-1.svg"),
        "copy huang-lemma-1.svg from `exactq report` to docs/lemma-1.svg"
    );
}

#[test]
fn the_data_hold_values_that_are_known_in_closed_form() {
    assert!(point("huang-lemma-1", "r = 2, as printed", "0.4").contains(&exact("13/24")));
    let loss = point("shah-fig-11-throughput-loss", "Reservation(1), k = 2", "12");
    assert!(loss.contains(&whole(2 * 12 * 12 - 2 * 12 + 1).recip()));
    // At light load a request takes the longest of its jobs: H(5), and H(3)/2 at rate 2.
    let is_near = |value: Enclosure, limit| {
        (exact(limit)..exact(limit) + exact("0.001")).contains(value.lo())
    };
    assert!(is_near(
        point("shah-fig-1-latency", "Reservation(3)", "0.01"),
        "137/60"
    ));
    assert!(is_near(
        point(
            "shah-fig-15-degraded-reads",
            "Repair, d = 3, upper end",
            "0.01"
        ),
        "11/12"
    ));
}

#[test]
fn the_gains_at_half_load_are_those_of_the_known_delays() {
    // M/M/2 at λ = 1 has delay 4/3, and BoS has 9808/7797: a packet gain of 441/7797.
    let row = Vec::from_iter(STUDIES.tables[0].rows[0].iter().map(|cell| cell.0.as_str()));
    assert_eq!(
        row,
        ["2", "1", "1.936150…", "1.774143…", "8.367…", "5.656…"]
    );
}

#[test]
fn simulated_series_are_labelled_and_every_value_lies_between_its_ends() {
    let plots = Vec::from_iter(panels().filter(|panel| panel.csv.starts_with("series,")));
    assert_eq!(plots.len(), 12);
    for panel in plots {
        let rows = rows(panel);
        for row in &rows {
            let [value, lo, hi] = [3, 4, 5].map(|column| row[column].parse::<f64>().unwrap());
            // A decimal shows only the digits that both ends share.
            let digits = row[3]
                .trim_start_matches(['-', '0', '.'])
                .split('e')
                .next()
                .unwrap();
            let slack = value.abs() * 0.1f64.powi(digits.replace('.', "").len() as i32 - 1);
            assert!(
                lo - slack <= value && value <= hi + slack,
                "{}: {row:?}",
                panel.name
            );
        }
        let simulated = rows.iter().any(|row| &row[1] == "simulated");
        assert!(
            !simulated || panel.svg.0.contains(", simulated</text>"),
            "{}",
            panel.name
        );
        assert!(!panel.svg.0.contains("NaN") && !panel.svg.0.contains("inf"));
    }
}

#[test]
fn the_first_closed_form_is_that_of_theorem_8() {
    let table = STUDIES
        .tables
        .iter()
        .find(|table| table.columns.contains(&"Loss"));
    let printed = crate::claim::parse_alone("1/(2*n^2 - 2*n + 1)").unwrap();
    assert_eq!(
        table.unwrap().rows[0][3].0,
        crate::report::mathml::display(&printed).0
    );
}

#[test]
fn the_diagram_has_the_papers_two_ways_out_of_state_seven() {
    let diagram = panels()
        .find(|panel| panel.name == "huang-fig-3-bos-chain")
        .unwrap();
    let mut lines = Vec::from_iter(diagram.csv.lines().filter(|line| line.starts_with("7,")));
    lines.sort_unstable();
    assert_eq!(lines, ["7,6g,mu", "7,6p,3*mu", "7,9,lambda"]);
}

#[test]
fn the_page_holds_every_figure_and_table_after_the_claims() {
    let ids = ["huang/lemma-1".to_owned()];
    let files = crate::claim::select(crate::claim::bundled().unwrap(), &ids).unwrap();
    let audit = crate::claim::audit(files, &Default::default()).unwrap();
    let page = crate::report::html::page(&audit, Some(&STUDIES));
    let landmarks = [
        "erratum-huang/lemma-1",
        "claim-huang/lemma-1",
        "results",
        "huang-lemma-1",
    ];
    assert!(
        landmarks
            .map(|id| page.find(&format!("id=\"{id}\"")).unwrap())
            .is_sorted()
    );
    assert!(page.contains("<code>exactq audit --claim huang/lemma-1</code>"));
    assert!(panels().all(|panel| page.contains(&panel.svg.0)));
    assert_eq!(
        page.matches("<table class=\"numbers\">").count(),
        STUDIES.tables.len()
    );
}
