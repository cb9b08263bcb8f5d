//! Carrying out an update's commands.

use std::collections::VecDeque;

use serde_json::Value;

use super::command::{Action, Change, Command, unsupported};
use super::options::{self, Options};
use crate::error::{ErrorCode, Result};
use crate::service::NO_VERSION;
use crate::solr::{Request, Sections, parse_query};
use crate::{Batch, Caller, Stackgate};

/// The commands are one write, except that a delete by query starts another, so as to see those before it.
pub(super) fn all(
    gate: &Stackgate,
    caller: &Caller,
    request: &Request,
    options: Options,
    commands: Vec<Command>,
) -> Result<Sections> {
    check_queries(gate, request, &commands)?;
    let total = commands.len();
    let mut run = Run { options, commands: commands.into(), told: Sections::new() };
    let mut warnings = Vec::new();
    loop {
        let committed = total - run.commands.len();
        let written = match run.commands.pop_front_if(|command| matches!(command.action, Action::DeleteMatching(_))) {
            Some(Command { action: Action::DeleteMatching(text), .. }) => {
                run.tell("deleteByQuery", &text, NO_VERSION);
                let query = |reading: &_| parse_query(&text, request, reading);
                gate.delete_matching(caller, query, |batch| run.up_to_a_query(batch))
            }
            _ => gate.write(caller, |batch| run.up_to_a_query(batch)),
        };
        let written = written.map_err(|error| match committed {
            0 => error,
            _ => error.code().because(format!("{error}; the commands up to number {committed} were carried out")),
        });
        warnings.extend(written?.warnings);
        if run.commands.is_empty() {
            break;
        }
    }
    warnings.extend(options::ignored(request));
    run.told.extend((!warnings.is_empty()).then(|| ("warnings".to_owned(), warnings.into())));
    Ok(run.told)
}

/// So that a mistyped query does not leave the commands before it carried out.
fn check_queries(gate: &Stackgate, request: &Request, commands: &[Command]) -> Result<()> {
    commands.iter().try_for_each(|Command { place, action, version }| {
        let checked = match action {
            Action::DeleteMatching(_) if *version != 0 => Err(unsupported("`_version_` on a delete by query")),
            Action::DeleteMatching(text) if text.trim().is_empty() => {
                Err(ErrorCode::BadQuery.because("the query is blank; `*:*` deletes everything"))
            }
            Action::DeleteMatching(text) => {
                gate.engine.read(None, |reading, _| parse_query(text, request, reading).map(drop))
            }
            Action::ById(_) => Ok(()),
        };
        checked.map_err(|error| error.at(place))
    })
}

struct Run {
    options: Options,
    commands: VecDeque<Command>,
    told: Sections,
}

impl Run {
    fn up_to_a_query(&mut self, batch: &mut Batch<'_, '_>) -> Result<()> {
        self.read_ahead(batch)?;
        // Deletes that follow one another are judged together, so a parent can be listed before its children.
        let mut doomed = Vec::new();
        while let Some(Command { place, action: Action::ById(change), version }) =
            self.commands.pop_front_if(|command| matches!(command.action, Action::ById(_)))
        {
            if !matches!(change, Change::Delete(_)) && !doomed.is_empty() {
                batch.delete_known(&std::mem::take(&mut doomed))?;
            }
            let version = if version == 0 { self.options.version } else { version };
            match self.carry_out(batch, change, version, &mut doomed) {
                Err(error) if error.code() == ErrorCode::Conflict && !self.options.fails_on_conflicts => {}
                outcome => outcome.map_err(|error| error.at(place))?,
            }
        }
        batch.delete_known(&doomed)
    }

    fn read_ahead(&self, batch: &Batch<'_, '_>) -> Result<()> {
        let changes = self.commands.iter().map_while(|command| match &command.action {
            Action::ById(change) => Some(change),
            Action::DeleteMatching(_) => None,
        });
        changes.into_iter().try_for_each(|change| match change {
            Change::Put(record) => batch.read_ahead_for([record].into_iter()),
            Change::Amend(amendment) => batch.read_ahead([amendment.id.clone()].into_iter()),
            Change::Delete(id) => batch.read_ahead([id.clone()].into_iter()),
        })
    }

    fn carry_out(
        &mut self,
        batch: &mut Batch<'_, '_>,
        change: Change,
        version: i64,
        doomed: &mut Vec<String>,
    ) -> Result<()> {
        let id = match &change {
            Change::Put(record) => batch.id_of(record)?,
            Change::Amend(amendment) => amendment.id.clone(),
            Change::Delete(id) => id.clone(),
        };
        batch.expect_version(&id, version)?;
        match change {
            Change::Put(record) if self.options.keeps_access => batch.put_keeping_access(record.into())?,
            Change::Put(record) => batch.put(record.into())?,
            Change::Amend(amendment) => batch.amend(&amendment)?,
            Change::Delete(_) => {
                self.tell("deletes", &id, NO_VERSION);
                doomed.push(id);
                return Ok(());
            }
        }
        if self.options.tells_versions {
            self.tell("adds", &id, batch.written_version(&id)?);
        }
        Ok(())
    }

    fn tell(&mut self, section: &str, name: &str, version: i64) {
        if self.options.tells_versions
            && let Value::Array(told) = self.told.entry(section).or_insert(Value::Array(Vec::new()))
        {
            told.extend([name.into(), version.into()]);
        }
    }
}
