//! What all commands share.

use crate::support::run;

#[test]
fn every_command_has_an_example_in_its_help() {
    let help = run("--help").passed();
    let listing = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names: Vec<&str> = listing
        .map_while(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(names.contains(&"completions"));
    for name in names {
        let help = run(&format!("{name} --help")).passed();
        let examples = help.split_once("Example").map_or("", |(_, rest)| rest);
        assert!(examples.contains(&format!("exactq {name}")), "{help}");
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            run(&format!("completions {shell}"))
                .passed()
                .contains("completions")
        );
    }
}
