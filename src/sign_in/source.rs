//! Secrets and keys that the configuration points to. They are read only when needed, so a command
//! that signs nobody in can run without them.

use std::path::PathBuf;
use std::sync::OnceLock;

use crate::error::{Error, ErrorCode, Result};
use crate::text_file::read_text;
use crate::wording::quoted;

/// Where some text is kept. It never holds the text itself.
#[derive(Debug)]
pub(crate) struct Source {
    /// The line of the configuration that names it.
    pub place: String,
    pub location: Location,
}

#[derive(Debug)]
pub(crate) enum Location {
    Variable(String),
    File(PathBuf),
}

impl Source {
    /// Without the line ending that editors add. Never empty: LDAP takes an empty password for no sign-in at all.
    pub(crate) fn read(&self) -> Result<String> {
        let (name, text) = match &self.location {
            // `VarError` would show the value.
            Location::Variable(name) => (
                format!("the environment variable {}", quoted(name)),
                std::env::var(name).map_err(|_| "is not set, or is not UTF-8".to_owned()),
            ),
            Location::File(path) => {
                (path.display().to_string(), read_text(path).map_err(|cause| format!("cannot be read: {cause}")))
            }
        };
        match text.map_err(|cause| self.refuse(format!("{name} {cause}")))?.trim_end_matches(['\r', '\n']) {
            "" => Err(self.refuse(format!("{name} is empty"))),
            text => Ok(text.to_owned()),
        }
    }

    pub(crate) fn refuse(&self, cause: impl Into<String>) -> Error {
        ErrorCode::BadConfig.because(cause).at(&self.place)
    }
}

/// What is made from sources at first use. `Debug` does not show it.
pub(super) struct Loaded<T>(OnceLock<T>);

impl<T> Loaded<T> {
    pub(super) fn new() -> Self {
        Self(OnceLock::new())
    }

    /// A failure is not kept, so the next use tries again.
    pub(super) fn get(&self, load: impl FnOnce() -> Result<T>) -> Result<&T> {
        match self.0.get() {
            Some(loaded) => Ok(loaded),
            None => load().map(|loaded| self.0.get_or_init(|| loaded)),
        }
    }
}

impl<T> std::fmt::Debug for Loaded<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("..")
    }
}
