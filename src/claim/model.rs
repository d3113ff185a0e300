//! A user's model as a claim sees it: its inputs are formulas of the claim language.

use std::sync::Arc;

use super::file::ClaimFile;
use crate::analysis::ModelFile;
use crate::error::Result;
use crate::format::{Reading, text::quoted};
use crate::source::{Source, suggestion};
use crate::syntax::{Expr, parse};

pub struct UserModel {
    pub file: Arc<ModelFile>,
    pub inputs: Vec<Input>,
    /// The names that the inputs hold.
    pub names: Vec<String>,
}

/// A formula whose value the model needs.
pub struct Input {
    pub source: Source,
    pub formula: Expr,
}

impl UserModel {
    /// The model that `claims` calls `name`: one under its `[models]`, or else a file beside it.
    pub fn open(claims: &ClaimFile, name: &str) -> Result<Self> {
        let file = match claims.models.get(name) {
            Some(text) => {
                let own = format!("model {}", quoted(name));
                let file = ModelFile::from_prism(claims.source.name.clone(), text.clone());
                file.map_err(|error| error.at(&own))?.called(own)
            }
            None => ModelFile::open(&claims.directory.join(name), Reading::default()).map_err(
                |error| {
                    let hint = suggestion(name, claims.models.keys().map(String::as_str));
                    error.reworded(format!("{error}{hint}"))
                },
            )?,
        };
        let kind = if file.program().is_some() {
            "constant"
        } else {
            "entry"
        };
        let input = |text: &str| {
            let source = Source {
                name: format!("{}, {kind} {}", file.name(), quoted(text)),
                text: text.to_owned(),
            };
            let formula = parse(&source, (0..text.len()).into(), text)?;
            Ok(Input { source, formula })
        };
        Ok(Self {
            inputs: file
                .inputs()
                .into_iter()
                .map(input)
                .collect::<Result<_>>()?,
            names: file.parameters().to_vec(),
            file: Arc::new(file),
        })
    }

    /// A message from the building of the model. One that names only the claim file gets the model's name.
    pub fn blamed(&self, claims: &ClaimFile, message: &str) -> String {
        match message.starts_with(&format!("{}:", claims.source.name)) {
            true => format!("{}: {message}", self.file.name()),
            false => message.to_owned(),
        }
    }
}
