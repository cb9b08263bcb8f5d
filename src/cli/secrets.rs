//! Keys from the environment or a file, and the admin key that a server makes for itself.

use super::note;
use crate::error::{Error, ErrorCode, Result};
use crate::identity::new_secret;
use crate::private_files;
use std::io::Write;
use std::path::Path;

pub(super) const ADMIN_KEY_VARIABLE: &str = "STACKGATE_ADMIN_KEY";
const ADMIN_KEY_FILE: &str = "admin.key";

pub(super) fn key_from_environment(variable: &str) -> Result<Option<String>> {
    std::env::var_os(variable)
        .map(|given| checked_key(given.to_str().unwrap_or_default()).map_err(|error| error.at(variable)))
        .transpose()
}

pub(super) fn key_from_file(path: &Path) -> Result<String> {
    crate::text_file::read_text(path)
        .map_err(Error::io)
        .and_then(|text| checked_key(&text))
        .map_err(|error| error.at(path.display()))
}

fn checked_key(text: &str) -> Result<String> {
    let key = text.trim();
    match key.is_empty() || key.contains(char::is_control) {
        true => Err(ErrorCode::BadConfig.because("expected a key, on one line")),
        false => Ok(key.to_owned()),
    }
}

pub(super) fn generated_key(data: &Path) -> Result<String> {
    let path = data.join(ADMIN_KEY_FILE);
    if !path.exists() {
        let key = new_secret()?;
        // Renamed into place, so that a crash cannot leave half a key.
        let draft = path.with_extension("key.new");
        let save = || {
            let mut file = private_files::open(&draft)?;
            writeln!(file, "{key}")?;
            file.sync_all()?;
            std::fs::rename(&draft, &path)
        };
        save().map_err(|cause| Error::io(cause).at(path.display()))?;
    }
    note(&format!("The admin key is in {}", path.display()));
    key_from_file(&path)
}
