//! A claim as Coq paragraphs: the definitions that it rests on, then its statement.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::translator::{ATOM, Signatures, Translator};
use crate::claim::ClaimFile;
use crate::claim::file::Theorem;
use crate::syntax::Expr;

/// The most definitions behind one theorem.
const MAX_DEFINITIONS: usize = 64;
/// The width at which lines are broken.
const COLUMNS: usize = 100;

/// The paragraphs that say that `statement` has this `truth`, each after those that it uses.
/// Nothing if some formula has no translation.
pub fn paragraphs(
    file: &ClaimFile,
    theorem: &Theorem,
    statement: &Expr,
    truth: bool,
) -> Option<Vec<String>> {
    let uses = Uses::new(file, theorem.given.iter().chain([statement]))?;
    let mut paragraphs = Vec::new();
    for group in uses.groups() {
        match group[..] {
            [name] if !uses.calls[name].contains(name) => {
                paragraphs.push(uses.definition(name)?);
            }
            _ => paragraphs.extend(uses.recurrence(&group)?),
        }
    }
    let mut translator = Translator::new(file, &uses.signatures, &[]);
    let premise = match &theorem.given {
        Some(given) => format!("{} ->\n", translator.premise(given)?),
        None => String::new(),
    };
    let conclusion = match truth {
        true => translator.whole(statement)?,
        false => format!("~ {}", translator.within(statement, ATOM)?),
    };
    let quantifier = match spaced(&translator.parameters) {
        none if none.is_empty() => none,
        parameters => format!("forall{parameters} : R, "),
    };
    paragraphs.push(paragraph(
        &format!("{} : Prop", theorem.name),
        &format!("{quantifier}{premise}{conclusion}"),
    ));
    Some(paragraphs)
}

/// The definitions that some formulas reach.
struct Uses<'a> {
    file: &'a ClaimFile,
    signatures: Signatures<'a>,
    /// The definitions that each one names.
    calls: IndexMap<&'a str, BTreeSet<&'a str>>,
}

impl<'a> Uses<'a> {
    fn new(file: &'a ClaimFile, roots: impl Iterator<Item = &'a Expr>) -> Option<Self> {
        let (mut signatures, mut calls) = (IndexMap::new(), IndexMap::new());
        let mut translator = Translator::new(file, &signatures, &[]);
        for root in roots {
            translator.whole(root)?;
        }
        let mut reached = translator.definitions;
        // Definitions may call each other in a circle, so signatures grow until none changes.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            if reached.len() > MAX_DEFINITIONS {
                return None;
            }
            for name in reached.clone() {
                let definition = &file.definitions[name];
                let mut translator = Translator::new(file, &signatures, &definition.arguments);
                translator.whole(&definition.body)?;
                reached.extend(&translator.definitions);
                calls.insert(name, translator.definitions);
                let parameters = translator.parameters;
                changed |= signatures.insert(name, parameters.clone()) != Some(parameters);
            }
        }
        Some(Self {
            file,
            signatures,
            calls,
        })
    }

    /// The sets of definitions that call each other, each after those that it calls.
    fn groups(&self) -> Vec<Vec<&'a str>> {
        let mut graph = DiGraph::new();
        let node = |&name| (name, graph.add_node(name));
        let nodes: IndexMap<_, _> = self.calls.keys().map(node).collect();
        for (caller, callees) in &self.calls {
            for callee in callees {
                graph.add_edge(nodes[caller], nodes[callee], ());
            }
        }
        let in_file_order = |group: Vec<_>| {
            let mut names: Vec<&str> = group.into_iter().map(|node| graph[node]).collect();
            names.sort_by_key(|&name| self.file.definitions.get_index_of(name));
            names
        };
        tarjan_scc(&graph).into_iter().map(in_file_order).collect()
    }

    fn body(&self, name: &str, signatures: &Signatures<'a>) -> Option<String> {
        let definition = &self.file.definitions[name];
        Translator::new(self.file, signatures, &definition.arguments).whole(&definition.body)
    }

    fn heading(&self, name: &str) -> String {
        let arguments = &self.file.definitions[name].arguments;
        format!(
            "{name}{}{}",
            spaced(&self.signatures[name]),
            spaced(arguments)
        )
    }

    fn definition(&self, name: &str) -> Option<String> {
        Some(paragraph(
            &self.heading(name),
            &self.body(name, &self.signatures)?,
        ))
    }

    /// Sequences that call each other: their equations at whole indices, and each as the solution.
    fn recurrence(&self, group: &[&'a str]) -> Option<Vec<String>> {
        let mut inside = self.signatures.clone();
        inside.extend(group.iter().map(|&name| (name, BTreeSet::new())));
        let index = |name: &str| match &self.file.definitions[name].arguments[..] {
            [index] => Some(index),
            _ => None,
        };
        let (first, sequences) = (group[0], spaced(group));
        let system = format!("{first}_equations{}", spaced(&self.signatures[first]));
        let (mut equations, mut solutions) = (Vec::new(), Vec::new());
        for name in group {
            let (index, body) = (index(name)?, self.body(name, &inside)?);
            equations.push(format!(
                "(forall {index}, whole {index} -> {name} {index} = {body})"
            ));
            let solves = format!("{system}{sequences} /\\ {name} {index} = v'");
            let value = format!("the (fun v' => exists{sequences}, {solves})");
            solutions.push(paragraph(&self.heading(name), &value));
        }
        let heading = format!("{system} ({} : R -> R)", sequences.trim_start());
        solutions.insert(0, paragraph(&heading, &equations.join("\n/\\ ")));
        Some(solutions)
    }
}

/// Each name after a space.
fn spaced(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let with_space = |text: String, name: &str| text + " " + name;
    (names.into_iter()).fold(String::new(), |text, name| with_space(text, name.as_ref()))
}

/// A definition on indented lines, none of them empty.
fn paragraph(heading: &str, body: &str) -> String {
    let mut lines = vec![format!("Definition {heading} :=")];
    for line in body.lines() {
        let mut indent = "  ";
        let mut rest = line;
        while let Some(place) = line_end(rest, COLUMNS - indent.len() - 1) {
            lines.push(format!("{indent}{}", &rest[..place]));
            (indent, rest) = ("    ", &rest[place + 1..]);
        }
        lines.push(format!("{indent}{rest}"));
    }
    lines.join("\n") + "."
}

/// The space at which to break a line that is too long: the last that fits of those in the fewest
/// brackets and before the loosest operator.
fn line_end(line: &str, width: usize) -> Option<usize> {
    const LOOSEST_FIRST: [&str; 8] = [" /\\ ", " -> ", " else ", " = ", " + ", " - ", " / ", " * "];
    line.chars().nth(width)?;
    let (mut depth, mut spaces) = (0, Vec::new());
    for (place, character) in line.char_indices().take(width) {
        depth += i32::from(character == '(') - i32::from(character == ')');
        if character == ' ' && place >= width / 4 {
            let starts_here = |operator: &&str| line[place..].starts_with(operator);
            let rank = LOOSEST_FIRST.iter().position(starts_here);
            spaces.push(((rank.is_none(), depth, rank), place));
        }
    }
    let best = spaces.into_iter().rev().min_by_key(|&(cost, _)| cost);
    best.map(|(_, place)| place)
}
