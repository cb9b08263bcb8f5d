//! The command line: a thin front end over a data directory, or over a running server.

mod access;
mod audit;
mod copies;
mod demo;
mod examples;
mod explain;
mod import;
mod index;
mod keys;
mod load;
mod profile;
mod reindex;
mod remote;
mod search;
mod secrets;
mod serve;
mod solr;
mod table;
mod target;
mod upcoming;
mod upkeep;
mod who;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::Caller;
use crate::access::audit::Actor;
use crate::config::Config;
use crate::error::{Error, Result};

const DEFAULT_CONFIG: &str = "stackgate.toml";

/// Search for repositories whose records are not all public
#[derive(Parser)]
#[command(name = "stackgate", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Subcommand)]
enum Command {
    /// Show one search as five callers, then serve a bundled catalogue to try in a browser
    Demo(demo::Arguments),
    /// Add or replace documents from JSON, CSV, TSV or Solr XML files
    Index(index::Arguments),
    /// Change many documents' access from a spreadsheet
    Access(access::Arguments),
    /// Copy a live Solr core, or load Dataverse's groups, roles and assignments
    Import(import::Arguments),
    /// Search as a guest, or as the caller that the options describe
    Search(Box<search::Arguments>),
    /// Serve the web page and the HTTP interface
    Serve(serve::Arguments),
    /// Set up a SolrCloud collection, or move a data directory into one
    #[command(subcommand)]
    Solr(solr::Action),
    /// Create, list and revoke service keys
    Keys(keys::Arguments),
    /// Show why a caller holds each permission on a document, or what withholds it
    Explain(explain::Arguments),
    /// List the embargoes, leases and grants that end soon
    Upcoming(upcoming::Arguments),
    /// Bring existing works up to their permission template
    Reindex(reindex::Arguments),
    /// Make the indexes again from the store. A server reads its configuration afresh, and keeps answering
    Rebuild(target::Target),
    /// Report any disagreement between the store and the indexes
    Verify(target::Target),
    /// List who changed whose access, when and why
    Audit(audit::Arguments),
    /// Copy the store to a new directory, even while a server has it open
    Backup(copies::BackupArguments),
    /// Make a data directory from a backup
    Restore(copies::RestoreArguments),
    /// Write every document with its access as JSON lines, which `index` loads again
    Export(copies::ExportArguments),
    /// Print a built-in profile, to copy and change
    Profile(profile::Arguments),
    /// Print a script that completes commands and options in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Configuration")]
struct Settings {
    /// The configuration file [default: stackgate.toml, if there is one]
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The access model to start from, in place of the file's: hyrax (the default), aardvark, adrl,
    /// dataverse, invenio, jupiter, or a .toml file
    #[arg(long, global = true, value_name = "NAME")]
    profile: Option<String>,
}

impl Settings {
    fn load(&self) -> Result<Config> {
        // A dangling link or an unreadable file is an error to report, not a reason to use the defaults.
        let default = Some(Path::new(DEFAULT_CONFIG)).filter(|path| path.symlink_metadata().is_ok());
        Config::load("", self.config.as_deref().or(default), self.profile.as_deref())
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let given = CommandLine::from_arg_matches(&examples::added_to(CommandLine::command()).get_matches());
    let CommandLine { command, settings } = given.unwrap_or_else(|error| error.exit());
    let outcome = match command {
        Command::Completions { shell } => completions(shell).map(|()| ExitCode::SUCCESS),
        Command::Index(arguments) => index::run(&arguments, &settings),
        Command::Access(arguments) => access::run(&arguments, &settings),
        Command::Audit(arguments) => audit::run(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Backup(arguments) => copies::backup(&arguments).map(|()| ExitCode::SUCCESS),
        Command::Restore(arguments) => copies::restore(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Export(arguments) => copies::export(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Import(arguments) => import::run(&arguments, &settings),
        Command::Profile(arguments) => profile::run(&arguments).map(|()| ExitCode::SUCCESS),
        Command::Verify(target) => upkeep::verify(&target, &settings),
        Command::Rebuild(target) => upkeep::rebuild(&target, &settings).map(|()| ExitCode::SUCCESS),
        Command::Upcoming(arguments) => upcoming::run(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Reindex(arguments) => reindex::run(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Explain(arguments) => explain::run(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Demo(arguments) => demo::run(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Search(arguments) => search::run(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Serve(arguments) => serve::run(&arguments, &settings).map(|()| ExitCode::SUCCESS),
        Command::Solr(action) => solr::run(&action, &settings).map(|()| ExitCode::SUCCESS),
        Command::Keys(arguments) => keys::run(arguments, &settings).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        note(&format!("error: {error}"));
        ExitCode::FAILURE
    })
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "stackgate", &mut script);
    print(String::from_utf8_lossy(&script).trim_end())
}

/// Whoever runs a command on the data itself holds everything. The audit trail gets their account's name.
fn operator(reason: Option<&str>) -> Caller {
    let login = ["SUDO_USER", "USER", "LOGNAME", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok());
    let actor = Actor { login: login.or_else(|| Some("command line".to_owned())), ..Actor::default() };
    Caller { actor, reason: reason.map(str::to_owned), ..Caller::administrator() }
}

/// Writes a line of the answer. A reader that has gone, as `head` does, is no failure.
fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => Err(Error::io(cause).at("standard output")),
        Ok(()) | Err(_) => Ok(()),
    }
}

fn print_json(answer: &impl serde::Serialize) -> Result<()> {
    print(&serde_json::to_string(answer).map_err(Error::io)?)
}

/// Writes a line for the person at the terminal, apart from the answer.
fn note(text: &str) {
    writeln!(std::io::stderr(), "{}", table::printable(text)).ok();
}

/// "1 document", "8,129 documents".
fn counted(count: u64, singular: &str, plural: &str) -> String {
    format!("{} {}", indicatif::HumanCount(count), if count == 1 { singular } else { plural })
}
