//! `stackgate rebuild` and `verify`

use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish};
use ureq::http::Method;

use super::target::{Destination, Target};
use super::{Settings, counted, print, table};
use crate::error::Result;
use crate::{Caller, Verification};

pub(super) fn rebuild(target: &Target, settings: &Settings) -> Result<()> {
    let (config, spinner) = (settings.load()?, spinner("rebuilding"));
    let documents = match target.existing(config.clone())? {
        Destination::Own(gate) => gate.rebuild(&Caller::administrator(), config)?,
        Destination::Server(remote) => remote.call_for("documents", Method::POST, "/v1/rebuild", &[], &[])?,
    };
    drop(spinner);
    print(&format!("Rebuilt the indexes of {}", counted(documents, "document", "documents")))
}

pub(super) fn verify(target: &Target, settings: &Settings) -> Result<ExitCode> {
    let (config, spinner) = (settings.load()?, spinner("verifying"));
    let Verification { documents, problems, made_again } = match target.existing(config)? {
        Destination::Own(gate) => gate.verify(&Caller::administrator())?,
        Destination::Server(remote) => remote.call(Method::GET, "/v1/verify", &[], &[])?,
    };
    drop(spinner);
    for index in made_again {
        print(&format!("{index} was missing, damaged or made under other settings, and was made again on opening"))?;
    }
    problems.iter().try_for_each(|problem| print(&table::printable(problem)))?;
    let documents = counted(documents, "document", "documents");
    if problems.is_empty() {
        return print(&format!("The indexes agree with the store on {documents}")).map(|()| ExitCode::SUCCESS);
    }
    let found = counted(problems.len() as u64, "problem", "problems");
    print(&format!("{found} among {documents}; `stackgate rebuild` makes the indexes again from the store"))
        .map(|()| ExitCode::FAILURE)
}

pub(super) fn spinner(message: &'static str) -> ProgressBar {
    let spinner = ProgressBar::new_spinner().with_message(message).with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(120));
    spinner
}
