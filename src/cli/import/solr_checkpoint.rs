//! How far a copy from Solr has got, kept in a file until it ends.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::cli::target::Target;
use crate::error::{Error, ErrorCode, Result};

#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Progress {
    /// Every document before it is on disk, or was refused.
    pub cursor: String,
    pub copied: u64,
    pub refused: u64,
}

impl Default for Progress {
    fn default() -> Self {
        Self { cursor: "*".to_owned(), copied: 0, refused: 0 }
    }
}

impl Progress {
    pub(super) fn read(&self) -> u64 {
        self.copied.saturating_add(self.refused)
    }
}

pub(super) struct Checkpoint {
    path: PathBuf,
    /// The source and the destination. A cursor means nothing for any other pair.
    copy: String,
}

impl Checkpoint {
    /// `source` must hold no credentials.
    pub(super) fn new(source: &str, target: &Target, chosen: Option<&Path>) -> Self {
        let (folder, destination) = match (&target.url, chosen) {
            (Some(url), _) => (Path::new("."), url.trim_end_matches('/').to_owned()),
            // Only hashed, so a password in an address is not kept.
            (None, _) if !target.solr.is_empty() => (Path::new("."), target.solr.join(",")),
            (None, None) => (target.data.as_path(), String::new()),
            (None, Some(_)) => {
                (target.data.as_path(), std::path::absolute(&target.data).unwrap_or_default().display().to_string())
            }
        };
        let copy = crate::digest::short(format!("{source} {destination}").as_bytes(), 8);
        Self { path: chosen.map_or_else(|| folder.join(format!("solr-import-{copy}.json")), Path::to_owned), copy }
    }

    pub(super) fn read(&self) -> Result<Option<Progress>> {
        let bytes = match std::fs::read(&self.path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|cause| self.failed(cause))?,
        };
        match serde_json::from_slice::<(String, Progress)>(&bytes) {
            Ok((copy, progress)) if copy == self.copy => Ok(Some(progress)),
            Ok(_) | Err(_) => Err(ErrorCode::BadRequest
                .because("is damaged, or is not this copy's checkpoint; --restart overwrites it and begins again")
                .at(self.path.display())),
        }
    }

    /// A kill leaves the old one or the new one.
    pub(super) fn write(&self, progress: &Progress) -> Result<()> {
        let write = || {
            let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let mut draft = tempfile::NamedTempFile::new_in(folder.unwrap_or(Path::new(".")))?;
            draft.write_all(&serde_json::to_vec(&(&self.copy, progress))?)?;
            draft.as_file().sync_all()?;
            draft.persist(&self.path).map(drop).map_err(std::io::Error::from)
        };
        write().map_err(|cause| self.failed(cause))
    }

    pub(super) fn remove(&self) -> Result<()> {
        std::fs::remove_file(&self.path).map_err(|cause| self.failed(cause))
    }

    fn failed(&self, cause: std::io::Error) -> Error {
        Error::io(cause).at(self.path.display())
    }
}
