//! A stored certificate, and the two checkers.

use std::path::Path;

use super::certify;
use crate::certificate::{Certificate, Condition, ModelSource, verify};
use crate::coq;
use crate::error::Result;
use crate::format::{Original, Reading, text};
use crate::number::Enclosure;

/// The largest certificate that is read.
const MAX_CERTIFICATE_BYTES: u64 = 1 << 31;

/// A certificate that has been read, and is not yet believed.
pub struct Stored {
    certificate: Certificate,
    /// What the user should know about the file's encoding.
    pub warning: Option<String>,
}

/// What an accepted certificate proves.
pub struct Proven {
    /// The model with its constants, if the chain and the names were checked against one.
    pub model: Option<String>,
    pub values: Vec<(String, Enclosure)>,
    /// The passages whose mean is infinite.
    pub infinite: Vec<String>,
    /// What it proves if it states no value.
    pub only: Option<String>,
}

impl Proven {
    /// What a user must be told where there is no `model`.
    pub const UNCHECKED: &str = "the names and the model are unchecked: the certificate names no queue and holds no source, \
        so its values are true only of the rates and rewards in it, whatever they are called";
}

impl Stored {
    pub fn open(path: &Path) -> Result<Self> {
        let file = text::read_within(path, MAX_CERTIFICATE_BYTES)?;
        let stored = Self::from_json(&file.content).map_err(|error| error.at(&file.name))?;
        let warning = file.warning;
        Ok(Self { warning, ..stored })
    }

    pub fn from_json(text: &str) -> Result<Self> {
        let (certificate, warning) = (Certificate::from_json(text)?, None);
        Ok(Self {
            certificate,
            warning,
        })
    }

    /// What it proves, or the condition that fails.
    pub fn check(&self) -> Result<Proven, String> {
        let certificate = &self.certificate;
        let queue = verify(certificate, certify::problem).map_err(|failure| failure.to_string())?;
        let stated = certificate.stated().map(|(name, value)| {
            let ends = Enclosure::between(value.lo.clone(), value.hi.clone());
            (name.clone(), ends)
        });
        Ok(Proven {
            model: (queue.map(|queue| queue.to_string()))
                .or(self.source().map(ToString::to_string)),
            values: stated.collect(),
            infinite: certificate.infinite.clone(),
            only: certificate
                .distribution_claimed()
                .map(|claim| claim.to_string()),
        })
    }

    /// The user's model that it holds, if any.
    pub fn source(&self) -> Option<&ModelSource> {
        self.certificate.source.as_ref()
    }

    /// Why its source is not the model at `path`, if it is not.
    pub fn differs_from(&self, path: &Path) -> Result<Option<String>> {
        let (own, _) = Original::open(path, Reading::default())?;
        let detail = match self.source() {
            Some(source) if source.file.has_texts_of(&own) => return Ok(None),
            Some(_) => format!("the source in the certificate is not that of {}", own.name),
            None => format!(
                "the certificate holds no source to compare with {}",
                own.name
            ),
        };
        Ok(Some(Condition::Model.fails(detail).to_string()))
    }

    /// The verdict of the checker that is proved sound.
    pub fn check_in_coq(&self) -> Result<coq::Verdict> {
        coq::check(&self.certificate)
    }
}
