//! `stackgate backup`, `restore` and `export`

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::target::{DEFAULT_DATA, Destination, Target, check_exists};
use super::upkeep::spinner;
use super::{Settings, counted, note, print};
use crate::error::{Error, ErrorCode, Result};
use crate::store::{NewStore, Store};
use crate::{Caller, private_files};

#[derive(Args)]
pub(super) struct BackupArguments {
    /// A new directory to keep it in
    #[arg(value_name = "BACKUP")]
    to: PathBuf,
    #[command(flatten)]
    target: Target,
}

#[derive(Args)]
pub(super) struct RestoreArguments {
    /// A directory that `stackgate backup` made
    #[arg(value_name = "BACKUP")]
    from: PathBuf,
    /// The data directory to make. It must hold no store
    #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA)]
    data: PathBuf,
}

#[derive(Args)]
pub(super) struct ExportArguments {
    /// A file to write, which only its owner can read [default: standard output]
    #[arg(value_name = "FILE")]
    to: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
}

pub(super) fn backup(BackupArguments { to, target }: &BackupArguments) -> Result<()> {
    if !target.solr.is_empty() {
        return Err(crate::service::no_store_to_back_up());
    }
    let (remote, spinner) = (target.remote()?, spinner("copying"));
    let documents = match remote {
        None => copy(&target.data, to)?,
        Some(remote) => {
            let copy = NewStore::begin(to)?;
            let mut file = private_files::open(copy.path()).map_err(|cause| Error::io(cause).at(to.display()))?;
            remote.download("/v1/backup", &mut file)?;
            drop(file);
            copy.finish().map_err(|error| error.at(to.display()))?
        }
    };
    drop(spinner);
    print(&format!("Backed up {} to {}", counted(documents, "document", "documents"), to.display()))
}

pub(super) fn restore(RestoreArguments { from, data }: &RestoreArguments, settings: &Settings) -> Result<()> {
    let (config, spinner) = (settings.load()?, spinner("restoring"));
    if !Store::exists_in(from) {
        return Err(ErrorCode::NotFound
            .because("no backup here; name the directory that `stackgate backup` made")
            .at(from.display()));
    }
    let documents = copy(from, data)?;
    // Opening makes the indexes, which the server's start would otherwise wait for.
    drop(super::target::open(data, config)?);
    drop(spinner);
    note("Access and keys are as they were at the backup: revoke again whatever was revoked since");
    print(&format!("Restored {} to {}", counted(documents, "document", "documents"), data.display()))
}

fn copy(from: &Path, to: &Path) -> Result<u64> {
    check_exists(from)?;
    let copy = NewStore::begin(to)?;
    let copied = Store::untouched(from).copy_to(copy.path()).and_then(|()| copy.finish());
    copied.map_err(|error| error.at(format!("copying {} to {}", from.display(), to.display())))
}

pub(super) fn export(ExportArguments { to, target }: &ExportArguments, settings: &Settings) -> Result<()> {
    let source = target.existing(settings.load()?)?;
    let write = |out: &mut dyn Write| {
        let mut out = BufWriter::new(out);
        match &source {
            Destination::Own(gate) => gate.export(&Caller::administrator(), &mut out).map(drop)?,
            Destination::Server(remote) => remote.download("/v1/export", &mut out)?,
        }
        out.flush().map_err(|cause| Error::io(cause).at("the export"))
    };
    let Some(path) = to.as_deref().filter(|path| *path != Path::new("-")) else {
        return write(&mut std::io::stdout().lock());
    };
    // Named only once it is whole, so that a failure leaves any earlier export as it was.
    let failed = |cause: std::io::Error| Error::io(cause).at(path.display());
    let whole = std::path::absolute(path).map_err(failed)?;
    let mut draft = tempfile::NamedTempFile::new_in(whole.parent().unwrap_or(&whole)).map_err(failed)?;
    write(&mut draft)?;
    draft
        .as_file()
        .sync_all()
        .and_then(|()| draft.persist(path).map(drop).map_err(|failure| failure.error))
        .map_err(failed)
}
